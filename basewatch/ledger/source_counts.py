"""How many values a turbine's InfluxDB or MQTT source held in each window when it was last read."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from basewatch.ledger.database import Database
from ingest.streams.store import Extremes

SEALED = 2**62
"""A stored count that no source can reach, for a window that came from an earlier source."""


@dataclass(frozen=True)
class SourceCountStore:
    db: Database
    turbine: str

    def between(self, start_ns: int, stop_ns: int) -> dict[int, int]:
        query = "SELECT start_ns, count FROM tallies WHERE turbine = ? AND start_ns >= ? AND start_ns < ?"
        return dict(self.db.execute(query, (self.turbine, start_ns, stop_ns)).fetchall())

    def extremes(self, start_ns: int, stop_ns: int) -> dict[int, Extremes]:
        """Those that the source had in each window of a period, where they are known."""
        query = "SELECT start_ns, extremes FROM tallies WHERE turbine = ? AND start_ns >= ? AND start_ns < ?"
        rows = self.db.execute(query, (self.turbine, start_ns, stop_ns))
        return {start: json.loads(text) for start, text in rows if text}

    def latest_ns(self) -> int | None:
        query = "SELECT max(start_ns) FROM tallies WHERE turbine = ?"
        return self.db.execute(query, (self.turbine,)).fetchone()[0]

    def any_open(self) -> bool:
        query = "SELECT 1 FROM tallies WHERE turbine = ? AND count < ? ORDER BY start_ns DESC LIMIT 1"
        return self.db.execute(query, (self.turbine, SEALED)).fetchone() is not None

    def seal(self) -> None:
        query = "UPDATE tallies SET count = :sealed WHERE turbine = :turbine AND count < :sealed"
        self.db.execute(query, {"sealed": SEALED, "turbine": self.turbine})

    def store(self, counts: Mapping[int, int], extremes: Mapping[int, Extremes] | None = None) -> None:
        texts = {start_ns: json.dumps(found) for start_ns, found in (extremes or {}).items()}
        rows = [(self.turbine, start_ns, count, texts.get(start_ns)) for start_ns, count in counts.items()]
        self.db.executemany("INSERT OR REPLACE INTO tallies VALUES (?, ?, ?, ?)", rows)

    def forget(self, starts: Iterable[int]) -> None:
        """These windows are read again when the source is next looked at for their time."""
        keys = [(self.turbine, start_ns) for start_ns in starts]
        self.db.executemany("DELETE FROM tallies WHERE turbine = ? AND start_ns = ?", keys)

    def clear(self) -> None:
        self.db.execute("DELETE FROM tallies WHERE turbine = ?", (self.turbine,))
