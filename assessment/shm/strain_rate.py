"""The fatigue life that a steady shortening of the concrete at a strain gauge implies.

Strains are in m/m, and tension is positive. The rate of shortening is fitted to the changes of the daily
strain over a week, together with the effects of temperature, season and mean load. The fit is by least
absolute deviations, so a jump in the gauge's zero spoils only a few changes and does not count as shortening.
Creep, shrinkage and a drifting gauge cannot be told from fatigue, and make the life too short.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessment.codes.life_models import COMPRESSION_RATE_LIVES, compression_rate_log_life
from assessment.members.miner import beyond_tested_lives
from assessment.shm.baseline import Daily
from assessment.shm.response import Vector, median_error

YEAR_DAYS = 365
LONGEST_YEARS = 200.0
"""Longer lives, and that of concrete which does not shorten, are reported as this many years."""
_YEAR_S = 365.25 * 86_400
_LAG_DAYS = 7
"""Each change of strain is taken across this many daily values."""
_SHORT_DAYS, _MIN_DAYS = 60, 28
"""The length of the recent period that is also fitted by itself, and the daily values that it needs."""
_SEASONAL_STRAIN = 200e-6
"""The shortening in that period must exceed what a season could cause: 20 degrees at 10 microstrain each."""


@dataclass(frozen=True)
class RateLife:
    """The fatigue life that follows from a rate of shortening.

    `years` is the whole life from new, up to `LONGEST_YEARS`. `shortening_per_year` is in m/m, and is
    positive. `log_life` is log N of the life in cycles, or None if the concrete does not shorten.
    """

    years: float
    shortening_per_year: float
    log_life: float | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for the reader if the life lies outside those that the law was tested on."""
        if self.log_life is None:
            return ()
        return tuple(beyond_tested_lives([self.log_life], *COMPRESSION_RATE_LIVES, subject="this life"))


def rate_life(days: Sequence[Daily], cycles_hz: float) -> RateLife | None:
    """The life that a gauge's daily strains imply, at `cycles_hz` load cycles a second.

        N = 0.0009 (shortening per cycle)^-0.972    (Isojeh 2017, eq. 2.1)

    The life in years varies only as cycles_hz^-0.028, so a rough frequency will do.

    The rate is the faster of two. One is that of the last year, if the record spans it. The other is that of
    the last 60 days, if they shortened the concrete by over 200 microstrain. None if there is neither.
    """
    year = [day for day in days if day.day > days[-1].day - YEAR_DAYS]
    short = [day for day in year if day.day > days[-1].day - _SHORT_DAYS]
    rates = []
    if len(year) >= YEAR_DAYS // 2 and year[-1].day - year[0].day >= YEAR_DAYS - 2 * _LAG_DAYS:
        rates.append(_shortening_per_day(year, seasons=True))
    if len(short) >= _MIN_DAYS:
        rate = _shortening_per_day(short, seasons=False)
        rates += [rate] if rate * (short[-1].day - short[0].day) > _SEASONAL_STRAIN else []
    if not rates:
        return None
    if not (rate := max(rates)):
        return RateLife(LONGEST_YEARS, 0.0)
    log_life = float(compression_rate_log_life(max(rate / (86_400 * cycles_hz), 1e-20)))
    years = min(10**log_life / cycles_hz / _YEAR_S, LONGEST_YEARS)
    return RateLife(years, rate * 365.25, log_life)


def _shortening_per_day(days: Sequence[Daily], seasons: bool) -> float:
    """The fitted shortening in m/m per day, or 0 unless it exceeds three standard errors."""
    time, strain, degc, load = np.array([(d.day, d.value, d.degc, d.load) for d in days], float).T
    columns = [time, degc, np.maximum(load, 0.0), np.minimum(load, 0.0)]
    if seasons:
        columns += [wave(2 * np.pi * time / 365.25) for wave in (np.sin, np.cos)]
    table = np.column_stack(columns)
    causes, changes = (
        np.nan_to_num(table[_LAG_DAYS:] - table[:-_LAG_DAYS]),
        1e6 * (strain[_LAG_DAYS:] - strain[:-_LAG_DAYS]),
    )
    fitted = _least_absolute_deviations(causes, changes)
    error = median_error((changes - causes @ fitted) / causes[:, 0])
    return -1e-6 * float(fitted[0]) if -fitted[0] > 3 * error else 0.0


def _least_absolute_deviations(causes: Vector, effects: Vector) -> Vector:
    """The fitted coefficients, by reweighted least squares. Residuals under 0.1 microstrain weigh alike."""
    weights = np.ones(len(effects))
    for _ in range(20):
        fitted = np.linalg.lstsq(causes * weights[:, None], effects * weights, rcond=1e-9)[0]
        weights = np.maximum(np.abs(effects - causes @ fitted), 0.1) ** -0.5
    return np.asarray(fitted, np.float64)
