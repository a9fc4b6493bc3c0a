"""Blocks of load cycles, which counting hands to the assessment, and the directions that they act in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

WINDOW_NS = 600 * 10**9
"""The length of a window. Windows start at multiples of it since 1970-01-01T00:00Z."""

WINDOWS_PER_DAY = 144

SECTORS = 12
"""The tower can lean towards any of this many sectors, each 30 degrees wide."""
DIRECTIONS = SECTORS // 2
"""Opposite sectors share a direction: k is towards 30k degrees if the load is positive, else 30k + 180."""

MINIMUM, MAXIMUM, COUNT, PERIOD = range(4)
"""The columns of `Block.bins`."""


@dataclass(frozen=True)
class Block:
    """The cycles of one load direction that closed in one stretch of time, in order.

    `bins` has a row (minimum load, maximum load, count, period in seconds) for each cycle or group of like
    cycles. A half cycle counts 0.5. `minimum` and `maximum` are the extreme loads reached in that time. A
    cycle that began earlier may go beyond them, and they need not belong to any closed cycle.
    """

    bins: NDArray[np.float64]
    minimum: float
    maximum: float


@dataclass(frozen=True)
class Series:
    """The blocks of successive windows in one direction, held in shared arrays for speed.

    `bins` has the rows of all the windows in turn, and `ends` says where each window's rows stop. `extremes`
    has a row (minimum load, maximum load) for each window.
    """

    bins: NDArray[np.float64]
    ends: NDArray[np.int64]
    extremes: NDArray[np.float64]

    def blocks(self) -> list[Block]:
        """A separate block for each window, in time order."""
        parts = zip(np.split(self.bins, self.ends[:-1]), self.extremes.tolist(), strict=True)
        return [Block(bins, *extremes) for bins, extremes in parts]

    def part(self, first: int, stop: int) -> "Series":
        """The series of the windows from position `first` up to, but not including, `stop`."""
        start = self.ends[first - 1] if first else 0
        bins = self.bins[start : self.ends[stop - 1]]
        return Series(bins, self.ends[first:stop] - start, self.extremes[first:stop])

    def whole(self) -> Block:
        """All the windows as one block, with every bin kept in its order."""
        return Block(self.bins, float(self.extremes.min()), float(self.extremes.max()))
