"""The level and the range of the loads in each stored window, found from its counted cycles alone."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from counting.blocks import COUNT, DIRECTIONS, MAXIMUM, MINIMUM, WINDOW_NS
from counting.periods import SECOND_NS
from counting.windows import Columns

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class WindowStatistics:
    """A row for each window, in N m. Index it to select rows.

    `seconds` is the time from the window's first sample to its last. `levels`, `minima` and `maxima` have a
    column for each direction: column 0 is My, and column 3 is -Mx. A level is the mean of the turning points,
    which stands for the mean of the samples.
    """

    start_ns: NDArray[np.int64]
    seconds: Floats
    levels: Floats
    minima: Floats
    maxima: Floats

    def __len__(self) -> int:
        return len(self.start_ns)

    def __getitem__(self, rows: NDArray[np.int64] | NDArray[np.bool_] | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def window_statistics(stored: Sequence[bytes]) -> WindowStatistics:
    """The statistics of stored ten-minute windows, in their order. A window without a sample has no row."""
    if not stored:
        return WindowStatistics(np.zeros(0, np.int64), np.zeros(0), *np.zeros((3, 0, DIRECTIONS)))
    columns = Columns.of(stored)
    filled = columns.point_counts.all(axis=1)
    points = columns.point_counts[filled].ravel()
    firsts, residue = points.cumsum() - points, columns.residue.astype(np.float64)
    minima, maxima, total = (
        operation.reduceat(residue, firsts).reshape(-1, DIRECTIONS)
        for operation in (np.minimum, np.maximum, np.add)
    )
    closed_total, closed_points = _closed_turning_points(columns)
    levels = (total + closed_total[filled]) / (columns.point_counts + closed_points)[filled]
    first_ns, last_ns = (
        operation.reduceat(columns.residue_ns, firsts[::DIRECTIONS]) for operation in (np.minimum, np.maximum)
    )
    return WindowStatistics(
        first_ns - first_ns % WINDOW_NS, (last_ns - first_ns) / SECOND_NS, levels, minima, maxima
    )


def _closed_turning_points(columns: Columns) -> tuple[Floats, Floats]:
    """The sum and the number of the turning points of the closed cycles, by window and direction."""
    counts = columns.bin_counts
    per_window = counts.sum(axis=1)
    owner = np.repeat(np.arange(counts.size), counts.ravel())
    window = owner // DIRECTIONS
    # A window stores all its minima, then all its maxima, counts and periods.
    first = np.arange(len(owner)) + 3 * (per_window.cumsum() - per_window)[window]
    low, high, cycles = (
        columns.bins[first + column * per_window[window]].astype(np.float64)
        for column in (MINIMUM, MAXIMUM, COUNT)
    )
    total, points = (
        np.bincount(owner, weights, counts.size).reshape(counts.shape).astype(np.float64)
        for weights in (cycles * (low + high), 2 * cycles)
    )
    return total, points
