"""What the checks read: each window's loads beside its SCADA."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from counting.blocks import DIRECTIONS, WINDOW_NS
from counting.window_statistics import Floats, WindowStatistics

Mask = NDArray[np.bool_]
Vectors = NDArray[np.complex128]
"""Vectors in plan, as complex numbers. A moment is My - i Mx, which points where the tower leans."""

MX, MY = 0, 1
_DOUBLED_ANGLES = np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS)


@dataclass(frozen=True, eq=False)
class ScadaDay:
    """Ten-minute means in time order: wind in m/s, yaw in degrees anticlockwise, and power in any unit.

    Yaw and power are NaN where they are not known. `ScadaDay()` has no rows.
    """

    start_ns: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    wind: Floats = field(default_factory=lambda: np.zeros(0))
    yaw_deg: Floats = field(default_factory=lambda: np.zeros(0))
    power: Floats = field(default_factory=lambda: np.zeros(0))

    def at(self, start_ns: NDArray[np.int64]) -> Floats:
        """The wind, the yaw and the power of these windows, each as a row, and NaN without SCADA."""
        found = np.full((3, len(start_ns)), np.nan)
        if len(self.start_ns):
            rows = np.minimum(self.start_ns.searchsorted(start_ns), len(self.start_ns) - 1)
            known = self.start_ns[rows] == start_ns
            found[:, known] = np.array([self.wind, self.yaw_deg, self.power])[:, rows[known]]
        return found


@dataclass(frozen=True, eq=False)
class Readings:
    """Successive windows, each with its number since 1970. Moments are in N m.

    - `level`: the mean moment.
    - `ranges`: the range of each channel, in the rows MX and MY.
    - `major`, `minor`: the largest and the smallest range in any direction. `axis` is the unit vector of the
      largest, in either sense.
    - `extremes`: the largest load towards every 30°, as a column each. `peak` is the largest of them.
    - `wind`, `power`: from SCADA, or NaN. `yaw` is the nacelle's heading as a unit vector, or NaN.
    """

    number: Floats
    level: Vectors
    ranges: Floats
    major: Floats
    minor: Floats
    axis: Vectors
    extremes: Floats
    peak: Floats
    wind: Floats
    yaw: Vectors
    power: Floats

    @classmethod
    def of(cls, statistics: WindowStatistics, scada: ScadaDay) -> Self:
        """The readings of these windows."""
        wind, yaw_deg, power = scada.at(statistics.start_ns)
        ranges = statistics.maxima - statistics.minima
        extremes = np.hstack([statistics.maxima, -statistics.minima])
        return cls(
            (statistics.start_ns // WINDOW_NS).astype(np.float64),
            statistics.levels[:, 0] + 1j * statistics.levels[:, 3],
            ranges[:, [3, 0]].T,
            ranges.max(axis=1),
            ranges.min(axis=1),
            np.exp(0.5j * np.angle((ranges**2 * _DOUBLED_ANGLES).sum(axis=1))),
            extremes,
            extremes.max(axis=1),
            wind,
            np.exp(1j * np.radians(yaw_deg)),
            power,
        )


def channels(moment: Vectors) -> Floats:
    """The parts of moments that each channel reads, in the rows MX and MY."""
    return np.array([-moment.imag, moment.real])


def mirror_images(moment: Vectors) -> Vectors:
    """In rows: with my negated, mx negated, the channels exchanged, exchanged and negated, both negated."""
    mirrored = moment.conj()
    return np.array([-mirrored, mirrored, -1j * mirrored, 1j * mirrored, -moment])


def degrees_between(first: Vectors, second: Vectors | complex) -> Floats:
    """The angle between vectors, from 0 to 180."""
    return np.abs(np.angle(first * np.conj(second), deg=True))


def latest(chosen: Mask, values: Floats, before: float) -> Floats:
    """For each window and for one more after them, the value of the last chosen window before it.

    It is `before` until one is chosen.
    """
    rows = np.maximum.accumulate(np.where(chosen, np.arange(1, len(chosen) + 1), 0))
    return np.concatenate([[before], values])[np.concatenate([[0], rows])]
