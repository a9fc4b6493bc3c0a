"""Remaining life as a range, by sampling what is not known around the model's own projection.

With L the model's whole life, M the scatter of lives about the model, and f(x) the factor on life of loads
that are x times as large:

    used = spent / (L M) * ((1 - s) / f(g) + s / f(g e))
    remaining = (1 - used) L M f(g e)

g is the error of the sensors' gain, e that of the estimated loads, and s the share of the damage so far that
is estimated. All three are log-normal with a median of 1. docs/theory/remaining-life.md gives their sources.
Times are in years.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assessment.foundation.projection import HEAVY, USUAL_SLOPE, LifeProjection
from assessment.foundation.result import Range

Vector = NDArray[np.float64]

SAMPLES, SEED = 4000, 0
LIFE_SCATTER = 0.2
"""The standard deviation of log10 M."""
YEAR_TO_YEAR, SEASONS, ONE_DAY, EXTRAPOLATION, DESIGN_LOADS, WIDEST = 0.03, 0.06, 0.2, 0.05, 0.15, 0.35
"""Parts of the standard deviation of ln e."""
SLOPES, STEEPEST_RELIEF = (3.0, 25.0), 9.0
"""The bounds of the power with which life falls under larger loads, and of that with which it rises."""


@dataclass(frozen=True)
class Uncertainty:
    """The standard deviations of ln g and ln e, and s."""

    gain: float
    loads: float
    estimated_share: float


@dataclass(frozen=True)
class Samples:
    """Possible remaining lives in years: until the capacity is too low, and until a Miner sum reaches 1."""

    capacity: Vector
    code: Vector


def load_scatter(days: float | None, extrapolated: bool) -> float:
    """The standard deviation of ln e: how far long-term loads may lie from those of so many days of data.

    None stands for design loads. The parts are assumptions, and add as squares.
    """
    if days is None:
        return DESIGN_LOADS
    seasons = SEASONS * max(1 - days / 365, 0.0)
    return min(
        math.hypot(YEAR_TO_YEAR, seasons, ONE_DAY / math.sqrt(days), EXTRAPOLATION * extrapolated), WIDEST
    )


def sample(projection: LifeProjection, unknown: Uncertainty, elapsed: float) -> Samples:
    """Draw remaining lives by the equations above, always with the same seed.

    `elapsed` is the time since the snapshot that the projection began from. Miner sums have no scatter M.
    """
    material, gain, loads = np.random.default_rng(SEED).standard_normal((3, SAMPLES))
    measured = unknown.gain * gain
    estimated = measured + unknown.loads * loads

    def remaining(expected: float, heavy: float, spent: float, scatter: Vector | float) -> Vector:
        slope = math.log(expected / heavy, HEAVY) if expected > 0 and heavy > 0 else USUAL_SLOPE
        slope = min(max(slope, SLOPES[0]), SLOPES[1])

        def factor(log_size: Vector) -> Vector:
            return np.exp(-log_size * np.where(log_size > 0, slope, min(slope, STEEPEST_RELIEF)))

        share = unknown.estimated_share
        used = spent * ((1 - share) / factor(measured) + share / factor(estimated))
        return np.maximum(((expected + spent) * scatter - used) * factor(estimated) - elapsed, 0.0)

    expected, heavy, spent = projection.expected, projection.heavy, projection.spent
    return Samples(
        remaining(expected.capacity, heavy.capacity, spent.capacity, 10 ** (LIFE_SCATTER * material)),
        remaining(expected.code, heavy.code, spent.code, 1.0),
    )


def quantiles(years: Vector, horizon: float) -> Range:
    """The range of these lives, with none longer than the horizon."""
    return Range(*np.minimum(np.quantile(years, [0.05, 0.5, 0.95]), horizon).tolist())
