"""Telling files apart: their order by name, their content, and which of them belong together."""

import hashlib
import re
from pathlib import Path

from ingest.formats.hawc2 import partner

_READ_BYTES = 2**20
_NUMBERS = re.compile(r"([0-9]+)")
_HAWC2_PARTNERS = {".sel": ".dat", ".dat": ".sel"}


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


def companion(path: Path) -> Path | None:
    """The other file of a HAWC2 pair (.sel and .dat), or None if there is none."""
    suffix = _HAWC2_PARTNERS.get(path.suffix.lower())
    return partner(path, suffix) if suffix else None


def only_describes(path: Path, data: set[Path]) -> bool:
    """Whether a file only describes another, and so is not a record of its own.

    That is true of a TDMS index, and of a HAWC2 .sel file whose .dat file is listed. `data` holds the paths
    of the listed .dat files, without their suffix.
    """
    suffix = path.suffix.lower()
    return suffix == ".tdms_index" or (suffix == ".sel" and path.with_suffix("") in data)
