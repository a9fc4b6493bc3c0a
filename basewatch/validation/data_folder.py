"""Test results that cannot be shipped with the project, read from a data folder."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
from pydantic import ValidationError

from basewatch.errors import InputError
from ingest import ReadError, ReadOptions
from ingest.errors import quoted
from ingest.record import folded
from ingest.source import Source, file_errors
from ingest.tables.cells import Batch, decimal_mark, numbers
from ingest.tables.decoding import marked_encoding, whole_lines
from ingest.tables.layout import find_layout, is_comment, split

Specimen = TypeVar("Specimen")


class Cells:
    """One row of a file. Indexing it gives a positive number."""

    def __init__(self, row: dict[str, str], decimal: str = ".") -> None:
        self._row, self._decimal = {_key(name): cell for name, cell in row.items()}, decimal

    def get(self, column: str) -> str:
        """The text in a column, which is empty if there is no such column."""
        return self._row.get(_key(column), "")

    def text(self, column: str) -> str:
        """The text in a column, without spaces around it. Raises ValueError if there is no such column."""
        if _key(column) not in self._row:
            raise ValueError(f"there is no column {column}")
        return self.get(column)

    def __getitem__(self, column: str) -> float:
        """The positive number in a column. Ratios and yield stresses of bars (rho, fy) may also be zero."""
        text = self.text(column)
        try:
            value = float(numbers(Batch(Path(), 1, {0: pa.array([text])}, str), 0, self._decimal, ())[0])
        except ReadError:
            value = math.nan
        if not (0 < value < math.inf or (value == 0 and column.startswith(("rho", "fy")))):
            raise ValueError(f"{column} must be a positive number, and is {quoted(text)}")
        return value


def _key(name: str) -> str:
    return folded(name).replace("_", "")


def read_specimens(path: Path, build: Callable[[Cells], Specimen | None]) -> list[tuple[str, Specimen]]:
    """Each row's number and what `build` makes of it, if anything. Rows with a note are left out."""
    try:
        with file_errors(path):
            rows = list(_rows(path))
    except ReadError as error:
        raise InputError(str(error)) from None
    specimens = []
    for line, row in rows:
        try:
            if not row.get("note") and (specimen := build(row)) is not None:
                specimens.append((row.get("nr") or f"line {line}", specimen))
        except ValidationError as invalid:
            first = invalid.errors()[0]
            raise InputError(f"{path}, line {line}: {quoted(first['input'])}: {first['msg']}") from None
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    if not specimens:
        raise InputError(f"{path} holds no tests that can be used")
    return specimens


def _rows(path: Path) -> Iterator[tuple[int, Cells]]:
    """Each line's number and cells. The layout is found as for any table."""
    source = Source(path)
    encoding = marked_encoding(next(source.blocks(400), b""))
    lines = [line for block in whole_lines(source.blocks(), encoding, path) for line in block.texts()]
    layout = find_layout(lines, ReadOptions(), path)
    decimal = decimal_mark((cell for row in layout.rows for cell in row), layout.delimiter, path)[0] or "."
    for number, line in enumerate(lines, 1):
        is_row = number > len(layout.header) or number in layout.doubtful_lines
        if is_row and any(cells := split(line, layout.delimiter)) and not is_comment(line):
            padded = cells + [""] * len(layout.labels)
            yield number, Cells(dict(zip(layout.labels, padded, strict=False)), decimal)
