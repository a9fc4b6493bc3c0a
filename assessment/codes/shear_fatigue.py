"""S-N rules for shear without stirrups, from section 3 of Cladera, Ribas, Oller and Mari.

Each gives log N from the greatest and least shear over the static strength, both of one sign. It is zero for
failure on the first cycle, and infinite at or below a rule's endurance limit.
"""

import numpy as np
from numpy.typing import NDArray

from assessment.codes.model_code import tension_log_life
from assessment.codes.shear import Values

ENDURANCE_LEVEL = 0.5


def ec2_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """Eurocode 2's Goodman line for any N: peak = 0.9 + (least - 0.9) log N / 15 (eq. 15)."""
    return _with_limit(peak, 15 * (0.9 - peak) / np.maximum(0.9 - minimum, 1e-12))


def fernandez_ruiz_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """peak = N^(-1/17) + least (1 - N^(-1/17)), with no gain from the rate of loading (eq. 20)."""
    return _with_limit(
        peak, 17 * np.log10(np.maximum(1 - minimum, 1e-12) / np.maximum(peak - minimum, 1e-12))
    )


def chord_tension_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """The chord's tensile strength falls by Model Code 2010, whatever the least shear (eq. 21)."""
    return _with_limit(peak, tension_log_life(peak))


def mc2010_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """log N = 10 (1 - peak), whatever the least shear, and with no endurance limit (eq. 18)."""
    return np.maximum(10 * (1 - np.asarray(peak)), 0.0)


def _with_limit(peak: Values, log_life: Values) -> NDArray[np.float64]:
    return np.where(peak <= ENDURANCE_LEVEL, np.inf, np.maximum(log_life, 0.0))
