"""Turns a file's arrays into columns. `list_columns` and `read_columns` run in the reader process."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.errors import ReadError
from ingest.formats.arrays import ArrayFormat, cf
from ingest.formats.arrays.contents import Array, Contents, Place, texts
from ingest.limits import EXPANSION_ALLOWANCE_BYTES, MAX_COLUMNS, MAX_EXPANSION
from ingest.record import check_column_count
from ingest.source import Source
from ingest.tables.clock import is_time_name
from ingest.units import bare

HEAD_ROWS = 100
# A struct or group with an array of such a name is one signal, and may have its name and unit beside it.
_SIGNAL_NAMES = ("data", "values", "value", "samples")
_NAME_WORDS = ("names", "name", "labels", "label", "channels", "channel_names", "columns", "header")
_UNIT_WORDS = ("units", "unit", "channel_units", "unit_string")


@dataclass(frozen=True)
class Column:
    """A vector, or one line of a matrix. It runs along `axis` of its array, at `index` on any other axis.

    `label` tells it from the other columns of its matrix. `title` is a name that the file gives it elsewhere.
    Times in a `zoned` column are in UTC. `head` has its first cells as text.
    """

    place: Place
    rows: int
    axis: int
    index: int
    dimension: str | None
    unit: str | None
    label: str = ""
    title: str = ""
    zoned: bool = False
    head: tuple[str, ...] = ()


@contextmanager
def _opened(path: Path, form: ArrayFormat, finished: bool) -> Iterator[Contents]:
    module = import_module(f"ingest.formats.arrays.{form.module}")
    with Source(path).seekable() as file, module.open_arrays(file, finished) as contents:
        yield contents


def list_columns(
    path: Path, form: ArrayFormat, finished: bool, sample_all: bool
) -> Iterator[tuple[list[Column], dict[Place, str]]]:
    """Yields the file's columns once, with the reasons why its other arrays were left out."""
    with _opened(path, form, finished) as contents:
        most = EXPANSION_ALLOWANCE_BYTES + MAX_EXPANSION * path.stat().st_size
        arrays, left_out = {}, contents.left_out
        for array in contents.arrays:
            if (size := math.prod(array.shape)) * max(array.dtype.itemsize, 4) > most:
                left_out[array.place] = f"declares {size:,} values, which is more than the file can hold"
            elif array.dtype.kind not in "fiubMSUO":
                left_out[array.place] = "does not hold real numbers"
            elif size:
                arrays[array.place] = array
        time_lengths = {max(a.shape) for a in arrays.values() if _tells_time(a)}
        columns: list[Column] = []
        for array in arrays.values():
            # A single value is a setting, unless its axis has a name, as in a record of one row.
            if (math.prod(array.shape) > 1 or array.dimensions) and not _describes_others(array):
                try:
                    columns += _columns(array, arrays, time_lengths, sample_all or not array.costly)
                except ReadError as error:
                    left_out[array.place] = f"cannot be used: {error.problem}"
                check_column_count(len(columns), path)
        yield columns, left_out


def read_columns(
    path: Path, form: ArrayFormat, finished: bool, columns: Sequence[Column], chunk_rows: int
) -> Iterator[list[NDArray[Any]]]:
    """Yields the values of columns of one length, a chunk at a time."""
    with _opened(path, form, finished) as contents:
        arrays, rows = {array.place: array for array in contents.arrays}, columns[0].rows
        for start in range(0, rows, chunk_rows):
            part = slice(start, min(start + chunk_rows, rows))
            yield [_values(arrays[column.place], column, part) for column in columns]


def _values(array: Array, column: Column, rows: slice) -> NDArray[Any]:
    where = tuple(
        rows if axis == column.axis else column.index if length > 1 else 0
        for axis, length in enumerate(array.shape)
    )
    stored = np.asarray(array.read(where))
    if stored.shape != (rows.stop - rows.start,):
        raise ValueError(f"{array.place[-1]} holds fewer values than it says")
    if array.is_text:
        return np.array(texts(stored), object)
    if stored.dtype.kind == "M":
        return stored
    if cf.is_dated(unit := _stated_unit(array)):
        return cf.dates(stored, array.attributes, unit)
    return cf.unpacked(stored, array.attributes)


def _stated_unit(array: Array) -> str:
    stated = next((texts(array.attributes[word]) for word in _UNIT_WORDS if word in array.attributes), [])
    return stated[0] if len(stated) == 1 else ""


def _describes_others(array: Array) -> bool:
    return array.is_text and array.place[-1].lower().endswith((*_NAME_WORDS, *_UNIT_WORDS))


def _tells_time(array: Array) -> bool:
    is_vector = sum(length > 1 for length in array.shape) == 1
    return is_vector and (is_time_name(array.place[-1]) or cf.is_dated(_stated_unit(array)))


def _time_axis(array: Array, arrays: dict[Place, Array], time_lengths: set[int]) -> int:
    """The axis that is named like a time, or else is as long as a vector of times, or else is the longest."""

    def likelihood(axis: int) -> tuple[bool, bool, int]:
        scale = _scale(array, axis, arrays)
        named = bool(array.dimensions) and is_time_name(array.dimensions[axis])
        length = array.shape[axis]
        return named or bool(scale and _tells_time(scale)), length in time_lengths, length

    return max(range(len(array.shape)), key=likelihood)


def _scale(array: Array, axis: int, arrays: dict[Place, Array]) -> Array | None:
    """The vector that labels an axis. It has the axis's name, and stands in the same group or above."""
    depths = range(len(array.place) - 1, -1, -1) if array.dimensions else ()
    scales = (arrays.get((*array.place[:depth], array.dimensions[axis])) for depth in depths)
    return next((scale for scale in scales if scale and scale.shape == (array.shape[axis],)), None)


def _described(array: Array, words: Sequence[str], width: int, arrays: dict[Place, Array]) -> list[str]:
    """A text for each column of an array, from an attribute or a neighbour with one of these names."""
    *group, name = array.place
    found = [texts(array.attributes[word]) for word in words if word in array.attributes]
    neighbours = [f"{name}_{word}" for word in words]
    if width > 1 or name.lower() in _SIGNAL_NAMES:
        neighbours += [form for word in words for form in (word, word.capitalize())]
    for other in filter(None, (arrays.get((*group, neighbour)) for neighbour in neighbours)):
        if other.is_text and math.prod(other.shape) in (1, width):
            found.append(texts(other.whole()))
    if words is _UNIT_WORDS:  # One unit may serve a whole matrix.
        found = [cells * width if len(cells) == 1 else cells for cells in found]
    return next((cells for cells in found if len(cells) == width), [""] * width)


def _columns(array: Array, arrays: dict[Place, Array], time_lengths: set[int], sample: bool) -> list[Column]:
    axis = _time_axis(array, arrays, time_lengths)
    rows = array.shape[axis]
    if sum(length > 1 for other, length in enumerate(array.shape) if other != axis) > 1:
        raise ReadError("it has more than one dimension besides time")
    if (width := math.prod(array.shape) // rows) > MAX_COLUMNS:
        raise ReadError(f"it has {width:,} columns; the limit is {MAX_COLUMNS:,}")
    labels = [f":{index + 1}" if width > 1 else "" for index in range(width)]
    for other in range(len(array.shape)):
        if other != axis and array.shape[other] > 1 and (scale := _scale(array, other, arrays)):
            labels = [f" at {text.removesuffix('.0')}" for text in texts(scale.whole().astype(str))]
    titles, units = (_described(array, words, width, arrays) for words in (_NAME_WORDS, _UNIT_WORDS))
    if width == 1 and is_time_name(array.place[-1]):  # Under another name it would not be found as the time.
        titles = [""]
    dimension = array.dimensions[axis] if array.dimensions else None
    dated = cf.is_dated(_stated_unit(array))
    zoned = dated or bool(array.attributes.get("zoned"))
    columns = []
    for index, (label, title, unit) in enumerate(zip(labels, titles, units, strict=True)):
        column = Column(
            array.place, rows, axis, index, dimension, None if dated else bare(unit), label, title
        )
        head = [""] * min(rows, HEAD_ROWS)
        if sample:
            head = [cell.removesuffix(".0") for cell in map(str, _values(array, column, slice(0, len(head))))]
        columns.append(replace(column, zoned=zoned, head=tuple(head)))
    return columns


def is_signal(column: Column) -> bool:
    """Whether a column is the data of a struct or a group, and so goes by that one's name."""
    return len(column.place) > 1 and column.place[-1].lower() in _SIGNAL_NAMES and not column.label
