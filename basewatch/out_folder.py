"""The folder that --out names."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from basewatch.errors import BasewatchError, InputError


def check_out_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written before the long work starts, and without creating it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"--out {folder}: {nearest} is not a folder that can be written to")


@contextmanager
def writing_into(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise BasewatchError(f"{error.filename or folder}: cannot be written: {error.strerror}") from None
