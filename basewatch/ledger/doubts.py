"""The windows whose loads are implausible, and what the check has learnt of the turbine's past."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from basewatch.ledger.database import Database, checked_rows, put
from counting.periods import DAY_NS, END_OF_TIME, from_ns

_RECENT_DAYS = 3
"""A past is kept for each of the last days, and for the first day of each month, for late data."""


class DoubtedWindow(NamedTuple):
    """`samples` and `valid_ns` are those of the window, which no longer count as valid."""

    start_ns: int
    kind: str
    channel: str
    samples: int
    valid_ns: int


class DoubtTotal(NamedTuple):
    """The doubts of one kind on one channel. `last_found_ns` is by the wall clock."""

    kind: str
    channel: str
    windows: int
    samples: int
    first_ns: int
    last_ns: int
    last_found_ns: int


@dataclass(frozen=True)
class DoubtStore:
    db: Database
    turbine: str

    def between(self, start_ns: int, stop_ns: int = END_OF_TIME) -> list[DoubtedWindow]:
        query = f"SELECT {', '.join(DoubtedWindow._fields)} FROM doubts WHERE turbine = ? "
        rows = self.db.execute(
            f"{query} AND start_ns >= ? AND start_ns < ?", (self.turbine, start_ns, stop_ns)
        )
        return [DoubtedWindow(*row) for row in rows]

    def doubted_ns(self) -> int:
        """The valid time that is lost to doubts."""
        query = "SELECT coalesce(sum(valid_ns), 0) FROM doubts WHERE turbine = ?"
        return self.db.execute(query, (self.turbine,)).fetchone()[0]

    def totals(self, since_ns: int = -END_OF_TIME) -> list[DoubtTotal]:
        query = (
            "SELECT kind, channel, count(*), sum(samples), min(start_ns), max(start_ns), max(found_ns) "
            "FROM doubts WHERE turbine = ? AND start_ns >= ? GROUP BY kind, channel ORDER BY kind, channel"
        )
        return [DoubtTotal(*row) for row in self.db.execute(query, (self.turbine, since_ns))]

    def replace(self, old: Iterable[DoubtedWindow], new: Iterable[DoubtedWindow], now_ns: int) -> None:
        keys = [(self.turbine, doubt.start_ns) for doubt in old]
        self.db.executemany("DELETE FROM doubts WHERE turbine = ? AND start_ns = ?", keys)
        for doubt in new:
            put(self.db, "doubts", doubt._asdict() | {"turbine": self.turbine, "found_ns": now_ns})

    def past_settings(self) -> str | None:
        """The fingerprint of the settings with which the loads were last checked."""
        row = self.db.execute(
            "SELECT settings FROM pasts WHERE turbine = ? LIMIT 1", (self.turbine,)
        ).fetchone()
        return row[0] if row else None

    def past_by(self, time_ns: int) -> tuple[int, bytes] | None:
        """The last day's start up to this time for which a past is stored, and what was known before it."""
        condition = "turbine = ? AND day_ns <= ? ORDER BY day_ns DESC LIMIT 1"
        rows = checked_rows(self.db, "pasts", condition, self.turbine, time_ns)
        return (rows[0][0], rows[0][-1]) if rows else None

    def store_pasts(self, since_ns: int, pasts: dict[int, bytes], settings: str) -> None:
        """Replace the pasts from a time on with these, by the start of their day."""
        self.db.execute("DELETE FROM pasts WHERE turbine = ? AND day_ns >= ?", (self.turbine, since_ns))
        for day_ns, data in pasts.items():
            put(
                self.db,
                "pasts",
                {"turbine": self.turbine, "day_ns": day_ns, "settings": settings, "data": data},
            )
        query = "SELECT day_ns FROM pasts WHERE turbine = ? AND day_ns >= ? ORDER BY day_ns"
        days = [day_ns for (day_ns,) in self.db.execute(query, (self.turbine, since_ns - 40 * DAY_NS))]
        months = [from_ns(day_ns).timetuple()[:2] for day_ns in days]
        for day_ns, month, month_before in zip(days[1:-_RECENT_DAYS], months[1:], months, strict=False):
            if month == month_before:
                self.db.execute("DELETE FROM pasts WHERE turbine = ? AND day_ns = ?", (self.turbine, day_ns))

    def clear(self) -> None:
        for table in "doubts", "pasts":
            self.db.execute(f"DELETE FROM {table} WHERE turbine = ?", (self.turbine,))
