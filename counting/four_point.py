"""The four-point rainflow rule on timed loads.

It closes only cycles that lie within their neighbours, so a window can be counted by itself and its residue
joined to any past. With the final residue as half cycles, it gives the ranges and means of ASTM E1049.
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
"""Samples that share a time stamp must not give a cycle an infinite frequency."""


class Count(NamedTuple):
    """One direction's closed cells, as in `Block.cells`, and the residue that is left open.

    `bins_before` says how many of the cells had closed when each point of the residue was reached.
    """

    bins: Bins
    residue: Loads
    residue_ns: Times
    bins_before: Positions


@njit(cache=True, nogil=True)
def close_cycles(loads: Loads, times: Times) -> tuple[Bins, Positions, Positions]:
    """The closed cycles, the position of the load that closed each, and the positions of the residue.

    The loads need not alternate. A plateau is at its last position.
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
    """Joins a `Count` to the residue before it: its cells and the newly closed ones, and the new residue."""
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
