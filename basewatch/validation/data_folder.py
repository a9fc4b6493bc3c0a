"""Test results that cannot be shipped with the project, read from a data folder."""

import csv
import math
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from basewatch.errors import InputError

Specimen = TypeVar("Specimen")


class Cells:
    """One row of a file. Indexing it gives a positive number."""

    def __init__(self, row: dict[str, str | None]) -> None:
        self._row = row

    def text(self, column: str) -> str:
        """The text in a column, without spaces around it. Raises ValueError if there is no such column."""
        if column not in self._row:
            raise ValueError(f"there is no column {column}; the file must be UTF-8 with commas")
        return (self._row[column] or "").strip()

    def __getitem__(self, column: str) -> float:
        """The positive number in a column. Ratios and yield stresses of bars (rho, fy) may also be zero."""
        text = self.text(column)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (0 < value < math.inf or (value == 0 and column.startswith(("rho", "fy")))):
            raise ValueError(f"{column} must be a positive number")
        return value


def read_specimens(path: Path, build: Callable[[Cells], Specimen | None]) -> list[tuple[str, Specimen]]:
    """Each row's number and what `build` makes of it, if anything. Rows with a note are left out."""
    try:
        reader = csv.DictReader(path.read_text(encoding="utf-8-sig", errors="replace").splitlines())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    specimens = []
    try:
        for row in reader:
            if not row.get("note") and (specimen := build(Cells(row))) is not None:
                specimens.append((row.get("nr") or f"line {reader.line_num}", specimen))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    if not specimens:
        raise InputError(f"{path} holds no tests that can be used")
    return specimens
