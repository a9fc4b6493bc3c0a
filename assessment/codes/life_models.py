"""Life models from the literature, as given by Isojeh (2017). Stresses are in MPa and lengths in mm."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

AAS_JAKOBSEN_BETA = 0.064
RIB_RATIO = 0.3
"""The radius at the root of a rib over its height, where it has not been measured."""

TENSION_RATE_LINES = {0.0: (-0.2979, -0.0996), 0.75: (-0.759, -0.1559), 1.5: (-0.7045, -0.1479)}
"""A and B of table 4.3, by the percentage of fibres."""


def aas_jakobsen_log_life(level: ArrayLike, ratio: ArrayLike) -> NDArray[np.float64]:
    """S = 1 - beta (1 - R) log N (eq. 4.1): S is the peak over the strength, R the least over the peak."""
    return np.maximum(1 - np.asarray(level, float), 0.0) / (
        AAS_JAKOBSEN_BETA * (1 - np.asarray(ratio, float))
    )


def compression_rate_log_life(strain_rate: ArrayLike) -> NDArray[np.float64]:
    """N = 0.0009 rate^-0.972 (eq. 2.1). The rate is the steady gain in peak strain with each cycle."""
    return np.maximum(np.log10(0.0009) - 0.972 * np.log10(strain_rate), 0.0)


def tension_rate_log_life(strain_rate: ArrayLike, fibre_percent: float = 0.0) -> NDArray[np.float64]:
    """log log N = A + B log rate (eq. 4.3), with A and B interpolated between the tested fibre contents."""
    a, b = (
        np.interp(fibre_percent, list(TENSION_RATE_LINES), column)
        for column in zip(*TENSION_RATE_LINES.values(), strict=True)
    )
    return 10**a * np.asarray(strain_rate, float) ** b


def aashto_limit_range(minimum: ArrayLike, rib_ratio: float = RIB_RATIO) -> NDArray[np.float64]:
    """The range that a straight bar endures: 145 - 0.33 least + 55 r/h (eq. 1.1). Tension is positive.

    The thesis prints 0.133 for 0.33. The reading used here has not been checked against AASHTO's text.
    """
    return 145 - 0.33 * np.asarray(minimum, float) + 55 * rib_ratio


def helgason_log_life(
    stress_range: ArrayLike, minimum: ArrayLike, fu: float, diameter: float, rib_ratio: float = RIB_RATIO
) -> NDArray[np.float64]:
    """Helgason's finite life of a bar (eq. 1.2), which is infinite within the AASHTO limit.

    The thesis prints 103e-3 for the 1.03e-3 of fu. This has not been checked against Helgason's report.
    """
    stress_range, minimum = np.asarray(stress_range, float), np.asarray(minimum, float)
    of_bar = 1.03e-3 * fu - 8.77e-5 * np.pi * diameter**2 / 4 + 0.0127 * diameter * rib_ratio
    finite = np.maximum(6.1044 - 5.91e-3 * stress_range - 2e-3 * minimum + of_bar, 0.0)
    return np.where(stress_range <= aashto_limit_range(minimum, rib_ratio), np.inf, finite)
