"""A turbine's 10-minute SCADA, and the files that it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from basewatch.ledger.database import Database, plain_rows, put
from counting.blocks import WINDOW_NS
from counting.periods import DAY_NS, SECOND_NS
from counting.scada_bins import ScadaBins
from counting.spans import Span, Spans

Row = tuple[int, float, float | None, float | None]
"""A window's start, its wind in m/s, its yaw in degrees anticlockwise, and its power in any unit."""

_ROWS = "SELECT start_ns, wind, yaw_deg, power FROM conditions WHERE turbine = ?"
_PAGE = 50_000


@dataclass(frozen=True)
class ScadaFile:
    """`stamp` covers the file and the settings. `reason` says why it could not be read."""

    name: str
    stamp: str
    reason: str | None = None


@dataclass(frozen=True)
class ScadaStore:
    db: Database
    turbine: str

    def between(self, start_ns: int, stop_ns: int, limit: int = -1) -> ScadaBins:
        """The rows in this time. Their neighbours outside it tell which are starts and stops."""
        query = f"{_ROWS} AND start_ns BETWEEN ? AND ? ORDER BY start_ns LIMIT ?"
        bounds = start_ns - WINDOW_NS, stop_ns + WINDOW_NS, limit + 2 if limit >= 0 else -1
        found = plain_rows(self.db, query, (self.turbine, *bounds)).fetchall()
        starts, *columns = list(zip(*found, strict=True)) or [()] * 4
        rows = ScadaBins.of(np.array(starts, np.int64), *(np.array(c, np.float64) for c in columns))
        rows = rows[(rows.start_ns >= start_ns) & (rows.start_ns < stop_ns)]
        return rows[:limit] if limit >= 0 else rows

    def around(self, spans: Iterable[Span]) -> ScadaBins:
        """At least the rows that touch these spans, in order and each once."""
        wanted = Spans()
        for start_ns, stop_ns in spans:
            wanted.add(start_ns - WINDOW_NS, stop_ns, bridge_ns=DAY_NS)
        return ScadaBins.joined([self.between(*span) for span in wanted.pairs()])

    def first(self, count: int, spans: Sequence[Span] = ((0, 2**62),)) -> ScadaBins:
        """The first so many rows within these spans."""
        pages: list[ScadaBins] = []
        from_ns = spans[0][0] - WINDOW_NS if spans else 0
        while (
            spans
            and sum(len(rows) for rows in pages) < count
            and len(page := self.between(from_ns, spans[-1][1], _PAGE))
        ):
            pages.append(page.within(spans))
            from_ns = int(page.start_ns[-1]) + 1
        return ScadaBins.joined(pages)[:count]

    def count(self, most: int, spans: Sequence[Span] = ((0, 2**62),)) -> int:
        """How many rows `first` would give, without reading them."""
        query = f"SELECT count(*) FROM ({_ROWS} AND start_ns >= ? AND start_ns < ? LIMIT ?)"
        found = 0
        for span in spans:
            if found == most:
                break
            middles = (time_ns - WINDOW_NS // 2 for time_ns in span)
            found += self.db.execute(query, (self.turbine, *middles, most - found)).fetchone()[0]
        return found

    def last_ns(self) -> int | None:
        """The last second that the rows cover."""
        query = "SELECT max(start_ns) FROM conditions WHERE turbine = ?"
        start_ns = self.db.execute(query, (self.turbine,)).fetchone()[0]
        return start_ns and start_ns + WINDOW_NS - SECOND_NS

    def rows(self, first_ns: int, last_ns: int) -> dict[Row, str]:
        """The rows that start in this time, with the file that each came from."""
        query = "SELECT * FROM conditions WHERE turbine = ? AND start_ns BETWEEN ? AND ?"
        return {row[1:5]: row[5] for row in self.db.execute(query, (self.turbine, first_ns, last_ns))}

    def replace(self, old: Iterable[Row], new: Iterable[Row], file: str) -> None:
        query = "DELETE FROM conditions WHERE turbine = ? AND start_ns = ?"
        self.db.executemany(query, [(self.turbine, row[0]) for row in old])
        query = "INSERT INTO conditions VALUES (?, ?, ?, ?, ?, ?)"
        self.db.executemany(query, [(self.turbine, *row, file) for row in new])

    def files(self) -> list[ScadaFile]:
        query = "SELECT name, stamp, reason FROM scada_files WHERE turbine = ? ORDER BY name"
        return [ScadaFile(*row) for row in self.db.execute(query, (self.turbine,))]

    def note_file(self, file: ScadaFile) -> None:
        put(self.db, "scada_files", {"turbine": self.turbine} | vars(file))

    def forget_files(self, names: Iterable[str] | None = None) -> None:
        """They will be read again. Their rows stay until then, and for good if the file is gone."""
        names = [file.name for file in self.files()] if names is None else names
        query = "DELETE FROM scada_files WHERE turbine = ? AND name = ?"
        self.db.executemany(query, [(self.turbine, name) for name in names])

    def drop_rows(self) -> None:
        self.db.execute("DELETE FROM conditions WHERE turbine = ?", (self.turbine,))
