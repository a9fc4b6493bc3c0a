"""InfluxDB annotated CSV in long form: one value to a row, with its field and tags."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from datetime import UTC

import numpy as np
import pyarrow as pa

from ingest.errors import ReadError, quoted
from ingest.formats.delimited import Text
from ingest.limits import MAX_COLUMNS
from ingest.options import ReadOptions, parse_zone
from ingest.ordering import in_time_order
from ingest.record import Channel, Record, folded
from ingest.samples import Chunk, Notes, Times
from ingest.tables.bad_rows import BadRowTally, sifted
from ingest.tables.cells import Batch, decimal_mark
from ingest.tables.filler import OtherLines, without_filler
from ingest.tables.layout import split
from ingest.tables.stamps import parse_stamps, refuse_far_times

_REQUIRED = {"_time", "_value", "_field"}
_NOT_TAGS = {"", "result", "table", "_start", "_stop", *_REQUIRED}
_WRONG_LENGTH = "Rows with too many or too few cells, left out"
_TIMES, _PLACES = -1, -2
"""Keys in a batch, beside that of the values, which is their column in the file."""

Series = tuple[str, tuple[tuple[str, str], ...]]


def long_form_delimiter(head: Sequence[str]) -> str | None:
    """The delimiter, if these lines start an export in long form."""
    lines = (line for line in map(str.lower, head[:20]) if "_field" in line)
    return next((mark for line in lines for mark in ",;\t" if set(split(line, mark)) >= _REQUIRED), None)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, folded(name)))


class InfluxRecord(Record):
    """Each series is a channel, named by its field and any tags needed to tell it from the others.

    A series can first appear anywhere, so opening reads the whole file.
    """

    format = "InfluxDB annotated CSV"
    dated = True

    def __init__(self, text: Text, delimiter: str, options: ReadOptions) -> None:
        self._text, self._delimiter = text, delimiter
        self._decimal: str | None = options.decimal
        self._value_column = 0
        found: dict[Series, None] = {}
        for rows in self._rows(Notes(), BadRowTally(Notes())):
            found.update(dict.fromkeys(row[1] for row in rows))
            if len(found) > MAX_COLUMNS:
                break
        if text.finished and not found:
            raise ReadError("the export has a header, but no rows", text.path)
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

    def _rows(self, notes: Notes, tally: BadRowTally) -> Iterator[list[tuple[int, Series, str, str]]]:
        """Line number, series, time and value, a block at a time. Each table may bring its own header."""
        names: list[str] = []
        series: Series | None = None
        other_lines = OtherLines(self._text.path)
        for lines in self._text.lines():
            rows = []
            ended = self._text.finished or lines.data.endswith(b"\n")
            kept = without_filler(lines, self._delimiter, True, Notes())
            for number, line in zip(
                kept.numbers.tolist(), kept.lines.data.decode().split("\n"), strict=False
            ):
                cells = split(line, self._delimiter)
                if not any(cells) or cells[0].startswith("#"):
                    other_lines.skipped(number)
                    continue
                if "_field" in line.lower() and set(map(str.lower, cells)) >= _REQUIRED:
                    other_lines.skipped(number)
                    names = list(map(str.lower, cells))
                    time, value, field = (names.index(name) for name in ("_time", "_value", "_field"))
                    tags = [(cells[i], i) for i, name in enumerate(names) if name not in _NOT_TAGS]
                    self._value_column = value
                elif not names:
                    other_lines.skipped(number)
                elif len(cells) == len(names):
                    other_lines.passed(1)
                    before, series = series, (cells[field], tuple((name, cells[i]) for name, i in tags))
                    if ended or (series == before and max(time, value) < len(names) - 1):
                        rows.append((number, series, cells[time], cells[value]))
                elif ended:
                    problem = f"{len(cells)} cells under {len(names)} names"
                    tally.rows += 1
                    tally.leave_out(ReadError(problem, self._text.path, f"line {number}"), _WRONG_LENGTH)
            tally.rows += len(rows)
            if not ended and not rows:
                self.row_held_back = True
                notes.say(
                    f"Line {lines.first} may be cut short, so it was left out; finished = true reads it."
                )
            yield rows

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        wanted = [self._series[channel.number - 1] for channel in channels]
        tally = BadRowTally(self._notes)
        self._note_other_spellings({field for field, _ in wanted})
        for block in self._rows(self._notes, tally):
            rows = [row for row in block if not wanted or row[1] in wanted]
            tally.rows -= len(block) - len(rows)  # Other series do not vouch for these.
            if rows and (chunk := self._chunk(rows, wanted, tally)):
                yield chunk
        tally.finish()

    def _note_other_spellings(self, fields: set[str]) -> None:
        letters = set(map(_letters, fields))
        for other in sorted({field for field, _ in self._series} - fields):
            if _letters(other) in letters:
                self.note(f"The rows of {quoted(other)} were not read: that spelling makes it another field.")

    def _chunk(
        self, rows: list[tuple[int, Series, str, str]], wanted: list[Series], tally: BadRowTally
    ) -> Chunk | None:
        lines, series, times, cells = zip(*rows, strict=True)
        places = [wanted.index(one) if wanted else 0 for one in series]
        value = self._value_column
        columns = {value: pa.array(cells), _TIMES: pa.array(times), _PLACES: pa.array(places)}
        if self._decimal is None and any("," in cell for cell in cells):
            self._decimal, _ = decimal_mark(cells, self._delimiter, self.path)
        whole = Batch(self.path, len(rows), columns, lambda row: f"line {lines[row]}")
        if not (timed := sifted(whole, self._times, tally.add_times)):
            return None
        batch, times_ns = timed
        values = np.full((batch.rows, len(wanted)), np.nan)
        if wanted:
            parsed = tally.values(batch, [value], self._decimal or ".", self.options.missing_values)
            own = batch.columns[_PLACES].to_numpy()[:, None] == [wanted.index(one) for one in wanted]
            values = np.where(own, parsed, np.nan)
        return Chunk(times_ns, values)

    def _times(self, batch: Batch) -> Times:
        stamps = parse_stamps(batch, batch.columns[_TIMES], self.options.day_first)
        refuse_far_times(batch, stamps.times_ns)
        if not stamps.zoned.all():
            if parse_zone(self.options.timezone or "UTC") != UTC:
                # Its series follow one another, so the rows' order cannot settle a change of the clocks.
                problem = (
                    "has no zone, and timezone does not apply to an InfluxDB export: export RFC 3339 times"
                )
                raise batch.bad_rows(~stamps.zoned, batch.columns[_TIMES], problem)
            self.note("Times without a zone were read as UTC.")
        return stamps.times_ns

    def _ordered(self, chunks: Iterator[Chunk], width: int) -> Iterator[Chunk]:
        # Several series repeat each other's times by design, which is nothing to report.
        return in_time_order(chunks, self.path, self._notes if width == 1 else Notes())
