"""Concrete in compression: the monotonic curve, and how fatigue damage moves its peak.

Source: Isojeh (2017), PhD thesis, University of Toronto, eqs 3.8 to 3.20 and 7.37 to 7.40.
Stresses are in MPa. Compressive stress and strain are positive here.
"""

from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from assessment.materials.description import Concrete

HIGH_STRENGTH = 40.0
"""From this strength on, Popovics' curve takes the place of Hognestad's parabola."""

IN_PLACE = 0.9
"""The strength of concrete in a member over that of a cylinder. Values from 0.85 to 1 are in use."""

PARABOLA = 0.0
"""The value of `rise` that selects the parabola."""


@njit(cache=True)
def stress_ratio(t: float, rise: float, fall_a: float, fall_b: float) -> float:
    """Stress over peak stress at t = strain over peak strain.

    Hognestad: 2t - t^2. Otherwise A t / (A - 1 + t^B), with A = B = `rise` before the peak.
    """
    if rise == PARABOLA:
        return max(t * (2.0 - t), 0.0)
    if t <= 1.0:
        return rise * t / (rise - 1.0 + t**rise)
    return min(fall_a * t / (fall_a - 1.0 + t**fall_b), 1.0)


@dataclass(frozen=True)
class CompressionCurve:
    """The curve of one concrete, before any fatigue."""

    strength: float
    peak_strain: float
    rise: float = PARABOLA
    fall_a: float = 0.0
    fall_b: float = 0.0

    @classmethod
    def of(cls, concrete: Concrete) -> "CompressionCurve":
        fc, peak_strain = concrete.fc_mpa, concrete.strain_at_peak
        if concrete.fibres:
            index = concrete.fibres.index
            modulus = max((5520 - 367 * index) * fc**0.41, 1.1 * fc / peak_strain)
            fall_a = 1 + 0.723 * index**-0.957
            fall_b = (fc / 50) ** 0.064 * (1 + 0.882 * index**-0.882)
            return cls(fc, peak_strain, 1 / (1 - fc / (peak_strain * modulus)), fall_a, max(fall_a, fall_b))
        if fc < HIGH_STRENGTH:
            return cls(fc, peak_strain)
        n = 0.8 + fc / 17
        return cls(fc, peak_strain, n, n, n * (0.67 + fc / 62))

    def in_a_member(self) -> "CompressionCurve":
        """The curve with the same modulus and the strength that a member reaches.

        That is 0.9 fc, times the brittleness factor (30 / fc)^(1/3) of fib Model Code 2010 above 30 MPa.
        """
        factor = IN_PLACE * min((30 / self.strength) ** (1 / 3), 1.0)
        return replace(self, strength=factor * self.strength, peak_strain=factor * self.peak_strain)

    @property
    def modulus(self) -> float:
        """The slope at the origin."""
        slope = 2.0 if self.rise == PARABOLA else self.rise / (self.rise - 1)
        return slope * self.strength / self.peak_strain

    def stress(self, strain: ArrayLike) -> NDArray[np.float64]:
        return self.strength * self._ratio(np.asarray(strain, dtype=float) / self.peak_strain)

    def strain(self, stress: ArrayLike) -> NDArray[np.float64]:
        """The strain at which the rising branch reaches `stress`."""
        return self.peak_strain * self._crossing(np.asarray(stress, dtype=float) / self.strength, 0.0, 1.0)

    def damaged_peak_strain(self, strength_damage: ArrayLike, irreversible: ArrayLike) -> NDArray[np.float64]:
        """Net strain at the damaged peak, which lies on the falling branch (eqs 3.13 and 3.17)."""
        remaining = 1 - np.asarray(strength_damage, dtype=float)
        return self.peak_strain * self._crossing(remaining, 50.0, 1.0) - np.asarray(irreversible)

    def falling_area(self) -> float:
        """Area under the falling branch down to a fifth of the peak, in MPa."""
        t = np.linspace(1.0, float(self._crossing(np.asarray(0.2), 50.0, 1.0)), 201)
        middles = self._ratio((t[1:] + t[:-1]) / 2)
        return float(middles.sum() * (t[1] - t[0])) * self.strength * self.peak_strain

    def _ratio(self, t: NDArray[np.float64]) -> NDArray[np.float64]:
        return _ratios(np.ravel(t), self.rise, self.fall_a, self.fall_b).reshape(np.shape(t))

    def _crossing(self, ratio: NDArray[np.float64], below: float, above: float) -> NDArray[np.float64]:
        """Bisect for the t at which the curve has `ratio`, between a t under it and a t over it."""
        found = _crossings(np.ravel(ratio), below, above, self.rise, self.fall_a, self.fall_b)
        return found.reshape(np.shape(ratio))


@njit(cache=True)
def _ratios(t: NDArray[np.float64], rise: float, fall_a: float, fall_b: float) -> NDArray[np.float64]:
    ratios = np.empty(t.size)
    for i in range(t.size):
        ratios[i] = stress_ratio(t[i], rise, fall_a, fall_b)
    return ratios


@njit(cache=True)
def _crossings(
    ratios: NDArray[np.float64], below: float, above: float, rise: float, fall_a: float, fall_b: float
) -> NDArray[np.float64]:
    found = np.empty(ratios.size)
    for i in range(ratios.size):
        if i and ratios[i] == ratios[i - 1]:  # Most points have lost no strength.
            found[i] = found[i - 1]
            continue
        low, high = below, above
        for _ in range(44):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if stress_ratio(middle, rise, fall_a, fall_b) < ratios[i] else (low, middle)
            )
        found[i] = high
    return found
