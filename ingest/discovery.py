"""Telling files apart: their order by name, their content, and which of them belong together."""

import hashlib
import re
from pathlib import Path

from ingest.formats.hawc2 import partner

_READ_BYTES = 2**20
_NUMBERS = re.compile(r"([0-9]+)")
_HAWC2_PARTNERS = {".sel": ".dat", ".dat": ".sel"}


def name_order(name: str) -> tuple[list[str | int], str]:
    """Sorts as people do: part2 before part10."""
    parts = _NUMBERS.split(name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def digest(path: Path, size: int) -> str:
    """The hash of a file's first `size` bytes."""
    content = hashlib.sha256()
    with path.open("rb") as stream:
        while size > 0 and (piece := stream.read(min(size, _READ_BYTES))):
            content.update(piece)
            size -= len(piece)
    return content.hexdigest()


def companion(path: Path) -> Path | None:
    """The other file of a pair of HAWC2 results."""
    suffix = _HAWC2_PARTNERS.get(path.suffix.lower())
    return partner(path, suffix) if suffix else None


def only_describes(path: Path, data: set[Path]) -> bool:
    """A TDMS index, or the .sel file of HAWC2 results whose .dat file is listed and stands for both."""
    suffix = path.suffix.lower()
    return suffix == ".tdms_index" or (suffix == ".sel" and path.with_suffix("") in data)
