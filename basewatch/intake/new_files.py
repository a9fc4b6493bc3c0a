"""Finding a turbine's files, and telling which of them are new."""

import glob
import stat
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path, PurePath

from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.files import FileLog
from ingest.discovery import companion, name_order, only_describes
from ingest.errors import storable
from ingest.formats.arrays import installed_libraries


@dataclass(frozen=True)
class Found:
    """A file on disk. `name` is its path as the farm file's pattern spells it.

    `stamp` is made of its size and modification time, and so changes when the file does. `followed` says that
    another file comes after it in name order.
    """

    name: str
    path: Path
    size: int
    stamp: str
    modified_ns: int = 0
    followed: bool = False

    def attempt(self, turbine: Turbine) -> str:
        """The stamp to store with a rejection. It changes with anything that could make the file usable."""
        settings = fingerprint(turbine.source_fingerprint, turbine.commissioned_ns, installed_libraries())
        return f"{self.stamp}:{settings}"


@dataclass(frozen=True)
class Listing:
    """A turbine's files in name order. If their folder cannot be listed, `error` says why."""

    files: list[Found]
    error: str | None = None

    def new(self, log: FileLog, turbine: Turbine) -> list[Found]:
        """The files to read: those that are new, or have changed since they were last tried."""
        taken = log.stamps([file.name for file in self.files])
        rejected = {rejection.name: rejection.stamp for rejection in log.rejections()}
        return [
            file
            for file in self.files
            if (
                rejected[file.name] != file.attempt(turbine)
                if file.name in rejected
                else taken.get(file.name) != file.stamp
            )
        ]


def list_files(farm: Farm, turbine: Turbine) -> Listing:
    """The files that match the path of the turbine's source."""
    return list_pattern(farm, turbine.files.path)


def list_pattern(farm: Farm, given: str) -> Listing:
    """The files that a path, folder or pattern matches, without the farm file and the ledger's own files."""
    pattern, literal = given, farm.folder / given
    try:
        if literal.is_dir():
            pattern = f"{glob.escape(pattern)}/*"
        elif literal.is_file():
            pattern = glob.escape(pattern)
    except OSError as error:
        return Listing([], f"{given} cannot be listed: {error.strerror}")
    # Unlike Path.glob, this takes absolute patterns and passes over hidden files.
    names = glob.glob(pattern, root_dir=farm.folder, recursive=True)  # noqa: PTH207
    folder, ledger = farm.folder, farm.ledger_path
    own_names = farm.path.name, ledger.name
    files = []
    for name in map(PurePath, names):
        path = folder / name
        own = path.name.startswith(own_names) and (
            path == farm.path or (path.name.startswith(ledger.name) and path.parent == ledger.parent)
        )
        if not own and (file := _found(name.as_posix(), path)):
            files.append(file)
    listed = {file.path for file in files}
    files = [file for file in files if not only_describes(file.path, listed)]
    if files:
        *earlier, last = sorted(files, key=lambda file: name_order(file.name))
        return Listing([*earlier, replace(last, followed=False)])
    fixed = takewhile(lambda part: not glob.has_magic(part), PurePath(given).parts[:-1])
    folder = folder.joinpath(*fixed)
    try:
        next(folder.iterdir(), None)
    except OSError as error:
        return Listing([], f"{given} matches no file: {folder}: {error.strerror}")
    return Listing([])


def _found(name: str, path: Path) -> Found | None:
    name = storable(name)
    try:
        status = path.stat()
        other = companion(path)
        parts = [status, other.stat()] if other else [status]
    except OSError:
        return Found(name, path, 0, "unreachable", followed=True)
    if not stat.S_ISREG(status.st_mode):
        return None
    stamp = ":".join(f"{part.st_size}:{part.st_mtime_ns}" for part in parts)
    return Found(name, path, status.st_size, stamp, status.st_mtime_ns, followed=True)
