"""Rows of typed columns, as Parquet and the formats of named arrays hold them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from ingest.samples import Notes
from ingest.tables.cells import Batch


def timed_rows(
    parts: Iterable[dict[int, pa.Array]], time_columns: Sequence[int], path: Path, notes: Notes
) -> Iterator[Batch]:
    """Each part as a batch, without the rows that have no time. Those are counted in a note."""
    done = 0
    for arrays in parts:
        timed = np.ones(len(next(iter(arrays.values()))), bool)
        for i in time_columns:
            timed &= ~arrays[i].is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        if not timed.all():
            arrays = {i: array.filter(timed) for i, array in arrays.items()}
            first = f"row {done + np.argmin(timed) + 1}"
            notes.count("Rows without a time, left out", first, int((~timed).sum()))
        rows = done + 1 + np.flatnonzero(timed)
        done += len(timed)
        if len(rows):
            yield Batch(path, len(rows), arrays, lambda row, rows=rows: f"row {rows[row]}")  # type: ignore[misc]
