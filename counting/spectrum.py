"""Load spectra: the cycles of a long time without their order, to stand for time that has no record."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numba import njit

from counting.blocks import COUNT, DIRECTIONS, MAXIMUM, MINIMUM, Block
from counting.compression import compress
from counting.four_point import Bins
from counting.packing import Format, split
from counting.residue import Residue
from counting.windows import CountedWindow

_FORMAT = Format("spectrum", b"BWS", 1, ("<i8", "<f8", "<f8"))
WINDOWS_AT_ONCE = 2000
"""The number of windows whose cycles are gathered before they are condensed, which bounds the memory used."""
_PEAK_BANDS = np.array([0.7, 0.85, 0.95])
"""The edges of the bands in `condensed`, as shares of the maximum load."""


@dataclass(frozen=True, eq=False)
class LoadSpectrum:
    """The cycles of `seconds` of loading, as one condensed block for each direction, in N m."""

    blocks: tuple[Block, ...]
    seconds: float

    @classmethod
    def of(cls, parts: Sequence[Sequence[Block]], seconds: float) -> Self:
        """The spectrum of several parts that last `seconds` in all.

        Each part has a block for each direction, or is empty and is skipped.
        """
        return cls(tuple(map(condensed, zip(*filter(None, parts), strict=True))), seconds)

    @classmethod
    def of_windows(cls, windows: Iterable[CountedWindow]) -> Self:
        """The spectrum of windows in time order, whose duration is the time that they cover.

        It includes the slow cycles from one window to another, and the final residue as half cycles.
        """
        residue, seconds = Residue(), 0.0
        done: list[Sequence[Block]] = []
        recent: list[Sequence[Block]] = []
        for window in windows:
            recent.append(residue.add(window))
            seconds += window.covered_ns / 1e9
            if len(recent) == WINDOWS_AT_ONCE:
                done, recent = [*done, cls.of(recent, 0.0).blocks], []
        return cls.of([*done, *recent, residue.open_blocks()], seconds)

    def scaled_to_duration(self, seconds: float, size: float = 1.0) -> tuple[Block, ...]:
        """The blocks with their counts scaled to last `seconds`, and their loads multiplied by `size`."""
        factors = np.array([size, size, seconds / self.seconds, 1.0])
        return tuple(Block(b.bins * factors, size * b.minimum, size * b.maximum) for b in self.blocks)

    def pseudo_damage(self, slope: int) -> list[float]:
        """The sum of n * range^slope in each direction, which compares the fatigue effect of loads."""
        return [_pseudo_damage(np.ascontiguousarray(block.bins), slope) for block in self.blocks]

    def to_bytes(self) -> bytes:
        """The stored form, from which `from_bytes` gives the same spectrum."""
        extremes = [load for block in self.blocks for load in (block.minimum, block.maximum)]
        bins = [block.bins for block in self.blocks]
        return _FORMAT.pack([list(map(len, bins)), [self.seconds, *extremes], np.concatenate(bins)])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Reads what `to_bytes` wrote, or raises ValueError."""
        lengths, figures, bins = _FORMAT.unpack(data)
        parts = zip(
            split(bins.reshape(-1, 4), lengths.tolist()), figures[1:].reshape(DIRECTIONS, 2), strict=True
        )
        return cls(tuple(Block(part, *extremes.tolist()) for part, extremes in parts), float(figures[0]))


def count_batch(residue: Residue, windows: Sequence[bytes]) -> tuple[Residue, Sequence[Block]]:
    """Counts a batch of stored windows on from `residue`, which is left unchanged.

    Returns the residue after them, and their blocks as one part for `LoadSpectrum.of`. A full batch, of
    `WINDOWS_AT_ONCE`, is condensed at once.
    """
    residue = residue.copy()
    blocks = [series.whole() for series in residue.add_stored(windows)]
    return residue, LoadSpectrum.of([blocks], 0.0).blocks if len(windows) == WINDOWS_AT_ONCE else blocks


@njit(cache=True)
def _pseudo_damage(bins: Bins, slope: int) -> float:
    total = 0.0
    for row in range(len(bins)):
        total += bins[row, COUNT] * (bins[row, MAXIMUM] - bins[row, MINIMUM]) ** slope
    return total


def condensed(blocks: Sequence[Block]) -> Block:
    """Blocks of one direction as a single block of at most 160 bins, in which their order is lost.

    Cycles are sorted into four bands by the magnitude of their peak load, and each band is compressed by
    itself. That keeps the few highest peaks, which crack the concrete, from being merged with lower ones.
    """
    bins = np.concatenate([block.bins for block in blocks])
    minimum, maximum = min(block.minimum for block in blocks), max(block.maximum for block in blocks)
    peaks = np.maximum(-bins[:, MINIMUM], bins[:, MAXIMUM])
    band = sum((peaks >= edge).view(np.int8) for edge in _PEAK_BANDS * max(-minimum, maximum))
    cycling = bins[:, MAXIMUM] > bins[:, MINIMUM]
    bands = [bins.compress(cycling & (band == k), axis=0) for k in range(len(_PEAK_BANDS) + 1)]
    return Block(
        np.concatenate([compress(part, np.arange(len(part)))[0] for part in bands]), minimum, maximum
    )
