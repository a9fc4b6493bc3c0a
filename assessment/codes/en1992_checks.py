"""The two checks of concrete in compression of EN 1992-1-1:2004, 6.8.7, from Isojeh (2017), section 1.3.2.

Levels are stresses over fcd,fat. Compression is positive, and a tensile least stress counts as zero. Each
check is passed if its utilisation is 1 or less.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def equivalent_stress_utilisation(peak: ArrayLike, minimum: ArrayLike) -> NDArray[np.float64]:
    """Emax + 0.43 sqrt(1 - R), for the cycle that does the damage in a million repeats (eq. 1.18)."""
    peak = np.asarray(peak, float)
    return peak + 0.43 * np.sqrt(1 - np.maximum(minimum, 0.0) / peak)


def frequent_stress_utilisation(peak: ArrayLike, minimum: ArrayLike, fck: float) -> NDArray[np.float64]:
    """The peak over 0.5 + 0.45 least, which is at most 0.9, or 0.8 above C50 (eq. 1.20)."""
    allowed = np.minimum(0.5 + 0.45 * np.maximum(minimum, 0.0), 0.9 if fck <= 50 else 0.8)
    return np.asarray(peak, float) / allowed
