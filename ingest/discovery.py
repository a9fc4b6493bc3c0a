"""Telling files apart: their order by name, their content, and which of them belong together."""

import hashlib
import re
from pathlib import Path

from ingest.formats.pairs import companion, is_header

__all__ = ["companion", "digest", "name_order", "only_describes"]

_READ_BYTES = 2**20
_NUMBERS = re.compile(r"([0-9]+)")


def name_order(name: str) -> tuple[list[str | int], str]:
    """A sort key that orders names as people do: part2 before part10."""
    parts = _NUMBERS.split(name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def digest(path: Path, size: int) -> str:
    """The hash of a file's first `size` bytes."""
    content = hashlib.sha256()
    with path.open("rb") as stream:
        while size > 0 and (block := stream.read(min(size, _READ_BYTES))):
            content.update(block)
            size -= len(block)
    return content.hexdigest()


def only_describes(path: Path, listed: set[Path]) -> bool:
    """Whether a file only describes another, and so is not a record of its own.

    That is true of a TDMS index, and of a HAWC2 or Bladed header whose data file is `listed`.
    """
    return path.suffix.lower() == ".tdms_index" or (is_header(path) and companion(path) in listed)
