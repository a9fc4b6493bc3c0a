"""Describes how one record would be read: its channels, units, rate, span and quality flags."""

from collections import Counter

import numpy as np

from alerts.data_rules import FAULT_NAMES
from basewatch import clock
from basewatch.config.farm import Turbine
from basewatch.intake.file_groups import FileGroup
from basewatch.intake.misdated import within_life
from basewatch.intake.read_files import first_start_ns, open_file_group
from basewatch.intake.windows import NO_VALID_SAMPLE, UnusableRecord
from counting.partial_window import MAX_STEP_NS
from ingest import QualityLimits


def preview(
    turbine: Turbine, group: FileGroup, quality_limits: QualityLimits, now_ns: int
) -> tuple[list[str], str | None]:
    """Lines that describe the record, and the reason to doubt it, if any. Raises what a run would raise."""
    loads = open_file_group(turbine, group, quality_limits, now_ns)
    ends: list[int] = []
    steps: list[float] = []
    peaks: list[float] = []
    flagged: Counter[tuple[str, str]] = Counter()
    rows = valid = 0
    chunks, remarks = loads.chunks(None if loads.dated else first_start_ns(turbine)), list[str]()
    for chunk in within_life(turbine, now_ns, chunks, remarks):
        ends += chunk.times_ns[[0, -1]].tolist()
        if len(chunk.times_ns) > 1:
            steps.append(float(np.median(np.diff(chunk.times_ns))))
        resultant = np.hypot(chunk.mx, chunk.my)
        resultant = resultant[~np.isnan(resultant)]
        peaks.append(float(resultant.max(initial=0)))
        rows, valid = rows + len(chunk.times_ns), valid + len(resultant)
        for flag in chunk.quality_flags:
            flagged[flag.kind, flag.channel] += flag.samples
    if not rows:
        raise UnusableRecord("holds no sample")
    step_ns = float(np.median(steps or np.diff(ends)))
    rate = f"{clock.SECOND_NS / step_ns:.4g} Hz" if step_ns else "an unknown rate"
    span = f"{(ends[-1] - ends[0]) / clock.SECOND_NS:,.1f} s"
    if loads.dated:
        span += f", {clock.iso(clock.from_ns(ends[0]))} to {clock.iso(clock.from_ns(ends[-1]))}"
    share = max(peaks) / quality_limits.characteristic_moment_nm
    details = [
        f"Channels: {', '.join(f'{name} [{unit}]' for name, unit in loads.units.items())}",
        f"Samples: {rows:,} at {rate}, {valid:,} of them valid",
        f"Span: {span}{'' if loads.dated else ', without dates'}",
        f"Peak: {max(peaks) / 1e6:.5g} MN*m, {share:.2g} times the characteristic extreme",
        *(
            f"Quality flag: {FAULT_NAMES[kind]} on {name}, samples: {n:,}"
            for (kind, name), n in flagged.items()
        ),
        *(f"Note: {note}" for note in (*loads.notes, *remarks)),
    ]
    heading = f"{' + '.join(found.name for found in group.files)} ({', '.join(loads.formats)})"
    doubt = None
    if any(kind == "wrong_unit" for kind, _ in flagged):
        doubt = "its moments are implausible for this design. Check the units in [turbines.channels]"
    elif not valid:
        doubt = NO_VALID_SAMPLE
    elif step_ns > MAX_STEP_NS:
        doubt = f"at {rate} it misses the tower's cycles, so its time does not count as monitored"
    return [heading, *(f"  {line}" for line in details)], doubt
