"""A turbine's stored loads: its counted windows, the spans they cover, and the windows that may yet grow."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

from basewatch.ledger.checksums import CHECKED
from basewatch.ledger.database import Database, checked_rows, plain_rows, put
from basewatch.ledger.doubts import DoubtStore
from basewatch.ledger.quality import QualityStore
from basewatch.ledger.shm import ReadingStore
from basewatch.ledger.turbines import TurbineState
from counting.periods import END_OF_TIME
from counting.spans import Span, Spans
from ingest import QualityFlag
from ingest.interval_sums import IntervalSums

MEASURED, SIMULATED = "measured", "simulated"


@dataclass(slots=True)  # Not frozen, which would triple the cost of reading a million.
class StoredWindow:
    """A counted window as bytes, with the figures that can be looked up without decoding it.

    `valid_ns` is the covered time less that with a stuck channel or a suspect unit. `quality_flags` and the
    SHM `readings` are written to tables of their own, and are not read back with the window.
    """

    start_ns: int
    end_ns: int
    first_ns: int
    last_ns: int
    samples: int
    missing: int
    covered_ns: int
    valid_ns: int
    peak_nm: float
    peak_ns: int
    origin: str
    data: bytes
    quality_flags: tuple[QualityFlag, ...] = ()
    readings: Mapping[str, IntervalSums] | None = None


class Summary(NamedTuple):
    """A few fields of a `StoredWindow`."""

    start_ns: int
    end_ns: int
    covered_ns: int
    valid_ns: int
    peak_nm: float


@dataclass(frozen=True)
class StoredWindowPart:
    """What one stream gave to a window that may yet change: its time and quality flags as JSON, and its
    loads.
    """

    stream: str
    taken: str
    quality_flags: str
    data: bytes
    shm_moments: bytes | None = None

    def spans(self) -> list[Span]:
        return [(first, last) for first, last in json.loads(self.taken)]


_TRUSTED_NS = (
    "iif(EXISTS (SELECT 1 FROM doubts d WHERE d.turbine = w.turbine AND d.start_ns = w.start_ns), "
    "0, sound_ns)"
)
"""The valid time of the window `w`, or none if its loads are implausible."""


@dataclass(frozen=True)
class LoadStore:
    db: Database
    turbine: str

    def spans(self) -> Spans:
        rows = self.db.execute("SELECT first_ns, last_ns FROM spans WHERE turbine = ?", (self.turbine,))
        return Spans((first, last) for first, last in rows)

    def window_parts(self, start_ns: int) -> list[StoredWindowPart]:
        return self._parts("start_ns = ?", start_ns)

    def open_spans(self, stream: str) -> list[Span]:
        """The time of this stream's samples that can still be replaced."""
        return [span for part in self._parts("stream = ?", stream) for span in part.spans()]

    def open_windows(self) -> list[int]:
        rows = self.db.execute("SELECT DISTINCT start_ns FROM pieces WHERE turbine = ?", (self.turbine,))
        return [start for (start,) in rows]

    def windows(self, from_ns: int, limit: int = -1, stop_ns: int = END_OF_TIME) -> list[StoredWindow]:
        """As they were stored, whether or not their loads are plausible."""
        condition = "turbine = ? AND start_ns >= ? AND start_ns < ? ORDER BY start_ns LIMIT ?"
        rows = checked_rows(self.db, "windows", condition, self.turbine, from_ns, stop_ns, limit)
        return [StoredWindow(*row) for row in rows]

    def window_at(self, time_ns: int) -> StoredWindow | None:
        """A simulated window can stand for far more than ten minutes."""
        condition = "turbine = ? AND start_ns <= ? ORDER BY start_ns DESC LIMIT 1"
        found = (
            StoredWindow(*row) for row in checked_rows(self.db, "windows", condition, self.turbine, time_ns)
        )
        return next((window for window in found if time_ns < window.end_ns), None)

    def with_details(self, window: StoredWindow) -> StoredWindow:
        """A stored window with its quality flags and SHM readings, so that it can be stored again."""
        flags = QualityStore(self.db, self.turbine).of_window(window.start_ns)
        readings = ReadingStore(self.db, self.turbine).of_window(window.start_ns)
        return replace(window, quality_flags=flags, readings=readings)

    def starts(self, from_ns: int, stop_ns: int) -> list[int]:
        """Of the windows that share any time with a period, in order."""
        query = (
            "SELECT start_ns FROM windows WHERE turbine = ?1 AND start_ns < ?3 AND end_ns > ?2 "
            "AND start_ns >= coalesce((SELECT max(start_ns) FROM windows WHERE turbine = ?1 "
            "AND start_ns <= ?2), ?2) ORDER BY 1"
        )
        return [start_ns for (start_ns,) in self.db.execute(query, (self.turbine, from_ns, stop_ns))]

    def summaries(self) -> Iterator[Summary]:
        """Of each window that covers some time, in order. Implausible loads have no valid time."""
        query = (
            f"SELECT start_ns, end_ns, covered_ns, {_TRUSTED_NS}, peak_nm FROM windows w "
            "WHERE turbine = ? AND covered_ns ORDER BY start_ns"
        )
        with closing(plain_rows(self.db, query, (self.turbine,))) as rows:
            yield from map(Summary._make, rows)

    def window_data(self, start_ns: int) -> bytes:
        """The counted cycles of the window that starts then."""
        return self.windows(start_ns, 1)[0].data

    def valid_times(self, start_ns: int, stop_ns: int) -> list[tuple[int, int, int]]:
        """The start, end and valid time of each window in a period, and of the last one before it."""
        query = (
            f"SELECT start_ns, end_ns, {_TRUSTED_NS} FROM windows w WHERE turbine = :id AND start_ns < :stop "
            "AND start_ns >= coalesce((SELECT max(start_ns) FROM windows WHERE turbine = :id "
            "AND start_ns <= :start), :start) "
            "ORDER BY start_ns"
        )
        rows = self.db.execute(query, {"id": self.turbine, "start": start_ns, "stop": stop_ns})
        return [tuple(row) for row in rows]

    def peaks(self, start_ns: int, stop_ns: int, *, also_empty: bool = False) -> list[tuple[int, int, float]]:
        """The start, end and peak moment in N m of each window with samples that starts in a period."""
        query = (
            "SELECT start_ns, end_ns, peak_nm FROM windows "
            "WHERE turbine = ? AND start_ns >= ? AND start_ns < ? AND (samples OR ?) ORDER BY start_ns"
        )
        return plain_rows(self.db, query, (self.turbine, start_ns, stop_ns, also_empty)).fetchall()

    def next_measured_ns(self, from_ns: int) -> int:
        """The start of the first measured window from this time on, or the end of time."""
        query = "SELECT start_ns FROM windows WHERE turbine = ? AND start_ns >= ? AND origin = ?"
        row = self.db.execute(f"{query} ORDER BY 1 LIMIT 1", (self.turbine, from_ns, MEASURED)).fetchone()
        return row[0] if row else END_OF_TIME

    def last_start_ns(self) -> int:
        query = "SELECT max(start_ns) FROM windows WHERE turbine = ?"
        return self.db.execute(query, (self.turbine,)).fetchone()[0] or 0

    def holds(self, window: StoredWindow) -> bool:
        """Whether this window is stored with these very blocks, and as much valid time."""
        query = "SELECT 1 FROM windows WHERE turbine = ? AND start_ns = ? AND data = ? AND sound_ns = ?"
        values = self.turbine, window.start_ns, window.data, window.valid_ns
        return self.db.execute(query, values).fetchone() is not None

    def valid_gain_ns(self, windows: Iterable[StoredWindow]) -> int:
        """What storing these windows would add to the valid time."""
        query = "SELECT total(sound_ns) FROM windows WHERE turbine = ? AND start_ns = ?"
        return sum(
            w.valid_ns - int(self.db.execute(query, (self.turbine, w.start_ns)).fetchone()[0])
            for w in windows
        )

    def sample_spans(self, start_ns: int, stop_ns: int) -> dict[int, Span]:
        """The first and last sample of each measured window in a period, by its start."""
        rows = self.db.execute(
            "SELECT start_ns, first_ns, last_ns FROM windows "
            "WHERE turbine = ? AND start_ns >= ? AND start_ns < ? AND origin = ?",
            (self.turbine, start_ns, stop_ns, MEASURED),
        )
        return {start: (first, last) for start, first, last in rows}

    def first_ns(self) -> int | None:
        return self._outermost("first_ns", "ASC")

    def last_ns(self) -> int | None:
        return self._outermost("last_ns", "DESC")

    def peak_nm(self) -> float | None:
        return self.db.execute(
            "SELECT max(peak_nm) FROM windows WHERE turbine = ?", (self.turbine,)
        ).fetchone()[0]

    def has_simulated(self) -> bool:
        query = f"SELECT 1 FROM windows WHERE turbine = ? AND origin = '{SIMULATED}' LIMIT 1"
        return self.db.execute(query, (self.turbine,)).fetchone() is not None

    def store_windows(self, windows: Iterable[StoredWindow], totals: TurbineState) -> None:
        """Add windows, or replace those that have grown, keeping the running totals in step."""
        query = "SELECT samples, missing, sound_ns FROM windows WHERE turbine = ? AND start_ns = ?"
        readings, quality_flags = {}, {}
        for window in windows:
            if window.readings:
                readings[window.start_ns] = window.readings
            replaced = self.db.execute(query, (self.turbine, window.start_ns)).fetchone()
            samples, missing, valid_ns = replaced or (0, 0, 0)
            totals.samples += window.samples - samples
            totals.missing += window.missing - missing
            totals.valid_ns += window.valid_ns - valid_ns
            put(
                self.db,
                "windows",
                {name: getattr(window, name) for name in CHECKED["windows"]} | {"turbine": self.turbine},
            )
            quality_flags[window.start_ns] = window.quality_flags
            totals.note_unchecked(window.start_ns)
        QualityStore(self.db, self.turbine).store(quality_flags)
        ReadingStore(self.db, self.turbine).replace(readings)

    def remove_windows(self, starts: Sequence[int], totals: TurbineState) -> None:
        """Drop these windows with all that belongs to them. The spans and the totals are the caller's."""
        keys = [(self.turbine, start_ns) for start_ns in starts]
        for table in "windows", "pieces", "doubts":
            self.db.executemany(f"DELETE FROM {table} WHERE turbine = ? AND start_ns = ?", keys)
        QualityStore(self.db, self.turbine).store(dict.fromkeys(starts, ()))
        ReadingStore(self.db, self.turbine).blank(starts)
        if starts:
            totals.note_unchecked(min(starts))

    def recount(self, totals: TurbineState) -> None:
        """Make the running totals anew from the stored windows."""
        query = "SELECT samples, missing, sound_ns FROM windows WHERE turbine = ?"
        totals.samples = totals.missing = totals.valid_ns = 0
        for samples, missing, valid_ns in plain_rows(self.db, query, (self.turbine,)):
            totals.samples += samples
            totals.missing += missing
            totals.valid_ns += valid_ns

    def store_spans(self, spans: Spans) -> None:
        old, new = set(self.spans().pairs()), set(spans.pairs())
        for first_ns, _ in old - new:
            self.db.execute("DELETE FROM spans WHERE turbine = ? AND first_ns = ?", (self.turbine, first_ns))
        for first_ns, last_ns in new - old:
            put(self.db, "spans", {"turbine": self.turbine, "first_ns": first_ns, "last_ns": last_ns})

    def store_window_parts(self, windows: Mapping[int, Sequence[StoredWindowPart]]) -> None:
        """Replace the parts of these windows. One that is now complete has none."""
        for start_ns, window_parts in windows.items():
            self.db.execute("DELETE FROM pieces WHERE turbine = ? AND start_ns = ?", (self.turbine, start_ns))
            for part in window_parts:
                put(self.db, "pieces", vars(part) | {"turbine": self.turbine, "start_ns": start_ns})

    def clear_measured(self, totals: TurbineState) -> None:
        """Drop all that was read from the source. Simulated history has no source, so it stays."""
        self.db.execute("DELETE FROM windows WHERE turbine = ? AND origin = ?", (self.turbine, MEASURED))
        self.db.execute("DELETE FROM pieces WHERE turbine = ?", (self.turbine,))
        QualityStore(self.db, self.turbine).clear()
        ReadingStore(self.db, self.turbine).clear()
        DoubtStore(self.db, self.turbine).clear()
        spans, query = Spans(), "SELECT start_ns, end_ns FROM windows WHERE turbine = ?"
        for start_ns, end_ns in self.db.execute(query, (self.turbine,)):
            spans.add(start_ns, end_ns - 1, bridge_ns=1)
        self.store_spans(spans)
        self.recount(totals)

    def _parts(self, condition: str, value: int | str) -> list[StoredWindowPart]:
        rows = checked_rows(self.db, "pieces", f"turbine = ? AND {condition}", self.turbine, value)
        return [StoredWindowPart(*row[1:]) for row in rows]

    def _outermost(self, column: str, order: str) -> int | None:
        query = f"SELECT {column} FROM windows WHERE turbine = ? AND samples > 0 ORDER BY start_ns {order}"
        row = self.db.execute(f"{query} LIMIT 1", (self.turbine,)).fetchone()
        return row[0] if row else None
