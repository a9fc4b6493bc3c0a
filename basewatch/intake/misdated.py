"""Rows whose date lies outside a turbine's life. A few of them cost those rows alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from basewatch import clock
from basewatch.config.farm import Turbine
from basewatch.intake.windows import UnusableRecord
from ingest import LoadChunk
from ingest.samples import Times

_CLOCK_TOLERANCE_NS = clock.DAY_NS
"""A commissioning date has no zone, and a logger's clock may be ahead. The status says when this is used."""
_STRAY_NS = 7 * clock.DAY_NS
"""A row so far from all those within the life is a stray. One that is nearer belongs with them."""


class InTheFuture(UnusableRecord):
    """A file with samples in the future. A later run may accept it."""


def within_life(
    turbine: Turbine, now_ns: int, chunks: Iterator[LoadChunk], notes: list[str]
) -> Iterator[LoadChunk]:
    """The chunks without their strays, of which the last chunk gets a quality flag, and `notes` a remark.

    Raises UnusableRecord if most rows lie outside the life, or the record runs on across one of its ends.
    """
    earliest_ns, latest_ns = _life(turbine, now_ns)
    held: LoadChunk | None = None
    strays, rows, peak_nm, first_stray_ns, last_stray_ns = 0, 0, 0.0, None, None
    for chunk in chunks:
        times = chunk.times_ns
        inside = (times >= earliest_ns) & (times <= latest_ns)
        if inside.any():
            if last_stray_ns is not None and times[0] - last_stray_ns < _STRAY_NS:
                refuse_outside_life(turbine, now_ns, np.array([first_stray_ns]))
            refuse_outside_life(turbine, now_ns, times)
            yield from [held] if held else ()
            # The time since a stray is no gap in the record.
            flags = tuple(flag for flag in chunk.quality_flags if flag.start_ns >= earliest_ns)
            held, rows = replace(chunk, quality_flags=flags), rows + len(times)
        elif len(times):
            if held and times[0] - held.times_ns[-1] < _STRAY_NS:
                refuse_outside_life(turbine, now_ns, times)
            first_stray_ns = int(times[0]) if first_stray_ns is None else first_stray_ns
            strays, last_stray_ns, peak_nm = (
                strays + len(times),
                int(times[-1]),
                max(peak_nm, _peak_nm(chunk)),
            )
    if first_stray_ns is not None and strays > rows:
        refuse_outside_life(turbine, now_ns, np.array([first_stray_ns]))
    if held and first_stray_ns is not None:
        first = clock.iso(clock.from_ns(first_stray_ns))
        notes.append(
            f"Rows with a date outside the turbine's life, NOT COUNTED: {strays:,} (the first at {first})."
        )
        held = held.flagged("misdated", strays, peak_nm)
    yield from [held] if held else ()


def refuse_outside_life(turbine: Turbine, now_ns: int, times: Times) -> None:
    """Raises UnusableRecord for a sample more than a day before commissioning, or after the present."""
    earliest_ns, latest_ns = _life(turbine, now_ns)
    if len(times) and times[0] < earliest_ns:
        raise UnusableRecord(
            f"has a sample at {clock.iso(clock.from_ns(int(times[0])))}, before the turbine was "
            f"commissioned on {turbine.commissioned}. Check its times and the key `commissioned`"
        )
    if len(times) and times[-1] > latest_ns:
        raise InTheFuture(
            f"has a sample at {clock.iso(clock.from_ns(int(times[-1])))}, which is in the future. "
            "Check the logger's clock and the time settings in [turbines.source]"
        )


def _life(turbine: Turbine, now_ns: int) -> tuple[int, int]:
    return turbine.commissioned_ns - _CLOCK_TOLERANCE_NS, now_ns + _CLOCK_TOLERANCE_NS


def _peak_nm(chunk: LoadChunk) -> float:
    """The largest moment that the tower may truly have carried."""
    removed = [flag.peak_nm or 0.0 for flag in chunk.quality_flags if flag.could_be_real]
    return max([float(np.nan_to_num(np.hypot(chunk.mx, chunk.my)).max()), *removed])
