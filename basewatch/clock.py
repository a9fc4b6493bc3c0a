"""Times are whole nanoseconds since 1970 UTC inside, and datetimes at the edge."""

from datetime import UTC, date, datetime, timedelta

SECOND_NS = 10**9
DAY_NS = 86_400 * SECOND_NS

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def to_ns(time: datetime) -> int:
    return (time - _EPOCH) // timedelta(microseconds=1) * 1000


def from_ns(time_ns: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time_ns // 1000)


def midnight_ns(day: date) -> int:
    return to_ns(datetime(day.year, day.month, day.day, tzinfo=UTC))


def next_day_ns(time_ns: int) -> int:
    return time_ns - time_ns % DAY_NS + DAY_NS


def next_month_ns(time_ns: int) -> int:
    """The start of the month after this time's."""
    time = from_ns(time_ns)
    return midnight_ns(date(time.year + time.month // 12, time.month % 12 + 1, 1))


def iso(time: datetime) -> str:
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")


def minute(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M}"
