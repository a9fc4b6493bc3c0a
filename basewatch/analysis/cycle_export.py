"""Counted cycles as CSV: one by one, and as a Markov matrix. Memory does not grow with their number."""

import csv
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from basewatch.errors import InputError
from counting.rainflow_counter import Cycles

_COLUMNS = 5
_BLOCK_BYTES = 8 * _COLUMNS * 2**16


class CycleExport:
    """Collects cycles, and writes them as a list, as a Markov matrix of `bins` by `bins`, or as both.

    They wait in a temporary file, so that nothing is written unless the whole record can be read.
    """

    def __init__(self, cycles_path: Path | None, markov_path: Path | None, bins: int) -> None:
        self._cycles_path, self._markov_path, self._bins = cycles_path, markov_path, bins
        self.paths = [path for path in (cycles_path, markov_path) if path]
        self._spool: IO[bytes] = tempfile.SpooledTemporaryFile(_BLOCK_BYTES)  # noqa: SIM115

    def close(self) -> None:
        """Discards the temporary file."""
        self._spool.close()

    def add(self, cycles: Cycles) -> None:
        """Keeps these cycles for `write`, if any file was asked for."""
        if self.paths:
            columns = cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end
            self._spool.write(np.column_stack(columns).tobytes())

    def write(self, unit: str | None) -> None:
        """Writes the files, with the channel's `unit` in their headings. Samples are numbered from 1."""
        # The unit is the only text from the record. It never comes first in a field, where a
        # spreadsheet could read it as a formula.
        label = (
            " [" + "".join(c if c.isalnum() or c in "*/^%.·° -" else "_" for c in unit) + "]" if unit else ""
        )
        if self._cycles_path:
            header = [f"range{label}", f"mean{label}", "count", "start_sample", "end_sample"]
            _write(self._cycles_path, header, self._cycle_rows())
        if self._markov_path:
            counts, ranges, means = self._matrix()
            rows = np.column_stack([_centres(ranges), counts]).tolist()
            _write(
                self._markov_path,
                [f"range{label} down / mean{label} across", *_centres(means).tolist()],
                rows,
            )

    def _blocks(self) -> Iterator[NDArray[np.float64]]:
        self._spool.seek(0)
        while data := self._spool.read(_BLOCK_BYTES):
            yield np.frombuffer(data).reshape(-1, _COLUMNS)

    def _cycle_rows(self) -> Iterator[Sequence[float]]:
        for block in self._blocks():
            yield from ((*row[:3], int(row[3]) + 1, int(row[4]) + 1) for row in block.tolist())

    def _matrix(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """Counts by range and mean, with the edges of equal bins that just hold every cycle."""
        ends = np.array(
            [(b[:, 0].max(), b[:, 1].min(), b[:, 1].max()) for b in self._blocks()] or [(1, 0, 0)]
        )
        largest, low, high = ends[:, 0].max(), ends[:, 1].min(), ends[:, 2].max()
        if high - low < 1e-9 * max(largest, abs(high)):
            low, high = low - largest / 2, high + largest / 2
        ranges, means = np.linspace(0, largest, self._bins + 1), np.linspace(low, high, self._bins + 1)
        counts = np.zeros((self._bins, self._bins))
        for block in self._blocks():
            counts += np.histogram2d(block[:, 0], block[:, 1], (ranges, means), weights=block[:, 2])[0]
        return counts, ranges, means


def _centres(edges: NDArray[np.float64]) -> NDArray[np.float64]:
    return (edges[:-1] + edges[1:]) / 2


def _write(path: Path, header: Sequence[Any], rows: Iterable[Sequence[float]]) -> None:
    try:
        with path.open("w", newline="", encoding="utf-8") as stream:
            writer = csv.writer(stream)
            writer.writerow(header)
            writer.writerows(rows)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
