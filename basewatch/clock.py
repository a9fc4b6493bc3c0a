"""The wall clock, and times as text. The arithmetic of times is handed on from `counting.periods`."""

from datetime import UTC, datetime

from counting.periods import DAY_NS, SECOND_NS, from_ns, midnight_ns, next_month_ns, to_ns

__all__ = ["DAY_NS", "SECOND_NS", "from_ns", "iso", "midnight_ns", "minute", "next_month_ns", "now", "to_ns"]


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def iso(time: datetime) -> str:
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")


def minute(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M}"
