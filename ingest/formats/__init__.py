"""The file formats, and `open_record`, which recognises a file's format by its content.

To add a format:

1. Write a module here with a subclass of `ingest.record.Record`, whose docstring lists what to implement.
2. In `open_record`, test the file's first bytes, `head`, and return the new record. Put the test before those
   for OpenFAST binary and text, which accept the most. If `_UNREAD` refuses the format, take it out. A
   format that is a zip archive must be tested before Excel workbooks.
3. If the reader needs a library that is slow to load, import the reader inside that test.

A format that comes as several files also needs `companion` and `only_describes` in `ingest.discovery`,
and its data file's ending in `basewatch.intake.new_files.list_pattern`.
"""

from os import PathLike
from pathlib import Path

from ingest.errors import ReadError
from ingest.formats.hawc2 import Hawc2Record, is_sel, partner
from ingest.formats.outb import OutbRecord, is_outb
from ingest.options import ReadOptions
from ingest.record import Record
from ingest.source import Source, file_errors
from ingest.tables.decoding import marked_encoding

DEFAULT_OPTIONS = ReadOptions()
# The first bytes of formats that are recognised but not read, each with advice for the user.
_UNREAD = {
    b"TDSh": "a TDMS index, which holds no data: leave it out of path",
    b'"TOB': "a binary Campbell table: convert it to TOA5",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as plain .xlsx",
    b"\x89HDF": "HDF5, which is not read: export it as Parquet or CSV",
    b"MATLAB ": "a MATLAB file, which is not read: export it as Parquet or CSV",
}


def open_record(path: str | PathLike[str], options: ReadOptions = DEFAULT_OPTIONS) -> Record:
    """Opens a file of any known format and reads its header. Raises ReadError if it cannot be read."""
    path = Path(path)
    with file_errors(path):
        source = Source(path)
        head = next(source.blocks(4096), b"")
        if head.startswith(b"PAR1"):
            from ingest.formats.parquet import ParquetRecord

            return ParquetRecord(source, options)
        if head.startswith(b"TDSm"):
            from ingest.formats.tdms import TdmsRecord

            return TdmsRecord(source, options)
        if head.startswith(b"PK\x03\x04"):
            from ingest.formats.xlsx import open_workbook

            return open_workbook(source, options)
        for mark, advice in _UNREAD.items():
            if head.startswith(mark):
                raise ReadError(f"is {advice}", path)
        if is_sel(head):
            return Hawc2Record(path, path, options)
        sel = partner(path, ".sel") if path.suffix.lower() == ".dat" else None
        if sel and is_sel(next(Source(sel).blocks(4096), b"")):
            return Hawc2Record(sel, path, options)
        if is_outb(head):
            return OutbRecord(source, options)
        return _open_text(source, head, options)


def _open_text(source: Source, head: bytes, options: ReadOptions) -> Record:
    from ingest.formats.delimited import DelimitedRecord, Text
    from ingest.formats.influx import InfluxRecord, long_form_delimiter

    encoding = marked_encoding(head) or options.encoding
    if encoding is None and sum(byte < 9 or 13 < byte < 26 for byte in head.rstrip(b"\0")[:512]) > 4:
        raise ReadError("not a record in a known format, or damaged at its start", source.path)
    text = Text(source.path, source.blocks, encoding, options.finished or source.compressed)
    lines = text.head()
    if delimiter := long_form_delimiter(lines):
        return InfluxRecord(text, delimiter, options)
    return DelimitedRecord(text, lines, options)
