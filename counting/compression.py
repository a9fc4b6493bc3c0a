"""Reducing thousands of cycles to a few dozen bins that do nearly the same fatigue damage.

The method is basewatch's own, and docs/theory/counting.md gives its measured errors. No material is known
here, so the damage of a cycle is matched under a family of laws at once:

    steel:     range^m, for m = 3, 6 and 9
    concrete:  exp(b range + a mean) period^p, for the constants in `_CONCRETE`

1. The largest cycles are kept as they are.
2. The others are pooled on a fine grid of range, mean and period.
3. The pools are divided into groups, always cutting the group whose spread matters most to those laws.
4. Each group becomes the bin, of the same count, that best matches its damage under all the laws.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from counting.blocks import COUNT, MAXIMUM, MINIMUM, PERIOD
from counting.four_point import Bins, Positions

Table = NDArray[np.float64]

MAX_BINS = 40
"""The maximum number of bins that `compress` returns."""
EXACT_BINS = 6
"""How many of those are the largest cycles, unchanged."""

_RANGE_BINS, _MEAN_BINS, _PERIOD_BINS = 48, 32, 4
# The columns of a pool, which are sums over its cycles. _TIMES + j sums the period to the power _POWERS[j].
_POWERS = 0.25, 1.0, 1.5
_CYCLES, _POSITION, _RANGE_3, _TIME_RANGE, _TIME_MEAN, _TIMES = range(6)
# The coordinates of a pool's centre. Ranges and means are shares of the extent: maximum less minimum load.
_RANGE, _MEAN, _LOG_PERIOD = range(3)

# Concrete: damage = exp(b range + a mean) period^p, a row (b, a, p) for each law. These span the slopes of
# its S-N laws for stresses that move by 2% to 50% of the strength, with either sense of the load. The slopes
# are 1.5 times powers of three, so that cubing gives each exponential from the last.
_LEVELS = np.array(
    [
        (of_range, of_mean, sense, of_period)
        for of_mean, of_ranges, of_periods in [
            (0, (1, 2), (1, 2)),
            (1, (1, 2), (0, 2)),
            (2, (2, 3), (0, 1)),
            (3, (3,), (0, 1)),
        ]
        for of_range in of_ranges
        for of_period in of_periods
        for sense in (0, 1)
    ]
)
_CONCRETE = np.array([(1.5 * 3**b, 1.5 * 3**a * (1 - 2 * sense), _POWERS[p]) for b, a, sense, p in _LEVELS])
_STEEL = np.array([3, 6, 9])
_STEEL_WEIGHT = 1000.0  # Steel is held to a smaller error. The mean and period remain to match concrete.
_LAWS = len(_CONCRETE) + len(_STEEL)


@njit(cache=True, nogil=True)
def compress(bins: Bins, positions: Positions) -> tuple[Bins, Table]:
    """At most `MAX_BINS` bins with the same total count as `bins`, and the position of each.

    `positions` say when each given bin closed, in ascending order. A merged bin gets the mean position of its
    cycles, and the result is sorted by position, so the order of loading is roughly kept. Loads may be in any
    unit, and periods are in seconds.
    """
    if len(bins) <= MAX_BINS:
        return bins.copy(), positions.astype(np.float64)
    exact, lowest, extent = _largest_cycles(bins)
    pools = _pool(bins, positions, exact, lowest, extent)
    points, damages, scales = _damages(pools)
    members, starts, stops = _group(points, _sensitivities(points, damages, scales))
    result, result_positions = np.empty((EXACT_BINS + len(starts), 4)), np.empty(EXACT_BINS + len(starts))
    for row in range(len(result)):
        if row < EXACT_BINS:
            low, high, count, period = bins[exact[row]]
            result_positions[row] = positions[exact[row]]
        else:
            group = members[starts[row - EXACT_BINS] : stops[row - EXACT_BINS]]
            load_range, mean, period, count, result_positions[row] = _fit(
                group, pools, points, damages, scales
            )
            low = lowest + extent * min(max(mean - load_range / 2, 0.0), 1 - load_range)
            high = low + extent * load_range
        result[row, MINIMUM], result[row, MAXIMUM] = low, high
        result[row, COUNT], result[row, PERIOD] = count, period
    order = np.argsort(result_positions, kind="mergesort")
    return result[order], result_positions[order]


@njit(cache=True)
def _largest_cycles(bins: Bins) -> tuple[Positions, float, float]:
    """The rows of the largest cycles in order, the minimum load, and the maximum less the minimum."""
    rows, sizes = np.zeros(EXACT_BINS, np.int64), np.full(EXACT_BINS, -1.0)
    lowest, highest, smallest = math.inf, -math.inf, 0
    for row in range(len(bins)):
        low, high = bins[row, MINIMUM], bins[row, MAXIMUM]
        lowest, highest = min(lowest, low), max(highest, high)
        if high - low > sizes[smallest]:
            rows[smallest], sizes[smallest] = row, high - low
            smallest = int(np.argmin(sizes))
    return rows[np.argsort(rows, kind="mergesort")], lowest, highest - lowest


@njit(cache=True, error_model="numpy")
def _pool(bins: Bins, positions: Positions, exact: Positions, lowest: float, extent: float) -> Table:
    """The sums of each exact cycle, followed by those of each occupied square of the grid."""
    pool_of = np.zeros((_RANGE_BINS + 1, _MEAN_BINS + 1, _PERIOD_BINS), np.uint16)
    pools = np.zeros((min(len(bins), pool_of.size + EXACT_BINS), _TIMES + 3))
    found, passed, scale = EXACT_BINS, 0, 1 / extent
    for row in range(len(bins)):
        size = (bins[row, MAXIMUM] - bins[row, MINIMUM]) * scale
        mean = (bins[row, MINIMUM] - lowest) * scale + size / 2
        count, period = bins[row, COUNT], bins[row, PERIOD]
        if passed < EXACT_BINS and row == exact[passed]:
            pool = np.uint16(passed)
            passed += 1
        else:
            period_class = (period > 0.7) + (period > 7.0) + (period > 70.0)
            square = np.uint32(math.sqrt(size) * _RANGE_BINS), np.uint32(mean * _MEAN_BINS), period_class
            if pool_of[square] == 0:
                pool_of[square] = found
                found += 1
            pool = pool_of[square]
        time, root = count * period, math.sqrt(period)
        pools[pool, _CYCLES] += count
        pools[pool, _POSITION] += count * positions[row]
        pools[pool, _RANGE_3] += count * size * size * size
        pools[pool, _TIME_RANGE] += time * size
        pools[pool, _TIME_MEAN] += time * mean
        pools[pool, _TIMES] += count * math.sqrt(root)
        pools[pool, _TIMES + 1] += time
        pools[pool, _TIMES + 2] += time * root
    return pools[:found]


@njit(cache=True, error_model="numpy")
def _damages(pools: Table) -> tuple[Table, Table, Table]:
    """Each pool's centre, its damage under each law (a row for a law), and one over each law's total."""
    points, damages = np.empty((len(pools), 3)), np.empty((_LAWS, len(pools)))
    factors, times = np.empty((3, 4, len(pools))), np.empty((3, len(pools)))
    for i in range(len(pools)):
        count, time = pools[i, _CYCLES], pools[i, _TIMES + 1]
        size, mean = pools[i, _TIME_RANGE] / time, pools[i, _TIME_MEAN] / time
        points[i, _RANGE], points[i, _MEAN], points[i, _LOG_PERIOD] = size, mean, math.log(time / count)
        factors[0, 0, i], factors[2, 0, i] = math.exp(1.5 * mean), math.exp(1.5 * size)
        factors[1, 0, i] = 1 / factors[0, 0, i]
        for j in range(3):
            times[j, i] = pools[i, _TIMES + j]
            damages[len(_CONCRETE) + j, i] = count * (pools[i, _RANGE_3] / pools[i, _CYCLES])
            count = damages[len(_CONCRETE) + j, i]
            for level in range(3):
                factors[j, level + 1, i] = factors[j, level, i] ** 3
    for law, (b, a, sense, p) in enumerate(_LEVELS):
        of_range, of_mean, of_period = factors[2, b], factors[sense, a], times[p]
        for i in range(len(pools)):
            damages[law, i] = of_range[i] * of_mean[i] * of_period[i]
    totals = np.zeros(_LAWS)
    for i in range(len(pools)):
        for law in range(_LAWS):
            totals[law] += damages[law, i]
    return points, damages, 1 / totals


@njit(cache=True, error_model="numpy")
def _sensitivities(points: Table, damages: Table, scales: Table) -> Table:
    """For each axis and pool, the pool's shares of the damage times the squared slopes of log damage."""
    weights = np.zeros((3, len(points)))
    for law in range(len(_CONCRETE), _LAWS):
        factor = 4 * scales[law] * _STEEL[law - len(_CONCRETE)] ** 2
        for i in range(len(points)):
            weights[_RANGE, i] += factor * damages[law, i] / points[i, _RANGE] ** 2
    for law in range(len(_CONCRETE)):
        for axis in range(3):
            factor = scales[law] * _CONCRETE[law, axis] ** 2
            for i in range(len(points)):
                weights[axis, i] += factor * damages[law, i]
    return weights


@njit(cache=True, error_model="numpy")
def _spread(members: Positions, points: Table, weights: Table) -> tuple[float, int, float]:
    """A group's weighted sum of squares, the axis that has most of it, and its centre on that axis."""
    total, worst, cut_axis, cut = 0.0, 0.0, 0, 0.0
    for axis in range(3):
        origin = points[members[0], axis]
        weight = first = second = 0.0
        for member in range(len(members)):
            i = np.uint64(members[member])
            offset = points[i, axis] - origin
            weight += weights[axis, i]
            first += weights[axis, i] * offset
            second += weights[axis, i] * offset * offset
        squares = second - first * first / weight
        if squares > 0:
            total += squares
            if squares > worst:
                worst, cut_axis, cut = squares, axis, origin + first / weight
    return total, cut_axis, cut


@njit(cache=True)
def _group(points: Table, weights: Table) -> tuple[Positions, Positions, Positions]:
    """The pools that are not exact cycles, arranged in groups, and where each group starts and stops."""
    limit = MAX_BINS - EXACT_BINS
    members = np.arange(EXACT_BINS, len(points))
    spreads, cuts = np.zeros(limit), np.empty(limit)
    starts, stops, axes = np.zeros(limit, np.int64), np.zeros(limit, np.int64), np.zeros(limit, np.int64)
    stops[0], found = len(members), 1
    spreads[0], axes[0], cuts[0] = _spread(members, points, weights)
    while found < limit and spreads.max() > 0:
        old = np.argmax(spreads)
        middle = starts[old]
        for i in range(starts[old], stops[old]):
            below = points[members[i], axes[old]] <= cuts[old]
            members[i], members[middle] = members[middle], members[i]
            middle += below
        if not starts[old] < middle < stops[old]:
            spreads[old] = 0.0  # The spread was only rounding.
            continue
        starts[found], stops[found], stops[old] = middle, stops[old], middle
        for group in old, found:
            part = members[starts[group] : stops[group]]
            spreads[group], axes[group], cuts[group] = _spread(part, points, weights)
        found += 1
    return members, starts[:found], stops[:found]


@njit(cache=True, error_model="numpy")
def _fit(
    members: Positions, pools: Table, points: Table, damages: Table, scales: Table
) -> tuple[float, float, float, float, float]:
    """The range, mean, period, count and position of the bin that stands for a group.

    One least-squares step from the group's centre matches the logarithm of its damage under every law. Each
    law is weighted by the group's share of the total damage under that law.
    """
    sums, damage = np.zeros(pools.shape[1]), np.zeros(_LAWS)
    for i in members:
        for column in range(len(sums)):
            sums[column] += pools[i, column]
        for law in range(_LAWS):
            damage[law] += damages[law, np.uint64(i)]
    count, time = sums[_CYCLES], sums[_TIMES + 1]
    size, mean, log_period = np.cbrt(sums[_RANGE_3] / count), sums[_TIME_MEAN] / time, math.log(time / count)
    # The unknowns are shifts of log range, mean and log period.
    system = np.zeros((3, 4))
    for law in range(_LAWS):
        weight = damage[law] * scales[law]
        if law < len(_CONCRETE):
            b, a, p = _CONCRETE[law, _RANGE], _CONCRETE[law, _MEAN], _CONCRETE[law, _LOG_PERIOD]
            row = b * size, a, p, math.log(damage[law] / count) - b * size - a * mean - p * log_period
        else:
            m = _STEEL[law - len(_CONCRETE)]
            row = float(m), 0.0, 0.0, math.log(damage[law] / count / size**m)
            weight *= _STEEL_WEIGHT
        for i in range(3):
            scaled = weight * row[i]
            system[i, 0] += scaled * row[0]
            system[i, 1] += scaled * row[1]
            system[i, 2] += scaled * row[2]
            system[i, 3] += scaled * row[3]
    # A little stiffness holds the bin at the centre in any direction that the laws leave free.
    stiffness = 1e-3 * system[_LOG_PERIOD, _LOG_PERIOD]
    for i in range(3):
        system[i, i] += stiffness
    for i in range(3):
        for other in range(3):
            factor = system[other, i] / system[i, i] if other != i else 0.0
            for j in range(4):
                system[other, j] -= factor * system[i, j]
    size = min(size * math.exp(system[0, 3] / system[0, 0]), 1.0)
    mean += system[1, 3] / system[1, 1]
    period = math.exp(log_period + system[2, 3] / system[2, 2])
    return size, mean, period, count, sums[_POSITION] / count
