"""Lets a few unreadable rows cost those rows alone, and refuses a table that has many."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.errors import ReadError
from ingest.samples import Floats, Notes, side_by_side
from ingest.tables.cells import BadRows, Batch, numbers

Parsed = TypeVar("Parsed")

MOST_BAD_ROWS = 10_000
UNREADABLE_TIME = "Rows whose time cannot be read, left out"


def bad_rows_allowed(rows: int) -> int:
    """5% of a short table. Past 100 bad rows it is 1%, up to MOST_BAD_ROWS."""
    return min(rows // 20, max(100, rows // 100), MOST_BAD_ROWS)


def sifted(
    batch: Batch, parse: Callable[[Batch], Parsed], on_bad: Callable[[BadRows], None] = lambda _: None
) -> tuple[Batch, Parsed] | None:
    """The batch without the rows that `parse` objects to, and what it makes of it. None if no row is left."""
    while batch.rows:
        try:
            return batch, parse(batch)
        except BadRows as error:
            on_bad(error)
            batch = batch.without(error.rows)
    return None


class BadRowTally:
    """Counts the rows of one pass over a table, and the bad ones among them."""

    def __init__(self, notes: Notes, tolerant: bool = True) -> None:
        self.rows = 0
        self._notes, self._tolerant = notes, tolerant
        self._bad = 0
        self._first: ReadError | None = None

    def add(self, error: ReadError, what: str, count: int = 1) -> None:
        """Notes bad rows. `error` describes the first, and `what` says what became of them."""
        if not self._tolerant:
            raise error
        self._first, self._bad = self._first or error, self._bad + count
        self._notes.count(what, str(error.place), count)
        if self._bad > MOST_BAD_ROWS:
            raise _too_many(self._first, f"Over {MOST_BAD_ROWS:,}")

    def leave_out(self, error: ReadError, what: str, count: int = 1) -> None:
        """Notes bad rows that are dropped whole."""
        self.add(error, what, count)
        self._notes.lost_rows += count

    def add_times(self, error: BadRows) -> None:
        """Notes rows whose time cannot be read."""
        self.leave_out(error, UNREADABLE_TIME, int(error.rows.sum()))

    def values(
        self, batch: Batch, columns: Sequence[int], decimal: str, missing: Sequence[float | str]
    ) -> Floats:
        """The columns as samples by channels, with NaN for each cell that is not a number."""
        values, counted = [], np.zeros(batch.rows, bool)
        for column in columns:
            try:
                values.append(numbers(batch, column, decimal, missing))
            except BadRows as error:
                if (new := error.rows & ~counted).any():
                    self.add(error, "Rows with a cell that is not a number, read as missing", int(new.sum()))
                counted |= error.rows
                cells = pc.if_else(pa.array(error.rows), None, batch.columns[column])
                rest = Batch(batch.path, batch.rows, {column: cells}, batch.place)
                values.append(numbers(rest, column, decimal, missing))
        return side_by_side(values, batch.rows)

    def finish(self) -> None:
        """Raises ReadError if too many of the table's rows were bad."""
        if self._first and self._bad > bad_rows_allowed(self.rows):
            raise _too_many(self._first, f"{self._bad:,} of {self.rows:,}")


def _too_many(first: ReadError, how_many: str) -> ReadError:
    problem = f"{first.problem}. {how_many} rows cannot be read, which is too many to leave out"
    return ReadError(problem, first.path, first.place)
