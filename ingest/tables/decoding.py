"""Decodes bytes, in any encoding and with any line end, into blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ingest.errors import ReadError
from ingest.limits import MAX_LINE_BYTES

# Stands where a logger left NUL bytes, as it does when its power fails: what precedes it was cut short.
CUT = "\0"
# NULs before a delimiter, or after a word that ends its line, only pad a cell.
_PADDING = re.compile(rb"\0(?:(?=[,;\t])|(?<=[A-Za-z]{2}\0)(?=\n))")
_LINES_IN_A_CELL = 5
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@dataclass(frozen=True)
class Lines:
    """Lines from number `first` on. Only a file's last block may lack the closing line feed."""

    first: int
    count: int
    data: bytes

    def texts(self, most: int | None = None) -> list[str]:
        """The lines. A quoted cell that runs over a few lines is put on the first, leaving the rest empty."""
        text, needed = self.data.decode().removesuffix("\n"), (most or self.count) + _LINES_IN_A_CELL
        lines = text.split("\n", needed)[:needed]
        open_quotes = iter([i for i, line in enumerate(lines) if line.count('"') % 2] if '"' in text else ())
        for start, end in zip(open_quotes, open_quotes, strict=False):
            if (
                end - start < _LINES_IN_A_CELL
                and re.search('[,;\t]"[^"]*$|^"[^"]*$', lines[start])
                and re.match('[^"]+"([,;\t]|$)', lines[end])
            ):
                lines[start : end + 1] = [" ".join(lines[start : end + 1])] + [""] * (end - start)
        return lines[:most]


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the NUL bytes of UTF-16, give away."""
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(zeros) > 1 and zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return name
    return None


def decode_legacy(data: bytes) -> str:
    """Reads UTF-8. Bytes that are not valid in it are read as Windows-1252, which contains Latin-1."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_STRAY_BYTES)


def _as_utf8(blocks: Iterable[bytes], encoding: str, path: Path) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in blocks:
            yield decoder.decode(block).encode()
    except UnicodeError:
        raise ReadError(f"the text is not valid {encoding}: set encoding", path) from None


def _check_line_lengths(data: bytes, first: int, path: Path) -> None:
    at = 0
    while len(data) - at > MAX_LINE_BYTES:
        end = data.rfind(b"\n", at, at + MAX_LINE_BYTES + 1)
        if end < 0:
            line = first + data.count(b"\n", 0, at)
            raise ReadError(f"longer than the limit of {MAX_LINE_BYTES:,} bytes", path, f"line {line}")
        at = end + 1


def _clean(data: bytes) -> bytes:
    if b"\x1a" in data:  # The end-of-file mark of DOS.
        data = data.replace(b"\x1a", b"")
    return data if data.isascii() else decode_legacy(data.replace(codecs.BOM_UTF8, b"")).encode()


def whole_lines(blocks: Iterable[bytes], encoding: str | None, path: Path) -> Iterator[Lines]:
    """Regroups blocks of bytes so that no line is split between two, as UTF-8 with line feeds."""
    if encoding not in (None, "utf-8"):
        blocks = _as_utf8(blocks, str(encoding), path)
    rest, held, first = b"", b"", 1
    for block in blocks:
        data = held + block
        held = b""
        if b"\r" in data:
            # A line feed may follow in the next block.
            held = b"\r" * (data.endswith(b"\r") + data.endswith(b"\r\r"))
            data = data[: len(data) - len(held)].replace(b"\r\n", b"\n")
            if b"\r" in data:
                data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in data or b"\0" in rest:
            data, rest = _PADDING.sub(b"", re.sub(b"\0+", b"\0", rest + data)), b""
        if end := data.rfind(b"\n") + 1:
            # One copy at most.
            data, rest = rest + memoryview(data)[:end] if rest else data[:end], data[end:]
        else:
            data, rest = b"", rest + data
        count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))  # bytes.count is slower.
        _check_line_lengths(data, first, path)
        _check_line_lengths(rest, first + count, path)
        if data:
            yield Lines(first, count, _clean(data))
            first += count
    if last := _clean(rest + b"\n" * bool(held)):
        yield Lines(first, 1, last)
