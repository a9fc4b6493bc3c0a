"""Recognises the faults of one sensor from its own samples. Every test looks only at nearby samples."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from ingest.options import Settings
from ingest.samples import SECOND_NS, Floats, Mask, Times, median

FaultKind = Literal[
    "gap", "missing", "sentinel", "stuck", "clipped", "spike", "jump", "out_of_range", "wrong_unit",
    "gauges_disagree", "incomplete", "misdated", "unreadable", "disputed",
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
    """The limits against which loads are screened. A `_share` is a share of the characteristic moment."""

    characteristic_moment_nm: float = Field(gt=0)
    spike_factor: float = Field(default=6.0, ge=3)
    spike_share: float = Field(default=0.02, gt=0)
    jump_share: float = Field(default=0.05, gt=0)
    disagreement_share: float = Field(default=0.2, gt=0)
    impossible_share: float = Field(default=30.0, ge=3)
    stuck_s: float = Field(default=30.0, gt=0, le=60)

    @property
    def smallest_spike_nm(self) -> float:
        return self.spike_share * self.characteristic_moment_nm


@dataclass(frozen=True)
class FaultMask:
    """Marks the samples of one channel that show one kind of fault.

    It exists only while a window is screened. What is reported and stored is a `QualityFlag`, which sums it
    up and explains `removed` and `could_be_real`.
    """

    kind: FaultKind
    rows: Mask
    removed: bool
    could_be_real: bool = False


@dataclass
class ScreenedChannel:
    """One channel's values after screening, and the faults that were found in it.

    `frozen` marks samples that hold one value for too long. They are still in `values`, because whether they
    are removed depends on the other channels.
    """

    values: Floats
    frozen: Mask
    faults: list[FaultMask] = field(default_factory=list)

    def remove(self, kind: FaultKind, rows: Mask) -> None:
        """Records a fault in these rows, and sets their values to NaN."""
        self.faults.append(FaultMask(kind, rows, removed=True))
        self.values[rows] = np.nan


def run_bounds(values: Floats | Mask) -> tuple[Times, Times]:
    """The index at which each run of equal values starts, and the index just after its end."""
    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))
    return starts, np.append(starts[1:], len(values))


def _held(values: Floats, samples: int) -> Floats:
    """A quick test for the values that may stay the same for this many samples. There are seldom any."""
    later = values[samples - 1 :]
    return later[(later == values[: len(later)]) & (later == values[samples - 2 : -1])]


def sentinel_rows(readings: Floats, sentinels: list[float]) -> Mask:
    """Marks the readings that are a logger's code for no value, such as -9999.

    A signal that merely passes through such a value is not marked.
    """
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
    times_ns: Times, values: Floats, sentinels: Mask, step_ns: float, limits: QualityLimits
) -> ScreenedChannel:
    """Screens one load channel, given in N*m. `sentinels` marks its `sentinel_rows`.

    Spikes are replaced by interpolation, and impossible values and plateaus by NaN. Jumps and clipped peaks
    are marked but kept.
    """
    result = ScreenedChannel(
        values.copy(), np.zeros(len(values), bool), [FaultMask("missing", np.isnan(values), True)]
    )
    result.remove("sentinel", sentinels)
    impossible = np.abs(result.values) > limits.impossible_share * limits.characteristic_moment_nm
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
    result.frozen[rows] = _frozen(times, kept, limits)
    marks = _Marks(len(kept))
    if step_ns <= SLOWEST_STEP_NS:
        breaks = np.flatnonzero(np.diff(times) > BRIDGED_STEPS * step_ns) + 1
        for start, stop in zip([0, *breaks], [*breaks, len(kept)], strict=True):
            _mark_edges(times[start:stop], kept[start:stop], step_ns, limits, marks, start)

    def spread(marked: Mask) -> Mask:
        everywhere = np.zeros(len(values), bool)
        everywhere[rows] = marked
        return everywhere

    if (spikes := marks.spike | marks.pulse).any():
        good = ~(spikes | marks.plateau)
        bridged = np.interp(times[spikes] - times[0], times[good] - times[0], kept[good])
        result.values[spread(spikes)] = bridged
    result.remove("stuck", spread(marks.plateau))
    clipped = _clipped(np.where(spikes | marks.plateau, np.nan, kept), limits)
    result.frozen &= ~spread(marks.plateau | clipped)
    result.faults += [
        FaultMask("spike", spread(marks.spike), removed=True),
        FaultMask("spike", spread(marks.pulse), removed=True, could_be_real=True),
        FaultMask("jump", spread(marks.jump), removed=False, could_be_real=True),
        FaultMask("clipped", spread(clipped), removed=False, could_be_real=True),
    ]
    return result


def _frozen(times_ns: Times, values: Floats, limits: QualityLimits) -> Mask:
    """Marks the samples that hold one value for too long.

    A signal that always moves in steps, such as a block load, may hold a value for longer.
    """
    if not len(_held(values, STUCK_SAMPLES)):
        return np.zeros(len(values), bool)
    starts, stops = run_bounds(values)
    counts = stops - starts
    lasting = times_ns[stops - 1] - times_ns[starts] >= limits.stuck_s * SECOND_NS
    lasting &= counts >= STUCK_SAMPLES
    held = values[starts[counts > SPIKE_SAMPLES]]
    if lasting.any() and np.count_nonzero(np.diff(held)) + 1 >= STEPPED_LEVELS:
        lasting &= counts > STUCK_HOLDS * median(counts)
    return np.repeat(lasting, counts)


class _Marks:
    def __init__(self, count: int) -> None:
        self.spike, self.pulse, self.plateau, self.jump = np.zeros((4, count), bool)


def _edges(values: Floats, steps: Floats, limits: QualityLimits) -> tuple[Times, Floats]:
    """Finds sharp edges: steps that depart from the local slope far more than the steps around them.

    Returns their indexes, and how far every step departs from the local slope.
    """
    slopes = np.diff(values) / steps
    floor = limits.smallest_spike_nm
    bends = np.abs(np.diff(slopes))
    if bends.max() * steps.max() < floor / 2:
        return np.empty(0, np.int64), np.empty(0)
    around = sliding_window_view(np.pad(slopes, 3, mode="reflect"), 7)
    kicks = (slopes - np.partition(around, 3, axis=1)[:, 3]) * steps
    at = np.flatnonzero(np.abs(kicks) > floor)
    sides = sliding_window_view(np.pad(bends, NEIGHBOURS + 2, mode="symmetric"), NEIGHBOURS)
    # The livelier side counts, so the start of an event that leaves the tower ringing is not an edge.
    # The rank leaves room for a second spike nearby.
    rank = NEIGHBOURS * 2 // 3
    usual = np.maximum(
        *(np.partition(sides[start], rank, axis=1)[:, rank] for start in (at + 1, at + NEIGHBOURS + 3))
    )
    at = at[np.abs(kicks[at]) > limits.spike_factor * usual * steps[at] ** 2]
    return at, kicks


def _is_smooth(times_ns: Times, values: Floats, step_ns: float, limits: QualityLimits) -> bool:
    """A quick test for the usual case, in which `_edges` would find nothing."""
    if len(values) < NEIGHBOURS // 2 or np.diff(times_ns).max() > 1.4 * step_ns:
        return False
    slopes = np.diff(values)
    floor = limits.smallest_spike_nm
    # Equal values may count as one point or as several.
    return all(np.abs(np.diff(s)).max(initial=0) < floor / 2 for s in (slopes, slopes[slopes != 0]))


def _mark_edges(
    times_ns: Times, values: Floats, step_ns: float, limits: QualityLimits, marks: _Marks, offset: int
) -> None:
    """Sorts sharp edges into spikes, which come back at once, plateaus, which come back later, and jumps."""
    if _is_smooth(times_ns, values, step_ns, limits):
        return
    # With each run of equal values as one point, a plateau looks like a spike and held values like a signal.
    starts, stops = run_bounds(values)
    if len(starts) < NEIGHBOURS // 2 or median(stops - starts) * step_ns > SLOWEST_STEP_NS:
        starts, stops = np.arange(len(values)), np.arange(1, len(values) + 1)
    if len(starts) < NEIGHBOURS // 2:
        return
    steps = np.maximum(np.rint((times_ns[starts[1:]] - times_ns[stops[:-1] - 1]) / step_ns), 1.0)
    edges, kicks = _edges(values[starts], steps, limits)
    smallest_jump = limits.jump_share * limits.characteristic_moment_nm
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


def _clipped(values: Floats, limits: QualityLimits) -> Mask:
    """Marks flat tops at the channel's minimum or maximum that are too abrupt for rounding to explain."""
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
        clipped[run] = slope > 3 * np.nanmin(changes) and hidden > 0.002 * limits.characteristic_moment_nm
    return np.repeat(flat & np.isin(levels, levels[clipped]), counts)
