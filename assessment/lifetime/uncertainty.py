"""Remaining life as a range, by sampling what is not known around the model's own projection.

Each thing that can end the life is sampled alike. L(x) is the model's remaining life under loads that are x
times as large, and U the share of its whole life that is used:

    used = U * ((1 - s) g^m + s (g e)^m)
    remaining = (M - used) / (1 - U) * L(g e)

g is the error of the sensors' gain, e that of the estimated loads, and s the share of the damage so far that
is estimated. M is the factor on the whole life for the real foundation: it joins the scatter of lives about
the model with the effects of the soil's stiffness and the concrete's strength. Each of these is log-normal
with a median of 1. docs/theory/remaining-life.md gives their sources. Times are in years.

A what-if changes L alone. The past, and so the share that is left in each sample, stays what it was.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assessment.foundation.projection import SIZES, SOFT_SOIL, WEAK_CONCRETE, LifeProjection, Lives
from assessment.foundation.result import CAPACITY, FATIGUE_DAMAGE, Range

Vector = NDArray[np.float64]

SAMPLES, SEED = 4000, 0
LIFE_SCATTER = 0.2
"""The standard deviation of log10 of lives about the model."""
BEST_ESTIMATES = (CAPACITY, *FATIGUE_DAMAGE, "miner_shear")
"""The ends that have that scatter. The others rest on design strengths, or allow for it themselves."""
MOST_GAIN = 3.0
"""Stiff soil or strong concrete gains as its opposite loses, but another point soon governs."""
YEAR_TO_YEAR, SEASONS, ONE_DAY, EXTRAPOLATION, DESIGN_LOADS, WIDEST = 0.03, 0.06, 0.2, 0.05, 0.15, 0.35
"""Parts of the standard deviation of ln e."""
LIGHTER_SLOPE, HEAVIER_SLOPE = 5.0, 9.0
"""Beyond the `SIZES`, life follows the load with these powers: each the safer of EN 1992's two for bars."""
_NO_TIME = 1e-9


@dataclass(frozen=True)
class Uncertainty:
    """The standard deviations of ln g and ln e, s, and those of ln of the soil's modulus and of fc.

    `required_share` is the required capacity over the present one.
    """

    gain: float
    loads: float
    estimated_share: float
    soil: float = 0.0
    concrete: float = 0.0
    required_share: float = 0.0


@dataclass(frozen=True)
class Samples:
    """Possible remaining lives in `years`, for each thing that can end the life.

    `outlived` marks the samples in which fatigue would have taken the capacity already.
    """

    years: Mapping[str, Vector]
    outlived: NDArray[np.bool_]

    def given_survival(self) -> Mapping[str, Vector]:
        """Those that agree with the foundation's having lasted until now, if there are enough of them."""
        kept = ~self.outlived if self.outlived.mean() < 0.95 else slice(None)
        return {end: years[kept] for end, years in self.years.items()}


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


def sample(
    projection: LifeProjection,
    unknown: Uncertainty,
    elapsed: float,
    worst_now: Mapping[str, float],
    instead: Lives | None = None,
) -> Samples:
    """Draw remaining lives by the equations above, always with the same seed.

    The projection began from a snapshot, `elapsed` years ago. A measure that adds up linearly has used what
    it has risen by since, up to its value in `worst_now`. From now on, the lives of a what-if hold `instead`.
    """
    # Each draw has its opposite too, so that each factor's median is exactly 1.
    draws = np.random.default_rng(SEED).standard_normal((5, SAMPLES // 2))
    material, gain, loads, soil, concrete = np.hstack([draws, -draws])
    measured = unknown.gain * gain
    estimated, share = measured + unknown.loads * loads, unknown.estimated_share
    # An effect is raised to a power, which is 1 for the change that was solved.
    effects = (
        (projection.soft_soil, unknown.soil * soil / math.log(SOFT_SOIL)),
        (projection.weak_concrete, unknown.concrete * concrete / math.log(WEAK_CONCRETE)),
    )

    def of_soil_and_concrete(factors: Sequence[Vector | float]) -> Vector:
        soft, weak = (
            np.minimum(np.maximum(factor, 1e-6) ** power, MOST_GAIN)
            for factor, (_, power) in zip(factors, effects, strict=True)
        )
        return np.asarray(soft * weak)

    years, left = {}, {}
    for end, life in projection.lives.items():
        whole = of_soil_and_concrete(
            [_between(one.lives[end], estimated) if end in one.lives else 1.0 for one, _ in effects]
        )
        whole *= 10 ** (LIFE_SCATTER * material * (end in BEST_ESTIMATES))
        used = life.used if life.worst is None else life.used + max(worst_now[end] - life.worst, 0.0)
        past = (1 - share) * np.exp(life.slope * measured) + share * np.exp(life.slope * estimated)
        left[end] = (whole - used * past) / (1 - life.used) if life.used < 1 else np.zeros(SAMPLES)
        if life.worst is None:
            as_is = _years_under(life.years, estimated)
            left[end] -= np.divide(elapsed, as_is, out=np.zeros(SAMPLES), where=as_is > 0)
        years[end] = np.maximum(left[end], 0.0) * _years_under(
            (instead or projection.lives)[end].years, estimated
        )

    # A foundation can stand for years with too little capacity, so survival tells nothing of that.
    too_weak = of_soil_and_concrete([effect.capacity for effect, _ in effects]) < unknown.required_share
    years[CAPACITY] = np.where(too_weak, 0.0, years[CAPACITY])
    return Samples(years, (left[CAPACITY] <= 0) & ~too_weak)


def _between(values: Sequence[float], log_size: Vector) -> Vector:
    """Interpolated as a power of the load between the `SIZES`, and constant beyond them."""
    return np.exp(np.interp(log_size, np.log(SIZES), np.log(np.maximum(values, _NO_TIME))))


def _years_under(years: Sequence[float], log_size: Vector) -> Vector:
    """L(x). No slope is taken from the lives, so those that are longer at each size are so everywhere."""
    lighter, heavier = (
        np.minimum(log_size - math.log(SIZES[0]), 0),
        np.maximum(log_size - math.log(SIZES[-1]), 0),
    )
    within = _between(years, log_size)
    return np.where(
        within > 2 * _NO_TIME, within * np.exp(-LIGHTER_SLOPE * lighter - HEAVIER_SLOPE * heavier), 0
    )


def quantiles(years: Vector, horizon: float) -> Range:
    """The range of these lives, with none longer than the horizon."""
    return Range(*np.minimum(np.quantile(years, [0.05, 0.5, 0.95]), horizon).tolist())
