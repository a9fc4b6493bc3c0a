"""Days, months and years. A time is a whole number of nanoseconds since 1970-01-01T00:00Z."""

from datetime import UTC, date, datetime, timedelta

SECOND_NS = 10**9
DAY_NS = 86_400 * SECOND_NS
YEAR_DAYS = 365.25
YEAR_S = YEAR_DAYS * 86_400
YEAR_NS = YEAR_S * SECOND_NS
END_OF_TIME = 2**63 - 1
"""Later than any time."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_ns(time: datetime) -> int:
    """Nanoseconds since 1970 of a datetime, which must have a time zone."""
    return (time - _EPOCH) // timedelta(microseconds=1) * 1000


def from_ns(time_ns: int) -> datetime:
    """The datetime in UTC, rounded down to the microsecond."""
    return _EPOCH + timedelta(microseconds=time_ns // 1000)


def midnight_ns(day: date) -> int:
    """The time at which this day begins in UTC."""
    return to_ns(datetime(day.year, day.month, day.day, tzinfo=UTC))


def next_day_ns(time_ns: int) -> int:
    """The first midnight in UTC that is later than this time."""
    return time_ns - time_ns % DAY_NS + DAY_NS


def next_month_ns(time_ns: int) -> int:
    """The start of the first calendar month in UTC that begins later than this time."""
    time = from_ns(time_ns)
    return midnight_ns(date(time.year + time.month // 12, time.month % 12 + 1, 1))
