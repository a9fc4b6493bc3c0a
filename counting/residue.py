"""The rainflow residue of a turbine's whole life, which turns windows into blocks.

The largest cycles close days or years after they open. So the turning points that each window leaves open are
joined to those of all earlier windows, and counted on by the four-point rule.
"""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from numba import njit
from numpy.typing import NDArray

from counting.blocks import DIRECTIONS, Block, Series
from counting.four_point import SHORTEST_PERIOD_S, Bins, Positions, join_to_residue
from counting.packing import Format, split
from counting.partial_window import Loads, Times
from counting.windows import Columns, CountedWindow

_FORMAT = Format("residue", b"BWR", 1, ("<i8", "<f4", "<i8"))


class Residue:
    """The turning points of each direction that no cycle has closed yet, with their times."""

    def __init__(self) -> None:
        self._points: list[tuple[Loads, Times]] = [
            (np.empty(0, np.float32), np.empty(0, np.int64))
        ] * DIRECTIONS

    def add(self, window: CountedWindow) -> tuple[Block, ...]:
        """Takes the next window in time. Returns the cycles that closed in it, in a block for each direction.

        A window without a valid sample gives blocks with no bins and extremes of zero. Raises ValueError if
        the window begins before the last sample added.
        """
        times = self._points[0][1]
        if len(times) and window.first_ns < times[-1]:
            raise ValueError(
                f"windows must be added in time order: the one from {np.datetime64(window.start_ns, 'ns')} "
                f"does not follow the sample at {np.datetime64(int(times[-1]), 'ns')}"
            )
        blocks, points = [], []
        for past, count in zip(self._points, window.directions, strict=True):
            bins, loads, times = join_to_residue(*past, *count)
            points.append((loads, times))
            blocks.append(_block(bins, count.residue))
        self._points = points
        return tuple(blocks)

    def add_stored(self, windows: Sequence[bytes]) -> tuple[Series, ...]:
        """Like `add` for each stored window in turn, but faster. Returns a series for each direction."""
        columns = Columns.of(windows)
        counted = [_join_windows(*past, *columns, direction) for direction, past in enumerate(self._points)]
        self._points = [(loads, times) for *_, loads, times in counted]
        return tuple(Series(bins, ends, extremes) for bins, ends, extremes, *_ in counted)

    def open_blocks(self) -> tuple[Block, ...]:
        """The residue of each direction as half cycles, oldest first. Changes nothing."""
        return tuple(_block(half_cycles(loads, times), loads) for loads, times in self._points)

    def copy(self) -> Self:
        """A residue that goes on independently of this one."""
        return copy.copy(self)  # `add` replaces the points and never alters them.

    def to_bytes(self) -> bytes:
        """The stored form, from which `from_bytes` gives the same residue."""
        loads, times = zip(*self._points, strict=True)
        return _FORMAT.pack([list(map(len, loads)), np.concatenate(loads), np.concatenate(times)])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Reads what `to_bytes` wrote, or raises ValueError."""
        lengths, loads, times = _FORMAT.unpack(data)
        residue = cls()
        residue._points = list(
            zip(split(loads, lengths.tolist()), split(times, lengths.tolist()), strict=True)
        )
        return residue


@njit(cache=True, nogil=True)
def _join_windows(
    past: Loads,
    past_ns: Times,
    bin_counts: Positions,
    point_counts: Positions,
    bins: NDArray[np.float32],
    residue: Loads,
    residue_ns: Times,
    bins_before: Positions,
    direction: int,
) -> tuple[Bins, Positions, Bins, Loads, Times]:
    """Joins one direction of `Columns` to the residue. Returns a `Series`' fields, and the new residue."""
    max_rows = bin_counts[:, direction].sum() + (point_counts[:, direction].sum() + len(past)) // 2
    closed, ends = np.empty((max_rows, 4)), np.empty(len(bin_counts), np.int64)
    extremes = np.zeros((len(bin_counts), 2))
    found = bins_at = points_at = 0
    for window in range(len(bin_counts)):
        in_window, first = bin_counts[window].sum(), bins_at + bin_counts[window, :direction].sum()
        own = np.empty((bin_counts[window, direction], 4))
        for row in range(len(own)):
            for column in range(4):
                own[row, column] = bins[first + column * in_window + row]
        start = points_at + point_counts[window, :direction].sum()
        stop = start + point_counts[window, direction]
        if stop > start:
            if len(past) and residue_ns[start] < past_ns[-1]:
                raise ValueError("windows must be added in time order")
            extremes[window, 0], extremes[window, 1] = residue[start:stop].min(), residue[start:stop].max()
        own, past, past_ns = join_to_residue(
            past, past_ns, own, residue[start:stop], residue_ns[start:stop], bins_before[start:stop]
        )
        for row in range(len(own)):
            for column in range(4):
                closed[found + row, column] = own[row, column]
        found += len(own)
        ends[window], bins_at, points_at = (
            found,
            bins_at + 4 * in_window,
            points_at + point_counts[window].sum(),
        )
    return closed[:found], ends, extremes, past, past_ns


def half_cycles(loads: Loads, times: Times) -> Bins:
    """A bin of count 0.5 for each step between turning points, with twice the step's time as its period."""
    lows, highs = np.minimum(loads[:-1], loads[1:]), np.maximum(loads[:-1], loads[1:])
    periods = np.maximum(2e-9 * np.diff(times), SHORTEST_PERIOD_S)
    return np.column_stack([lows, highs, np.full(len(lows), 0.5), periods])


def _block(bins: Bins, residue: Loads) -> Block:
    # The extremes of a stretch of load are always in its residue.
    loads = residue.tolist() or [0.0]
    return Block(bins, min(loads), max(loads))
