"""What one record would be read as: its channels, units, rate, span and plausibility."""

from collections import Counter

import numpy as np

from alerts.data_rules import FAULT_NAMES
from basewatch import clock
from basewatch.config.farm import Turbine
from basewatch.intake.file_groups import FileGroup
from basewatch.intake.read_files import first_start_ns, open_file_group, within_life
from basewatch.intake.windows import UnusableRecord
from counting.partial_window import MAX_STEP_NS
from ingest import QualityLimits


def preview(
    turbine: Turbine, file_group: FileGroup, quality_limits: QualityLimits, now_ns: int
) -> tuple[list[str], str | None]:
    """Lines that describe the record, and why it is implausible if it is. Raises what a run would."""
    loads = open_file_group(turbine, file_group, quality_limits, now_ns)
    ends: list[int] = []
    steps: list[float] = []
    peaks: list[float] = []
    faults: Counter[tuple[str, str]] = Counter()
    rows = valid = 0
    for chunk in within_life(turbine, now_ns, loads.chunks(None if loads.dated else first_start_ns(turbine))):
        ends += chunk.times_ns[[0, -1]].tolist()
        if len(chunk.times_ns) > 1:
            steps.append(float(np.median(np.diff(chunk.times_ns))))
        resultant = np.hypot(chunk.mx, chunk.my)
        resultant = resultant[~np.isnan(resultant)]
        peaks.append(float(resultant.max(initial=0)))
        rows, valid = rows + len(chunk.times_ns), valid + len(resultant)
        for quality_flag in chunk.quality_flags:
            faults[quality_flag.kind, quality_flag.channel] += quality_flag.samples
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
        *(f"Found: {FAULT_NAMES[kind]} on {name}, samples: {n:,}" for (kind, name), n in faults.items()),
        *(f"Note: {note}" for note in loads.notes),
    ]
    heading = f"{' + '.join(found.name for found in file_group.files)} ({', '.join(loads.formats)})"
    doubt = None
    if any(kind == "wrong_unit" for kind, _ in faults):
        doubt = "its moments are implausible for this design. Check the units in [turbines.channels]"
    elif not valid:
        doubt = "holds no valid sample of both moments"
    elif step_ns > MAX_STEP_NS:
        doubt = f"at {rate} it misses the tower's cycles, so its time does not count as monitored"
    return [heading, *(f"  {line}" for line in details)], doubt
