"""What every format is read into."""

import difflib
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ingest.errors import MissingChannel, ReadError, quoted
from ingest.limits import MAX_COLUMNS
from ingest.options import ReadOptions
from ingest.ordering import in_time_order, spread_coarse_stamps
from ingest.samples import FARTHEST_NS, Chunk, Notes
from ingest.source import file_errors


@dataclass(frozen=True)
class Channel:
    """A column of a record. `number` counts from 1; `aliases` are other names that find it."""

    name: str
    unit: str | None
    number: int
    aliases: tuple[str, ...] = ()


def folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


class Record(ABC):
    """One file. Opening reads its header; `chunks` reads its samples, as often as asked."""

    format: str
    dated = False
    timed = True
    # True once reading has left out a last row that may still be being written.
    row_held_back = False
    # Lines that hold numbers, but were taken as part of the header.
    doubtful_lines: Sequence[int] = ()
    # The lines above the first row, if it is text.
    header: Sequence[str] = ()
    # True where times are computed from a rate, and so cannot be out of order.
    _regular = False
    _noun = "file"

    def __init__(self, path: Path, options: ReadOptions, channels: Sequence[Channel]) -> None:
        if len(channels) > MAX_COLUMNS:
            raise ReadError(f"{path}: has {len(channels):,} columns; the limit is {MAX_COLUMNS:,}")
        self.path = path
        self.options = options
        self.channels = tuple(channels)
        self._notes = Notes()

    @property
    def notes(self) -> list[str]:
        """Sentences on what was assumed or left out. Complete once the chunks have been read."""
        return self._notes.sentences()

    def note(self, sentence: str) -> None:
        self._notes.say(sentence)

    def has(self, name: str | int) -> bool:
        return bool(self._matches(name))

    def find(self, name: str | int) -> Channel:
        """The channel with this name, ignoring case and spaces if need be, or with this number from 1."""
        found = self._matches(name)
        if not found:
            raise MissingChannel(f"{self.path}: no channel {quoted(name)}. {self._suggestion(str(name))}")
        if len(found) > 1:
            choices = ", ".join(f"{channel.number} {quoted(channel.name)}" for channel in found[:12])
            raise MissingChannel(
                f"{self.path}: {quoted(name)} fits columns {choices}: give one's number or name"
            )
        return found[0]

    def _matches(self, name: str | int) -> list[Channel]:
        text = str(name)
        if isinstance(name, str):
            for key in (str, folded):
                if found := [c for c in self.channels if key(text) in map(key, (c.name, *c.aliases))]:
                    return found
        return [channel for channel in self.channels if str(channel.number) == text.strip()]

    def chunks(self, names: Sequence[str | int]) -> Iterator[Chunk]:
        """The named channels in time order, each time once. Untimed samples are put a second apart."""
        return self._chunks([self.find(name) for name in names])

    def span_ns(self) -> tuple[int, int] | None:
        """The first and last time, or None if there are no samples. Reads the times alone."""
        ends = [chunk.times_ns[[0, -1]] for chunk in self._chunks([])]
        return (int(np.min(ends)), int(np.max(ends))) if ends else None

    def clock_of(self, channel: Channel) -> Hashable:
        """Equal for channels that are sampled together."""
        return None

    @abstractmethod
    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        """The samples in file order."""

    def _chunks(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        self._notes.restart_tallies()
        chunks = (self._marked(c) for c in self._read(channels) if len(c.times_ns))
        with file_errors(self.path):
            yield from chunks if self._regular else self._ordered(chunks, len(channels))

    def _ordered(self, chunks: Iterator[Chunk], width: int) -> Iterator[Chunk]:
        chunks = spread_coarse_stamps(chunks, self.path, self.options.rate_hz, self._notes)
        return in_time_order(chunks, self.path, self._notes)

    def _marked(self, chunk: Chunk) -> Chunk:
        missing = np.isinf(chunk.values)
        for mark in self.options.missing_values:
            try:
                missing |= chunk.values == float(mark)
            except ValueError:
                continue  # A word: the text reader has dealt with it.
        return Chunk(chunk.times_ns, np.where(missing, np.nan, chunk.values)) if missing.any() else chunk

    def _suggestion(self, text: str) -> str:
        by_key = {folded(c.name): c.name for c in self.channels}
        near = difflib.get_close_matches(folded(text), by_key, n=3)
        hint = f"Did you mean {' or '.join(quoted(by_key[key]) for key in near)}? " if near else ""
        listed = ", ".join(quoted(c.name) for c in self.channels[:12])
        more = f" and {len(self.channels) - 12} more" if len(self.channels) > 12 else ""
        return f"{hint}The {self._noun} has {listed}{more}."


def nanoseconds(seconds: NDArray[np.floating], path: Path) -> NDArray[np.int64]:
    """Seconds as whole nanoseconds, refusing what no clock could show."""
    if not np.all(np.abs(seconds) < FARTHEST_NS / 1e9):
        raise ReadError(f"{path}: the file is damaged: its times are out of range")
    return np.rint(seconds * 1e9).astype(np.int64)
