"""Fatigue of concrete in compression and in tension.

Source: Isojeh (2017), chapters 2 to 4. S is the peak stress over the strength, R the least stress over the
peak (0 to 1), f the frequency in Hz. Stresses are in MPa, and compressive strain is positive.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from assessment.materials.concrete import PARABOLA, CompressionCurve

CRITICAL_STRENGTH_DAMAGE = 0.35
CRITICAL_STIFFNESS_DAMAGE = 0.40
CREEP_STAGE = 0.3
"""The share of life in which irreversible strain follows eq. 3.5."""

ORDER_EXPONENT = 0.12
"""Alpha of the damage-curve rule: least squares on the Miner sums of 34 two-level tests by Baktheer."""
ORDER_LIVES = (6e3, 2.2e6)
"""The lives between which load order has been tested. Outside them the rule is held constant."""


@njit(cache=True)
def frequency_factor(frequency: float, fibre_percent: float = 0.0) -> float:
    """Cf = a b^(-log f) + c (Isojeh and Afaghi, eq. 9; for fibre concrete, eq. 4.11)."""
    if fibre_percent > 0:
        return 0.283 * 0.941 ** -math.log10(frequency) + 0.715
    return 0.249 * 0.920 ** -math.log10(frequency) + 0.796


@njit(cache=True)
def life_line(frequency: float, fibre_percent: float) -> tuple[float, float, float, float, float]:
    """The constants (Cf, top, beta, beta's slope in R, gamma) of `log_life_on` for one frequency."""
    cf = frequency_factor(frequency, fibre_percent)
    if fibre_percent > 0:
        # Tested at 0.75% and 1.5%. Interpolated below, and given no credit for more.
        share = min(fibre_percent, 1.5) / 0.75
        beta = 0.0661 - 0.0073 * share if share < 1 else 0.0588 - 0.0118 * (share - 1)
        return cf, 1.0, beta, 0.0, 0.0
    return cf, 1.0 - 0.0247 * math.log10(0.15 / frequency), 0.0661, 0.0226, 0.0247


@njit(cache=True)
def log_life_on(line: tuple[float, float, float, float, float], level: float, ratio: float) -> float:
    cf, top, beta, slope, gamma = line
    return max(top - level / cf, 0.0) / max((beta - slope * ratio) * (1.0 - ratio) + gamma, 1e-9)


@njit(cache=True)
def log_life(level: float, ratio: float, frequency: float, fibre_percent: float = 0.0) -> float:
    """log Nf = (1 - S/Cf - g2 log(0.15/f)) / (b2 (1 - R) + g2), which is eq. 2.9 solved for Nf."""
    return log_life_on(life_line(frequency, fibre_percent), level, ratio)


def damage_exponents(ratio: float = 0.5, frequency: float = 5.0) -> tuple[float, float]:
    """v = 0.434 s Cf b2 (1 - R) for strength and for stiffness (eq. 2.18).

    The cubics for s (Isojeh and Afaghi, eqs 11 and 12) hold up to R = 0.5, and v keeps that value beyond.
    """
    r = min(max(ratio, 0.0), 0.5)
    scale = 0.434 * frequency_factor.py_func(frequency) * (0.0661 - 0.0226 * r) * (1 - r)
    strength = 1851.9 * r**3 + 111.11 * r**2 + 460.85 * r + 350.16
    stiffness = 259.26 * r**3 - 33.37 * r**2 + 66.02 * r + 39.86
    return scale * strength, scale * stiffness


STRENGTH_EXPONENT, STIFFNESS_EXPONENT = damage_exponents()
"""v varies by a few percent with R and f. Holding it makes one life fraction describe a point's state."""


def strength_damage(life_used: ArrayLike) -> NDArray[np.float64]:
    """Dfc = 0.35 (N/Nf)^v: the share of strength lost (eq. 2.16)."""
    return CRITICAL_STRENGTH_DAMAGE * np.minimum(life_used, 1.0) ** STRENGTH_EXPONENT


def stiffness_damage(life_used: ArrayLike) -> NDArray[np.float64]:
    """Dce = 0.40 (N/Nf)^v: the share of the fatigue secant modulus lost (eq. 2.16)."""
    return CRITICAL_STIFFNESS_DAMAGE * np.minimum(life_used, 1.0) ** STIFFNESS_EXPONENT


@njit(cache=True)
def add_cycles(life_used: float, cycles: float, life: float, order_exponent: float) -> float:
    """The life fraction after more cycles of a given life.

    With a zero exponent this is the equivalent-cycle rule of section 2.6, which equals Miner's rule.
    Otherwise it is the damage-curve rule phi2 = phi1^((N1/N2)^alpha), with the fraction stated at the
    longest tested life.
    """
    if order_exponent == 0.0 or life >= ORDER_LIVES[1]:
        return life_used + cycles / life
    power = (max(life, ORDER_LIVES[0]) / ORDER_LIVES[1]) ** order_exponent
    return (life_used ** (1.0 / power) + cycles / life) ** power


def irreversible_strain(
    curve: CompressionCurve, life_used: ArrayLike, peak: ArrayLike, minimum: ArrayLike = 0.0
) -> NDArray[np.float64]:
    """The strain left at the least stress of a compressive cycle (eqs 3.1 to 3.7).

    (fc + smin)/E - 0.3 ec + k2 0.3 ec Dfc/sqrt(Dce) + smin/Esec, and eq. 3.5 below 30% of life.
    With `minimum` zero it is the strain that stays when the load is taken off.
    """
    used, peak, minimum = np.minimum(life_used, 1.0), np.asarray(peak), np.asarray(minimum)
    modulus_ratio, k2 = (1.45, 2.0) if curve.rise == PARABOLA else (1.5, 1.0)
    settled = np.maximum(used, CREEP_STAGE)
    lost_stiffness = stiffness_damage(settled)
    secant = (1 - lost_stiffness) * (peak - minimum) / (curve.strain(peak) - curve.strain(minimum))
    focus = 0.3 * curve.peak_strain
    convergence = (curve.strength + minimum) / (modulus_ratio * secant) - focus
    inclination = k2 * focus * strength_damage(settled) / np.sqrt(lost_stiffness)
    return np.maximum(convergence + inclination + minimum / secant, 0.0) * creep_share(used)


def irreversible_tensile_strain(strength: float, modulus: float, life_used: ArrayLike) -> NDArray[np.float64]:
    """ft / ((1 - D) Ec): Isojeh and Afaghi's eq. 4 at zero stress. It is brought in as eq. 3.5 does."""
    settled = np.maximum(life_used, CREEP_STAGE)
    return strength / (modulus * (1 - stiffness_damage(settled))) * creep_share(life_used)


def creep_share(life_used: ArrayLike) -> NDArray[np.float64]:
    """(N / 0.3 Nf)^0.3, up to 1 (eq. 3.5)."""
    return np.minimum(np.asarray(life_used) / CREEP_STAGE, 1.0) ** 0.3
