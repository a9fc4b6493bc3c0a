"""S-N rules for the shear fatigue of members without stirrups.

Source: sections 3 and 4.2 of the paper by Cladera, Ribas, Oller and Mari that `shear` cites. `peak` and
`minimum` are the maximum and the minimum shear force of a cycle, over the static shear strength. Both are
positive: the shear does not reverse. Each rule returns log N, which is zero for failure in the first cycle
and infinite at or below the endurance limit, if the rule has one.
"""

import numpy as np
from numpy.typing import NDArray

from assessment.codes.model_code import tension_log_life
from assessment.codes.shear import Values

ENDURANCE_LEVEL = 0.5
"""The endurance limit: a peak shear up to this share of the static strength does no damage."""


def ec2_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """log N by the Goodman line of Eurocode 2, generalised to any number of cycles (eq. 15).

    log N = 15 (0.9 - peak) / (0.9 - minimum),   above the endurance limit
    """
    return _with_limit(peak, 15 * (0.9 - peak) / np.maximum(0.9 - minimum, 1e-12))


def fernandez_ruiz_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """log N by the rule of Fernandez Ruiz and others, which comes from fracture mechanics (eq. 20).

        log N = 17 log((1 - minimum) / (peak - minimum)),   above the endurance limit

    As Cladera and others do, it takes eta = 1, and so gives no credit for the rate of loading.
    """
    return _with_limit(
        peak, 17 * np.log10(np.maximum(1 - minimum, 1e-12) / np.maximum(peak - minimum, 1e-12))
    )


def chord_tension_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """log N if the compression chord loses tensile strength as Model Code 2010 says (eq. 21).

        log N = 12 (1 - peak),   above the endurance limit

    The rule belongs with the CCCM, whose strength is proportional to the tensile strength. The minimum shear
    has no effect.
    """
    return _with_limit(peak, tension_log_life(peak))


def mc2010_log_life(peak: Values, minimum: Values) -> NDArray[np.float64]:
    """log N by the S-N curve for shear of Model Code 2010 (eq. 18).

        log N = 10 (1 - peak)

    The minimum shear has no effect, and there is no endurance limit.
    """
    return np.maximum(10 * (1 - np.asarray(peak)), 0.0)


def _with_limit(peak: Values, log_life: Values) -> NDArray[np.float64]:
    return np.where(peak <= ENDURANCE_LEVEL, np.inf, np.maximum(log_life, 0.0))
