"""Making sure that a worker sees a job's files as the coordinator does.

Otherwise a missing mount would reject good files, and a stale copy would be booked as the whole file.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ingest.discovery import companion

_END_BYTES = 4096
_COARSEST_MTIME_S = 2


class Mark(NamedTuple):
    """What identifies a file's content cheaply. `ends` is a hash of its first and last bytes up to `size`."""

    path: str
    size: int
    modified_s: float
    ends: bytes


def mark_files(paths: Iterable[Path]) -> list[Mark]:
    """A mark for each file, as the coordinator sees it.

    A file that cannot be read gets none, so that the job reports it just as a local run would.
    """
    marks = []
    for path in paths:
        with suppress(OSError):
            marks += [_mark(file) for file in _with_partner(path) if file.is_file()]
    return marks


def unseen(marks: Iterable[Mark]) -> str | None:
    """Why this machine does not see the first file that differs from its mark, or None if none differs.

    A file may have grown since it was marked, as a logger's file does.
    """
    for mark in marks:
        try:
            own = _mark(Path(mark.path), mark.size)
        except OSError as error:
            return f"cannot read {mark.path}: {error.strerror}"
        if own.size < mark.size or own.ends != mark.ends:
            return f"has other content in {mark.path}"
        if own.modified_s < mark.modified_s - _COARSEST_MTIME_S:
            return f"has an older copy of {mark.path}"
    return None


def _with_partner(path: Path) -> Iterator[Path]:
    yield path
    if other := companion(path):
        yield other


def _mark(path: Path, size: int | None = None) -> Mark:
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        size = status.st_size if size is None else size
        length = min(size, _END_BYTES)
        head = file.read(length)
        file.seek(size - length)
        ends = hashlib.sha256(head + file.read(length)).digest()
    return Mark(str(path), status.st_size, status.st_mtime, ends)
