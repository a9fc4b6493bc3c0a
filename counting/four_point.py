"""The four-point rainflow rule, on loads with their times.

Of four successive turning points A, B, C and D, the pair B and C closes a cycle if both lie within the range
from A to D, ends included. The pair is then removed. The points that never close are the residue.

A closed cycle does not depend on what came before A. So a window can be counted by itself, and its residue
joined to any past. With the final residue as half cycles, the ranges and means are those of ASTM E1049-85.

A cycle's period is twice the time from B to C, in seconds, which is basewatch's own definition.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from counting.blocks import COUNT, MAXIMUM, MINIMUM, PERIOD
from counting.partial_window import Loads, Times

Bins = NDArray[np.float64]
Positions = NDArray[np.int64]

SHORTEST_PERIOD_S = 1e-4
"""The minimum period, so that samples with the same time stamp do not give an infinite frequency."""


class Count(NamedTuple):
    """The rainflow count of one direction in one window.

    `bins` holds the closed cycles, as in `Block.bins`. `residue` holds the turning points left open, and
    `residue_ns` their times. `bins_before` says how many bins had closed when each of those points was
    reached.
    """

    bins: Bins
    residue: Loads
    residue_ns: Times
    bins_before: Positions


@njit(cache=True, nogil=True)
def close_cycles(loads: Loads, times: Times) -> tuple[Bins, Positions, Positions]:
    """Counts loads by the four-point rule.

    Returns a bin for each closed cycle, the position of the load that closed it, and the positions of the
    residue. Loads that are no turning points are skipped, and a plateau is placed at its last position.
    """
    bins = np.empty((len(loads) // 2, 4))
    closed_at = np.empty(len(bins), np.int64)
    stack = np.empty(len(loads), np.int64)
    levels = np.empty(len(loads), np.float32)
    depth = found = 0
    for i in range(len(loads)):
        load = loads[i]
        if depth:
            top = levels[depth - 1]
            if load == top or (depth > 1 and (load > top) == (top > levels[depth - 2])):
                depth -= 1
        while depth >= 3:
            outer, first, second = levels[depth - 3], levels[depth - 2], levels[depth - 1]
            low, high = min(first, second), max(first, second)
            if (low < min(outer, load)) | (high > max(outer, load)):
                break
            period = 2e-9 * (times[stack[depth - 1]] - times[stack[depth - 2]])
            bins[found, MINIMUM], bins[found, MAXIMUM] = low, high
            bins[found, COUNT], bins[found, PERIOD] = 1.0, max(period, SHORTEST_PERIOD_S)
            closed_at[found] = i
            found += 1
            depth -= 2
        stack[depth], levels[depth] = i, load
        depth += 1
    return bins[:found], closed_at[:found], stack[:depth]


@njit(cache=True, nogil=True)
def join_to_residue(
    past: Loads, past_ns: Times, bins: Bins, residue: Loads, residue_ns: Times, bins_before: Positions
) -> tuple[Bins, Loads, Times]:
    """Joins a window's `Count`, given as its four fields, to the residue `past` of all earlier loads.

    Returns the window's bins, with the cycles that the join closes put in their places among them, and then
    the loads and times of the new residue.
    """
    loads, times = np.concatenate((past, residue)), np.concatenate((past_ns, residue_ns))
    closed, closed_at, kept = close_cycles(loads, times)
    joined = np.empty((len(bins) + len(closed), 4))
    taken = 0
    for row in range(len(joined)):
        if taken < len(closed) and bins_before[closed_at[taken] - len(past)] <= row - taken:
            source = closed[taken]
            taken += 1
        else:
            source = bins[row - taken]
        for column in range(4):
            joined[row, column] = source[column]
    return joined, loads[kept], times[kept]
