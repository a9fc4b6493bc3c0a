"""The days that a report looks back on."""

import calendar
import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from basewatch import clock
from basewatch.errors import InputError

DEFAULT_DAYS = 90

_EARLIEST, _LATEST = date(1971, 1, 1), date(2200, 12, 31)


@dataclass(frozen=True)
class Period:
    """Whole UTC days, the last included."""

    first: date
    last: date

    @property
    def start_ns(self) -> int:
        return clock.midnight_ns(self.first)

    @property
    def stop_ns(self) -> int:
        return clock.midnight_ns(self.last) + clock.DAY_NS

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


def choose_period(first: date | None, last: date | None, data_until: date | None) -> Period:
    """By default it ends with the farm's data, so that old records still give a full report."""
    first, last = (day.date() if isinstance(day, datetime) else day for day in (first, last))
    for day in first, last:
        if day and not _EARLIEST <= day <= _LATEST:
            raise InputError(f"The period's day {day} is not in the years 1971 to 2200.")
    today = clock.now().date()
    if last is None:
        last = min(today, data_until or today)
        last = today if first and first > last else last
    first = first or last - timedelta(DEFAULT_DAYS - 1)
    if first > last:
        raise InputError(f"The period begins on {first}, after it ends on {last}.")
    return Period(first, last)


def named_period(name: str) -> Period:
    """A year, a quarter or a month."""
    match = re.fullmatch(r"([12][0-9]{3})(?:-?[Qq]([1-4])|-(0?[1-9]|1[0-2]))?", name.strip())
    if not match:
        raise InputError(f"--period {name!r}: should be a year, quarter or month: 2026, 2026-Q3 or 2026-07.")
    year, quarter, month = (int(part or 0) for part in match.groups())
    first, last = (3 * quarter - 2, 3 * quarter) if quarter else (month or 1, month or 12)
    return Period(date(year, first, 1), date(year, last, calendar.monthrange(year, last)[1]))
