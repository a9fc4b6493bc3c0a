"""Takes empty lines and comments out of a block of text all at once, since a file may hold millions."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ingest.errors import ReadError
from ingest.samples import Mask, Notes, Times
from ingest.tables.decoding import Lines

COMMENTS_SKIPPED = "Comment or header lines among the data, skipped"
EMPTY_LINES_SKIPPED = "Empty lines, skipped"
MOST_OTHER_LINES = 200_000
"""How many more lines that are neither rows nor plain filler a file may have than it has rows."""


@dataclass(frozen=True)
class Kept:
    """What is left of a block, and the number that each of its lines has in the file."""

    lines: Lines
    numbers: Times


def _among(codes: np.ndarray, letters: bytes) -> Mask:
    table = np.zeros(256, bool)
    table[list(letters)] = True
    return table[codes]


def without_filler(lines: Lines, delimiter: str, timed: bool, notes: Notes) -> Kept:
    """The block without its blank lines and plain comments.

    Rows of empty cells go too if the table is `timed`. Without times, each still takes its turn.
    """
    if not lines.data.endswith(b"\n"):
        return Kept(lines, lines.first + np.arange(lines.count))
    blanks = b" \t\r\n" + (f'{delimiter}"'.encode() if timed else b"")
    if timed and not lines.data.translate(None, blanks):
        return Kept(Lines(lines.first, 0, b""), np.empty(0, np.int64))
    codes = np.frombuffer(lines.data + b"\n", np.uint8)
    bounds = np.concatenate([[0], np.flatnonzero(codes[:-1] == ord("\n")) + 1])
    starts = bounds[:-1]
    empty = ~np.logical_or.reduceat(~_among(codes, blanks), starts)
    first, second = codes[starts], codes[starts + 1]
    # The slower path judges what may be a cell such as #N/A, and a line with quotes, which may end a cell.
    comment = _among(first, b"%!") | ((first == ord("#")) & ~_among(second, b"nNvVdDrR"))
    comment |= (first == ord("/")) & (second == ord("/"))
    for mark in b'"\0':
        if mark in lines.data:
            comment &= ~np.logical_or.reduceat(codes == mark, starts)
    for what, skipped in (COMMENTS_SKIPPED, comment), (EMPTY_LINES_SKIPPED, empty & (not timed)):
        if skipped.any():
            notes.count(what, f"line {lines.first + np.argmax(skipped)}", int(np.count_nonzero(skipped)))
    kept = ~(empty | comment)
    data = codes[:-1][np.repeat(kept, np.diff(bounds))].tobytes() if kept.any() else b""
    numbers = lines.first + np.flatnonzero(kept)
    return Kept(Lines(lines.first, len(numbers), data), numbers)


class OtherLines:
    """Refuses a file that is nearly all lines which are no rows, and which must be judged one by one."""

    def __init__(self, path: Path) -> None:
        self._path, self._surplus = path, 0

    def passed(self, rows: int) -> None:
        """Counts rows of data."""
        self._surplus -= rows

    def skipped(self, number: int) -> None:
        """Counts a line that is no row of data."""
        self._surplus += 1
        if self._surplus > MOST_OTHER_LINES:
            problem = f"over {MOST_OTHER_LINES:,} lines so far are not rows of data, which is the limit"
            raise ReadError(problem, self._path, f"line {number}")
