"""The file formats, and `open_record`, which recognises a file's format by its content.

To add a format:

1. Write a module here with a subclass of `ingest.record.Record`, whose docstring lists what to implement.
2. In `_open`, test the file's first bytes, `head`, and return the new record. Put the test before those for
   OpenFAST binary and text, which accept the most. If `unread.py` names the format, take it out there. A
   format that is a zip archive must be tested before Excel workbooks.
3. If the reader needs a library that is slow to load, import the reader inside that test.

A format of named arrays needs no subclass: see `ingest.formats.arrays`. One that comes as a header and a data
file also needs its endings in `pairs.py`.
"""

from os import PathLike
from pathlib import Path

from ingest.errors import ReadError
from ingest.formats.arrays import array_format
from ingest.formats.bladed import BladedRecord
from ingest.formats.bladed_header import is_bladed_header
from ingest.formats.hawc2 import Hawc2Record, is_sel
from ingest.formats.outb import OutbRecord, is_outb
from ingest.formats.pairs import beside, has_bladed_suffix
from ingest.formats.unread import unknown_binary, unread_by_content
from ingest.options import ReadOptions
from ingest.record import Record
from ingest.source import Source, file_errors
from ingest.tables.decoding import marked_encoding

DEFAULT_OPTIONS = ReadOptions()
_HEAD_BYTES = 4096


def open_record(path: str | PathLike[str], options: ReadOptions = DEFAULT_OPTIONS) -> Record:
    """Opens a file of any known format and reads its header. Raises ReadError if it cannot be read."""
    path = Path(path)
    with file_errors(path):
        return _open(Source(path), options)


def _open(source: Source, options: ReadOptions) -> Record:
    path, head = source.path, next(source.blocks(_HEAD_BYTES), b"")
    # The data of a pair are bare numbers, which may begin like any other format.
    if has_bladed_suffix(Path(path.name.removesuffix(".gz"))) or is_bladed_header(head):
        return BladedRecord(path, options)
    sel = beside(path, ".sel") if path.suffix.lower() == ".dat" else None
    if sel and is_sel(next(Source(sel).blocks(_HEAD_BYTES), b"")):
        return Hawc2Record(sel, path, options)
    if refusal := unread_by_content(head):
        raise ReadError(refusal, path)
    if head.startswith(b"PAR1"):
        from ingest.formats.parquet import ParquetRecord

        return ParquetRecord(source, options)
    if head.startswith(b"TDSm"):
        from ingest.formats.tdms import TdmsRecord

        return TdmsRecord(source, options)
    if head.startswith(b"PK\x03\x04"):
        from ingest.formats.xlsx import open_workbook

        return open_workbook(source, options)
    if form := array_format(head):
        from ingest.formats.arrays.record import ArrayRecord

        return ArrayRecord(path, form, options)
    if is_sel(head):
        return Hawc2Record(path, path, options)
    if is_outb(head) or (path.suffix.lower() == ".outb" and head[1:2] == b"\0"):
        return OutbRecord(source, options)
    return _open_text(source, head, options)


def _open_text(source: Source, head: bytes, options: ReadOptions) -> Record:
    from ingest.formats.delimited import DelimitedRecord, Text
    from ingest.formats.influx import InfluxRecord, long_form_delimiter

    encoding = marked_encoding(head) or options.encoding
    if encoding is None and sum(byte < 9 or 13 < byte < 26 for byte in head.rstrip(b"\0")[:512]) > 4:
        raise ReadError(unknown_binary(source.path, head), source.path)
    text = Text(source.path, source.blocks, encoding, options.finished or source.compressed)
    lines = text.head()
    if delimiter := long_form_delimiter(lines):
        return InfluxRecord(text, delimiter, options)
    return DelimitedRecord(text, lines, options)
