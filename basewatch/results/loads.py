"""The cycles, the worst windows and the coverage of one turbine in a period, from its stored windows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from basewatch import clock
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from basewatch.results.period import Period
from counting.blocks import COUNT, DIRECTIONS, MAXIMUM, MINIMUM, SECTORS, WINDOW_NS
from counting.residue import Residue
from counting.windows import CountedWindow

Floats = NDArray[np.float64]

SLOPE = 9
"""Windows are ranked by the sum of n * range^9, the slope of EN 1992's curve for bars at many cycles."""
HIGHEST, SAMPLED = 300, 900
"""Of more windows than these two together, only those with the highest peaks and a sample are read."""

_EVENTS = 5
_COVERAGE_BARS = 100
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Event:
    """One window. Loads are in MN*m, and `share` is its part of the period's sum of n * range^SLOPE."""

    peak_ns: int
    length_ns: int
    peak: float
    largest_range: float
    equivalent_range: float
    share: float


@dataclass(frozen=True)
class PeriodCycles:
    """The cycles towards the most loaded sector, in MN*m. `read` of the period's `windows` were decoded."""

    sector_deg: int
    ranges: Floats
    means: Floats
    counts: Floats
    events: list[Event]
    windows: int
    read: int


@dataclass(frozen=True)
class Coverage:
    """The share of the time between each two edges that has valid loads."""

    edges_ns: NDArray[np.int64]
    shares: Floats

    @property
    def share(self) -> float:
        return float(np.average(self.shares, weights=np.diff(self.edges_ns)))


def period_coverage(db: Database, turbine: str, start_ns: int, stop_ns: int) -> Coverage | None:
    if stop_ns <= start_ns:
        return None
    windows = np.array(LoadStore(db, turbine).valid_times(start_ns, stop_ns) or [(0, 1, 0)], np.int64)
    step_ns = clock.DAY_NS * -((start_ns - stop_ns) // (_COVERAGE_BARS * clock.DAY_NS))
    edges = np.append(np.arange(start_ns, stop_ns, step_ns), stop_ns)
    by_end = np.cumsum(windows[:, 2])
    so_far = np.column_stack([by_end - windows[:, 2], by_end]).ravel()
    valid = np.diff(np.interp(edges - start_ns, windows[:, :2].ravel() - start_ns, so_far))
    return Coverage(edges, np.minimum(valid / np.diff(edges), 1.0))


def period_spectrum(db: Database, turbine: str, period: Period, every_window: bool) -> PeriodCycles | None:
    """From the windows that begin in the period. Raises DamagedData if one is damaged."""
    store = LoadStore(db, turbine)
    listed = np.array(store.peaks(period.start_ns, period.stop_ns), "i8,i8,f8")
    starts, lengths, peaks = listed["f0"], listed["f1"] - listed["f0"], listed["f2"]
    weights = np.ones(len(peaks)) if every_window else _weights(peaks, lengths > WINDOW_NS)
    chosen, whole = np.flatnonzero(weights), bool(weights.all())
    residue, sums = Residue(), []
    events: list[tuple[int, int, float, float]] = []
    bins: list[list[Floats]] = [[] for _ in range(DIRECTIONS)]
    for row in chosen:
        window = CountedWindow.from_bytes(store.window_data(int(starts[row])))
        alone, directions = _cycles_alone(window)
        sizes = (alone[:, MAXIMUM] - alone[:, MINIMUM]) / 1e6
        sums.append(np.bincount(directions, alone[:, COUNT] * sizes**SLOPE, DIRECTIONS))
        events.append(
            (window.peak_ns, window.end_ns - window.start_ns, window.peak / 1e6, sizes.max(initial=0))
        )
        alone[:, COUNT] *= weights[row]
        joined = residue.add(window) if whole else ()
        for direction, kept in enumerate(bins):
            kept.append(joined[direction].bins[:, :3] if joined else alone[directions == direction])
    if not sums or not np.any(sums):
        return None
    totals = weights[chosen] @ np.array(sums)
    direction = int(totals.argmax())
    low, high, counts = np.concatenate([*bins[direction], residue.open_blocks()[direction].bins[:, :3]]).T
    sign = 1 if counts @ (low + high) >= 0 else -1
    worst = np.max(sums, axis=1)
    equivalent = (worst * clock.SECOND_NS / lengths[chosen]) ** (1 / SLOPE)
    shares, ranked = worst / (weights[chosen] @ worst), []
    for k in np.argsort(-equivalent, kind="stable")[:_EVENTS]:
        peak_ns, length_ns, peak, largest = events[k]
        ranked.append(Event(peak_ns, length_ns, peak, largest, equivalent[k], shares[k]))
    sector = (direction + DIRECTIONS * (sign < 0)) * 360 // SECTORS
    return PeriodCycles(
        sector, (high - low) / 1e6, sign * (high + low) / 2e6, counts, ranked, len(peaks), len(chosen)
    )


def _weights(peaks: Floats, long: NDArray[np.bool_]) -> Floats:
    """How many windows each one stands for, or zero if it is passed over.

    The sample takes one window from each of equal groups in order of peak, so it has every kind of weather.
    """
    weights = np.ones(len(peaks))
    ordinary = np.flatnonzero(~long)
    rest = ordinary[np.argsort(-peaks[ordinary], kind="stable")][HIGHEST:]
    if len(rest) > SAMPLED:
        weights[rest] = 0.0
        for number, group in enumerate(np.array_split(rest, SAMPLED)):
            weights[group[int(number * _GOLDEN % 1 * len(group))]] = len(group)
    return weights


def _cycles_alone(window: CountedWindow) -> tuple[Floats, NDArray[np.int64]]:
    """Rows of (minimum, maximum, count) with the residue as half cycles, and each row's direction."""
    counts, numbers = window.directions, np.arange(DIRECTIONS)
    turns = np.concatenate([count.residue for count in counts])
    owners = numbers.repeat([len(count.residue) for count in counts])
    halves = np.full((len(turns) - 1, 3), 0.5)
    halves[:, MINIMUM], halves[:, MAXIMUM] = (
        np.minimum(turns[:-1], turns[1:]),
        np.maximum(turns[:-1], turns[1:]),
    )
    real = (owners[:-1] == owners[1:]) & (turns[:-1] != turns[1:])
    rows = np.concatenate([*(count.bins[:, :3] for count in counts), halves[real]])
    return rows, np.concatenate([numbers.repeat([len(count.bins) for count in counts]), owners[1:][real]])
