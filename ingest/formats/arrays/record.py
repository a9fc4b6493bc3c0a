"""A file of named arrays as a record. Columns of one group and one length share their times."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa
from numpy.typing import NDArray

from ingest.errors import ReadError, quoted
from ingest.formats.arrays import ArrayFormat, installed_libraries
from ingest.formats.arrays.columns import Column, is_signal, list_columns, read_columns
from ingest.formats.arrays.reader_process import LibraryFailure, in_reader_process
from ingest.formats.arrow_rows import timed_rows
from ingest.limits import CHUNK_ROWS
from ingest.options import ReadOptions
from ingest.record import Channel, Record, folded
from ingest.samples import Chunk, Notes
from ingest.tables.cells import Batch
from ingest.tables.clock import is_time_name
from ingest.tables.table import TableRecord, split_label

_ColumnReader = Callable[[Sequence[Column]], Iterator[list[NDArray[Any]]]]


class _Table(TableRecord):
    """Columns that are sampled together. More may be added to `columns`, once its times have been found."""

    def __init__(
        self, path: Path, options: ReadOptions, columns: list[Column], read: _ColumnReader, notes: Notes
    ) -> None:
        labels = [_label(column) for column in columns]
        super().__init__(path, options, [Channel(*label, i) for i, label in enumerate(labels, 1)])
        self.columns, self._read_columns, self._notes = columns, read, notes
        self._decimal = options.decimal or "."
        self.problem: ReadError | None = None
        try:
            self._set_clock([column.head for column in columns])
        except ReadError as error:  # It matters only if one of these columns is read.
            self.problem, self.timed, self.dated = error, False, False

    @property
    def has_times(self) -> bool:
        return self._time is not None or self.problem is not None

    def rows_of(self, columns: Sequence[Column]) -> Iterator[Chunk]:
        if self.problem:
            raise self.problem
        if self.options.timezone and any(self.columns[i].zoned for i in self._time_columns):
            self.note("The file's times have a zone of their own, so timezone was not applied.")
        return self._read([Channel("", None, self.columns.index(column) + 1) for column in columns])

    def _batches(self, columns: Sequence[int], quiet: bool = False) -> Iterator[Batch]:
        wanted = sorted({*columns, *self._time_columns}) or [0]
        parts = (
            {i: self._as_arrow(i, values) for i, values in zip(wanted, part, strict=True)}
            for part in self._read_columns([self.columns[i] for i in wanted])
        )
        return timed_rows(parts, self._time_columns, self.path, Notes() if quiet else self._notes)

    def _as_arrow(self, column: int, values: NDArray[Any]) -> pa.Array:
        cells = pa.array(values, pa.string() if values.dtype.kind == "O" else None)
        in_utc = values.dtype.kind == "M" and self.columns[column].zoned
        return cells.cast(pa.timestamp("ns", "UTC")) if in_utc else cells


class ArrayRecord(Record):
    """A channel goes by the shortest of its names that no other has, and is found by any of them."""

    def __init__(self, path: Path, form: ArrayFormat, options: ReadOptions) -> None:
        if form.library and form.library not in installed_libraries():
            raise ReadError(
                f"to read {form.name}, install {form.library}: pip install 'basewatch[{form.extra}]'", path
            )
        self.path, self.format, self._form = path, form.name, form
        with self._library_errors():
            sample_all = options.time_column is not None
            ((self._columns, left_out),) = in_reader_process(
                list_columns, path, form, options.finished, sample_all
            )
        self._left_out = {place: f"{quoted('/'.join(place))} {why}." for place, why in left_out.items()}
        if not self._columns:
            raise ReadError(f"the {form.name} file holds no vector or matrix.{self._why_left_out()}", path)
        super().__init__(path, options, _channels(self._columns))
        self._tables = self._find_tables()
        tables = set(self._tables.values())
        self.timed, self.dated = any(t.timed for t in tables), any(t.dated for t in tables)
        self._regular = not any(table.has_times for table in tables)
        if not self.timed:
            self._refuse_unread_times()

    @contextmanager
    def _library_errors(self) -> Iterator[None]:
        try:
            yield
        except LibraryFailure as failure:
            problem = f"cannot be read as {self.format}, and may be truncated or damaged"
            raise ReadError(f"{problem}: {str(failure)[:200]!r}", self.path) from None

    def _refuse_unread_times(self) -> None:
        """A file whose times are there, but cannot be read, must not pass for one without times."""
        for table in self._tables.values():
            if table.problem:
                raise table.problem
        for place, why in self._left_out.items():
            if is_time_name(place[-1]) and self.options.time_column != "":
                raise ReadError(f"{why} To do without it, set rate_hz.", self.path)

    def _why_left_out(self, name: str = "") -> str:
        asked = [why for place, why in self._left_out.items() if folded(name) in map(folded, place)]
        return "".join(f" {why}" for why in (asked or list(self._left_out.values()))[:3])

    def _suggestion(self, text: str) -> str:
        return super()._suggestion(text) + self._why_left_out(text)

    def _find_tables(self) -> dict[Column, _Table]:
        groups: dict[Hashable, list[Column]] = defaultdict(list)
        for column in self._columns:
            groups[column.place[:-1], column.dimension, column.rows].append(column)
        chosen = self.options.time_column
        names = chosen if isinstance(chosen, tuple) else () if chosen in (None, "") else (chosen,)
        # A name may fit a column of each group, and then times each of them.
        times = [
            {self._columns[channel.number - 1] for channel in self._matches(name) or [self.find(name)]}
            for name in names
        ]
        tables = [self._table(columns, times, len(groups) == 1) for columns in groups.values()]
        clocks: dict[Hashable, list[_Table]] = defaultdict(list)
        for table in tables:
            if table.has_times:
                clocks[table.columns[0].dimension, table.columns[0].rows].append(table)
        found: dict[Column, _Table] = {}
        untimed: dict[Hashable, _Table] = {}
        for table in tables:
            first, own, host = table.columns[0], list(table.columns), table
            if not table.has_times:
                size = first.dimension, first.rows
                host = _lender(first, clocks[size]) or untimed.setdefault(size, table)
            if host is not table:
                host.columns += own
            found |= dict.fromkeys(own, host)
        return found

    def _table(self, columns: list[Column], times: Sequence[set[Column]], alone: bool) -> _Table:
        def rank(column: Column) -> int:
            """Puts the likeliest time first. The name T may be a temperature's, so it comes last."""
            name = _label(column)[0]
            if column.place[-1] == column.dimension:
                return 0
            if not is_time_name(name):
                return 2
            return 1 if len(name) > 2 or name == "t" else 3

        columns, changes = sorted(columns, key=rank), dict[str, Any]()
        if times:
            numbers = [next((i for i, c in enumerate(columns, 1) if c in part), None) for part in times]
            changes["time_column"] = tuple(numbers) if all(numbers) else ""
        elif not alone and rank(columns[0]) > 1:  # With a time_format, any first column would be a time.
            changes["time_format"] = None
        return _Table(self.path, self.options.model_copy(update=changes), columns, self._values, self._notes)

    def _values(self, columns: Sequence[Column]) -> Iterator[list[NDArray[Any]]]:
        with self._library_errors():
            finished = self.options.finished
            yield from in_reader_process(read_columns, self.path, self._form, finished, columns, CHUNK_ROWS)

    def clock_of(self, channel: Channel) -> Hashable:
        return self._tables[self._columns[channel.number - 1]]

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        columns = [self._columns[channel.number - 1] for channel in channels]
        tables = list(dict.fromkeys(self._tables[column] for column in columns or self._columns))
        if channels and len(tables) > 1:
            raise ReadError(f"{', '.join(c.name for c in channels)} are not sampled together", self.path)
        for table in tables:
            if (table.timed, table.dated) == (self.timed, self.dated) or (channels and table.problem):
                yield from table.rows_of(columns)
            elif channels:
                raise ReadError(
                    f"no {'dates' if self.dated else 'times'} were found for the {columns[0].rows:,} values "
                    f"of {quoted(channels[0].name)}, although other channels have them: set time_column",
                    self.path,
                )


def _lender(column: Column, clocks: Sequence[_Table]) -> _Table | None:
    """The times for a group without any: those of the nearest group above it, or the only ones that fit."""
    groups = {table.columns[0].place[:-1]: table for table in clocks}
    above = (groups.get(column.place[:depth]) for depth in range(len(column.place) - 1, -1, -1))
    return next(filter(None, above), clocks[0] if len(clocks) == 1 else None)


def _label(column: Column) -> tuple[str, str | None]:
    """A column's own name, and its unit, which may be part of that name."""
    name, unit = split_label(column.title or column.place[-2 if is_signal(column) else -1])
    return name if column.title else name + column.label, column.unit or unit


def _channels(columns: Sequence[Column]) -> list[Channel]:
    channels = []
    for number, column in enumerate(columns, 1):
        name, unit = _label(column)
        group = column.place[: -2 if is_signal(column) and not column.title else -1]
        places = [(*group, name), (*column.place[:-1], column.place[-1] + column.label), column.place]
        names = [mark.join(p[depth:]) for p in places for mark in "/." for depth in reversed(range(len(p)))]
        names += [column.title or name, "/" + "/".join(places[1])]
        channels.append(Channel(name, unit, number, tuple(dict.fromkeys(names))))
    uses = Counter(alias for channel in channels for alias in channel.aliases)
    return [replace(c, name=next((a for a in c.aliases if uses[a] == 1), c.name)) for c in channels]
