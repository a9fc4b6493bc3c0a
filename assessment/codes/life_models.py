"""Fatigue lives of concrete and bars by models from the literature.

All are taken from Isojeh (2017), whose equation numbers are given here. Stresses are in MPa, and lengths in
mm.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

AAS_JAKOBSEN_BETA = 0.064
"""The material constant beta that Aas-Jakobsen and Lenshow proposed."""
RIB_RATIO = 0.3
"""r/h, the radius at the root of a bar's rib over the rib's height, assumed where it was not measured."""

TENSION_RATE_LINES = {0.0: (-0.2979, -0.0996), 0.75: (-0.759, -0.1559), 1.5: (-0.7045, -0.1479)}
"""The constants A and B of eq. 4.3, by the volume of fibres in percent (table 4.3)."""

COMPRESSION_RATE_LIVES = (40, 1e7)
"""The shortest and the longest life, in cycles, of the tests behind eq. 2.1."""
TENSION_RATE_LIVES = (40, 5e4)
"""The shortest and the longest life, in cycles, of the tests behind eq. 4.3."""


def aas_jakobsen_log_life(level: ArrayLike, ratio: ArrayLike) -> NDArray[np.float64]:
    """log N of concrete by the S-N line of Aas-Jakobsen (eq. 4.1).

        log N = (1 - S) / (0.064 (1 - R))

    `level` is S, the peak stress over the static strength. `ratio` is R, the minimum stress over the peak
    stress. Both are positive, in compression and in tension alike.
    """
    return np.maximum(1 - np.asarray(level, float), 0.0) / (
        AAS_JAKOBSEN_BETA * (1 - np.asarray(ratio, float))
    )


def compression_rate_log_life(strain_rate: ArrayLike) -> NDArray[np.float64]:
    """log N of concrete in compression, from its secondary strain rate (eq. 2.1).

        N = 0.0009 strain_rate^-0.972

    The secondary strain rate is the growth of the peak strain with each cycle, during the long middle part of
    the life in which that growth is steady. It is positive, in m/m per cycle.
    """
    return np.maximum(np.log10(0.0009) - 0.972 * np.log10(strain_rate), 0.0)


def tension_rate_log_life(strain_rate: ArrayLike, fibre_percent: float = 0.0) -> NDArray[np.float64]:
    """log N of concrete in tension, from its secondary strain rate in m/m per cycle (eq. 4.3).

        log(log N) = A + B log(strain_rate)

    A and B were fitted for 0, 0.75 and 1.5% of steel fibres. basewatch interpolates linearly between these.
    """
    a, b = (
        np.interp(fibre_percent, list(TENSION_RATE_LINES), column)
        for column in zip(*TENSION_RATE_LINES.values(), strict=True)
    )
    return 10**a * np.asarray(strain_rate, float) ** b


def aashto_limit_range(minimum: ArrayLike, rib_ratio: float = RIB_RATIO) -> NDArray[np.float64]:
    """The stress range in MPa that AASHTO allows a straight bar for any number of cycles (eq. 1.1).

        range = 145 - 0.33 minimum + 55 r/h

    `minimum` is the minimum stress, with tension positive, and `rib_ratio` is r/h. The thesis prints 0.133,
    which basewatch reads as a misprint of 0.33. That has not been checked against AASHTO's text.
    """
    return 145 - 0.33 * np.asarray(minimum, float) + 55 * rib_ratio


def helgason_log_life(
    stress_range: ArrayLike, minimum: ArrayLike, fu: float, diameter: float, rib_ratio: float = RIB_RATIO
) -> NDArray[np.float64]:
    """log N of a straight bar by Helgason's regression (eq. 1.2).

        log N = 6.1044 - 5.91e-3 stress_range - 2e-3 minimum + 1.03e-3 fu - 8.77e-5 As + 0.0127 d r/h

    `minimum` is the minimum stress, with tension positive, and `fu` the tensile strength. d is the bar's
    diameter, As its area, and r/h its `rib_ratio`. At or below `aashto_limit_range` the life is infinite.

    The thesis prints 103e-3 as the coefficient of fu, which basewatch reads as a misprint of 1.03e-3. That
    has not been checked against Helgason's report.
    """
    stress_range, minimum = np.asarray(stress_range, float), np.asarray(minimum, float)
    of_bar = 1.03e-3 * fu - 8.77e-5 * np.pi * diameter**2 / 4 + 0.0127 * diameter * rib_ratio
    finite = np.maximum(6.1044 - 5.91e-3 * stress_range - 2e-3 * minimum + of_bar, 0.0)
    return np.where(stress_range <= aashto_limit_range(minimum, rib_ratio), np.inf, finite)
