"""The stress-strain curve of concrete in compression, and how fatigue damage moves its peak.

Source: Isojeh (2017), eqs 3.8 to 3.20 for plain concrete and eqs 7.37 to 7.40 for concrete with steel fibres.
Stresses are in MPa. Compressive stress and strain are positive here, although the thesis takes them as
negative.
"""

from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from assessment.materials.description import Concrete

HIGH_STRENGTH = 40.0
"""From this cylinder strength in MPa, Popovics' curve takes the place of Hognestad's parabola."""

IN_PLACE = 0.9
"""The strength of concrete in a member over a cylinder's. It is a choice from the usual 0.85 to 1."""

PARABOLA = 0.0
"""The value of `rise` that selects Hognestad's parabola."""


@njit(cache=True)
def stress_ratio(t: float, rise: float, fall_a: float, fall_b: float) -> float:
    """The stress over the strength, at a strain of t times the strain at peak stress.

        2 t - t^2              Hognestad's parabola (eq. 3.8), if `rise` is `PARABOLA`
        A t / (A - 1 + t^B)    otherwise (eqs 3.14 and 7.37)

    Up to the peak, A and B both equal `rise`. Beyond it they are `fall_a` and `fall_b`.
    """
    if rise == PARABOLA:
        return max(t * (2.0 - t), 0.0)
    if t <= 1.0:
        return rise * t / (rise - 1.0 + t**rise)
    return min(fall_a * t / (fall_a - 1.0 + t**fall_b), 1.0)


@dataclass(frozen=True)
class CompressionCurve:
    """The uniaxial stress-strain curve of undamaged concrete in compression.

    `strength` is the peak stress in MPa, and `peak_strain` the strain at which it is reached. `rise`,
    `fall_a` and `fall_b` set the shape, as in `stress_ratio`.
    """

    strength: float
    peak_strain: float
    rise: float = PARABOLA
    fall_a: float = 0.0
    fall_b: float = 0.0

    @classmethod
    def of(cls, concrete: Concrete) -> "CompressionCurve":
        """The curve of a cylinder of this concrete. Its shape depends on the strength fc and on any fibres.

        - Plain concrete under 40 MPa follows Hognestad's parabola.
        - Stronger plain concrete follows Popovics' curve (eqs 3.14 to 3.16), with A = n = 0.8 + fc/17. Beyond
          the peak B = n k, with k = 0.67 + fc/62. The thesis prints 0.6 for the 0.67.
        - Fibre concrete follows eqs 7.39 and 7.40. Their modulus is Ec = (5520 - 367 Vf lf/df) fc^0.41, after
          Lee, Oh and Cho (2015), which has not been checked against that paper. To keep the curve's shape
          possible, basewatch holds Ec at 1.1 times the secant modulus at the peak or more, and B at A or
          more.
        """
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
        """The curve of the same concrete in a structure, where it is weaker than in a cylinder.

        The strength and the peak strain are both multiplied by 0.9 min((30/fc)^(1/3), 1), so the modulus
        stays the same. The second term is the brittleness factor of fib Model Code 2010, which has not been
        checked against the code's text. This reduction is basewatch's own choice, and is not in the thesis.
        """
        factor = IN_PLACE * min((30 / self.strength) ** (1 / 3), 1.0)
        return replace(self, strength=factor * self.strength, peak_strain=factor * self.peak_strain)

    @property
    def modulus(self) -> float:
        """The initial tangent modulus in MPa: the slope of the curve at the origin."""
        slope = 2.0 if self.rise == PARABOLA else self.rise / (self.rise - 1)
        return slope * self.strength / self.peak_strain

    def stress(self, strain: ArrayLike) -> NDArray[np.float64]:
        """The stress in MPa at a strain, on the rising or the falling branch."""
        return self.strength * self._ratio(np.asarray(strain, dtype=float) / self.peak_strain)

    def strain(self, stress: ArrayLike) -> NDArray[np.float64]:
        """The strain at which the rising branch reaches `stress`, which is at most the peak strain."""
        return self.peak_strain * self._crossing(np.asarray(stress, dtype=float) / self.strength, 0.0, 1.0)

    def damaged_peak_strain(self, strength_damage: ArrayLike, irreversible: ArrayLike) -> NDArray[np.float64]:
        """The strain at the peak stress of fatigue-damaged concrete, less its irreversible strain.

        The concrete has lost the share `strength_damage` (Dfc) of its strength, and its new peak lies on the
        falling branch of the undamaged curve (eqs 3.12 and 3.17). For the parabola that gives eq. 3.13:

            peak_strain (1 + sqrt(Dfc)) - irreversible
        """
        remaining = 1 - np.asarray(strength_damage, dtype=float)
        return self.peak_strain * self._crossing(remaining, 50.0, 1.0) - np.asarray(irreversible)

    def falling_area(self) -> float:
        """The area in MPa under the falling branch, from the peak down to a fifth of the strength."""
        t = np.linspace(1.0, float(self._crossing(np.asarray(0.2), 50.0, 1.0)), 201)
        middles = self._ratio((t[1:] + t[:-1]) / 2)
        return float(middles.sum() * (t[1] - t[0])) * self.strength * self.peak_strain

    def _ratio(self, t: NDArray[np.float64]) -> NDArray[np.float64]:
        return _ratios(np.ravel(t), self.rise, self.fall_a, self.fall_b).reshape(np.shape(t))

    def _crossing(self, ratio: NDArray[np.float64], below: float, above: float) -> NDArray[np.float64]:
        """The t at which the curve has the stress `ratio`, by bisection.

        The curve must be under that ratio at t = `below`, and over it at t = `above`.
        """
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
