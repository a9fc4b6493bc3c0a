"""The baseline of an SHM indicator: its value in its first weeks, corrected for temperature."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median, median_low

import numpy as np

RECENT = 5
"""The present value is the median of this many daily values, so a change must last three days to move it."""
LEARNING_DAYS = 365
"""The effect of temperature is fitted to this many daily values, counted from the first."""
_MIN_BASELINE_DAYS = 5
_PAIR_DAYS, _PAIR_DEGC, _MIN_PAIRS = 14, 2.0, 20
"""That fit uses pairs of days up to 14 days and at least 2 degrees apart, and needs 20 such pairs."""
_SEASON_DEGC = 20.0
"""The fitted effect is limited so that it reaches the maximum correction at this change of temperature."""


@dataclass(frozen=True)
class Daily:
    """The value of an SHM indicator on one day, in the indicator's own unit.

    `day` counts from 1 January 1970. `degc` is that day's temperature, and `load` its typical moment towards
    the sensor, where they are known.
    """

    day: int
    value: float
    degc: float | None = None
    load: float | None = None


@dataclass(frozen=True)
class Baseline:
    """The value that later days are compared with, and how temperature changes it.

        value at T = value (1 + per_degc (T - degc))

    `degc` is the temperature of the baseline. The term per_degc (T - degc) is held within plus or minus
    `max_correction`, so that a faulty thermometer can do only limited harm. `value` is None until there are
    enough days.
    """

    value: float | None = None
    degc: float = 0.0
    per_degc: float = 0.0
    max_correction: float = 0.0

    @classmethod
    def of(cls, first: Sequence[Daily], days: int, max_correction: float) -> "Baseline":
        """The baseline from an indicator's daily values, of which `first` holds up to `LEARNING_DAYS`.

        It is the median of the first `days` of them, corrected for temperature. The last `RECENT` values are
        always left out, since they are the ones that it is compared with. At least five must remain.
        """
        baseline_days = first[: max(0, min(days, len(first) - RECENT))]
        if len(baseline_days) < _MIN_BASELINE_DAYS:
            return cls()
        known = [day.degc for day in baseline_days if day.degc is not None]
        bound = max_correction / _SEASON_DEGC
        slope = float(np.clip(_per_degc(first), -bound, bound)) if known else 0.0
        law = cls(None, median(known or [0.0]), slope, max_correction)
        return cls(median_low(map(law.corrected, baseline_days)), law.degc, slope, max_correction)

    def corrected(self, day: Daily) -> float:
        """The day's value at the baseline's temperature. A day without a temperature is not corrected."""
        effect = 0.0 if day.degc is None else self.per_degc * (day.degc - self.degc)
        return day.value / (1 + min(max(effect, -self.max_correction), self.max_correction))

    def present(self, last: Sequence[Daily]) -> float | None:
        """The median of the last `RECENT` values, corrected for temperature. None with fewer than three."""
        return median_low(map(self.corrected, last[-RECENT:])) if len(last) > RECENT // 2 else None


def _per_degc(days: Sequence[Daily]) -> float:
    """The relative change of the value per degree: the median slope between pairs of days (Theil and Sen).

    Only days that are close in time are paired. A fit across the seasons would mistake a lasting loss for an
    effect of temperature. With too few pairs the result is zero.
    """
    rows = np.array([(day.day, abs(day.value), day.degc) for day in days if day.degc is not None])
    rows[:, 1] = np.log(rows[:, 1])
    apart, rise, warming = np.concatenate([rows[n:] - rows[:-n] for n in range(1, _PAIR_DAYS + 1)]).T
    pairs = (apart <= _PAIR_DAYS) & (np.abs(warming) >= _PAIR_DEGC)
    return float(np.median(rise[pairs] / warming[pairs])) if pairs.sum() >= _MIN_PAIRS else 0.0
