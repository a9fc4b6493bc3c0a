"""Names the formats that are met in this field but not read, each with the export that is."""

import re
from pathlib import Path

_UNPACK = "unpack it first, or compress each record with gzip"
_DEWESOFT = "a Dewesoft recording", "export it from DewesoftX as CSV, MATLAB or MDF4"
_IMC = "an imc FAMOS recording", "export it from FAMOS or the imc Format Converter as ASCII or MATLAB"
_FLEX = "a Flex result file", "export its time series as text, with a column for each sensor"
_BHAWC = "a BHawC result file", "ask for its time series as text or MATLAB, with a column for each channel"
_CATMAN = "an HBM catman binary file", "export it from catman as ASCII or MATLAB"
_GANTNER = "a Gantner UDBF file", "export it from GI.bench or test.viewer as CSV or MATLAB"
_SPREADSHEET = "save it as .xlsx, without a password, or as CSV"

# A pattern for a file's first bytes, what the file is, and what to do.
_BY_CONTENT: list[tuple[bytes, str, str]] = [
    (rb"<\?xml.{0,200}<BladedProject", "a Bladed project", "give its results instead, such as run.$25"),
    (rb"TDSh", "a TDMS index", "leave it out of path, since it holds no data"),
    (rb'"TOB[123]"', "a binary Campbell table (TOB)", "convert it to TOA5 with CardConvert"),
    (rb"MULTI_STREAM_FILE", *_DEWESOFT),
    (rb"\|CF,\d,", *_IMC),
    (rb"\|imc3", *_IMC),
    (rb"[\x92-\x94]\x13", *_CATMAN),
    (rb".{0,8}UniversalDataBinFile", *_GANTNER),
    (rb"FORMAT\0{20}", "an MTS RPC III file", "export it as CSV or MATLAB"),
    (rb" {4}-1 *\r?\n {4}(58|151|164)[b \r\n]", "a universal file (UFF)", "export it as CSV or MATLAB"),
    (rb"\d{6}[DRQM][ \0][A-Z0-9 ]{12}.{0,40}\0|MS\x03", "a miniSEED file", "export it as CSV"),
    (rb"RIFF....WAVE", "a WAV file", "export it as CSV or MATLAB, in the sensors' units"),
    (rb"CDF\x05", "NetCDF in its CDF-5 form", "convert it with nccopy -k nc4"),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", "convert it with h4toh5"),
    (rb"ARROW1\0|FEA1", "an Arrow or Feather file", "save it as Parquet"),
    (rb"PARE.{0,200}\0", "an encrypted Parquet file", "save it without encryption"),
    (rb"\x93NUMPY", "a NumPy array", "save it as CSV, Parquet or HDF5"),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", "save it as CSV or Parquet"),
    (rb"SQLite format 3\0", "an SQLite database", "export its table as CSV"),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database", "export its table as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an old (.xls) or encrypted Excel workbook", _SPREADSHEET),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis", "an OpenDocument file", _SPREADSHEET),
    (rb"%PDF-\d", "a PDF document", "ask for its data as CSV"),
    (rb"PK\x05\x06", "an empty zip archive", "leave it out of path"),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY&SY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ\0", "compressed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb".{257}ustar(\0|  \0)", "a tar archive", _UNPACK),
]
# These formats have no mark of their own, or are zip archives.
_BY_SUFFIX = {
    suffix: words
    for suffixes, words in (
        (".dxd .dxz .d7d .d7z .dsd", _DEWESOFT),
        (".int .res", _FLEX),
        (".bhawc", _BHAWC),
        (".udbf", _GANTNER),
        (".tdx", ("the data of a DIAdem TDM file", "save it from DIAdem as TDMS")),
        (".mat", ("a MATLAB file older than version 5", "save it again with save -v7")),
        (".npz", ("a set of NumPy arrays", "save it as CSV, Parquet or HDF5")),
        (".bts .wnd", ("a wind field", "give the results of the simulation instead")),
    )
    for suffix in suffixes.split()
}


def unread_by_content(head: bytes) -> str | None:
    """The refusal for a file with these first bytes, if they are those of a format that is not read."""
    found = ((what, advice) for mark, what, advice in _BY_CONTENT if re.match(mark, head, re.DOTALL))
    return _refusal(next(found, None))


def unread_by_name(path: Path, head: bytes = b"") -> str | None:
    """The refusal for a binary file whose name, or the text in its `head`, tells its format."""
    if b"bhawc" in head.lower():
        return _refusal(_BHAWC)
    name = Path(path.name.lower().removesuffix(".gz"))
    return _refusal(_BY_SUFFIX.get(name.suffix) or (_BHAWC if "bhawc" in name.name else None))


def unknown_binary(path: Path, head: bytes) -> str:
    """The refusal for a binary file that no reader takes."""
    return unread_by_name(path, head) or (
        "is binary, and not a record in a known format. If it comes from Flex, BHawC or a logger's own "
        "software, export it from there as CSV, MATLAB, HDF5, NetCDF, MDF4 or TDMS"
    )


def _refusal(words: tuple[str, str] | None) -> str | None:
    return None if words is None else f"is {words[0]}, which is not read: {words[1]}"
