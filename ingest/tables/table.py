"""A record made of columns, some of which tell the time."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from ingest.errors import ReadError, quoted
from ingest.record import Channel, Record, folded, nanoseconds
from ingest.samples import Chunk, Floats, Times
from ingest.tables.bad_rows import BadRowTally, sifted
from ingest.tables.cells import Batch, is_missing, is_number, is_text, matching
from ingest.tables.clock import Clock, TimeColumns, find_time_columns
from ingest.tables.rounded_times import spread_rounded_times
from ingest.tables.stamps import stamp_kind
from ingest.units import bare

# What a spreadsheet or Fortran writes for a number that it could not give.
_LOST_NUMBER = r"(?i)[#*?]|inf"


def split_label(label: str) -> tuple[str, str | None]:
    """Splits a label such as 'My [kNm]' into its name and its unit."""
    match = (
        re.fullmatch(r"(.*?[^\s_])[\s_]{0,9}(\[[^\[\]]*\]|\([^()]*\))", label) if len(label) < 300 else None
    )
    return (match[1], bare(match[2])) if match else (label, None)


def labelled_channels(labels: Sequence[str], units: Sequence[str | None]) -> list[Channel]:
    """Channels from column labels. A label keeps its brackets where only they tell it from another."""
    parts = [split_label(label) for label in labels]
    uses = Counter(name for name, _ in parts)
    return [
        Channel(
            (name if uses[name] == 1 else label) or str(i + 1),
            own_unit if unit in (None, "-") else unit,
            i + 1,
            (label, name),
        )
        for i, (label, (name, own_unit), unit) in enumerate(zip(labels, parts, units, strict=True))
    ]


class TableRecord(Record):
    """The base class of formats made of rows and columns. It finds the time columns and parses them.

    A subclass implements `_batches` in place of `_read`. Its `__init__` ends by calling `_set_clock`.
    """

    _decimal = "."
    _time: TimeColumns | None = None
    _tolerant = True
    # The tally of the pass that is under way.
    _bad_rows: BadRowTally

    def demand_every_cell(self) -> None:
        """Makes reading refuse whatever it would read as missing or guess at, but for an empty cell.

        A gap in a signal can be estimated. A lost row of a table of counts cannot.
        """
        self._tolerant = False

    @property
    def decimal(self) -> str:
        """The decimal mark of its numbers, which is final once the chunks have been read."""
        return self._decimal

    @abstractmethod
    def _batches(self, columns: Sequence[int], quiet: bool = False) -> Iterator[Batch]:
        """These columns and the time columns, in batches that are never empty. `quiet` takes no notes."""

    @property
    def _time_columns(self) -> tuple[int, ...]:
        return self._time.columns if self._time else ()

    def _set_clock(self, sample: Sequence[Sequence[str]]) -> None:
        """Finds the time columns from `sample`, which has the first cells of each column as text."""
        self._time = find_time_columns(self, sample, self._decimal)
        self._regular = self._time is None
        self.dated = self._time is not None and self._time.dated
        self.timed = self._time is not None or self.options.rate_hz is not None
        if self._time is not None:
            self._refuse_long_form(sample)

    def _refuse_long_form(self, sample: Sequence[Sequence[str]]) -> None:
        """Refuses rows of several turbines or sensors in turn, which would pass for one fast signal."""
        times = list(zip(*(sample[i] for i in self._time_columns), strict=True))
        shared = [row for row in range(1, len(times)) if times[row] == times[row - 1]]
        if len(shared) < max(2, 0.4 * len(times)):
            return
        for channel, cells in zip(self.channels, sample, strict=True):
            named = (
                re.search("turbine|wtg|sensor|channel|^id$", folded(channel.name))
                and len(set(cells)) <= len(times) - len(shared) + 1
            )
            worded = not any(is_number(cell) or is_missing(cell) or stamp_kind(cell) for cell in cells[:10])
            if (worded or (named and all(map(str.isdigit, cells)))) and all(
                cells[r] != cells[r - 1] for r in shared
            ):
                raise ReadError(
                    f"rows share their times and differ in {quoted(channel.name)}, so the file "
                    "holds several records: export one turbine to a file, with a column for each channel",
                    self.path,
                )

    def _timed_rows(self, clock: Clock, batch: Batch) -> tuple[Batch, Times] | None:
        try:
            return sifted(batch, clock.times, self._bad_rows.add_times)
        except pa.ArrowException as error:
            raise ReadError(f"the time column cannot be read: {quoted(error)}", self.path) from None

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        chunks = self._rows([channel.number - 1 for channel in channels])
        if self._time and self._time.numeric and not self.dated:
            return spread_rounded_times(chunks, self.options.rate_hz, self._notes)
        return chunks

    def _rows(self, columns: Sequence[int]) -> Iterator[Chunk]:
        clock = self._time and Clock(self, self._time, self._decimal, lambda: self._batches([], quiet=True))
        tally = self._bad_rows = BadRowTally(self._notes, self._tolerant)
        for batch in self._batches(columns):
            first = tally.rows
            tally.rows += batch.rows
            if not clock:
                seconds = np.arange(first, tally.rows) / (self.options.rate_hz or 1.0)
                yield Chunk(nanoseconds(seconds, self.path), self._values(batch, columns))
            elif timed := self._timed_rows(clock, batch):
                yield Chunk(timed[1], self._values(timed[0], columns))
        tally.finish()

    def _values(self, batch: Batch, columns: Sequence[int]) -> Floats:
        values = self._bad_rows.values(batch, columns, self._decimal, self.options.missing_values)
        for place, column in enumerate(() if self._tolerant else columns):
            cells = batch.columns[column]
            lost = matching(cells, _LOST_NUMBER) if is_text(cells) else np.isinf(values[:, place])
            if lost.any():
                raise batch.bad_rows(lost, cells, f"in column {column + 1} is not a number")
        return values
