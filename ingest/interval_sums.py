"""SHM readings summed over equal intervals of time.

The sums are whole numbers, so the order in which readings arrive cannot change them.
"""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ingest.samples import DAY_NS, SECOND_NS, WINDOW_NS, Chunk, Floats, Times
from ingest.shm_channels import ShmKind

INTERVAL_NS = 30 * SECOND_NS
"""Short enough to follow gusts. Long enough to average out the tower's sway and two loggers' clocks."""
WINDOWS_PER_DAY = DAY_NS // WINDOW_NS

STEPS: dict[ShmKind, float] = {"tilt": 1e-7, "strain": 1e-8, "temperature": 0.01, "speed": 1e-3}
"""The resolution to which each kind of reading is rounded, in the units of `valid_readings`."""


@dataclass(frozen=True)
class IntervalSums:
    """The total and the number of the readings in each interval of a period, such as a day."""

    totals: NDArray[np.int64]
    counts: NDArray[np.int64]

    @classmethod
    def empty(cls, intervals: int) -> "IntervalSums":
        return cls(np.zeros(intervals, np.int64), np.zeros(intervals, np.int64))

    @classmethod
    def of(cls, offsets_ns: Times, steps: Floats, interval_ns: int, period_ns: int) -> "IntervalSums":
        """Sums readings, given in `STEPS`, by their times since the start of the period."""
        intervals, length = offsets_ns // interval_ns, period_ns // interval_ns
        totals = np.bincount(intervals, np.rint(steps), length).astype(np.int64)
        return cls(totals, np.bincount(intervals, minlength=length))

    def __add__(self, other: "IntervalSums") -> "IntervalSums":
        return IntervalSums(self.totals + other.totals, self.counts + other.counts)

    def put(self, window: int, sums: "IntervalSums") -> None:
        """Replaces the intervals of one 10-minute window, given by its number in the day."""
        self.totals.reshape(WINDOWS_PER_DAY, -1)[window] = sums.totals
        self.counts.reshape(WINDOWS_PER_DAY, -1)[window] = sums.counts

    def window(self, window: int) -> "IntervalSums":
        """The intervals of one 10-minute window, given by its number in the day."""
        return IntervalSums(*(row.reshape(WINDOWS_PER_DAY, -1)[window] for row in (self.totals, self.counts)))

    def means(self) -> Floats:
        """The mean of each interval, or NaN where it has no reading."""
        return np.where(self.counts > 0, self.totals / np.maximum(self.counts, 1), np.nan)

    def to_bytes(self) -> bytes:
        """The sums, compressed for storage.

        Each is stored as its difference from the one before, with the sign in the lowest bit. Bytes of equal
        significance are put together, so that the high bytes, which are mostly zero, take almost no space.
        """
        steps = np.diff([self.totals, self.counts], prepend=0).astype("<i8")
        return zlib.compress(((steps << 1) ^ (steps >> 63)).view(np.uint8).reshape(-1, 8).T.tobytes())

    @classmethod
    def from_bytes(cls, data: bytes) -> "IntervalSums":
        folded = np.frombuffer(zlib.decompress(data), np.uint8).reshape(8, -1).T.copy().view("<i8")
        return cls(*((folded >> 1) ^ -(folded & 1)).reshape(2, -1).cumsum(axis=1))


def by_day(readings: Chunk, kind: ShmKind) -> dict[int, IntervalSums]:
    """The sums of each day that has any of these readings, by the day's start in ns."""
    interval_ns = WINDOW_NS if kind == "temperature" else INTERVAL_NS
    times, steps = readings.times_ns, readings.values[:, 0] / STEPS[kind]
    days, firsts = np.unique(times - times % DAY_NS, return_index=True)
    return {
        day_ns: IntervalSums.of(times[first:end] - day_ns, steps[first:end], interval_ns, DAY_NS)
        for day_ns, first, end in zip(days.tolist(), firsts, [*firsts[1:], len(times)], strict=False)
    }
