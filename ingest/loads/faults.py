"""Recognises the faults of one sensor from its own samples. Every test looks only at nearby samples."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from ingest.options import Settings
from ingest.samples import SECOND_NS, Floats, Mask, Times, median

FindingKind = Literal[
    "gap", "missing", "sentinel", "stuck", "clipped", "spike", "jump", "out_of_range", "wrong_unit",
    "gauges_disagree", "incomplete",
]  # fmt: skip

SENTINELS = (
    -999, -999.9, -999.25, -6999, 6999, -7999, 7999, -9999, 9999, -9999.9, -99999, 99999, -999999, 999999,
    -32768, -32767, 32767, 65535,
)  # fmt: skip
NEIGHBOURS = 24
SPIKE_SAMPLES = 3
# A tower's first mode has a period of two seconds or more, so it cannot go out and back this fast.
SPIKE_NS = 0.35 * SECOND_NS
BELIEVABLE_PULSE_NS = 0.45 * SECOND_NS
SLOWEST_STEP_NS = 1.05 * SECOND_NS
BRIDGED_STEPS = 4.5
STUCK_SAMPLES = 6
STEPPED_LEVELS = 4
STUCK_HOLDS = 20


class QualityLimits(Settings):
    """The data-quality thresholds. Those named `_share` are shares of the characteristic moment."""

    characteristic_moment_nm: float = Field(gt=0)
    spike_factor: float = Field(default=6.0, ge=3)
    spike_share: float = Field(default=0.02, gt=0)
    jump_share: float = Field(default=0.05, gt=0)
    disagreement_share: float = Field(default=0.2, gt=0)
    impossible_share: float = Field(default=30.0, ge=3)
    stuck_s: float = Field(default=30.0, gt=0, le=60)


@dataclass(frozen=True)
class Flag:
    """The samples that show one kind of fault."""

    kind: FindingKind
    rows: Mask
    removed: bool
    could_be_real: bool = False


@dataclass
class Screened:
    """A sensor's cleaned values. `frozen` samples are still in them: the other sensors decide their fate."""

    values: Floats
    frozen: Mask
    flags: list[Flag] = field(default_factory=list)

    def remove(self, kind: FindingKind, rows: Mask) -> None:
        self.flags.append(Flag(kind, rows, removed=True))
        self.values[rows] = np.nan


def run_bounds(values: Floats | Mask) -> tuple[Times, Times]:
    """Where each run of equal values starts, and where the next does."""
    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))
    return starts, np.append(starts[1:], len(values))


def _held(values: Floats, samples: int) -> Floats:
    """The values that may be held for this many samples. Nearly always there are none."""
    later = values[samples - 1 :]
    return later[(later == values[: len(later)]) & (later == values[samples - 2 : -1])]


def sentinel_rows(readings: Floats, sentinels: list[float]) -> Mask:
    """Loggers' codes for no value, unless the signal merely passes through one."""
    low, high = np.fmin.reduce(readings, initial=np.inf), np.fmax.reduce(readings, initial=-np.inf)
    rows = np.zeros(len(readings), bool)
    for code in sentinels:
        if low <= code <= high:
            rows |= readings == code
    if rows.any() and len(others := np.flatnonzero(~rows & ~np.isnan(readings))) > 2:
        starts, stops = run_bounds(rows)
        brief = np.flatnonzero(rows & np.repeat(stops - starts <= SPIKE_SAMPLES, stops - starts))
        usual = np.quantile(np.abs(np.diff(readings[others])), 0.9)
        rows[brief] = np.abs(readings[brief] - np.interp(brief, others, readings[others])) > 2 * usual
    return rows


def screen_load(
    times_ns: Times, values: Floats, sentinels: Mask, step_ns: float, quality_limits: QualityLimits
) -> Screened:
    """Screens one load channel, given in N*m."""
    result = Screened(values.copy(), np.zeros(len(values), bool), [Flag("missing", np.isnan(values), True)])
    result.remove("sentinel", sentinels)
    impossible = (
        np.abs(result.values) > quality_limits.impossible_share * quality_limits.characteristic_moment_nm
    )
    valid = ~np.isnan(result.values)
    if 2 * np.count_nonzero(impossible) > np.count_nonzero(valid) and np.ptp(result.values[impossible]) > 0:
        result.remove("wrong_unit", valid)
    else:
        result.remove("out_of_range", impossible)
    absent = np.isnan(result.values)
    rows = np.flatnonzero(~absent) if absent.any() else slice(None)
    times, kept = times_ns[rows], result.values[rows].copy()
    if len(kept) < 3:
        return result
    result.frozen[rows] = _frozen(times, kept, quality_limits)
    marks = _Marks(len(kept))
    if step_ns <= SLOWEST_STEP_NS:
        breaks = np.flatnonzero(np.diff(times) > BRIDGED_STEPS * step_ns) + 1
        for start, stop in zip([0, *breaks], [*breaks, len(kept)], strict=True):
            _mark_edges(times[start:stop], kept[start:stop], step_ns, quality_limits, marks, start)

    def spread(marked: Mask) -> Mask:
        everywhere = np.zeros(len(values), bool)
        everywhere[rows] = marked
        return everywhere

    if (spikes := marks.spike | marks.pulse).any():
        good = ~(spikes | marks.plateau)
        bridged = np.interp(times[spikes] - times[0], times[good] - times[0], kept[good])
        result.values[spread(spikes)] = bridged
    result.remove("stuck", spread(marks.plateau))
    clipped = _clipped(np.where(spikes | marks.plateau, np.nan, kept), quality_limits)
    result.frozen &= ~spread(marks.plateau | clipped)
    result.flags += [
        Flag("spike", spread(marks.spike), removed=True),
        Flag("spike", spread(marks.pulse), removed=True, could_be_real=True),
        Flag("jump", spread(marks.jump), removed=False, could_be_real=True),
        Flag("clipped", spread(clipped), removed=False, could_be_real=True),
    ]
    return result


def _frozen(times_ns: Times, values: Floats, quality_limits: QualityLimits) -> Mask:
    """One value for too long. A signal that always moves in steps, such as a block load, may hold longer."""
    if not len(_held(values, STUCK_SAMPLES)):
        return np.zeros(len(values), bool)
    starts, stops = run_bounds(values)
    counts = stops - starts
    lasting = times_ns[stops - 1] - times_ns[starts] >= quality_limits.stuck_s * SECOND_NS
    lasting &= counts >= STUCK_SAMPLES
    held = values[starts[counts > SPIKE_SAMPLES]]
    if lasting.any() and np.count_nonzero(np.diff(held)) + 1 >= STEPPED_LEVELS:
        lasting &= counts > STUCK_HOLDS * median(counts)
    return np.repeat(lasting, counts)


class _Marks:
    def __init__(self, count: int) -> None:
        self.spike, self.pulse, self.plateau, self.jump = np.zeros((4, count), bool)


def _edges(values: Floats, steps: Floats, quality_limits: QualityLimits) -> tuple[Times, Floats]:
    """The steps that break from the local slope far more than their neighbours, and each step's break."""
    slopes = np.diff(values) / steps
    floor = quality_limits.spike_share * quality_limits.characteristic_moment_nm
    bends = np.abs(np.diff(slopes))
    if bends.max() * steps.max() < floor / 2:
        return np.empty(0, np.int64), np.empty(0)
    around = sliding_window_view(np.pad(slopes, 3, mode="reflect"), 7)
    kicks = (slopes - np.partition(around, 3, axis=1)[:, 3]) * steps
    at = np.flatnonzero(np.abs(kicks) > floor)
    sides = sliding_window_view(np.pad(bends, NEIGHBOURS + 2, mode="symmetric"), NEIGHBOURS)
    # The livelier side counts, so an event that leaves the tower ringing vouches for its own start.
    # The rank leaves room for a second spike nearby.
    rank = NEIGHBOURS * 2 // 3
    usual = np.maximum(
        *(np.partition(sides[start], rank, axis=1)[:, rank] for start in (at + 1, at + NEIGHBOURS + 3))
    )
    at = at[np.abs(kicks[at]) > quality_limits.spike_factor * usual * steps[at] ** 2]
    return at, kicks


def _is_smooth(times_ns: Times, values: Floats, step_ns: float, quality_limits: QualityLimits) -> bool:
    """Whether `_edges` would find no bend worth a look. That is the usual case, and quicker to tell."""
    if len(values) < NEIGHBOURS // 2 or np.diff(times_ns).max() > 1.4 * step_ns:
        return False
    slopes = np.diff(values)
    floor = quality_limits.spike_share * quality_limits.characteristic_moment_nm
    # Equal values may count as one point or as several.
    return all(np.abs(np.diff(s)).max(initial=0) < floor / 2 for s in (slopes, slopes[slopes != 0]))


def _mark_edges(
    times_ns: Times, values: Floats, step_ns: float, quality_limits: QualityLimits, marks: _Marks, offset: int
) -> None:
    """Sorts sharp edges into spikes, which come back at once, plateaus, which come back later, and jumps."""
    if _is_smooth(times_ns, values, step_ns, quality_limits):
        return
    # With each run of equal values as one point, a plateau looks like a spike and held values like a signal.
    starts, stops = run_bounds(values)
    if len(starts) < NEIGHBOURS // 2 or median(stops - starts) * step_ns > SLOWEST_STEP_NS:
        starts, stops = np.arange(len(values)), np.arange(1, len(values) + 1)
    if len(starts) < NEIGHBOURS // 2:
        return
    steps = np.maximum(np.rint((times_ns[starts[1:]] - times_ns[stops[:-1] - 1]) / step_ns), 1.0)
    edges, kicks = _edges(values[starts], steps, quality_limits)
    smallest_jump = quality_limits.jump_share * quality_limits.characteristic_moment_nm
    done = -1
    for edge in edges:
        if edge <= done:
            continue
        path = np.cumsum(kicks[edge : edge + SPIKE_SAMPLES + 1])
        back = np.flatnonzero(np.abs(path) < 0.4 * np.maximum.accumulate(np.abs(path)))
        if stops[edge + 1] - starts[edge + 1] > SPIKE_SAMPLES and edge + 1 in edges:
            first = last = edge + 1
        elif len(back):
            first, last = edge + 1, edge + int(back[0])
        elif edge < SPIKE_SAMPLES and not np.isin([edge + 1, edge + 2], edges).any():
            first, last = 0, edge  # A file may begin or end in the middle of a spike.
        elif edge >= len(kicks) - SPIKE_SAMPLES:
            first, last = edge + 1, len(kicks)
        else:
            first = last = -1
        rows = slice(offset + starts[first], offset + stops[last])
        count = rows.stop - rows.start
        if first >= 0 and count > SPIKE_SAMPLES and first == last:
            marks.plateau[rows] = True
        elif first >= 0 and (count == 1 or count * step_ns <= SPIKE_NS):
            (marks.pulse if (count + 1) * step_ns >= BELIEVABLE_PULSE_NS else marks.spike)[rows] = True
        else:
            marks.jump[offset + starts[edge + 1]] = abs(kicks[edge]) >= smallest_jump
            continue
        done = last


def _clipped(values: Floats, quality_limits: QualityLimits) -> Mask:
    """Flat tops at the channel's extreme that the signal runs into too steeply for rounding to explain."""
    held = _held(values, 3)
    if not ((held == np.fmax.reduce(values)) | (held == np.fmin.reduce(values))).any():
        return np.zeros(len(values), bool)
    starts, stops = run_bounds(values)
    levels, counts = values[starts], stops - starts
    changes = np.abs(np.diff(levels))
    if len(levels) < 5 or median(counts) > 2 or np.isnan(changes).all():
        return np.zeros(len(values), bool)
    flat = (counts >= 3) & ((levels == np.nanmax(levels)) | (levels == np.nanmin(levels)))
    clipped = np.zeros(len(levels), bool)
    for run in np.flatnonzero(flat[2:-2]) + 2:
        slope = min(abs(levels[run - 2] - levels[run]), abs(levels[run + 2] - levels[run])) / 2
        hidden = slope * counts[run] / 4  # The height of a parabola with these flanks.
        clipped[run] = (
            slope > 3 * np.nanmin(changes) and hidden > 0.002 * quality_limits.characteristic_moment_nm
        )
    return np.repeat(flat & np.isin(levels, levels[clipped]), counts)
