"""Readings summed over equal blocks of time. The sums are whole numbers, so any order gives the same."""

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
"""What 1 stands for, in the units of `valid_readings`."""


@dataclass(frozen=True)
class IntervalSums:
    totals: NDArray[np.int64]
    counts: NDArray[np.int64]

    @classmethod
    def empty(cls, blocks: int) -> "IntervalSums":
        return cls(np.zeros(blocks, np.int64), np.zeros(blocks, np.int64))

    @classmethod
    def of(cls, offsets_ns: Times, steps: Floats, interval_ns: int, period_ns: int) -> "IntervalSums":
        blocks, length = offsets_ns // interval_ns, period_ns // interval_ns
        totals = np.bincount(blocks, np.rint(steps), length).astype(np.int64)
        return cls(totals, np.bincount(blocks, minlength=length))

    def __add__(self, other: "IntervalSums") -> "IntervalSums":
        return IntervalSums(self.totals + other.totals, self.counts + other.counts)

    def put(self, window: int, sums: "IntervalSums") -> None:
        """Replace the blocks of one window of a day."""
        self.totals.reshape(WINDOWS_PER_DAY, -1)[window] = sums.totals
        self.counts.reshape(WINDOWS_PER_DAY, -1)[window] = sums.counts

    def window(self, window: int) -> "IntervalSums":
        return IntervalSums(*(row.reshape(WINDOWS_PER_DAY, -1)[window] for row in (self.totals, self.counts)))

    def means(self) -> Floats:
        return np.where(self.counts > 0, self.totals / np.maximum(self.counts, 1), np.nan)

    def to_bytes(self) -> bytes:
        """Differences with the sign in the lowest bit, byte by byte, so the high bytes pack to nothing."""
        steps = np.diff([self.totals, self.counts], prepend=0).astype("<i8")
        return zlib.compress(((steps << 1) ^ (steps >> 63)).view(np.uint8).reshape(-1, 8).T.tobytes())

    @classmethod
    def from_bytes(cls, data: bytes) -> "IntervalSums":
        folded = np.frombuffer(zlib.decompress(data), np.uint8).reshape(8, -1).T.copy().view("<i8")
        return cls(*((folded >> 1) ^ -(folded & 1)).reshape(2, -1).cumsum(axis=1))


def by_day(readings: Chunk, kind: ShmKind) -> dict[int, IntervalSums]:
    """The sums for each day that has any of these readings, by its start."""
    interval_ns = WINDOW_NS if kind == "temperature" else INTERVAL_NS
    times, steps = readings.times_ns, readings.values[:, 0] / STEPS[kind]
    days, firsts = np.unique(times - times % DAY_NS, return_index=True)
    return {
        day_ns: IntervalSums.of(times[first:end] - day_ns, steps[first:end], interval_ns, DAY_NS)
        for day_ns, first, end in zip(days.tolist(), firsts, [*firsts[1:], len(times)], strict=False)
    }
