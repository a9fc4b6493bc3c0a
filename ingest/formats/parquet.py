"""Apache Parquet. A unit comes from the column's name or its `unit` metadata."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ingest.errors import ReadError
from ingest.limits import CHUNK_ROWS
from ingest.options import ReadOptions
from ingest.source import Source
from ingest.tables.cells import Batch
from ingest.tables.decoding import decode_legacy
from ingest.tables.table import TableRecord, labelled_channels
from ingest.units import bare


def _plain(array: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(array.type):
        return array.dictionary_decode()
    if pa.types.is_duration(array.type):
        return pc.divide(array.cast(pa.duration("ns")).cast(pa.int64()).cast(pa.float64(), safe=False), 1e9)
    return array


def _as_text(array: pa.Array) -> list[str]:
    if pa.types.is_timestamp(array.type):
        # Printing a zone needs a database that Windows lacks.
        array = array.cast(pa.timestamp(array.type.unit))
    try:
        return [cell or "" for cell in array.cast(pa.string()).to_pylist()]
    except pa.ArrowException:
        return [""] * len(array)


def _unit(field: pa.Field) -> str | None:
    metadata = field.metadata or {}
    if pa.types.is_duration(field.type):
        return "s"
    return bare(decode_legacy(metadata.get(b"unit") or metadata.get(b"units") or b""))


class ParquetRecord(TableRecord):
    format = "Parquet"

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source = source
        with self._open() as file:
            schema = file.schema_arrow
            self._names = schema.names
            labels = [name.strip() for name in self._names]
            super().__init__(source.path, options, labelled_channels(labels, [_unit(f) for f in schema]))
            head = next(file.iter_batches(100), None)
            sample = [_as_text(_plain(array)) for array in head.columns] if head else [[] for _ in schema]
        self._decimal = options.decimal or "."
        self._set_clock(sample)

    @contextmanager
    def _open(self) -> Iterator[pq.ParquetFile]:
        path = self._source.path
        with self._source.seekable() as file:
            file.seek(-4, 2)
            if file.read() != b"PAR1":
                raise ReadError("the Parquet file is truncated: it has no footer", path)
            try:
                yield pq.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
            except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
                raise ReadError(f"the Parquet file is damaged: {str(error)[:200]!r}", path) from None

    def _batches(self, columns: Sequence[int], quiet: bool = False) -> Iterator[Batch]:
        wanted = sorted({*columns, *self._time_columns}) or [0]
        done = 0
        with self._open() as file:
            for part in file.iter_batches(CHUNK_ROWS, columns=[self._names[i] for i in wanted]):
                arrays = {i: _plain(part.column(self._names[i])) for i in wanted}
                timed = np.ones(part.num_rows, bool)
                for i in self._time_columns:
                    timed &= ~arrays[i].is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
                if not timed.all():
                    arrays = {i: array.filter(timed) for i, array in arrays.items()}
                    if not quiet:
                        first = f"row {done + np.argmin(timed) + 1}"
                        self._notes.count("Rows without a time, left out", first, int((~timed).sum()))
                rows = done + 1 + np.flatnonzero(timed)
                done += part.num_rows
                if len(rows):
                    yield Batch(self.path, len(rows), arrays, lambda row, rows=rows: f"row {rows[row]}")  # type: ignore[misc]
