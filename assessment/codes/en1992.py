"""Fatigue lives to EN 1992-1-1:2004 (bars) and EN 1992-2:2005 (concrete). Stresses are in MPa."""

import math
from typing import NamedTuple

from numba import njit

GAMMA_STEEL = 1.15
GAMMA_CONCRETE = 1.5


class BarCurve(NamedTuple):
    """An S-N curve of table 6.3N: the range at the knee, the cycles there, and the slopes on either side."""

    knee_range: float
    knee_cycles: float
    slope_above: float
    slope_below: float


BAR_CURVES = {
    "straight": BarCurve(162.5, 1e6, 5.0, 9.0),
    "welded": BarCurve(58.5, 1e7, 3.0, 5.0),
    "coupled": BarCurve(35.0, 1e7, 3.0, 5.0),
}


def bar_curve(detail: str = "straight", mandrel_over_bar: float | None = None) -> BarCurve:
    """The design curve: the table's range over gamma_s,fat, times 0.35 + 0.026 D/phi for a bent bar."""
    curve = BAR_CURVES[detail]
    bend = min(0.35 + 0.026 * mandrel_over_bar, 1.0) if mandrel_over_bar else 1.0
    return curve._replace(knee_range=curve.knee_range * bend / GAMMA_STEEL)


@njit(cache=True)
def bar_life(
    stress_range: float, knee_range: float, knee_cycles: float, slope_above: float, slope_below: float
) -> float:
    """N = N* (range at N* / range)^k (6.8.4). The curve has no cut-off."""
    if stress_range <= 0.0:
        return math.inf
    ratio, slope = knee_range / stress_range, slope_above if stress_range > knee_range else slope_below
    # The code's slopes are whole numbers, and such a power is several times quicker.
    return knee_cycles * (ratio ** int(slope) if slope == int(slope) else ratio**slope)


def concrete_fatigue_strength(fck: float) -> float:
    """fcd,fat = 0.85 beta_cc fcd (1 - fck/250) (eq. 6.76), with beta_cc = 1: loading from 28 days."""
    return 0.85 * fck / GAMMA_CONCRETE * (1 - fck / 250)


@njit(cache=True)
def concrete_log_life(level: float, ratio: float) -> float:
    """log N = 14 (1 - Emax) / sqrt(1 - R) (EN 1992-2, eq. 6.106), with Emax the peak over fcd,fat.

    Compression is positive. A peak at or over fcd,fat uses the whole life in one cycle.
    """
    return 14.0 * max(1.0 - level, 0.0) / math.sqrt(max(1.0 - ratio, 1e-12))
