"""Characteristic S-N curves of concrete and bars, to fib Model Code 2010.

The curves of concrete are taken from Isojeh (2017), whose equation numbers are given here. Their `peak` and
`minimum` are stress levels, and are positive. In compression a level is the stress over `reference_strength`.
In tension it is the stress over the lower characteristic tensile strength.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assessment.codes.en1992 import BarCurve

MINIMUM_LEVEL_CAP = 0.8
"""The curve for pure compression holds for a minimum stress level up to this."""
SLIGHT_TENSION = 0.026
"""A cycle counts as compressive if its tension is at most this share of its compression (eq. 1.15)."""


def reference_strength(fck: float) -> float:
    """The fatigue reference strength of concrete in compression, in MPa (eq. 1.14).

        fck,fat = 0.85 beta_cc fck (1 - fck/400)

    basewatch takes beta_cc = 1, which means that cyclic loading starts at 28 days.
    """
    return 0.85 * fck * (1 - fck / 400)


def compression_log_life(peak: ArrayLike, minimum: ArrayLike) -> NDArray[np.float64]:
    """log N of concrete that stays in compression throughout the cycle (eqs 1.8 to 1.10).

        Y = (0.45 + 1.8 minimum) / (1 + 1.8 minimum - 0.3 minimum^2)
        log N = 8 (peak - 1) / (Y - 1)                                                 if peak >= Y
        log N = 8 + 8 (Y - minimum) / (Y - 1) ln((peak - minimum) / (Y - minimum))     otherwise

    Y is the peak level at which the life is 1e8 cycles. A minimum level above 0.8 counts as 0.8.
    """
    peak, minimum = np.asarray(peak, float), np.minimum(minimum, MINIMUM_LEVEL_CAP)
    knee = (0.45 + 1.8 * minimum) / (1 + 1.8 * minimum - 0.3 * minimum**2)
    slope = 8 / (knee - 1)
    with np.errstate(divide="ignore"):
        beyond = 8 + slope * (knee - minimum) * np.log((peak - minimum) / (knee - minimum))
    return np.where(peak >= knee, np.maximum(slope * (peak - 1), 0.0), beyond)


def reversal_log_life(peak: ArrayLike) -> NDArray[np.float64]:
    """log N of concrete whose compression reverses into slight tension (eq. 1.15).

        log N = 9 (1 - peak)

    `peak` is the level of the compression.
    """
    return np.maximum(9 * (1 - np.asarray(peak, float)), 0.0)


def tension_log_life(peak: ArrayLike) -> NDArray[np.float64]:
    """log N of concrete in tension, whether or not the cycle also has compression (eq. 1.16).

        log N = 12 (1 - peak)

    `peak` is the level of the tension.
    """
    return np.maximum(12 * (1 - np.asarray(peak, float)), 0.0)


def straight_bar_curve(diameter: float) -> BarCurve:
    """The characteristic S-N curve of a straight bar of this diameter in mm.

    The slopes are 5 and 9, and the knee lies at a million cycles. The stress range there is 210 MPa for bars
    up to 16 mm, and falls linearly to 160 MPa at 40 mm and above. These values have not been checked against
    the code's own text.
    """
    return BarCurve(float(np.interp(diameter, [16, 40], [210, 160])), 1e6, 5.0, 9.0)
