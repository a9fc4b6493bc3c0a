"""OpenFAST binary output, file ids 1 to 4, read a chunk at a time."""

import os
import struct
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ingest.errors import ReadError
from ingest.limits import BLOCK_BYTES, MAX_COLUMNS
from ingest.options import ReadOptions
from ingest.record import Channel, Record, nanoseconds
from ingest.samples import Chunk, Floats, side_by_side
from ingest.source import Source
from ingest.tables.decoding import decode_legacy
from ingest.units import bare

WITH_TIME, WITHOUT_TIME, UNCOMPRESSED, WITH_NAME_LENGTH = 1, 2, 3, 4


def is_outb(head: bytes) -> bool:
    """Whether these first bytes are those of OpenFAST binary output.

    Its only mark is a small number, with which many other formats begin too. So its sizes and its time step
    must be possible as well, as far as `head` reaches.
    """
    if len(head) < 2 or head[0] not in (WITH_TIME, WITHOUT_TIME, UNCOMPRESSED, WITH_NAME_LENGTH) or head[1]:
        return False
    sizes = head[4:] if head[0] == WITH_NAME_LENGTH else head[2:]
    if len(sizes) < 24:
        return True
    width, rows, first, second = struct.unpack_from("<iidd", sizes)
    return (
        0 < width <= MAX_COLUMNS and rows >= 0 and 1e-9 <= (first if head[0] == WITH_TIME else second) < 1e30
    )


class OutbRecord(Record):
    """Packed values are integers, with value = (packed - offset) / scale for each channel."""

    format = "OpenFAST binary"

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source = source
        with source.seekable() as file:
            self._size = file.seek(0, os.SEEK_END)
            file.seek(0)
            self._id = int(self._take(file, "<i2", 1)[0])
            length = int(self._take(file, "<i2", 1)[0]) if self._id == WITH_NAME_LENGTH else 10
            self._width, self._rows, *self._clock = struct.unpack(
                "<iidd", self._take(file, "u1", 24).tobytes()
            )
            if not (0 < self._width <= MAX_COLUMNS and self._rows >= 0 and 0 < length <= 200):
                raise self._damaged("its counts of channels and steps are impossible")
            self._scales, self._offsets = np.ones(self._width), np.zeros(self._width)
            if self._id != UNCOMPRESSED:
                with np.errstate(invalid="ignore"):
                    self._scales, self._offsets = (
                        self._take(file, "<f4", 2 * self._width).astype(float).reshape(2, -1)
                    )
            self._take(file, "u1", int(self._take(file, "<i4", 1)[0]))  # The description.
            labels = [
                decode_legacy(label).strip() for label in self._take(file, f"S{length}", 2 * self._width + 2)
            ]
            self._times_at = file.tell()
        self._regular = self._id != WITH_TIME
        if not (self._clock[1] >= 1e-9 if self._regular else self._clock[0] > 0):
            raise self._damaged("its time step is not positive")
        self._packed = np.dtype("<f8" if self._id == UNCOMPRESSED else "<i2")
        self._values_at = self._times_at + (0 if self._regular else 4 * self._rows)
        self._row_bytes = self._width * self._packed.itemsize
        whole_rows = max(0, self._size - self._values_at) // self._row_bytes
        if whole_rows < self._rows:
            raise ReadError(
                f"the file is truncated: it holds {whole_rows:,} of {self._rows:,} time steps", source.path
            )
        names, units = labels[: self._width + 1], labels[self._width + 1 :]
        channels = [Channel(name, bare(units[i]), i + 1) for i, name in enumerate(names)]
        super().__init__(source.path, options, channels)

    def _damaged(self, why: str) -> ReadError:
        return ReadError(f"the OpenFAST file is damaged: {why}", self._source.path)

    def _take(self, file: IO[bytes], dtype: Any, count: int) -> NDArray[Any]:
        size = count * np.dtype(dtype).itemsize
        if count < 0:
            raise self._damaged("its header has a negative length")
        if file.tell() + size > self._size or len(data := file.read(size)) < size:
            raise ReadError("the file is truncated: it ends before its header says", self._source.path)
        return np.frombuffer(data, dtype)

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        step = max(1, BLOCK_BYTES // max(self._row_bytes, 32))
        with self._source.seekable() as file:
            for start in range(0, self._rows, step):
                count = min(step, self._rows - start)
                seconds = self._seconds(file, start, count)
                columns = []
                if channels:
                    file.seek(self._values_at + start * self._row_bytes)
                    packed = self._take(file, self._packed, count * self._width).reshape(count, -1)
                    columns = [
                        seconds if c.number == 1 else self._unpacked(packed, c.number - 2) for c in channels
                    ]
                yield Chunk(nanoseconds(seconds, self.path), side_by_side(columns, count))

    def _seconds(self, file: IO[bytes], start: int, count: int) -> Floats:
        with np.errstate(all="ignore"):
            if self._regular:
                return self._clock[0] + self._clock[1] * np.arange(start, start + count)
            file.seek(self._times_at + 4 * start)
            return (self._take(file, "<i4", count) - self._clock[1]) / self._clock[0]

    def _unpacked(self, packed: NDArray[Any], column: int) -> Floats:
        with np.errstate(all="ignore"):
            return (packed[:, column] - self._offsets[column]) / self._scales[column]
