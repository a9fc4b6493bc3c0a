"""The life of concrete in compression at a chosen probability of failure (S-N-P curves).

Source: Ople and Hulsbos (1963), "Probable life of prestressed beams as limited by concrete fatigue", Lehigh
University, section 2.8. They cycled prisms of 4 by 6 by 12 inches from a minimum stress of 10% of the
strength. Group 2a was loaded evenly, group 2c at an eccentricity of 1/3 inch, and group 2b at 1 inch. The
steeper the stress gradient, the longer the life.

The functions share these arguments. Compression is positive.

- `level` is the peak stress over the static strength, at the most stressed fibre.
- `gradient` is theta, the rate at which that level falls with depth there, per mm.
- `size` is the member's width times its length, over that of the prisms. The member fails with the
  probability 1 - (1 - P)^size, where P is that of one prism (eq. 2.21).
- `form` picks one of their three fitted distributions: "log-normal" (eqs 2.5 and 2.6), "extreme-value" (eqs
  2.9 and 2.10) or "mccall" (eqs 2.12 and 2.13).

The authors read the effect of the gradient from a chart, their fig. 10, which was not available.
Interpolating between the three groups in its place is basewatch's own choice.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

Form = Literal["log-normal", "extreme-value", "mccall"]

INCH = 25.4
PRISM_WIDTH = 4 * INCH
TESTED_LIVES = (4e4, 2e6)
"""The shortest and the longest life, in cycles, that the tests cover."""

PRISM_ALPHA = 1.85
"""The shape constant alpha of the prisms' stress-strain curve (eq. 2.1)."""
_LONGEST_LOG_LIFE = 18.0  # Here the line of group 2a reaches zero stress.


class _Group(NamedTuple):
    """One group of prisms, with the constants that were fitted to it.

    In the fits, S is the peak stress in percent of the strength, D the standard deviation of log N, and
    y = log(-log(1 - P)). `zero_strain_depth` is the depth in mm at which the strain would be zero.
    """

    zero_strain_depth: float
    mean: tuple[float, float]  # log N = a - b S (eq. 2.5)
    deviation: tuple[float, float] = (0, 0)  # D = a - b S (eq. 2.6)
    lines: tuple[tuple[float, float, float], ...] = ()  # At S: y = a + b log N (eqs 2.9, 2.10)
    mccall: tuple[float, float, float] = (0, 0, 0)  # log log N = a - b log S + c y (eqs 2.12, 2.13)

    def percent(self, log_life: float) -> float:
        """The peak stress, in percent of the strength, at which the group's mean log N is `log_life`."""
        return (self.mean[0] - log_life) / self.mean[1]


_EVEN = _Group(
    math.inf,
    (18.20011, 0.18139),
    (1.0770, 0.0115),
    ((67.5, -8.4486, 1.3180), (70, -8.6731, 1.5096), (72.5, -8.0592, 1.4822), (75, -10.8079, 2.2153)),
    (4.9092, 2.2470, 0.0538),
)
_MILD = _Group(12 * INCH, (20.19196, 0.18442))
_STEEP = _Group(
    6 * INCH,
    (28.47683, 0.26468),
    (1.6841, 0.0165),
    ((85, -8.1422, 1.2536), (87.5, -10.6945, 1.9116), (90, -9.0160, 1.8033)),
    (9.3083, 4.4076, 0.0435),
)


def stress_gradient(level: float, zero_strain_depth: float, alpha: float = 2.0) -> float:
    """The stress gradient theta at the most stressed fibre of a section, per mm (eq. 2.20).

        theta = (E / t) dF/dE
        F = alpha E + (3 - 2 alpha) E^2 + (alpha - 2) E^3

    F is the stress over the strength, which equals `level` at that fibre. E is the strain over the strain at
    peak stress. t is `zero_strain_depth`, the distance in mm to the neutral axis. With alpha = 2 the
    stress-strain curve is a parabola.
    """
    a, b, c = alpha, 3 - 2 * alpha, alpha - 2
    strain = brentq(lambda e: e * (a + e * (b + e * c)) - min(level, 1 - 1e-12), 0.0, 1.0)
    return strain / zero_strain_depth * (a + strain * (2 * b + 3 * c * strain))


def steepest_tested_gradient(level: float) -> float:
    """The gradient per mm of group 2b at this level. basewatch gives no credit for a steeper one."""
    return _gradient(_STEEP, 100 * level)


def log_life(
    level: float, gradient: float = 0.0, probability: float = 0.5, size: float = 1.0, form: Form = "mccall"
) -> float:
    """log N by which a member has failed with the given probability.

    The default probability gives the median life. A level of 1 or more fails the member in one cycle.
    """
    if not 0 < probability < 1:
        raise ValueError("the probability of failure must lie between 0 and 1")
    y = math.log10(-math.log1p(-probability) / math.log(10) / size)
    return max(_quantile(*_median_and_steepness(level, gradient), y, form), 0.0) if level < 1 else 0.0


def failure_probability(
    level: float, cycles: float, gradient: float = 0.0, size: float = 1.0, form: Form = "mccall"
) -> float:
    """The probability that a member has failed within `cycles` cycles. It is the inverse of `log_life`."""
    if cycles <= 0 or level >= 1:
        return float(cycles > 0)
    median, steepness = _median_and_steepness(level, gradient)

    def excess(y: float) -> float:
        """How far the log N at this value of y = log(-log(1 - P)) lies above that of `cycles`."""
        return _quantile(median, steepness, y, form) - math.log10(cycles)

    if excess(-300) >= 0:
        return 0.0
    y = 2.4 if excess(2.4) <= 0 else brentq(excess, -300, 2.4)
    return -math.expm1(-math.log(10) * size * 10**y)


def _gradient(group: _Group, percent: float) -> float:
    # Near the peak of the curve every gradient vanishes, and the groups could not be told apart.
    return stress_gradient(min(percent / 100, 0.97), group.zero_strain_depth, PRISM_ALPHA)


def _median_and_steepness(level: float, gradient: float) -> tuple[float, float]:
    """The median log N, and where the gradient lies between that of group 2a (0) and of group 2b (1).

    This takes the place of their fig. 10. Along a curve of equal life, the stress level is taken to be linear
    in the gradient from one group to the next.
    """

    def equal_life(log_life: float) -> tuple[list[float], list[float]]:
        """The gradients and the stresses in percent at which the three groups have this life."""
        groups = _EVEN, _MILD, _STEEP
        percents = [group.percent(log_life) for group in groups]
        return list(map(_gradient, groups, percents)), percents

    def excess(log_life: float) -> float:
        """How far the stress that gives this life lies above the member's, in percent of the strength."""
        return float(np.interp(gradient, *equal_life(log_life))) - 100 * min(level, 1.0)

    longest = _LONGEST_LOG_LIFE
    median = longest if excess(longest) >= 0 else brentq(excess, 0.0, longest)
    return median, min(max(gradient, 0.0) / equal_life(median)[0][-1], 1.0)


def _quantile(median: float, steepness: float, y: float, form: Form) -> float:
    """log N at the probability y, interpolated between groups 2a and 2b.

    Group 2c is left out, because it had too few tests to give a scatter.
    """
    even, steep = (_group_quantile(group, group.percent(median), y, form) for group in (_EVEN, _STEEP))
    return even + steepness * (steep - even)


def _group_quantile(group: _Group, percent: float, y: float, form: Form) -> float:
    if form == "mccall":
        a, b, c = group.mccall
        return 10 ** (a - b * math.log10(percent) + c * y)
    levels, intercepts, slopes = np.transpose(group.lines)
    if form == "log-normal":
        # The fitted scatter would reach zero just above the tested levels.
        deviation = group.deviation[0] - group.deviation[1] * min(percent, levels[-1])
        hazard = math.log(10) * 10**y
        score = ndtri(-math.expm1(-hazard)) if hazard < 1 else -ndtri(math.exp(-hazard))
        return group.mean[0] - group.mean[1] * percent + deviation * score
    # There is a line for each tested level. Outside them, the nearest one moves as the mean does.
    outside = percent - min(max(percent, levels[0]), levels[-1])
    return float(np.interp(percent, levels, (y - intercepts) / slopes)) - group.mean[1] * outside
