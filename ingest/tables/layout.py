"""Finds the delimiter, the names, the units and the first data row among a file's first lines."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress, islice, zip_longest
from pathlib import Path

from ingest.errors import ReadError, quoted
from ingest.options import ReadOptions
from ingest.record import check_column_count
from ingest.tables.cells import is_missing, is_number
from ingest.tables.clock import is_time_name
from ingest.tables.stamps import stamp_kind
from ingest.tables.table import split_label
from ingest.units import bare

HBM_CATMAN = "HBM catman ASCII"
ONE_COLUMN = "\x1f"
COMMENT_MARKS = ("#", "//", "%", "!", "```")
_UNIT = re.compile(
    r"\[.*\]|\(.*\)|[kKMG]?N.{0,2}m|[mµμu]?s|secs?|min|[kM]?[NW]|[kM]?Pa"
    r"|[mµμu]?[mV](/[msV].{0,2})?|deg ?[CF]?|°[CF]?|rad"
    r"|rpm|Hz|%|-|(?i:(micro|[µμu])?strain)|[µμu][εe]|TS|UTC|.*(lbf|kip).*|(?i:invalid)"
)


@dataclass(frozen=True)
class Layout:
    """How a table in text is laid out.

    `header` has the lines above the data, and `rows` the cells of the first rows of data. `doubtful_lines`
    numbers the lines that hold numbers but were taken as part of the header.
    """

    format: str
    delimiter: str
    labels: list[str]
    units: list[str | None]
    header: list[str]
    rows: list[list[str]]
    doubtful_lines: list[int]


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, trimmed. A space as the delimiter stands for any run of blanks."""
    if '"' in line:
        spaced = delimiter == " "
        try:
            text = line.replace("\t", " ").strip() if spaced else line
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return list(map(str.strip, cells))


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(COMMENT_MARKS) and not is_missing(
        re.split("[,;\t]", line)[0].strip()
    )


def _is_value(cell: str) -> bool:
    return is_number(cell) or stamp_kind(cell) is not None


def _may_be_one_number(line: str) -> bool:
    marks = re.findall("[.,]", line)
    if len(set(marks)) > 1 and marks.count(marks[-1]) > 1:  # The decimal mark comes last, and once.
        return False
    return is_number(line) and all(re.match(r"\d{3}(?!\d)", part) for part in line.split(",")[1:-1])


def _are_names(cells: Sequence[str], width: int) -> bool:
    return len(cells) >= width > 1 and not any(_is_value(cell) or is_missing(cell) for cell in cells[1:width])


def _has_names(lines: Sequence[str], mark: str, width: int) -> bool:
    rows = (split(line, mark) for line in lines[:100])
    return any(
        len(cells) == width and _are_names(cells, width) and not re.match(r"\W*\d", cells[0])
        for cells in rows
    )


def _find_delimiter(lines: Sequence[str], path: Path) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
        return declared[1]

    def last(count: int, test: Callable[[str], object] = bool) -> list[str]:
        body = (line for line in reversed(lines) if line.strip(" \t,;") and not is_comment(line))
        return list(islice(filter(test, body), count))[::-1]

    tail = last(15, re.compile(r"\d").search) or last(1)
    if len(tail) == 1 and not is_number(tail[0].strip()):
        tail = last(2)  # A lone row may be cut short, so the header has a say.
    present: list[tuple[bool, bool, bool, int, str]] = []
    for mark in ("\t", ";", "|", ",", " "):
        rows = [cells for line in tail if len(cells := split(line, mark)) > 1]
        if 2 * len(rows) >= len(tail) and rows:
            clean = sum(all(_is_value(c) or is_missing(c) for c in cells[:50]) for cells in rows)
            unclean = 2 * clean < len(rows)
            # Cells of text may hold another mark. That one splits off no values, and no row of names.
            valueless = unclean and 2 * sum(any(map(_is_value, cells[:50])) for cells in rows) < len(rows)
            unnamed = unclean and not _has_names(
                lines, mark, max(set(sizes := list(map(len, rows))), key=sizes.count)
            )
            present.append((unclean, valueless, unnamed, len(present), mark))
    mark = min(present)[-1] if present else ONE_COLUMN
    if mark in ", " and all(_may_be_one_number(line.strip()) for line in tail[1:] or tail):
        # 1,5 is one number or two. A header tells, and so does a first column that counts.
        if words := last(1, lambda line: not is_number(line.strip())):
            return mark if len(split(words[-1], mark)) > 1 else ONE_COLUMN
        firsts = [split(line, mark)[0] for line in tail]
        if mark == "," and len(set(firsts)) < len(firsts):
            raise ReadError(
                f"{quoted(tail[0])} may be one number or two: "
                'set decimal = "," for one, or delimiter = "," for two',
                path,
            )
    return mark


def _first_data_row(rows: Sequence[list[str]], comments: Sequence[bool]) -> int:
    """The first row shaped like the last rows of the sample that hold values."""
    last_first = (
        (len(cells), tuple(i for i, cell in enumerate(cells[:50]) if _is_value(cell)))
        for cells, comment in zip(reversed(rows), reversed(comments), strict=True)
        if not comment
    )
    shapes = Counter(list(islice((shape for shape in last_first if shape[1]), 30))[::-1])
    usual = [shape for shape, _ in sorted(shapes.items(), key=lambda item: item[1])[::-1]]
    if not usual:
        return len(rows)
    width, valued = usual[0]
    named = False
    for index, (cells, comment) in enumerate(zip(rows, comments, strict=True)):
        values = sum(map(_is_value, cells[:50]))
        if comment or not any(cells) or (values and not named and _names_follow(rows, index, width)):
            continue
        if len(cells) > valued[0] and _is_value(cells[valued[0]]):
            if named or (len(cells) > valued[-1] and 2 * values > len(valued)):
                return index
        elif all(_is_value(cell) or is_missing(cell) for cell in cells) and (values or width == 1):
            if len(cells) >= width and (named or 2 * values >= len(valued)):
                return index
        else:
            named |= not values and sum(map(bool, cells)) >= max(2, width)
    return len(rows)


def _names_follow(rows: Sequence[list[str]], index: int, width: int) -> bool:
    """Whether a row of numbers, such as the columns' own, stands just above the row of names."""
    return any(
        _are_names(cells, width)
        and len(set(cells)) >= width
        and any(is_time_name(split_label(cell)[0]) or split_label(cell)[1] for cell in cells)
        and not _is_value(cells[0])
        for cells in rows[index + 1 : min(index + 6, len(rows) - 1)]
    )


def _unit_count(cells: Sequence[str]) -> int:
    return sum(len(cell) < 40 and _UNIT.fullmatch(cell) is not None for cell in cells)


def _names_row(header: Sequence[list[str]], comments: Sequence[bool], width: int) -> int | None:
    """Of the rows as wide as the data, the one most like a row of names."""

    def merit(index: int) -> tuple[bool, ...]:
        cells = [cell for cell in header[index] if cell]
        return (
            len(cells) >= width - (not header[index][0]),
            not any(map(_is_value, cells)),
            2 * _unit_count(cells) <= len(cells) and _unit_count(cells) < max(1, len(cells) - 1),
            any(is_time_name(split_label(cell)[0]) for cell in cells),
            len(cells) <= width,
            not comments[index],
            len(set(cells)) == len(cells),
            index + 1 < len(header) and _unit_count(header[index + 1]) > 0,
        )

    wide = [
        i
        for i, cells in enumerate(header)
        if 2 * sum(map(bool, cells)) > width - (not cells or not cells[0]) and any(cells)
    ]
    best = max(reversed(wide), key=merit, default=None)
    # A remark above bare columns does not name them.
    return (
        None if best is not None and comments[best] and not all(merit(best)[i] for i in (0, 1, 4)) else best
    )


def _header_cells(line: str, delimiter: str) -> list[str]:
    if is_comment(line):
        line = line.lstrip(" \t").lstrip("#/%!")
    if delimiter == " " and '"' not in line:
        # Keep a unit such as (kN m) whole, and with the name before it.
        cells = re.findall(r"[(\[][^()\[\]]{0,40}[)\]]|\S+", line)
        if not all(cell[0] in "([" or cell.lower() == "invalid" for cell in cells):
            return re.findall(r"\S+(?: [(\[][^()\[\]]{0,40}[)\]])?", line)
        return cells
    return split(line, delimiter)


def find_layout(lines: Sequence[str], options: ReadOptions, path: Path) -> Layout:
    """Works out a table's layout from its first lines. What `options` states is taken as given."""
    if not any(line.strip() for line in lines):
        raise ReadError(
            f"the file is empty{', as far as line ' + str(len(lines)) if lines[99:] else ''}", path
        )
    delimiter = options.delimiter or _delimiter_for(lines, options, path)
    check_column_count(max(len(split(line, delimiter)) for line in (lines[0], lines[-1])), path)
    rows = [split(line, delimiter) for line in lines]
    text = "".join(lines)
    marked = any(mark[0] in text for mark in COMMENT_MARKS)
    comments = [marked and is_comment(line) for line in lines]
    form, names_at, units_at = _dialect(lines, rows)
    if options.header_line is not None:
        if options.header_line > len(lines):
            raise ReadError(f"header_line {options.header_line} lies beyond the file's first lines", path)
        names_at, units_at = options.header_line - 1, None
    skip = 0 if names_at is None else (units_at or names_at) + 1
    if form == HBM_CATMAN:
        start = next(
            (i for i in range(skip, len(rows)) if any(rows[i]) and all(is_number(c) for c in rows[i] if c)),
            len(rows),
        )
    else:
        start = skip + _first_data_row(rows[skip:], comments[skip:])
    data = [
        cells
        for cells, comment in zip(rows[start:], comments[start:], strict=True)
        if any(cells) and not comment
    ]
    header = [_header_cells(line, delimiter) for line in lines[:start]]
    if (
        not data
        and names_at is None
        and not any(is_time_name(split_label(c)[0]) for cells in header for c in cells)
    ):
        raise ReadError("no rows of numbers were found: it is not a record in a known format", path)
    width = Counter(map(len, data or header[-1:])).most_common(1)[0][0]
    if names_at is None:
        columns = enumerate(zip_longest(*data), 1)
        filled = max((number for number, cells in columns if any(cells)), default=width)
        names_at = _names_row(header, comments, min(width, filled))
    labels = header[names_at] if names_at is not None and 0 <= names_at < start else []
    if units_at is None and labels and names_at is not None:
        below = [
            i
            for i in range(names_at + 1, start)
            if len(header[i]) >= len(labels) - 1 and _unit_count(header[i])
        ]
        units_at = max(below, key=lambda i: _unit_count(header[i]), default=None)
    units = header[units_at] if units_at is not None and units_at < start else []
    if (
        delimiter == " "
        and labels
        and len(labels) == width - 1
        and data
        and [stamp_kind(c) for c in data[0][:2]] == ["date", "clock"]
    ):
        labels, units = ["date", *labels], ["", *units]  # One name over a stamp that holds a space.
    too_long = [any(cells[len(labels) :]) for cells in data[:9]]
    if labels and (2 * sum(too_long) > len(too_long) or (delimiter == " " and len(labels) > width)):
        raise ReadError(
            f"the row has {width} cells but the header has {len(labels)} names: "
            "check delimiter, decimal and header_line",
            path,
            f"line {start + 1}",
        )
    width = max(width, len(labels))
    return Layout(
        form if labels else "text without a header",
        delimiter,
        (labels + [""] * width)[:width],
        [bare(unit) for unit in (units + [""] * width)[:width]],
        list(lines[:start]),
        [cells if len(cells) == width else (cells + [""] * width)[:width] for cells in data],
        [
            i + 1
            for i in range(names_at + 1 if labels and names_at is not None else start, start)
            if any(map(is_number, header[i]))
        ],
    )


def _delimiter_for(lines: Sequence[str], options: ReadOptions, path: Path) -> str:
    if options.decimal == ",":
        lines = [re.sub(r"(?<=\d),(?=\d)", ".", line) if '"' not in line else line for line in lines]
    return _find_delimiter(lines, path)


def _dialect(lines: Sequence[str], rows: Sequence[list[str]]) -> tuple[str, int | None, int | None]:
    """The format's name and, where the format fixes them, its rows of names and units."""
    filled = list(compress(range(len(rows)), map(any, rows)))
    for at, index in enumerate(filled[:10]):
        if rows[index][0].upper() == "TOA5" and len(filled) > at + 2:
            return "Campbell TOA5", filled[at + 1], filled[at + 2]
    if lines[0].startswith("HBM_CATMAN"):
        names = next((i for i in filled[3:] if not re.match(r"[A-Z]+:", lines[i])), None)
        return HBM_CATMAN, names, None if names is None else names + 1
    if any(re.search(r"(?i)predictions were generated", line) for line in lines[:5]):
        return "OpenFAST text", None, None
    return "delimited text", None, None
