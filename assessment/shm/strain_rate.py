"""The fatigue life that a steady growth of compressive strain implies. Strains are in m/m, tension positive.

The rate is fitted to the changes over a week, by least absolute deviations, so a jump in a gauge's zero
spoils a few of them and is no growth. Temperature, the season and the mean load are fitted beside it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessment.members.measured_life import RateBlock, StrainRateLife, analyse_strain_rate
from assessment.shm.baseline import Daily
from assessment.shm.response import Vector, median_error

YEAR_DAYS = 365
LONGEST_YEARS = 200.0
_YEAR_S = 365.25 * 86_400
_LAG = 7
_SHORT_DAYS, _LEAST_DAYS = 60, 28
_SEASONAL_STRAIN = 200e-6
"""More than temperature explains in the short period: 20 degrees at 10 microstrain each."""


@dataclass(frozen=True)
class RateLife:
    """`years` is the whole life, up to `LONGEST_YEARS`. `notes` say where the law is extrapolated."""

    years: float
    shortening_per_year: float
    notes: tuple[str, ...] = ()


def rate_life(days: Sequence[Daily], cycles_hz: float) -> RateLife | None:
    """From the last year of these daily mean strains. With less, None unless the growth is unmistakable.

    N = 0.0009 rate^-0.972 makes the life in years vary as cycles_hz^-0.028, so a rough figure will do.
    """
    year = [day for day in days if day.day > days[-1].day - YEAR_DAYS]
    short = [day for day in year if day.day > days[-1].day - _SHORT_DAYS]
    rates = []
    if len(year) >= YEAR_DAYS // 2 and year[-1].day - year[0].day >= YEAR_DAYS - 2 * _LAG:
        rates.append(_shortening_per_day(year, seasons=True))
    if len(short) >= _LEAST_DAYS:
        rate = _shortening_per_day(short, seasons=False)
        rates += [rate] if rate * (short[-1].day - short[0].day) > _SEASONAL_STRAIN else []
    if not rates:
        return None
    if not (rate := max(rates)):
        return RateLife(LONGEST_YEARS, 0.0)
    block = RateBlock(strain_per_cycle=max(rate / (86_400 * cycles_hz), 1e-20))
    result = analyse_strain_rate(StrainRateLife(blocks=(block,)))
    years = min((result.life_cycles or math.inf) / cycles_hz / _YEAR_S, LONGEST_YEARS)
    return RateLife(years, rate * 365.25, tuple(n for n in result.notes if n.startswith("Extrapolated")))


def _shortening_per_day(days: Sequence[Daily], seasons: bool) -> float:
    """0 unless the concrete shortens by more than three standard errors."""
    time, strain, degc, load = np.array([(d.day, d.value, d.degc, d.load) for d in days], float).T
    columns = [time, degc, np.maximum(load, 0.0), np.minimum(load, 0.0)]
    if seasons:
        columns += [wave(2 * np.pi * time / 365.25) for wave in (np.sin, np.cos)]
    table = np.column_stack(columns)
    causes, changes = np.nan_to_num(table[_LAG:] - table[:-_LAG]), 1e6 * (strain[_LAG:] - strain[:-_LAG])
    fitted = _least_deviations(causes, changes)
    error = median_error((changes - causes @ fitted) / causes[:, 0])
    return -1e-6 * float(fitted[0]) if -fitted[0] > 3 * error else 0.0


def _least_deviations(causes: Vector, effects: Vector) -> Vector:
    """By reweighted least squares. Residuals under 0.1 microstrain count alike."""
    weights = np.ones(len(effects))
    for _ in range(20):
        fitted = np.linalg.lstsq(causes * weights[:, None], effects * weights, rcond=1e-9)[0]
        weights = np.maximum(np.abs(effects - causes @ fitted), 0.1) ** -0.5
    return np.asarray(fitted, np.float64)
