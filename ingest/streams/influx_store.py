"""One turbine's points in an InfluxDB measurement. Each channel is a field."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ingest.errors import quoted
from ingest.ordering import MAX_CONFLICTS, conflict_times
from ingest.samples import SECOND_NS, WINDOW_NS, Chunk, joined, time_text
from ingest.streams.influx_server import InfluxServer, Refused, as_stored, identifier
from ingest.streams.store import NO_SAMPLES, SampleStore, SourceCounts, StoreError

_LONGEST_READ_NS = 3600 * SECOND_NS
_NUMERIC = ("float", "integer", "unsigned")


@dataclass(frozen=True)
class InfluxStore(SampleStore):
    """The points of `measurement` that have all of these `tags`."""

    server: InfluxServer
    measurement: str
    tags: Mapping[str, str]

    @property
    def label(self) -> str:
        return f"the measurement {quoted(self.measurement)}"

    def spelling(self, name: str) -> str:
        return as_stored(name)

    def names(self) -> list[str]:
        series = self.server.query(f"SHOW FIELD KEYS FROM {identifier(as_stored(self.measurement))}")
        rows = [row for one in series for row in one.get("values", [])]
        if not rows:
            # Of a database that does not exist, SHOW may say nothing. SELECT says so.
            self._select("*", 0, 1)
        return list(dict.fromkeys(name for name, kind in rows if kind in _NUMERIC))

    def earliest(self, names: Sequence[str], start_ns: int, stop_ns: int) -> int | None:
        try:
            series = self._select(_columns("{}", names), start_ns, stop_ns, "LIMIT 1")
        except Refused:  # Version 3 Core refuses long periods, so the caller has to count day by day.
            return start_ns
        return min((row[0] for one in series for row in one.get("values", [])), default=None)

    def source_counts(self, names: Sequence[str], start_ns: int, stop_ns: int) -> SourceCounts:
        grouping = f"GROUP BY time({WINDOW_NS // SECOND_NS}s), * fill(none)"
        counts: dict[int, int] = defaultdict(int)
        holders = defaultdict(list)
        for one in self._select(_columns("count({})", names), start_ns, stop_ns, grouping):
            for start, *values in one.get("values", []):
                for column, count in enumerate(values):
                    if count:
                        counts[start] += count
                        holders[start, column].append(one.get("tags", {}))
        mixed = {
            key
            for tag_sets in holders.values()
            for tags in tag_sets
            for key in tags
            if tags[key] != tag_sets[0][key]
        }
        notes = [
            f"points that differ in the tag {quoted(key)} were read as one signal. If that tag tells "
            "turbines or sensors apart, add it to tags"
            for key in sorted(mixed)
        ]
        return SourceCounts(dict(counts), notes)

    def read(self, names: Sequence[str], start_ns: int, stop_ns: int) -> list[Chunk]:
        # Counted first: a server that stops early does not always say so.
        expected = sum(self.source_counts(names, start_ns, stop_ns).counts.values())
        chunks = [
            _chunk(one["values"])
            for from_ns in range(start_ns, stop_ns, _LONGEST_READ_NS)
            for one in self._select(_columns("{}", names), from_ns, min(from_ns + _LONGEST_READ_NS, stop_ns))
            if one.get("values")
        ]
        columns = [self._column(chunks, number, name) for number, name in enumerate(names)]
        if (got := sum(len(column.times_ns) for column in columns)) < expected:
            raise StoreError(f"{self.server.label} counted {expected:,} values but gave only {got:,}")
        return columns

    def _column(self, chunks: Sequence[Chunk], number: int, name: str) -> Chunk:
        rows = joined([Chunk(c.times_ns, c.values[:, [number]]) for c in chunks] or [NO_SAMPLES])
        column = rows[~np.isnan(rows.values[:, 0])]
        repeats = conflict_times(column[np.argsort(column.times_ns, kind="stable")])
        if len(repeats) > MAX_CONFLICTS:
            raise StoreError(
                f"{self.label} has different values of {quoted(name)} at one time, from "
                f"{time_text(repeats[0])} on. Set tags so that they match one turbine only"
            )
        return column

    def _select(self, columns: str, start_ns: int, stop_ns: int, ending: str = "") -> list[dict[str, Any]]:
        values = {f"tag{n}": as_stored(value) for n, value in enumerate(self.tags.values())}
        matches = [f"{identifier(as_stored(key))}::tag = $tag{n}" for n, key in enumerate(self.tags)]
        where = " AND ".join([f"time >= {start_ns}", f"time < {stop_ns}", *matches])
        source = identifier(as_stored(self.measurement))
        return self.server.query(f"SELECT {columns} FROM {source} WHERE {where} {ending}".strip(), values)


def _columns(form: str, names: Sequence[str]) -> str:
    return ", ".join(f"{form.format(identifier(name) + '::field')} AS c{n}" for n, name in enumerate(names))


def _chunk(rows: list[list[Any]]) -> Chunk:
    """Rows of a reply as a chunk, with NaN for null. The times stay integers, as floats would round them."""
    return Chunk(np.array([row[0] for row in rows], np.int64), np.array(rows, np.float64)[:, 1:])
