"""A daily value against its first weeks, with the temperature's effect taken out."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median, median_low

import numpy as np

RECENT = 5
"""The present value is the median of this many days, so it takes three to move it."""
LEARNING_DAYS = 365
_LEAST_BASELINE = 5
_PAIR_DAYS, _PAIR_DEGC, _LEAST_PAIRS = 14, 2.0, 20
_SEASON_DEGC = 20.0


@dataclass(frozen=True)
class Daily:
    """One day's value, with its mean temperature and load where they are known. Days count from 1970."""

    day: int
    value: float
    degc: float | None = None
    load: float | None = None


@dataclass(frozen=True)
class Baseline:
    """value(T) = value(degc) * (1 + per_degc * (T - degc)), with the correction held within `most`.

    `value` is None until there are days enough.
    """

    value: float | None = None
    degc: float = 0.0
    per_degc: float = 0.0
    most: float = 0.0

    @classmethod
    def of(cls, first: Sequence[Daily], days: int, most: float) -> "Baseline":
        """From the first `LEARNING_DAYS` values. Until it has its `days`, the recent ones stay out of it."""
        own = first[: max(0, min(days, len(first) - RECENT))]
        if len(own) < _LEAST_BASELINE:
            return cls()
        known = [day.degc for day in own if day.degc is not None]
        bound = most / _SEASON_DEGC
        slope = float(np.clip(_per_degc(first), -bound, bound)) if known else 0.0
        law = cls(None, median(known or [0.0]), slope, most)
        return cls(median_low(map(law.corrected, own)), law.degc, slope, most)

    def corrected(self, day: Daily) -> float:
        """The value at the baseline's temperature."""
        effect = 0.0 if day.degc is None else self.per_degc * (day.degc - self.degc)
        return day.value / (1 + min(max(effect, -self.most), self.most))

    def present(self, last: Sequence[Daily]) -> float | None:
        return median_low(map(self.corrected, last[-RECENT:])) if len(last) > RECENT // 2 else None


def _per_degc(days: Sequence[Daily]) -> float:
    """The median slope of log value between days close in time (after Theil and Sen).

    A fit across the seasons would take a lasting loss for an effect of temperature. Close days hardly see it.
    """
    rows = np.array([(day.day, abs(day.value), day.degc) for day in days if day.degc is not None])
    rows[:, 1] = np.log(rows[:, 1])
    apart, rise, warming = np.concatenate([rows[n:] - rows[:-n] for n in range(1, _PAIR_DAYS + 1)]).T
    pairs = (apart <= _PAIR_DAYS) & (np.abs(warming) >= _PAIR_DEGC)
    return float(np.median(rise[pairs] / warming[pairs])) if pairs.sum() >= _LEAST_PAIRS else 0.0
