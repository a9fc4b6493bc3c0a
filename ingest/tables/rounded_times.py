"""Mends elapsed times that were printed with too few digits, so that the later rows share their times.

With six digits, 99999.8 is followed by 100000, 100000, 100000, 100001.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ingest.ordering import MAX_ROWS_PER_STAMP, first_chunks, run_starts
from ingest.samples import SECOND_NS, Chunk, Notes, Times, joined, time_text

_FIRST_ROWS, _FIRST_STAMPS = 2000, 10


def spread_rounded_times(chunks: Iterator[Chunk], rate_hz: float | None, notes: Notes) -> Iterator[Chunk]:
    """Gives rows their own times again, where the times have become coarser than at the file's start."""
    head = first_chunks(chunks, _FIRST_ROWS)
    pace = _first_pace(joined(head).times_ns[:_FIRST_ROWS], rate_hz) if head else None
    if pace is None:
        yield from chain(head, chunks)
        return
    held: list[Chunk] = []
    gap_ns = 0
    for chunk in chain(head, chunks):
        if held:
            waiting = held.pop()
            cut = len(waiting.times_ns)
            if waiting.times_ns[-1] == chunk.times_ns[0] and cut <= MAX_ROWS_PER_STAMP:
                cut = run_starts(waiting.times_ns)[-1]  # The rows of one time stay together.
                held = [waiting[cut:]]
            if cut:
                gap_ns = int(chunk.times_ns[0] - waiting.times_ns[cut - 1])
                yield _spread(waiting[:cut], gap_ns, *pace, notes)
        held = [joined([*held, chunk])]
    times = held[0].times_ns
    if last := run_starts(times)[-1]:
        gap_ns = int(times[last] - times[last - 1])
    yield _spread(held[0], gap_ns, *pace, notes, ends_file=True)


def _first_pace(times: Times, rate_hz: float | None) -> tuple[int, float] | None:
    """The finest step between the first stamps, and the step between samples, in ns."""
    starts = run_starts(times)[:_FIRST_STAMPS]
    gaps, counts = np.diff(times[starts]), np.diff(starts)
    if len(gaps) < 2 or gaps.min() <= 0:
        return None
    tick = int(gaps.min())
    return tick, SECOND_NS / rate_hz if rate_hz else tick / counts[gaps < 1.2 * tick].max()


def _spread(
    chunk: Chunk, last_gap_ns: int, tick_ns: int, step_ns: float, notes: Notes, ends_file: bool = False
) -> Chunk:
    """Spreads each run of equal times that is about as long as the step to the next time calls for."""
    times = chunk.times_ns
    if not (times[1:] == times[:-1]).any():
        return chunk
    starts = run_starts(times)
    counts = np.diff(starts, append=len(times))
    gaps = np.maximum(np.append(np.diff(times[starts]), last_gap_ns), 1)
    decades, room = np.log10(gaps), gaps / step_ns
    filled = counts >= 0.4 * room  # Rounding leaves the first coarse time only half its rows.
    filled[-1] |= ends_file
    rounded = (counts > 1) & (gaps > 1.2 * tick_ns) & (np.abs(decades - np.rint(decades)) < 1e-4)
    rounded &= filled & (counts <= 1.1 * room + 2)
    if not rounded.any():
        return chunk
    what = "Rows that share a time with too few digits, spread out after it"
    notes.count(what, time_text(times[starts[np.argmax(rounded)]]), int(counts[rounded].sum()))
    spacing = np.repeat(np.where(rounded, np.minimum(gaps / counts, step_ns), 0), counts)
    place = np.arange(len(times)) - np.repeat(starts, counts)
    offsets = np.rint(place * spacing).astype(np.int64)
    if step_ns < 0.7 * tick_ns:  # Even the first stamps are coarse. All are made alike, and spread later.
        offsets -= offsets % tick_ns
    return Chunk(times + offsets, chunk.values)
