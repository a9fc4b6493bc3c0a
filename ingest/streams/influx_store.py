"""One turbine's points in an InfluxDB measurement. Each channel is a field."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ingest.errors import quoted
from ingest.ordering import MAX_CONFLICTS, conflict_times
from ingest.samples import DAY_NS, SECOND_NS, WINDOW_NS, Chunk, joined, time_text
from ingest.streams.influx_server import InfluxServer, Refused, as_stored, identifier, literal
from ingest.streams.store import NO_SAMPLES, Extremes, SampleStore, SourceCounts, StoreError

_LONGEST_READ_NS = 3600 * SECOND_NS
_LONGEST_COUNT_NS = 2 * DAY_NS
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
        series = self._select_in_steps(
            _columns("{}", names), start_ns, stop_ns, DAY_NS, "LIMIT 1", widen=True
        )
        return next((one["values"][0][0] for one in series if one.get("values")), None)

    def source_counts(self, names: Sequence[str], start_ns: int, stop_ns: int) -> SourceCounts:
        grouping = f"GROUP BY time({WINDOW_NS // SECOND_NS}s), * fill(none)"
        counts: dict[int, int] = defaultdict(int)
        holders = defaultdict(list)
        extremes: dict[int, Extremes] = defaultdict(dict)
        counted = ", ".join(_columns(f"{kind}({{}})", names, kind) for kind in ("count", "min", "max"))
        for one in self._select_in_steps(counted, start_ns, stop_ns, _LONGEST_COUNT_NS, grouping):
            for start, *values in one.get("values", []):
                for column, name in enumerate(names):
                    count, least, largest = values[column :: len(names)]
                    if count:
                        counts[start] += count
                        ends = [least, largest, *extremes[start].get(name, ())]
                        extremes[start][name] = [min(ends), max(ends)]
                        holders[start, column].append(one.get("tags", {}))
        mixed = {
            key
            for tag_sets in holders.values()
            for tags in tag_sets
            for key in tags
            if tags[key] != tag_sets[0].get(key, "")
        }
        notes = [
            f"points that differ in the tag {quoted(key)} were read as one signal. If that tag tells "
            "turbines or sensors apart, add it to tags"
            for key in sorted(mixed)
        ]
        return SourceCounts(dict(counts), notes, dict(extremes))

    def read(self, names: Sequence[str], start_ns: int, stop_ns: int) -> list[Chunk]:
        # Counted first: a server that stops early does not always say so.
        expected = sum(self.source_counts(names, start_ns, stop_ns).counts.values())
        series = self._select_in_steps(_columns("{}", names), start_ns, stop_ns, _LONGEST_READ_NS)
        chunks = [_chunk(one["values"]) for one in series if one.get("values")]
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

    def _select_in_steps(
        self,
        columns: str,
        start_ns: int,
        stop_ns: int,
        step_ns: int,
        ending: str = "",
        *,
        widen: bool = False,
    ) -> Iterator[dict[str, Any]]:
        """The series of a period, asked for one step after another. With `widen`, the steps double.

        Version 3 Core refuses a query that touches too many files, which are 3 days' worth at best. So a step
        that is refused is halved, down to one window, and the steps widen no more.
        """
        while start_ns < stop_ns:
            until_ns = min(start_ns + step_ns, stop_ns)
            try:
                series = self._select(columns, start_ns, until_ns, ending)
            except Refused:
                if until_ns - start_ns <= WINDOW_NS:
                    raise
                step_ns, widen = max(1, (until_ns - start_ns) // WINDOW_NS // 2) * WINDOW_NS, False
            else:
                yield from series
                start_ns, step_ns = until_ns, 2 * step_ns if widen else step_ns

    def _select(self, columns: str, start_ns: int, stop_ns: int, ending: str = "") -> list[dict[str, Any]]:
        matches = [
            f"{identifier(as_stored(key))}::tag = {literal(as_stored(value))}"
            for key, value in self.tags.items()
        ]
        where = " AND ".join([f"time >= {start_ns}", f"time < {stop_ns}", *matches])
        source = identifier(as_stored(self.measurement))
        return self.server.query(f"SELECT {columns} FROM {source} WHERE {where} {ending}".strip())


def _columns(form: str, names: Sequence[str], alias: str = "c") -> str:
    return ", ".join(
        f"{form.format(identifier(name) + '::field')} AS {alias}{n}" for n, name in enumerate(names)
    )


def _chunk(rows: list[list[Any]]) -> Chunk:
    """Rows of a reply as a chunk, with NaN for null. The times stay integers, as floats would round them."""
    return Chunk(np.array([row[0] for row in rows], np.int64), np.array(rows, np.float64)[:, 1:])
