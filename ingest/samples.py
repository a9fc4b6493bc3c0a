"""Runs of samples, and the notes that go with them."""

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
# The year 2096. Within this of zero, the difference of two times cannot overflow.
FARTHEST_NS = 4 * 10**18


@dataclass(frozen=True)
class Chunk:
    """Times (UTC if the record is dated) and values (samples by channels, NaN where missing)."""

    times_ns: Times
    values: Floats

    def __getitem__(self, rows: slice | Mask | NDArray[np.intp]) -> "Chunk":
        return Chunk(self.times_ns[rows], self.values[rows])


def joined(chunks: Sequence[Chunk]) -> Chunk:
    if len(chunks) == 1:
        return chunks[0]
    return Chunk(np.concatenate([c.times_ns for c in chunks]), np.concatenate([c.values for c in chunks]))


def side_by_side(columns: Sequence[Floats], rows: int) -> Floats:
    """Each column stays in one piece, which makes all work on a channel quicker."""
    return np.array(columns, np.float64).T if columns else np.empty((rows, 0))


def median(values: Times) -> float:
    """Quick where most are equal, as a clock's steps are. That is numpy's slowest case."""
    guess = values[len(values) // 2]
    return float(guess if 2 * np.count_nonzero(values == guess) > len(values) else np.median(values))


def epoch_ns(time: datetime) -> int:
    """Exact, which a float of seconds is not. A time without a zone raises TypeError."""
    return (time - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1) * 1000


def time_text(time_ns: int) -> str:
    """A time for a message. Times within a year of zero are on a file's own clock."""
    if abs(time_ns) < 365 * DAY_NS:
        return f"{time_ns / SECOND_NS:g} s"
    return str(np.datetime64(int(time_ns), "ns").astype("datetime64[ms]")) + "Z"


class Notes:
    """Sentences for the user. A tally counts like events, so that a million of them make one sentence."""

    def __init__(self) -> None:
        self._said: dict[str, None] = {}
        self._stored_counts: dict[str, tuple[int, str]] = {}

    def say(self, sentence: str) -> None:
        self._said[sentence] = None

    def tally(self, what: str, where: str, count: int = 1) -> None:
        so_far, first = self._stored_counts.get(what, (0, where))
        self._stored_counts[what] = (so_far + count, first)

    def restart_tallies(self) -> None:
        self._stored_counts.clear()

    def sentences(self) -> list[str]:
        stored_counts = [
            f"{what}: {n:,}, the first at {where}." for what, (n, where) in self._stored_counts.items()
        ]
        return [*self._said, *stored_counts]
