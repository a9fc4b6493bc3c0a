"""The block: what counting hands to the assessment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

WINDOW_NS = 600 * 10**9
"""The length of a window. Windows start at multiples of it since 1970-01-01T00:00Z."""

WINDOWS_PER_DAY = 144

SECTORS = 12
DIRECTIONS = SECTORS // 2
"""Opposite sectors share one count: direction k is sector 30k degrees when positive, 30k + 180 when not."""

MINIMUM, MAXIMUM, COUNT, PERIOD = range(4)
"""Columns of `Block.cells`."""


@dataclass(frozen=True)
class Block:
    """The cycles of one load direction that closed in one stretch of time, in order.

    `bins` has a row (minimum, maximum, count, period in seconds) for each cycle or group of like cycles.
    `minimum` and `maximum` are the extreme loads reached in that time. A cycle that began earlier may
    reach beyond them, and they need not belong to any closed cycle.
    """

    bins: NDArray[np.float64]
    minimum: float
    maximum: float


@dataclass(frozen=True)
class Series:
    """One direction's blocks of several windows. Each has its end in `bins`, and a row of extremes."""

    bins: NDArray[np.float64]
    ends: NDArray[np.int64]
    extremes: NDArray[np.float64]

    def blocks(self) -> list[Block]:
        parts = zip(np.split(self.bins, self.ends[:-1]), self.extremes.tolist(), strict=True)
        return [Block(bins, *extremes) for bins, extremes in parts]

    def part(self, first: int, stop: int) -> "Series":
        """The series of these windows alone."""
        start = self.ends[first - 1] if first else 0
        bins = self.bins[start : self.ends[stop - 1]]
        return Series(bins, self.ends[first:stop] - start, self.extremes[first:stop])

    def whole(self) -> Block:
        return Block(self.bins, float(self.extremes.min()), float(self.extremes.max()))
