"""Damage-equivalent loads of counted cycles."""

import math
from collections.abc import Iterable

import numpy as np

from counting.rainflow_counter import Cycles


class EquivalentLoads:
    """Damage-equivalent loads (DEL) for several S-N slopes m, summed as the cycles arrive.

    DEL = (sum of n r^m / N)^(1/m), for n cycles of each peak-to-peak range r. It is the range of which N
    cycles give the same Palmgren-Miner sum, in the signal's unit and with no correction for the mean load.

    `cycles` is the sum of the counts so far, and `max_range` the largest range. The sums are held relative to
    that range, so that no slope or unit can make them overflow.
    """

    def __init__(self, slopes: Iterable[float]) -> None:
        self._sums = dict.fromkeys(slopes, 0.0)
        for slope in self._sums:
            if not 0 < slope < math.inf:
                raise ValueError(f"an S-N slope must be a positive number, not {slope}")
        self.cycles = 0.0
        self.max_range = 0.0

    def add(self, cycles: Cycles) -> None:
        """Adds these cycles to the sum for every slope."""
        largest = float(cycles.range.max(initial=self.max_range))
        if largest == 0:
            return
        relative = cycles.range / largest
        for slope, total in self._sums.items():
            rescaled = total * (self.max_range / largest) ** slope
            self._sums[slope] = rescaled + float(np.sum(cycles.count * relative**slope))
        self.cycles += float(cycles.count.sum())
        self.max_range = largest

    def loads(self, equivalent_cycles: float) -> dict[float, float]:
        """The DEL for each slope, with N = `equivalent_cycles`.

        For the usual DEL at 1 Hz, give the signal's duration in seconds.
        """
        if not 0 < equivalent_cycles < math.inf:
            raise ValueError(f"the number of equivalent cycles must be positive, not {equivalent_cycles}")
        with np.errstate(over="ignore"):
            return {
                slope: float(self.max_range * np.power(total / equivalent_cycles, 1 / slope))
                for slope, total in self._sums.items()
            }
