"""A turbine's structural health monitoring as stored: readings, daily values and the latest results."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from assessment.shm.baseline import Daily
from basewatch.ledger.database import Database, checked_rows, put
from counting.blocks import WINDOW_NS
from counting.periods import DAY_NS
from counting.spans import Spans
from ingest.interval_sums import WINDOWS_PER_DAY, IntervalSums

MX, MY, FREQUENCY = "mx", "my", "frequency"
"""The channels that come from the loads. A sensor's channel is its key."""
MOMENT_STEP_NM, FREQUENCY_STEP_HZ = 1e3, 1e-5

_DAYS = "SELECT day, value, degc, load FROM check_days WHERE turbine = ? AND series = ? AND day >= ?"


@dataclass(frozen=True)
class ReadingStore:
    """A row for each channel and UTC day. A day is `changed` until its daily values are worked out."""

    db: Database
    turbine: str

    def of(self, channel: str, day_ns: int) -> IntervalSums | None:
        condition = "turbine = ? AND channel = ? AND day_ns = ?"
        rows = checked_rows(self.db, "readings", condition, self.turbine, channel, day_ns)
        return IntervalSums.from_bytes(rows[0][-1]) if rows else None

    def of_window(self, start_ns: int) -> dict[str, IntervalSums]:
        """What one window's loads gave, by channel."""
        days = {channel: self.of(channel, start_ns - start_ns % DAY_NS) for channel in (MX, MY, FREQUENCY)}
        return {channel: day.window(start_ns % DAY_NS // WINDOW_NS) for channel, day in days.items() if day}

    def last_day_ns(self, channel: str) -> int | None:
        query = "SELECT max(day_ns) FROM readings WHERE turbine = ? AND channel = ?"
        return self.db.execute(query, (self.turbine, channel)).fetchone()[0]

    def add(self, channel: str, day_ns: int, sums: IntervalSums) -> None:
        earlier = self.of(channel, day_ns)
        self._put(channel, day_ns, earlier + sums if earlier else sums)

    def replace(self, windows: Mapping[int, Mapping[str, IntervalSums]]) -> None:
        """Put these blocks, by window and channel, in the place of any that are stored."""
        days: dict[tuple[str, int], IntervalSums] = {}
        for start_ns, channels in windows.items():
            for channel, sums in channels.items():
                key = channel, start_ns - start_ns % DAY_NS
                if key not in days:
                    days[key] = self.of(*key) or IntervalSums.empty(WINDOWS_PER_DAY * len(sums.counts))
                days[key].put(start_ns % DAY_NS // WINDOW_NS, sums)
        for key, sums in days.items():
            self._put(*key, sums)

    def blank(self, starts: Iterable[int]) -> None:
        """Empty what the loads of these windows gave."""
        found = {start_ns: self.of_window(start_ns) for start_ns in starts}
        self.replace(
            {
                start_ns: {
                    channel: IntervalSums.empty(len(sums.counts)) for channel, sums in channels.items()
                }
                for start_ns, channels in found.items()
            }
        )

    def take_changed_days(self, *, every: bool) -> list[int]:
        rows = "WHERE turbine = ? AND changed"
        source = "readings WHERE turbine = ?" if every else f"readings INDEXED BY changed_readings {rows}"
        days = {day_ns for (day_ns,) in self.db.execute(f"SELECT day_ns FROM {source}", (self.turbine,))}
        self.db.execute(
            f"UPDATE readings INDEXED BY changed_readings SET changed = 0 {rows}", (self.turbine,)
        )
        return sorted(days)

    def spans(self, channel: str) -> Spans:
        query = "SELECT spans FROM check_spans WHERE turbine = ? AND channel = ?"
        row = self.db.execute(query, (self.turbine, channel)).fetchone()
        return Spans(map(tuple, json.loads(row[0])) if row else ())

    def store_spans(self, channel: str, spans: Spans) -> None:
        row = {"turbine": self.turbine, "channel": channel, "spans": json.dumps(spans.pairs())}
        put(self.db, "check_spans", row)

    def file_stamps(self) -> dict[str, str]:
        query = "SELECT name, stamp FROM check_files WHERE turbine = ?"
        return dict(self.db.execute(query, (self.turbine,)).fetchall())

    def store_stamps(self, stamps: Mapping[str, str]) -> None:
        for name, stamp in stamps.items():
            put(self.db, "check_files", {"turbine": self.turbine, "name": name, "stamp": stamp})

    def clear(self) -> None:
        for table in "readings", "check_spans", "check_files", "check_days", "monitors":
            self.db.execute(f"DELETE FROM {table} WHERE turbine = ?", (self.turbine,))

    def _put(self, channel: str, day_ns: int, sums: IntervalSums) -> None:
        row = {"turbine": self.turbine, "channel": channel, "day_ns": day_ns, "changed": 1}
        put(self.db, "readings", row | {"data": sums.to_bytes()})


@dataclass(frozen=True)
class IndicatorStore:
    """All that is derived from the readings. `settings` is a fingerprint of those behind the daily values."""

    db: Database
    turbine: str

    def first(self, series: str, from_day: int, count: int = -1) -> list[Daily]:
        rows = self.db.execute(f"{_DAYS} ORDER BY day LIMIT ?", (self.turbine, series, from_day, count))
        return [Daily(*row) for row in rows]

    def last(self, series: str, from_day: int, count: int) -> list[Daily]:
        rows = self.db.execute(f"{_DAYS} ORDER BY day DESC LIMIT ?", (self.turbine, series, from_day, count))
        return [Daily(*row) for row in rows][::-1]

    def store_day(self, day: int, values: Mapping[str, Daily | None]) -> None:
        for series, value in values.items():
            if value:
                put(self.db, "check_days", vars(value) | {"turbine": self.turbine, "series": series})
            else:
                query = "DELETE FROM check_days WHERE turbine = ? AND series = ? AND day = ?"
                self.db.execute(query, (self.turbine, series, day))

    def drop_days(self) -> None:
        self.db.execute("DELETE FROM check_days WHERE turbine = ?", (self.turbine,))

    def latest(self) -> tuple[str, list[dict[str, Any]]]:
        query = "SELECT basis, results FROM monitors WHERE turbine = ?"
        row = self.db.execute(query, (self.turbine,)).fetchone()
        return (row[0], json.loads(row[1])) if row else ("", [])

    def store_latest(self, settings: str, results: Iterable[Mapping[str, Any]]) -> None:
        put(
            self.db,
            "monitors",
            {"turbine": self.turbine, "basis": settings, "results": json.dumps([*results])},
        )
