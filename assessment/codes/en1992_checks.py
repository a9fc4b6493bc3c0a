"""The two fatigue checks of concrete in compression in EN 1992-1-1:2004, 6.8.7.

They are taken from Isojeh (2017), section 1.3.2, whose equation numbers are given here. `peak` and `minimum`
are the stresses of a cycle divided by the design fatigue strength fcd,fat. Compression is positive, and a
tensile minimum stress counts as zero. A check is passed if its utilisation is 1 or less.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def equivalent_stress_utilisation(peak: ArrayLike, minimum: ArrayLike) -> NDArray[np.float64]:
    """The check of the damage-equivalent cycle, which does the whole damage in a million repeats (eq. 1.18).

    utilisation = peak + 0.43 sqrt(1 - minimum / peak)
    """
    peak = np.asarray(peak, float)
    return peak + 0.43 * np.sqrt(1 - np.maximum(minimum, 0.0) / peak)


def frequent_stress_utilisation(peak: ArrayLike, minimum: ArrayLike, fck: float) -> NDArray[np.float64]:
    """The simplified check, for the stresses under the frequent combination of loads (eq. 1.20).

        utilisation = peak / (0.5 + 0.45 minimum)

    The divisor is at most 0.9, or 0.8 if `fck` is over 50 MPa.
    """
    allowed = np.minimum(0.5 + 0.45 * np.maximum(minimum, 0.0), 0.9 if fck <= 50 else 0.8)
    return np.asarray(peak, float) / allowed
