"""The stored form of all that counting keeps: a tag, a version, and deflated columns of numbers."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Format:
    """One kind of stored record, made of one-dimensional columns with the little-endian types in `dtypes`.

    The bytes begin with `tag` and `version`. `name` is used only in error messages.
    """

    name: str
    tag: bytes
    version: int
    dtypes: tuple[str, ...]

    def pack(self, columns: Sequence[ArrayLike]) -> bytes:
        """The columns as compressed bytes.

        A column is written in byte planes: the first byte of every number, then the second, and so on. That
        compresses far better.
        """
        arrays = [np.ascontiguousarray(c, t).ravel() for c, t in zip(columns, self.dtypes, strict=True)]
        lengths = struct.pack(f"<{len(arrays)}I", *map(len, arrays))
        planes = [array.view(np.uint8).reshape(-1, array.itemsize).T.tobytes() for array in arrays]
        return self.tag + bytes([self.version]) + zlib.compress(b"".join([lengths, *planes]), 1)

    def unpack(self, data: bytes) -> list[NDArray[Any]]:
        """The columns that `pack` wrote. Raises ValueError for damaged bytes, or another kind or version."""
        body, columns = self._inflated(data), []
        try:
            lengths = struct.unpack_from(f"<{len(self.dtypes)}I", body)
            offset = 4 * len(lengths)
            for length, dtype in zip(lengths, map(np.dtype, self.dtypes), strict=True):
                planes = np.ndarray((length, dtype.itemsize), np.uint8, body, offset, (1, length))
                # Always a copy. For a read-only view, numba would compile its kernels a second time.
                columns.append(planes.flatten().view(dtype))
                offset += planes.size
        except (struct.error, TypeError, ValueError) as error:
            raise ValueError(f"the stored {self.name} is damaged: {error}") from None
        return columns

    def unpack_all(self, records: Sequence[bytes]) -> tuple[list[NDArray[Any]], NDArray[np.int64]]:
        """Reads many records at once, far faster than `unpack` on each.

        Returns each column with the values of all the records end to end, and a table of the columns' lengths
        with a row for each record.
        """
        bodies = list(map(self._inflated, records))
        widths = np.array([np.dtype(dtype).itemsize for dtype in self.dtypes])
        heads = b"".join(body[: 4 * len(widths)].ljust(4 * len(widths)) for body in bodies)
        lengths = np.frombuffer(heads, "<u4").reshape(len(bodies), len(widths)).astype(np.int64)
        sizes = np.column_stack([np.full(len(bodies), 4 * len(widths)), lengths * widths])
        if sizes.sum(axis=1).tolist() != list(map(len, bodies)):
            raise ValueError(f"the stored {self.name} is damaged: its columns do not fill it")
        starts, packed = sizes.cumsum().reshape(sizes.shape), np.frombuffer(b"".join(bodies), np.uint8)
        columns = [
            _interleaved(packed, starts[:, k].copy(), lengths[:, k].copy(), widths[k]).view(dtype)
            for k, dtype in enumerate(self.dtypes)
        ]
        return columns, lengths

    def _inflated(self, data: bytes) -> bytes:
        head = len(self.tag)
        if len(data) <= head or data[:head] != self.tag:
            raise ValueError(f"these bytes are not a stored {self.name}")
        if data[head] != self.version:
            raise ValueError(
                f"the stored {self.name} has format version {data[head]}; this release reads {self.version}"
            )
        try:
            return zlib.decompress(data[head + 1 :])
        except zlib.error as error:
            raise ValueError(f"the stored {self.name} is damaged: {error}") from None


@njit(cache=True, nogil=True)
def _interleaved(
    packed: NDArray[np.uint8], starts: NDArray[np.int64], lengths: NDArray[np.int64], width: int
) -> NDArray[np.uint8]:
    """The bytes of one column, from its planes in each record."""
    column, done = np.empty(lengths.sum() * width, np.uint8), 0
    for record in range(len(starts)):
        length = lengths[record]
        for byte in range(width):
            plane, places = packed[starts[record] + byte * length :], column[done + byte :]
            for i in range(length):
                places[np.uint64(i * width)] = plane[np.uint64(i)]
        done += length * width
    return column


def split(column: NDArray[Any], lengths: Sequence[int]) -> list[NDArray[Any]]:
    """Cuts `column` into consecutive views with these lengths."""
    parts, start = [], 0
    for length in lengths:
        parts.append(column[start : start + length])
        start += length
    return parts
