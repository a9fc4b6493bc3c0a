"""Fatigue of concrete in compression and in tension: its life, its damage and its irreversible strain.

Source: Isojeh (2017), chapters 2 to 4, unless stated. Stresses are in MPa. Stress and strain are positive in
the sense that is being checked, whether compression or tension.

- `level` is S, the peak stress of a cycle over the static strength.
- `ratio` is R, the minimum stress over the peak stress, from 0 to 1.
- `frequency` is f, in Hz.
- `fatigue_damage` is N/Nf, which is 0 for new concrete and 1 at the end of its fatigue life.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from assessment.materials.concrete import PARABOLA, CompressionCurve

CRITICAL_STRENGTH_DAMAGE = 0.35
"""The share of its strength that concrete has lost at the end of its fatigue life."""
CRITICAL_STIFFNESS_DAMAGE = 0.40
"""The share of its fatigue secant modulus that concrete has lost by then."""
CREEP_STAGE = 0.3
"""The fatigue damage up to which irreversible strain grows as cyclic creep (eq. 3.5)."""

ORDER_EXPONENT = 0.12
"""Alpha of the damage-curve rule. It is basewatch's least-squares fit to 34 two-level tests by Baktheer."""
ORDER_LIVES = (6e3, 2.2e6)
"""The shortest and the longest life in those tests. A life outside them counts as the nearer of the two."""


@njit(cache=True)
def frequency_factor(frequency: float, fibre_percent: float = 0.0) -> float:
    """Cf, the factor by which faster cycles raise the fatigue strength.

    Cf = 0.249 * 0.920^(-log f) + 0.796    plain concrete (eq. 2.19; Isojeh and Afaghi, eq. 9)
    Cf = 0.283 * 0.941^(-log f) + 0.715    with any steel fibres (eq. 4.11)
    """
    if fibre_percent > 0:
        return 0.283 * 0.941 ** -math.log10(frequency) + 0.715
    return 0.249 * 0.920 ** -math.log10(frequency) + 0.796


@njit(cache=True)
def life_line(frequency: float, fibre_percent: float) -> tuple[float, float, float, float, float]:
    """The constants of the S-N line at one frequency, so that `log_life_on` can reuse them for many cycles.

    They are (Cf, top, beta, slope, gamma). Plain concrete has top = 1 - gamma log(0.15/f), beta = 0.0661,
    slope = 0.0226 and gamma = 0.0247 (eqs 2.9 and 2.10).

    Fibre concrete has top = 1 and no slope or gamma. Its beta is 0.0588 at 0.75% of fibres and 0.0470 at 1.5%
    (table 4.3). basewatch interpolates linearly, starting from 0.0661 without fibres and not from the 0.0968
    of that table, and gives no credit for more than 1.5%.
    """
    cf = frequency_factor(frequency, fibre_percent)
    if fibre_percent > 0:
        # Tested at 0.75% and 1.5%. Interpolated below, and given no credit for more.
        share = min(fibre_percent, 1.5) / 0.75
        beta = 0.0661 - 0.0073 * share if share < 1 else 0.0588 - 0.0118 * (share - 1)
        return cf, 1.0, beta, 0.0, 0.0
    return cf, 1.0 - 0.0247 * math.log10(0.15 / frequency), 0.0661, 0.0226, 0.0247


@njit(cache=True)
def log_life_on(line: tuple[float, float, float, float, float], level: float, ratio: float) -> float:
    """log Nf of one cycle on an S-N line from `life_line`. It is zero if the first cycle fails the concrete.

    log Nf = (top - S/Cf) / ((beta - slope R) (1 - R) + gamma)
    """
    cf, top, beta, slope, gamma = line
    return max(top - level / cf, 0.0) / max((beta - slope * ratio) * (1.0 - ratio) + gamma, 1e-9)


@njit(cache=True)
def log_life(level: float, ratio: float, frequency: float, fibre_percent: float = 0.0) -> float:
    """log Nf of concrete under constant-amplitude cycles. For plain concrete it is eq. 2.9 solved for Nf:

        log Nf = (1 - S/Cf - 0.0247 log(0.15/f)) / ((0.0661 - 0.0226 R) (1 - R) + 0.0247)

    The 0.15 is that of a sinusoidal cycle. `life_line` gives the constants for fibre concrete. The law has no
    endurance limit.
    """
    return log_life_on(life_line(frequency, fibre_percent), level, ratio)


def damage_exponents(ratio: float = 0.5, frequency: float = 5.0) -> tuple[float, float]:
    """The exponents v in D = Dcr (N/Nf)^v, for the loss of strength and for the loss of stiffness.

        v = 0.434 s Cf (0.0661 - 0.0226 R) (1 - R)    (eq. 2.18)

    s is a cubic in R, from Isojeh and Afaghi, eqs 11 and 12. The cubics hold up to R = 0.5. Beyond that, v
    would fall to zero and one small cycle would do great damage, so basewatch keeps the value at R = 0.5.
    """
    r = min(max(ratio, 0.0), 0.5)
    scale = 0.434 * frequency_factor.py_func(frequency) * (0.0661 - 0.0226 * r) * (1 - r)
    strength = 1851.9 * r**3 + 111.11 * r**2 + 460.85 * r + 350.16
    stiffness = 259.26 * r**3 - 33.37 * r**2 + 66.02 * r + 39.86
    return scale * strength, scale * stiffness


STRENGTH_EXPONENT, STIFFNESS_EXPONENT = damage_exponents()
"""About 10.6 and 1.22: the exponents at R = 0.5 and 5 Hz, which basewatch uses for all cycles.

They vary by only a few percent with R and f. With constant exponents, one value of N/Nf describes the whole
state of the concrete. Fibre concrete takes the same ones, since no others were available.
"""


def strength_damage(fatigue_damage: ArrayLike) -> NDArray[np.float64]:
    """Dfc, the share of its strength that concrete has lost by fatigue.

        Dfc = 0.35 (N/Nf)^10.6

    This is eq. 2.16 with eq. 2.9 put into it. The loss comes late: it is 3% at 80% of the life.
    """
    return CRITICAL_STRENGTH_DAMAGE * np.minimum(fatigue_damage, 1.0) ** STRENGTH_EXPONENT


def stiffness_damage(fatigue_damage: ArrayLike) -> NDArray[np.float64]:
    """Dce, the share of its fatigue secant modulus that concrete has lost by fatigue.

        Dce = 0.40 (N/Nf)^1.22

    This is eq. 2.16 with eq. 2.9 put into it.
    """
    return CRITICAL_STIFFNESS_DAMAGE * np.minimum(fatigue_damage, 1.0) ** STIFFNESS_EXPONENT


@njit(cache=True)
def add_cycles(fatigue_damage: float, cycles: float, life: float, order_exponent: float) -> float:
    """The fatigue damage after `cycles` more cycles, of a size that would fail new concrete in `life` cycles.

    With an `order_exponent` of zero, cycles / life is added. That is the Palmgren-Miner rule, which the
    equivalent-cycle rule of section 2.6 equals when the damage exponents are constant.

    Otherwise the order of the loads matters, by the damage-curve rule, which is basewatch's addition to the
    thesis. A share phi1 of a life N1 counts as this share of a life N2:

        phi2 = phi1^((N1 / N2)^order_exponent)

    The damage, as given and as returned, is then the share of the longest life in `ORDER_LIVES`.
    """
    if order_exponent == 0.0 or life >= ORDER_LIVES[1]:
        return fatigue_damage + cycles / life
    power = (max(life, ORDER_LIVES[0]) / ORDER_LIVES[1]) ** order_exponent
    return (fatigue_damage ** (1.0 / power) + cycles / life) ** power


def irreversible_strain(
    curve: CompressionCurve, fatigue_damage: ArrayLike, peak: ArrayLike, minimum: ArrayLike = 0.0
) -> NDArray[np.float64]:
    """The compressive strain that fatigue leaves at the minimum stress of a cycle (eqs 3.1 to 3.7).

    It is the sum of three terms, with ec the strain at peak stress and Dfc and Dce the losses of strength and
    stiffness:

        (fc + minimum) / E - 0.3 ec    the hysteresis loops converge on one point (eq. 3.2)
        k2 0.3 ec Dfc / sqrt(Dce)      the loops tilt (eq. 3.3)
        minimum / Esec                 the elastic strain at the minimum stress (eq. 3.4)

    Esec is the secant modulus of `curve` from `minimum` to `peak`, times (1 - Dce). On the parabola, E is
    1.45 Esec and k2 is 2. On the other curves, E is 1.5 Esec and k2 is 1. Below 30% of the life, the strain
    is that at 30% times `creep_share`. basewatch does not let it fall below zero.

    With a `minimum` of zero, it is the strain that remains when the load is taken off.
    """
    damage, peak, minimum = np.minimum(fatigue_damage, 1.0), np.asarray(peak), np.asarray(minimum)
    modulus_ratio, k2 = (1.45, 2.0) if curve.rise == PARABOLA else (1.5, 1.0)
    settled = np.maximum(damage, CREEP_STAGE)
    lost_stiffness = stiffness_damage(settled)
    secant = (1 - lost_stiffness) * (peak - minimum) / (curve.strain(peak) - curve.strain(minimum))
    focus = 0.3 * curve.peak_strain
    convergence = (curve.strength + minimum) / (modulus_ratio * secant) - focus
    inclination = k2 * focus * strength_damage(settled) / np.sqrt(lost_stiffness)
    return np.maximum(convergence + inclination + minimum / secant, 0.0) * creep_share(damage)


def irreversible_tensile_strain(
    strength: float, modulus: float, fatigue_damage: ArrayLike
) -> NDArray[np.float64]:
    """The tensile strain that fatigue leaves at zero stress (Isojeh and Afaghi, eqs 4 and 5).

        ft / ((1 - Dce) Ec)

    `strength` is ft and `modulus` is Ec, both in MPa. That equation would give the strain from the first
    cycle, so basewatch builds it up over the first 30% of the life by `creep_share`, as in compression.
    """
    settled = np.maximum(fatigue_damage, CREEP_STAGE)
    return strength / (modulus * (1 - stiffness_damage(settled))) * creep_share(fatigue_damage)


def creep_share(fatigue_damage: ArrayLike) -> NDArray[np.float64]:
    """The irreversible strain so far, as a share of that at 30% of the life (eq. 3.5).

    (N / (0.3 Nf))^0.3,   up to 1
    """
    return np.minimum(np.asarray(fatigue_damage) / CREEP_STAGE, 1.0) ** 0.3
