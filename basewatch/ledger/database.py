"""Opening the ledger, locking it against other runs, and writing to it all or nothing."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any

from basewatch.errors import BasewatchError, BusyError, InputError
from basewatch.ledger.schema import APPLICATION_ID, COLUMN_NAMES, TABLES, VERSION
from basewatch.ledger.upgrades import UPGRADES

Database = sqlite3.Connection
DatabaseError = sqlite3.Error

_BUSY_TIMEOUT_S = 60


@contextmanager
def open_ledger(path: Path, *, create: bool = False, upgrade: bool = True) -> Iterator[Database]:
    """Without `create`, a ledger that does not exist reads as an empty one, and no file is made."""
    try:
        present = path.exists() and holds_a_ledger(path)
        with closing(_connect(path if present or create else ":memory:")) as db:
            if not present:
                _create_tables(db)
            db.execute("PRAGMA synchronous = FULL")
            if upgrade:
                _upgrade(db)
            yield db
    except sqlite3.DatabaseError as error:
        raise BasewatchError(
            f"{path}: the ledger cannot be used: {error}. Check the disk's free space and the folder's "
            "permissions; a damaged ledger has to be restored from a backup."
        ) from error


def run_lock(path: Path) -> AbstractContextManager[None]:
    return _lock(path, "lock", "another run is at work on this ledger. Try again when it ends.")


def service_lock(path: Path) -> AbstractContextManager[None]:
    return _lock(path, "service.lock", "`basewatch serve` is running on this ledger. Stop it first.")


def delivery_lock(path: Path) -> AbstractContextManager[None]:
    return _lock(path, "notify.lock", "another process is sending this farm's notices.", _BUSY_TIMEOUT_S)


@contextmanager
def _lock(path: Path, ending: str, busy: str, wait_s: float = 0) -> Iterator[None]:
    """The system frees a lock however its process ends."""
    import filelock  # Slow to import, and only writers need it.

    lock = filelock.FileLock(path.with_name(f"{path.name}.{ending}"))
    try:
        lock.acquire(timeout=wait_s)
    except filelock.Timeout:
        raise BusyError(f"{path}: {busy}") from None
    except OSError as error:
        raise InputError(f"{path}: the ledger cannot be written here: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def transaction(db: Database, *, write: bool = True) -> Iterator[None]:
    """Writes land together or not at all. Reads see one moment, whatever a run does meanwhile."""
    db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
    with db:
        yield


def columns(table: str, field_names: Iterable[str]) -> str:
    """The columns that hold these fields, as a list for SQL."""
    renamed = COLUMN_NAMES.get(table, {})
    return ", ".join(renamed.get(name, name) for name in field_names)


def put(db: Database, table: str, row: Mapping[str, Any]) -> None:
    """Insert a row, or replace the one with its key. Table and column names come from the code alone."""
    marks = ", ".join("?" * len(row))
    db.execute(
        f"INSERT OR REPLACE INTO {table} ({columns(table, row)}) VALUES ({marks})", tuple(row.values())
    )


def plain_rows(db: Database, query: str, values: Sequence[Any]) -> sqlite3.Cursor:
    """Rows as tuples, which are quicker to make and to unpack than rows with names."""
    cursor = db.cursor()
    cursor.row_factory = None
    return cursor.execute(query, values)


def _connect(location: Path | str) -> Database:
    db = sqlite3.connect(location, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
    db.row_factory = sqlite3.Row
    return db


def holds_a_ledger(path: Path) -> bool:
    """False for an empty file, which a crash during creation leaves. Any other stranger is refused."""
    with closing(_connect(path)) as db:
        try:
            application, version, tables = db.execute(
                "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
                "FROM pragma_application_id, pragma_user_version"
            ).fetchone()
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_NOTADB:
                raise
            application, version, tables = None, None, None
    if tables == 0:
        return False
    if application != APPLICATION_ID:
        raise InputError(f"{path}: is not a basewatch ledger. Move it, or set farm.ledger to another name.")
    if version > VERSION:
        raise InputError(
            f"{path}: was written by a newer basewatch (ledger version {version}; this one reads {VERSION}). "
            "Upgrade basewatch. The ledger is untouched."
        )
    return True


def _create_tables(db: Database) -> None:
    db.execute("PRAGMA page_size = 1024")  # A window of about 3 kB would waste a quarter of a 4 kB page.
    db.execute("PRAGMA journal_mode = WAL")
    with transaction(db):
        for statement in TABLES.split(";"):
            db.execute(statement)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {VERSION}")


def _upgrade(db: Database) -> None:
    def version() -> int:
        return db.execute("PRAGMA user_version").fetchone()[0]

    if version() < VERSION:
        with transaction(db):
            for old in range(version(), VERSION):  # Read again, as another process may have been first.
                UPGRADES[old](db)
                db.execute(f"PRAGMA user_version = {old + 1}")
