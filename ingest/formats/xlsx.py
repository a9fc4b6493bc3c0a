"""Excel workbooks. A sheet becomes tab-separated text, so that it follows the same rules as any table."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from python_calamine import CalamineWorkbook

from ingest.errors import ReadError, quoted
from ingest.formats.delimited import DelimitedRecord, Text
from ingest.formats.unread import unread_by_name
from ingest.limits import BLOCK_BYTES, MAX_SHEET_CELLS
from ingest.options import ReadOptions
from ingest.record import Record, folded
from ingest.source import Source, check_expansion

_CELL = re.compile(rb"""\br=["']([A-Za-z]+)(\d{1,12})""")
_NUMBER_CELL = re.compile(rb"(?m)(?:^|\t)[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?(?:\t|$)")
_FROM_1904 = re.compile(rb"""\bdate1904\s*=\s*["'](1|true)["']""")


class _Sheet1904(DelimitedRecord):
    """A sheet whose serial dates count from 1904. Cells that are formatted as dates need no correction."""

    def _set_clock(self, sample: Sequence[Sequence[str]]) -> None:
        super()._set_clock(sample)
        if self._time and self._time.form == "excel":
            self._time = replace(self._time, form="excel_1904")
            self.note("The workbook counts its serial dates from 1904.")


def _counts_from_1904(source: Source) -> bool:
    with source.seekable() as file, zipfile.ZipFile(file) as archive:
        return "xl/workbook.xml" in archive.namelist() and bool(
            _FROM_1904.search(archive.read("xl/workbook.xml"))
        )


def open_workbook(source: Source, options: ReadOptions) -> Record:
    """The sheet that `options.sheet` names or, without that key, the one sheet that holds data."""
    sheets = _sheets_as_text(source, options.sheet)
    sheets_of_numbers = {name: data for name, data in sheets.items() if _NUMBER_CELL.search(data)}
    sheet_type = _Sheet1904 if _counts_from_1904(source) else DelimitedRecord
    records, errors = {}, []
    for name, data in (sheets_of_numbers or sheets).items():
        text = Text(source.path, partial(_blocks, data), "utf-8", finished=True)
        try:
            records[name] = sheet_type(text, text.head(), options)
        except ReadError as error:
            errors.append(error)
    if not records:
        raise errors[0] if errors else ReadError("the workbook is empty", source.path)
    timed = {name: record for name, record in records.items() if record.timed} or records
    if len(timed) > 1:
        raise ReadError(f"several sheets hold data: set sheet to one of {list(timed)}", source.path)
    name, record = timed.popitem()
    record.format = "Excel workbook"
    if len(sheets) > 1:
        record.note(f"Sheet {quoted(name)} was read; sheet chooses another.")
    return record


def _blocks(data: bytes, size: int) -> Iterator[bytes]:
    return (data[at : at + size] for at in range(0, len(data), size))


def _sheets_as_text(source: Source, chosen: str | int | None) -> dict[str, bytes]:
    with source.seekable() as file:
        _check_size(file, source.path)
        file.seek(0)
        try:
            book = CalamineWorkbook.from_filelike(file)
            names = [
                n
                for i, n in enumerate(book.sheet_names, 1)
                if chosen is None or folded(str(chosen)) == folded(n) or chosen == i
            ]
            names = names or [n for i, n in enumerate(book.sheet_names, 1) if chosen == str(i)]
            tables = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in calamine is not an Exception.
            raise ReadError(f"not an Excel workbook, or damaged: {quoted(error)}", source.path) from None
    if chosen is not None and not names:
        raise ReadError(f"no sheet {quoted(chosen)}: set sheet to one of {book.sheet_names}", source.path)
    return {
        name: b"".join(("\t".join(map(_cell_text, row)) + "\n").encode() for row in rows)
        for name, rows in tables.items()
        if rows
    }


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).split())


def _check_size(file: IO[bytes], path: Path) -> None:
    """Refuses a huge sheet, since calamine holds its whole rectangle in memory, however empty it is."""
    try:
        with zipfile.ZipFile(file) as archive:
            parts = archive.infolist()
            if not any(part.filename.startswith("xl/") for part in parts):
                advice = "is a zip archive, not an Excel workbook: unpack it first"
                raise ReadError(unread_by_name(path) or advice, path)
            check_expansion(path, path.stat().st_size, sum(part.file_size for part in parts))
            for part in parts:
                rows, letters, tail = 0, b"", b""
                with archive.open(part) as stream:
                    while block := stream.read(BLOCK_BYTES):
                        if cells := _CELL.findall(tail + block):
                            rows = max(rows, *(int(row) for row in {row for _, row in cells}))
                            letters = max(
                                {letters, *(c.upper() for c, _ in cells)}, key=lambda c: (len(c), c)
                            )
                        tail = block[-40:]
                columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters[:9])))
                if rows * columns > MAX_SHEET_CELLS:
                    raise ReadError(
                        f"a sheet spans {rows * columns:,} cells; the limit is {MAX_SHEET_CELLS:,}", path
                    )
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as error:
        raise ReadError(f"the workbook is truncated or damaged: {quoted(error)}", path) from None
