"""Apache Parquet. A unit comes from the column's name or its `unit` metadata."""

import base64
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ingest.errors import ReadError
from ingest.formats.arrow_rows import timed_rows
from ingest.limits import CHUNK_ROWS
from ingest.options import ReadOptions
from ingest.samples import Notes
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


def _int96_instants(file: pq.ParquetFile) -> set[str]:
    """The columns of INT96 times, which Spark and Hive write in UTC, although the type has no zone.

    A file that Arrow wrote has a schema of its own, which may say that a column holds local times.
    """
    names = {column.path for column in file.schema if column.physical_type == "INT96"}
    if names and (stored := (file.metadata.metadata or {}).get(b"ARROW:schema")):
        schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored)))
        names -= {field.name for field in schema if pa.types.is_timestamp(field.type) and not field.type.tz}
    return names


class ParquetRecord(TableRecord):
    format = "Parquet"

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source = source
        with self._open() as file:
            schema = file.schema_arrow
            self._names = schema.names
            self._in_utc = _int96_instants(file)
            labels = [name.strip() for name in self._names]
            super().__init__(source.path, options, labelled_channels(labels, [_unit(f) for f in schema]))
            head = next(file.iter_batches(100), None)
            sample = [_as_text(_plain(array)) for array in head.columns] if head else [[] for _ in schema]
        self._decimal = options.decimal or "."
        self._set_clock(sample)
        if options.timezone and self._in_utc.intersection(self._names[i] for i in self._time_columns):
            self.note("Parquet's INT96 times are in UTC, so timezone was not applied.")

    @contextmanager
    def _open(self) -> Iterator[pq.ParquetFile]:
        path = self._source.path
        with self._source.seekable() as file:
            file.seek(-4, 2)
            if file.read() != b"PAR1":
                raise ReadError("the Parquet file is truncated: it has no footer", path)
            try:
                yield pq.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
            except pa.ArrowNotImplementedError as error:
                problem = "the Parquet file needs a feature that pyarrow lacks: save it again with Snappy"
                raise ReadError(f"{problem}: {str(error)[:200]!r}", path) from None
            except (pa.ArrowException, OSError, ValueError, KeyError) as error:
                raise ReadError(f"the Parquet file is damaged: {str(error)[:200]!r}", path) from None

    def _batches(self, columns: Sequence[int], quiet: bool = False) -> Iterator[Batch]:
        wanted = sorted({*columns, *self._time_columns}) or [0]
        with self._open() as file:
            parts = file.iter_batches(CHUNK_ROWS, columns=[self._names[i] for i in wanted])
            arrays = ({i: self._column(part, self._names[i]) for i in wanted} for part in parts)
            yield from timed_rows(arrays, self._time_columns, self.path, Notes() if quiet else self._notes)

    def _column(self, part: pa.RecordBatch, name: str) -> pa.Array:
        array = _plain(part.column(name))
        return array.cast(pa.timestamp(array.type.unit, "UTC")) if name in self._in_utc else array
