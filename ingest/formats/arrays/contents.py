"""What a file of named arrays holds, in the same terms for every format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.tables.decoding import decode_legacy

Place = tuple[str, ...]
"""The names of the groups or structs that hold an array, and then its own."""

Reader = Callable[[tuple[int | slice, ...]], NDArray[Any]]
MAX_DEPTH = 32


@dataclass(frozen=True)
class Array:
    """One stored array. `read` takes an index for each axis, and reads no more than it is asked for.

    `attributes` have lower-case names. `dimensions` names its axes, if the file does. A `costly` array is not
    read just to see whether it holds times.
    """

    place: Place
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Reader
    attributes: Mapping[str, Any] = field(default_factory=dict)
    dimensions: tuple[str, ...] = ()
    costly: bool = False

    @classmethod
    def of(cls, place: Place, values: NDArray[Any]) -> "Array":
        """An array that is already in memory."""
        return cls(place, values.shape, values.dtype, values.__getitem__)

    @property
    def is_text(self) -> bool:
        return self.dtype.kind in "SUO"

    def whole(self) -> NDArray[Any]:
        return np.asarray(self.read((slice(None),) * len(self.shape)))


@dataclass
class Contents:
    """A file's arrays. `left_out` says why each of the others is not read, in words that follow its name."""

    arrays: list[Array] = field(default_factory=list)
    left_out: dict[Place, str] = field(default_factory=dict)


def texts(value: Any) -> list[str]:
    """An attribute or an array as a list of texts, however the file stores them."""
    cells = np.asarray(value, object).ravel()
    return [(decode_legacy(cell) if isinstance(cell, bytes) else str(cell)).strip(" \0") for cell in cells]


def joined_characters(array: Array) -> Array:
    """NetCDF stores texts as single characters along a last axis. This gives such an array as its texts."""
    if array.dtype != "S1" or not array.shape or not array.shape[-1]:
        return array
    dtype = np.dtype(f"S{array.shape[-1]}")

    def read(where: tuple[int | slice, ...]) -> NDArray[Any]:
        return np.ascontiguousarray(array.read((*where, slice(None)))).view(dtype)[..., 0]

    return Array(array.place, array.shape[:-1], dtype, read, array.attributes, array.dimensions[:-1])
