"""InfluxDB annotated CSV in long form: one value to a row, with its field and tags."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from ingest.errors import ReadError
from ingest.formats.delimited import Text
from ingest.limits import MAX_COLUMNS
from ingest.options import ReadOptions
from ingest.ordering import in_time_order
from ingest.record import Channel, Record
from ingest.samples import Chunk, Notes
from ingest.tables.cells import Batch, numbers
from ingest.tables.layout import split
from ingest.tables.stamps import parse_stamps

_REQUIRED = {"_time", "_value", "_field"}
_NOT_TAGS = {"", "result", "table", "_start", "_stop", *_REQUIRED}

Series = tuple[str, tuple[tuple[str, str], ...]]


def long_form_delimiter(head: Sequence[str]) -> str | None:
    """The delimiter, if these lines start an export in long form."""
    lines = (line for line in head[:20] if "_field" in line)
    return next((mark for line in lines for mark in ",;\t" if set(split(line, mark)) >= _REQUIRED), None)


class InfluxRecord(Record):
    """Each series is a channel, named by its field and any tags needed to tell it from the others.

    A series can first appear anywhere, so opening reads the whole file.
    """

    format = "InfluxDB annotated CSV"
    dated = True

    def __init__(self, text: Text, delimiter: str, options: ReadOptions) -> None:
        self._text, self._delimiter = text, delimiter
        found: dict[Series, None] = {}
        for rows in self._rows(Notes()):
            found.update(dict.fromkeys(row[1] for row in rows))
            if len(found) > MAX_COLUMNS:
                break
        self._series = list(found)
        uses = Counter(field for field, _ in found)
        shared = Counter((field, tag) for field, tags in found for tag in tags)
        channels = []
        for number, (field, tags) in enumerate(found, 1):
            telling = [f"{key}={value}" for key, value in tags if shared[field, (key, value)] < uses[field]]
            channels.append(Channel(",".join([field, *telling]), None, number, (field,)))
        super().__init__(text.path, options, channels)

    def clock_of(self, channel: Channel) -> Hashable:
        return channel.number

    def _rows(self, notes: Notes) -> Iterator[list[tuple[int, Series, str, str]]]:
        """Line number, series, time and value, a block at a time. Each table may bring its own header."""
        names: list[str] = []
        series: Series | None = None
        for lines in self._text.lines():
            rows = []
            ended = self._text.finished or lines.data.endswith(b"\n")
            for number, line in enumerate(lines.data.decode().split("\n"), lines.first):
                cells = split(line, self._delimiter)
                if not any(cells) or cells[0].startswith("#"):
                    continue
                if "_field" in cells and set(cells) >= _REQUIRED:
                    names = cells
                    time, value, field = (names.index(name) for name in ("_time", "_value", "_field"))
                    tags = [(name, i) for i, name in enumerate(names) if name not in _NOT_TAGS]
                elif not names:
                    continue
                elif len(cells) == len(names):
                    before, series = series, (cells[field], tuple((name, cells[i]) for name, i in tags))
                    if ended or (series == before and max(time, value) < len(names) - 1):
                        rows.append((number, series, cells[time], cells[value]))
                elif ended:
                    raise ReadError(
                        f"{len(cells)} cells under {len(names)} names", self._text.path, f"line {number}"
                    )
            if not ended and not rows:
                self.row_held_back = True
                notes.say(
                    f"Line {lines.first} may be cut short, so it was left out; finished = true reads it."
                )
            yield rows

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        wanted = [self._series[channel.number - 1] for channel in channels]
        for block in self._rows(self._notes):
            if rows := [row for row in block if not wanted or row[1] in wanted]:
                yield self._chunk(rows, wanted)

    def _chunk(self, rows: list[tuple[int, Series, str, str]], wanted: list[Series]) -> Chunk:
        lines, series, times, cells = zip(*rows, strict=True)
        batch = Batch(self.path, len(rows), {0: pa.array(cells)}, lambda row: f"line {lines[row]}")
        values = np.full((len(rows), len(wanted)), np.nan)
        if wanted:
            parsed = numbers(batch, 0, self.options.decimal or ".", self.options.missing_values)
            for column, one in enumerate(wanted):
                values[:, column] = np.where([each == one for each in series], parsed, np.nan)
        return Chunk(parse_stamps(batch, pa.array(times), self.options.day_first).times_ns, values)

    def _ordered(self, chunks: Iterator[Chunk], width: int) -> Iterator[Chunk]:
        # Several series repeat each other's times by design, which is nothing to report.
        return in_time_order(chunks, self.path, self._notes if width == 1 else Notes())
