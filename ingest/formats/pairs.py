"""Formats that come as two files, a header and its data: HAWC2's .sel and .dat, Bladed's .%NN and .$NN."""

import re
from pathlib import Path

from ingest.limits import MAX_COLUMNS
from ingest.tables.decoding import decode_legacy

_BLADED_SUFFIX = re.compile(r"\.[$%][0-9]{1,4}")


def has_bladed_suffix(path: Path) -> bool:
    return _BLADED_SUFFIX.fullmatch(path.suffix) is not None


def is_header(path: Path) -> bool:
    """Whether a file is named like the header of a pair."""
    return path.suffix.lower() == ".sel" or (has_bladed_suffix(path) and path.suffix[1] == "%")


def companion(path: Path) -> Path | None:
    """The other file of a pair, or None if there is none."""
    if has_bladed_suffix(path):
        return beside(path, f".{'$' if is_header(path) else '%'}{path.suffix[2:]}")
    suffix = {".sel": ".dat", ".dat": ".sel"}.get(path.suffix.lower())
    return beside(path, suffix) if suffix else None


def header_text(path: Path) -> str:
    """A header's text, with plain spaces and line ends, whichever editor saved it last."""
    with path.open("rb") as file:
        text = decode_legacy(file.read(400 * MAX_COLUMNS)).removeprefix("\ufeff")
    return re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")


def beside(path: Path, suffix: str) -> Path | None:
    """The file of the same name with this suffix, in lower or upper case, or None if there is none."""
    candidates = (path.with_suffix(form) for form in (suffix, suffix.upper()))
    return next((other for other in candidates if other.is_file()), None)
