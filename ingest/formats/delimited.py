"""Delimited text: CSV and its kin, Campbell TOA5, HBM catman ASCII, OpenFAST .out and bare columns."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ingest.errors import ReadError, quoted
from ingest.limits import BLOCK_BYTES
from ingest.options import ReadOptions
from ingest.record import folded
from ingest.samples import Notes, Times
from ingest.tables.bad_rows import UNREADABLE_TIME, BadRowTally
from ingest.tables.cells import Batch, decimal_mark, is_missing, is_number, is_whole
from ingest.tables.decoding import CUT, Lines, whole_lines
from ingest.tables.filler import COMMENTS_SKIPPED, EMPTY_LINES_SKIPPED, Kept, OtherLines, without_filler
from ingest.tables.layout import HBM_CATMAN, find_layout, is_comment, split
from ingest.tables.table import TableRecord, labelled_channels

HEAD_BLOCK_BYTES = 1 << 16
HEAD_LINES = 400
HEAD_BYTES = 8 << 20
SHORT_CUT_BYTES = 1 << 18
"""A smaller block is not worth loading the compiled parser in `plain_rows` for."""
_SUMMARY = re.compile(r"total|sum|min|max|mean|av[eg]|std|count|mittel|gesamt", re.IGNORECASE)
_TOTALS = re.compile(r"\W{0,3}(grand )?(totals?|sum|summe|gesamt)\W{0,3}", re.IGNORECASE)
_THREE_DECIMALS = re.compile(rb"\.\d{3}(?<!:\d\d\.\d{3})(?![\d.])")
_NULLS = ["", "NaN", "NAN", "nan", "NA", "N/A", "null", "NULL"]


class Text:
    """Text that can be read from its start any number of times.

    If it is `finished`, nothing is writing to it, so a last line without a line end is complete.
    """

    def __init__(
        self, path: Path, blocks: Callable[[int], Iterator[bytes]], encoding: str | None, finished: bool
    ) -> None:
        self.path, self.finished = path, finished
        self._blocks, self._encoding = blocks, encoding

    def lines(self, size: int | None = None) -> Iterator[Lines]:
        return whole_lines(self._blocks(size or BLOCK_BYTES), self._encoding, self.path)

    def head(self) -> list[str]:
        """The first lines, from which the layout is found.

        A last line that may be cut short is left out, unless no line before it holds data.
        """
        lines: list[str] = []
        size = 0
        for block in self.lines(HEAD_BLOCK_BYTES):
            whole = block.data.endswith(b"\n")
            if whole or self.finished or not any(re.match(r"\W*\d", line) for line in lines):
                texts = block.texts(HEAD_LINES)
                lines += [line.rpartition(CUT)[2] for line in texts] if b"\0" in block.data else texts
            size += len(block.data)
            if len(lines) >= HEAD_LINES or size > HEAD_BYTES:
                break
        return lines[:HEAD_LINES]


def _single_spaced(data: bytes) -> bytes:
    codes = np.frombuffer(b"\n" + data.replace(b"\t", b" "), np.uint8)
    spare = (codes[1:] == 32) & ((codes[:-1] == 32) | (codes[:-1] == 10))
    return codes[1:][~spare].tobytes().replace(b" \n", b"\n")


def _is_totals(cells: list[str]) -> bool:
    return _TOTALS.fullmatch(next(filter(None, cells), "")) is not None


@dataclass(frozen=True)
class _Pass:
    """The columns that one pass over the file wants, and its counts of what it could not use."""

    wanted: list[int]
    notes: Notes
    bad_rows: BadRowTally
    other_lines: OtherLines

    def leave_out(self, error: ReadError, what: str) -> None:
        self.bad_rows.rows += 1
        self.bad_rows.leave_out(error, what)


class DelimitedRecord(TableRecord):
    """A table in text. Clean blocks are parsed whole, and a block with anything odd in it line by line."""

    def __init__(self, text: Text, head: Sequence[str], options: ReadOptions) -> None:
        self._text = text
        self._layout = layout = find_layout(head, options, text.path)
        self.format, self.header = layout.format, layout.header
        channels = labelled_channels(layout.labels, layout.units)
        if self.format == HBM_CATMAN:
            channels = [replace(c, name=re.sub(r"( DEVICE_\d.*)? CH=\d+$", "", c.name)) for c in channels]
        super().__init__(text.path, options, channels)
        self._sample = list(zip(*layout.rows, strict=True)) or [()] * len(channels)
        if layout.doubtful_lines:
            self.doubtful_lines = layout.doubtful_lines
            self.note(f"Lines {layout.doubtful_lines} hold numbers, but were taken as part of the header.")
        self._decimal_known = options.decimal is not None
        self._decimal = options.decimal or "."
        self._decimal_doubt: ReadError | None = None
        # The names count too, since those of a grid are numbers.
        names = layout.labels if all(map(is_number, layout.labels[1:])) else []
        self._learn_decimal(chain.from_iterable([row[:200] for row in (names, *layout.rows)]))
        self._set_clock(self._sample)

    def _learn_decimal(self, cells: Iterable[str]) -> None:
        """The first rows may hold only whole numbers, so later ones can still decide."""
        if not self._decimal_known:
            mark, self._decimal_doubt = decimal_mark(cells, self._layout.delimiter, self.path)
            if mark:
                self._decimal, self._decimal_known = mark, True

    def _batches(self, columns: Sequence[int], quiet: bool = False) -> Iterator[Batch]:
        wanted = sorted({*columns, *self._time_columns}) or [0]
        as_values = not set(columns).isdisjoint(self._time_columns)
        notes = Notes() if quiet else self._notes
        one_pass = _Pass(
            wanted, notes, BadRowTally(notes) if quiet else self._bad_rows, OtherLines(self.path)
        )
        start = len(self._layout.header) + 1
        for lines in self._text.lines():
            if (skip := start - lines.first) >= lines.count:
                continue
            if skip > 0:
                lines = Lines(start, lines.count - skip, lines.data.split(b"\n", skip)[-1])
            batch = self._parse(lines, one_pass, as_values)
            if self._decimal_doubt and not self._tolerant:
                raise self._decimal_doubt
            if batch and batch.rows:
                yield batch

    def _parse(self, lines: Lines, one_pass: _Pass, time_as_values: bool) -> Batch | None:
        """Tries the quickest way first: the block as it is, then without its filler, then line by line."""
        numbers = range(lines.first, lines.first + lines.count)
        # A block of very short lines is mostly filler, which is not worth a try.
        dense = len(lines.data) > 2 * lines.count or (self._time is None and len(self.channels) > 1)
        batch = self._parse_clean(lines, numbers, one_pass.wanted, time_as_values) if dense else None
        if batch is None:
            kept = without_filler(lines, self._layout.delimiter, self._time is not None, one_pass.notes)
            if not kept.lines.count:
                return None
            if kept.lines.count < lines.count or not dense:
                batch = self._parse_clean(kept.lines, kept.numbers, one_pass.wanted, time_as_values)
            if batch is None:
                return self._parse_by_line(kept, one_pass)
        one_pass.other_lines.passed(batch.rows)
        return batch

    def _parse_clean(
        self, lines: Lines, numbers: range | Times, wanted: list[int], time_as_values: bool
    ) -> Batch | None:
        data = lines.data
        commented = any(mark in data and b"\n" + mark in b"\n" + data for mark in (b"#", b"%", b"!"))
        if commented or not data.endswith(b"\n") or b"\0" in data or self._needs_a_closer_look(data):
            return None
        if self._layout.delimiter == " ":
            data = _single_spaced(data)
        columns = None if time_as_values else self._plain_columns(data, lines.count, wanted)
        columns = columns or self._arrow_columns(data, lines.count, wanted)
        if columns is None:
            return None
        return Batch(self.path, lines.count, columns, lambda row: f"line {numbers[row]}")

    def _needs_a_closer_look(self, data: bytes) -> bool:
        """Whether it has the file's first marks that may group thousands, or ends in a row of totals."""
        if not self._decimal_known and self._layout.delimiter != "," and _THREE_DECIMALS.search(data):
            return True
        last_line = data[data.rfind(b"\n", 0, -1) + 1 :].decode()
        return self._time is None and _is_totals(split(last_line, self._layout.delimiter))

    def _plain_columns(self, data: bytes, rows: int, wanted: list[int]) -> dict[int, pa.Array] | None:
        time = self._time
        stamp = time.columns[0] if time and time.form == "stamp" and len(time.columns) == 1 else None
        if len(data) < SHORT_CUT_BYTES or (time and not time.numeric and stamp is None):
            return None
        from ingest.tables.plain_rows import plain_columns  # numba is slow to import.

        numbers = [i for i in wanted if i != stamp]
        marks = self._layout.delimiter, self._decimal
        return plain_columns(data, rows, len(self.channels), numbers, stamp, *marks)

    def _arrow_columns(self, data: bytes, rows: int, wanted: list[int]) -> dict[int, pa.Array] | None:
        delimiter = self._layout.delimiter
        stamps = () if self._time is None or self._time.numeric else self._time.columns
        width = max(len(self.channels), len(split(data[: data.index(b"\n")].decode(), delimiter)))
        spare = range(len(self.channels), width)
        types = {
            str(i): pa.string() if i in stamps or i in spare else pa.float64() for i in (*wanted, *spare)
        }
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(column_names=list(map(str, range(width))), block_size=2 << 20),
                pyarrow.csv.ParseOptions(delimiter=delimiter),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=_NULLS,
                    strings_can_be_null=True,
                    decimal_point=self._decimal,
                ),
            )
        except pa.ArrowInvalid:
            return None
        columns = {int(name): table[name].combine_chunks() for name in types}
        if table.num_rows != rows or any(columns[i].null_count < rows for i in spare):
            return None
        for i in self._time_columns:
            timeless = (
                pc.utf8_is_alpha(pc.utf8_slice_codeunits(columns[i], -2))
                if i in stamps
                else pc.is_nan(columns[i])
            )
            if columns[i].null_count or (pc.any(timeless).as_py() and not self._all_have_digits(columns[i])):
                return None
        return columns

    @staticmethod
    def _all_have_digits(cells: pa.Array) -> bool:
        return (
            pa.types.is_string(cells.type) and pc.all(pc.match_substring_regex(cells, r"\d.*\d.*\d")).as_py()
        )

    def _parse_by_line(self, kept: Kept, one_pass: _Pass) -> Batch:
        wanted, notes = one_pass.wanted, one_pass.notes
        header = {line.strip() for line in self._layout.header}
        ended = kept.lines.data.endswith(b"\n") or self._text.finished
        places, rows = [], []
        for number, line in zip(kept.numbers.tolist(), kept.lines.texts(), strict=False):
            if CUT in line:
                self._note_loss(notes, "Lines broken by NUL bytes, whose start was left out", number)
                line = line.rpartition(CUT)[2]
            cells = split(line, self._layout.delimiter)
            if not any(cells):
                if self._time is None and line.strip():
                    places.append(number)  # Without times, an empty row still takes its turn.
                    rows.append([""] * len(self.channels))
                elif self._time is None:
                    notes.count(EMPTY_LINES_SKIPPED, f"line {number}")
            elif line.strip() in header or is_comment(line):
                notes.count(COMMENTS_SKIPPED, f"line {number}")
            elif not ended and not self._is_complete(line, cells, wanted):
                self.row_held_back = True
                notes.say(
                    f"Line {number} has no line end and may be cut short, so it was left out; "
                    "finished = true reads it."
                )
            elif self._is_row(cells, number, one_pass):
                places.append(number)
                rows.append(cells)
                one_pass.other_lines.passed(1)
                continue
            one_pass.other_lines.skipped(number)
        self._learn_decimal(cells[i] for cells in rows for i in wanted)
        columns = {i: pa.array([cells[i] for cells in rows], pa.string()) for i in wanted}
        return Batch(self.path, len(rows), columns, lambda row: f"line {places[row]}")

    def _note_loss(self, notes: Notes, what: str, number: int) -> None:
        if not self._tolerant:
            problem = f"the row is cut short, and {len(self.channels)} cells are expected: check the line"
            raise ReadError(problem, self.path, f"line {number}")
        notes.count(what, f"line {number}")

    def _is_complete(self, line: str, cells: list[str], wanted: list[int]) -> bool:
        """Whether the wanted cells of a line without a line end are certainly whole."""
        if len(cells) < len(self.channels) or line.count('"') % 2:
            return False
        last = len(cells) - 1
        return last not in wanted or line.endswith('"') or is_whole(cells[last], self._sample[last])

    def _is_row(self, cells: list[str], number: int, one_pass: _Pass) -> bool:
        """Whether these cells are a sample. Brings a row of another length to the right one, in place."""
        width, place, notes = len(self.channels), f"line {number}", one_pass.notes
        if self._time is None and _is_totals(cells):
            notes.count("Rows of totals, skipped", place)
            return False
        stamp = " ".join(cells[i] for i in self._time_columns if i < len(cells))
        if self._time is not None and not re.match(
            r"[-+.,]?\d|[A-Za-z]{3,9},? \w", stamp if re.search(r"\d\d|^\W?\d", stamp) else ""
        ):
            self._refuse_other_header(cells, place)
            sampled = len(cells) >= width and any(map(is_number, cells))
            if sampled and not is_missing(stamp.strip()) and not _SUMMARY.search(stamp):
                error = ReadError(f"{quoted(stamp)} is not a time: check time_column", self.path, place)
                one_pass.leave_out(error, UNREADABLE_TIME)
            else:
                notes.count("Rows without a time, left out", place)
                notes.lost_rows += sampled and not _SUMMARY.search(stamp)
            return False
        if any(cells[width:]):
            error = ReadError(
                f"{len(cells)} cells where {width} are expected, ending in {quoted(cells[-1])}: "
                "check the line, and delimiter and decimal",
                self.path,
                place,
            )
            if self._time is not None:
                one_pass.leave_out(error, "Rows with too many cells, left out")
                return False
            one_pass.bad_rows.add(error, "Rows with too many cells, read as missing")
            cells[:] = [""] * width
        if len(cells) < width:
            last = len(cells) - 1
            if last <= max(self._time_columns, default=-1):
                notes.count("Rows cut short before any value, left out", place)
                return False
            self._note_loss(notes, "Rows with too few cells, whose end was read as missing", number)
            if self._layout.delimiter == " ":  # Nothing shows which cell is the absent one.
                cells[:] = [cell if i in self._time_columns else "" for i, cell in enumerate(cells)]
            elif not is_missing(cells[last]) and not is_whole(cells[last], self._sample[last]):
                cells[last] = ""
            cells += [""] * (width - len(cells))
        return True

    def _refuse_other_header(self, cells: list[str], place: str) -> None:
        """Files joined end to end are fine, unless the columns or their units change on the way."""
        labels = [folded(label) for label in self._layout.labels]
        here = [folded(cell) for cell in cells]
        known = {*labels, *(folded(c.unit or "") for c in self.channels)} - {""}
        if (
            len(cells) > 1
            and here[0] in known
            and here != labels
            and all(here)
            and not any(map(str.isdigit, here))
        ):
            raise ReadError(
                "a second header with other columns or units: split the file there", self.path, place
            )
