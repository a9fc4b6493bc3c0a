"""Chunks of samples, times in nanoseconds, and the notes that tell a user how samples were read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Times = NDArray[np.int64]
Mask = NDArray[np.bool_]

SECOND_NS = 1_000_000_000
WINDOW_NS = 600 * SECOND_NS
DAY_NS = 86_400 * SECOND_NS
# The year 2112. Within this of zero, the difference of two times cannot overflow.
FARTHEST_NS = 45 * 10**17


@dataclass(frozen=True)
class Chunk:
    """Times (UTC if the record is dated) and values (samples by channels, NaN where missing)."""

    times_ns: Times
    values: Floats

    def __getitem__(self, rows: slice | Mask | NDArray[np.intp]) -> "Chunk":
        return Chunk(self.times_ns[rows], self.values[rows])


def joined(chunks: Sequence[Chunk]) -> Chunk:
    """The chunks end to end, as one."""
    if len(chunks) == 1:
        return chunks[0]
    return Chunk(np.concatenate([c.times_ns for c in chunks]), np.concatenate([c.values for c in chunks]))


def side_by_side(columns: Sequence[Floats], rows: int) -> Floats:
    """Columns as one array of samples by channels. Each stays contiguous, which speeds work on a channel."""
    return np.array(columns, np.float64).T if columns else np.empty((rows, 0))


def median(values: Times) -> float:
    """The median, found quickly where most values are equal, as a clock's steps are. numpy is slow there."""
    guess = values[len(values) // 2]
    return float(guess if 2 * np.count_nonzero(values == guess) > len(values) else np.median(values))


def epoch_ns(time: datetime) -> int:
    """Nanoseconds since 1970, without the rounding of a float. A time without a zone raises TypeError."""
    return (time - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1) * 1000


def time_text(time_ns: int, utc: bool = True) -> str:
    """A time for a message. Times within a year of zero are on a file's own clock."""
    if abs(time_ns) < 365 * DAY_NS:
        return f"{time_ns / SECOND_NS:g} s"
    return str(np.datetime64(int(time_ns), "ns").astype("datetime64[ms]")) + ("Z" if utc else "")


class Notes:
    """Sentences for the user on what was assumed or left out. Each is given once."""

    def __init__(self) -> None:
        self._said: dict[str, None] = {}
        self._counts: dict[str, tuple[int, str]] = {}
        self.lost_rows = 0
        """The rows with values that were left out, and so leave no missing sample behind."""

    def say(self, sentence: str) -> None:
        self._said[sentence] = None

    def count(self, what: str, where: str, times: int = 1) -> None:
        """Counts events of one kind, so that a million of them make one sentence, which names the first."""
        so_far, first = self._counts.get(what, (0, where))
        self._counts[what] = (so_far + times, first)

    def restart_counts(self) -> None:
        """Forgets the counted events, before a file is read again."""
        self._counts.clear()
        self.lost_rows = 0

    def sentences(self) -> list[str]:
        counted = [f"{what}: {n:,}, the first at {where}." for what, (n, where) in self._counts.items()]
        return [*self._said, *counted]
