"""Fatigue lives to fib Model Code 2010, as given by Isojeh (2017), eqs 1.8 to 1.16. Stresses are in MPa.

A level is the size of a stress over the fatigue reference strength, or in tension over the tensile strength.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assessment.codes.en1992 import BarCurve

HIGHEST_LEAST_LEVEL = 0.8
SLIGHT_TENSION = 0.026
"""Tension up to this share of the peak compression leaves the compression in charge (eq. 1.15)."""


def reference_strength(fck: float) -> float:
    """fck,fat = 0.85 beta_cc fck (1 - fck/400) (eq. 1.14), with beta_cc = 1: loading from 28 days."""
    return 0.85 * fck * (1 - fck / 400)


def compression_log_life(peak: ArrayLike, minimum: ArrayLike) -> NDArray[np.float64]:
    """log N in pure compression (eqs 1.8 to 1.10). A least level above 0.8 counts as 0.8."""
    peak, minimum = np.asarray(peak, float), np.minimum(minimum, HIGHEST_LEAST_LEVEL)
    knee = (0.45 + 1.8 * minimum) / (1 + 1.8 * minimum - 0.3 * minimum**2)
    slope = 8 / (knee - 1)
    with np.errstate(divide="ignore"):
        beyond = 8 + slope * (knee - minimum) * np.log((peak - minimum) / (knee - minimum))
    return np.where(peak >= knee, np.maximum(slope * (peak - 1), 0.0), beyond)


def reversal_log_life(peak: ArrayLike) -> NDArray[np.float64]:
    """log N = 9 (1 - peak), for compression that reverses into slight tension (eq. 1.15)."""
    return np.maximum(9 * (1 - np.asarray(peak, float)), 0.0)


def tension_log_life(peak: ArrayLike) -> NDArray[np.float64]:
    """log N = 12 (1 - peak), for tension with or without compression (eq. 1.16)."""
    return np.maximum(12 * (1 - np.asarray(peak, float)), 0.0)


def straight_bar_curve(diameter: float) -> BarCurve:
    """The characteristic curve: at a million cycles, 210 MPa up to 16 mm and 160 MPa from 40 mm.

    These values have not been checked against the code's own text.
    """
    return BarCurve(float(np.interp(diameter, [16, 40], [210, 160])), 1e6, 5.0, 9.0)
