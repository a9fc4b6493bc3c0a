"""`Record`, the base class of every file format: a header of channels, and samples read in chunks."""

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
from ingest.ordering import in_time_order, one_pass, spread_coarse_stamps
from ingest.samples import FARTHEST_NS, Chunk, Notes
from ingest.source import file_errors


@dataclass(frozen=True)
class Channel:
    """A column of a record. `number` counts from 1; `aliases` are other names that find it.

    `caution` continues a sentence that begins with its name, for a user who takes it as Mx or My.
    """

    name: str
    unit: str | None
    number: int
    aliases: tuple[str, ...] = ()
    caution: str | None = None


def folded(name: str) -> str:
    """A name without case, spaces or Unicode variants, for comparing it with another."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


class Record(ABC):
    """One file. Opening reads its header, and `chunks` reads its samples, as often as it is asked to.

    A new file format is a subclass, which `ingest.formats.open_record` must recognise. The subclass must:

    1. Read the header in `__init__`, and pass a `Channel` for each column to `super().__init__`. Units are
       passed as the file spells them, and are converted elsewhere.
    2. Set `format` to its name for messages. Set `dated` if its times are UTC dates, and clear `timed` if the
       file gives no times.
    3. Implement `_read`, which yields the samples in file order.
    4. Raise `ReadError(problem, path)` for a damaged or truncated file.

    It may also set `_regular`, and override `clock_of` if its channels have different times. This class finds
    channels by name, marks missing values, sorts the rows and removes repeated times.

    A format made of rows and columns, with its times in some of them, derives from
    `ingest.tables.table.TableRecord` instead, which finds and parses the times. `ParquetRecord` is a short
    example of that, and `Hawc2Record` of a direct subclass.
    """

    # The format's name, for messages.
    format: str
    # True if times are in ns since 1970 UTC. Otherwise they are on the file's own clock.
    dated = False
    # False if neither the file nor `rate_hz` gives the samples' times.
    timed = True
    # True once reading has left out a last row that may still be being written.
    row_held_back = False
    # If set, only the rows after so many steps back of the clock are read. See `ordering.TwoRecords`.
    clock_pass: int | None = None
    # Lines that hold numbers, but were taken as part of the header.
    doubtful_lines: Sequence[int] = ()
    # The lines above the first row, if it is text.
    header: Sequence[str] = ()
    # True where times are computed from a rate, and so cannot be out of order.
    _regular = False
    # What messages call it.
    _noun = "file"

    def __init__(self, path: Path, options: ReadOptions, channels: Sequence[Channel]) -> None:
        check_column_count(len(channels), path)
        self.path = path
        self.options = options
        self.channels = tuple(channels)
        self._notes = Notes()

    @property
    def notes(self) -> list[str]:
        """Sentences on what was assumed or left out. Complete once the chunks have been read."""
        return self._notes.sentences()

    @property
    def lost_rows(self) -> int:
        """How many rows with values could not be read, and were left out."""
        return self._notes.lost_rows

    def note(self, sentence: str) -> None:
        """Tells the user of something that was assumed or left out."""
        self._notes.say(sentence)

    def has(self, name: str | int) -> bool:
        """Whether any channel has this name or number."""
        return bool(self._matches(name))

    def find(self, name: str | int) -> Channel:
        """The channel with this name, ignoring case and spaces if need be, or with this number from 1."""
        found = self._matches(name)
        if not found:
            raise MissingChannel(f"no channel {quoted(name)}. {self._suggestion(str(name))}", self.path)
        if len(found) > 1:
            # Long names often differ only at their ends, so they are cut later than usual.
            choices = ", ".join(f"{channel.number} {channel.name[:120]!r}" for channel in found[:12])
            more = f" and {len(found) - 12} more" if len(found) > 12 else ""
            raise MissingChannel(
                f"{quoted(name)} fits columns {choices}{more}: give one's number or name", self.path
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
        """The samples of the named channels in time order, with one row for each time.

        If the record is not `timed`, its samples are put a second apart.
        """
        return self._chunks([self.find(name) for name in names])

    def span_ns(self) -> tuple[int, int] | None:
        """The first and last time, or None if there are no samples. Reads the times alone."""
        ends = [chunk.times_ns[[0, -1]] for chunk in self._chunks([])]
        return (int(np.min(ends)), int(np.max(ends))) if ends else None

    def clock_of(self, channel: Channel) -> Hashable:
        """A value that is equal for channels that are sampled at the same times. By default, all are."""
        return None

    @abstractmethod
    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        """Yields the samples in file order, in chunks of bounded size.

        A chunk has times in ns, and a column of values for each of `channels`, in the file's units and NaN
        where missing. With no channels, it has the times alone. Each call starts again from the first row.
        """

    def _chunks(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        self._notes.restart_counts()
        chunks = (self._marked(c) for c in self._read(channels) if len(c.times_ns))
        with file_errors(self.path):
            yield from chunks if self._regular else self._ordered(chunks, len(channels))

    def _ordered(self, chunks: Iterator[Chunk], width: int) -> Iterator[Chunk]:
        if self.clock_pass is not None:
            chunks = one_pass(chunks, self.clock_pass)
        chunks = spread_coarse_stamps(chunks, self.path, self.options.rate_hz, self._notes)
        return in_time_order(chunks, self.path, self._notes)

    def _marked(self, chunk: Chunk) -> Chunk:
        """The chunk with NaN in place of infinities and of the user's `missing_values`."""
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


def check_column_count(count: int, path: Path) -> None:
    if count > MAX_COLUMNS:
        raise ReadError(f"has {count:,} columns; the limit is {MAX_COLUMNS:,}", path)


def nanoseconds(seconds: NDArray[np.floating], path: Path | None) -> NDArray[np.int64]:
    """Converts seconds to whole nanoseconds. Raises ReadError for a time that no clock could show."""
    if not np.all(np.abs(seconds) < FARTHEST_NS / 1e9):
        raise ReadError("the file is damaged: its times are out of range", path)
    return np.rint(seconds * 1e9).astype(np.int64)
