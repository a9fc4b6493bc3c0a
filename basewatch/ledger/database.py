"""Opening the ledger, and writing to it all or nothing."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeVar

from basewatch.errors import BasewatchError, BusyError, InputError
from basewatch.ledger import identity
from basewatch.ledger.checksums import CHECKED, DamagedData, checksum_to_store, is_intact
from basewatch.ledger.locks import PATIENCE_S, write_lock
from basewatch.ledger.schema import APPLICATION_ID, COLUMN_NAMES, NEW_IDENTITY, TABLES, VERSION
from basewatch.ledger.upgrades import UPGRADES

DatabaseError = sqlite3.Error

_Read = TypeVar("_Read")
_checked_types: dict[str, list[str]] = {}


class Database(sqlite3.Connection):
    path: Path | None = None
    """The ledger's file, or None if this is an empty stand-in or a private copy."""


@contextmanager
def open_ledger(
    path: Path, *, create: bool = False, upgrade: bool = True, afresh: bool = False
) -> Iterator[Database]:
    """Without `create`, a ledger that does not exist reads as an empty one, and no file is made.

    One that did exist is refused as lost, unless it is to be begun `afresh`.
    """
    try:
        present = holds_a_ledger(path)
        if not (present or afresh) and identity.marker(path).exists():
            raise identity.lost_ledger(path, f"{identity.marker(path).name} shows that it had a history")
        if present and not _may_write(path):
            with _reading_only(path, upgrade) as db:
                yield db
            return
        with closing(connect(path if present or create else ":memory:")) as db:
            db.path = path if present or create else None
            if not present:
                _create_tables(db)
            db.execute("PRAGMA synchronous = FULL")
            if upgrade:
                _upgrade(db)
                _vouch_for_history(db, afresh)
            yield db
    except sqlite3.DatabaseError as error:
        raise BasewatchError(
            f"{path}: the ledger cannot be used: {error}. Check the disk's free space and the folder's "
            "permissions; a damaged ledger has to be restored from a backup."
        ) from error


@contextmanager
def transaction(db: Database, *, write: bool = True) -> Iterator[None]:
    """Writes land together or not at all. Reads see one moment, whatever a run does meanwhile."""
    with write_lock(db.path) if write and db.path else nullcontext():
        db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        with db:
            yield


def unless_damaged(db: Database, read: Callable[[Database], _Read], faults: list[str]) -> _Read:
    """What `read` finds. Damage is added to `faults`, and it then reads an empty ledger instead."""
    try:
        return read(db)
    except DatabaseError as error:
        if not is_damage(error):
            raise
        faults.append(str(error))
    with closing(connect(":memory:")) as empty:
        _create_tables(empty)
        return read(empty)


def is_damage(error: BaseException) -> bool:
    """Whether the ledger's content is at fault, and not the disk, a lock or the program."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return isinstance(error, DamagedData) or code == sqlite3.SQLITE_CORRUPT


def columns(table: str, field_names: Iterable[str]) -> str:
    """The columns that hold these fields, as a list for SQL."""
    renamed = COLUMN_NAMES.get(table, {})
    return ", ".join(renamed.get(name, name) for name in field_names)


def put(db: Database, table: str, row: Mapping[str, Any]) -> None:
    """Insert a row, or replace the one with its key. Table and column names come from the code alone."""
    if table in CHECKED:
        row = {**row, "checksum": checksum_to_store(table, row, _types(db, table))}
    marks = ", ".join("?" * len(row))
    db.execute(
        f"INSERT OR REPLACE INTO {table} ({columns(table, row)}) VALUES ({marks})", tuple(row.values())
    )


def plain_rows(db: Database, query: str, values: Sequence[Any]) -> sqlite3.Cursor:
    """Rows as tuples, which are quicker to make and to unpack than rows with names."""
    cursor = db.cursor()
    cursor.row_factory = None
    return cursor.execute(query, values)


def checked_rows(db: Database, table: str, condition: str, *values: Any) -> list[list[Any]]:
    """The `CHECKED` fields of the rows that meet a condition. Raises DamagedData if one is not intact."""
    query = f"SELECT {columns(table, CHECKED[table])}, checksum FROM {table} WHERE {condition}"
    found = []
    for *row, stored in plain_rows(db, query, values).fetchall():
        if not is_intact(table, row, stored):
            raise DamagedData(f"a stored row of the table {table} is damaged")
        found.append(row)
    return found


def holds_a_ledger(path: Path) -> bool:
    """False for no file or an empty one, which a crash during creation leaves. A stranger is refused."""
    if not path.exists():
        return False
    with closing(connect(path) if _may_write(path) else _connect_to_read(path)) as db:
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
        raise InputError(
            f"{path}: is not a basewatch ledger. If it was one, put it back with `basewatch restore`. "
            "Otherwise move it, or set farm.ledger to another name."
        )
    if version > VERSION:
        raise InputError(
            f"{path}: was written by a newer basewatch (ledger version {version}; this one reads {VERSION}). "
            "Upgrade basewatch. The ledger is untouched."
        )
    return True


def _types(db: Database, table: str) -> list[str]:
    if table not in _checked_types:
        declared = {row["name"]: row["type"] for row in db.execute(f"PRAGMA table_info({table})")}
        _checked_types[table] = [declared[columns(table, [name])] for name in CHECKED[table]]
    return _checked_types[table]


def connect(location: Path | str, *, uri: bool = False) -> Database:
    """A bare connection, for a file that is not the ledger in use."""
    db = sqlite3.connect(location, timeout=PATIENCE_S, isolation_level=None, factory=Database, uri=uri)
    db.row_factory = sqlite3.Row
    # Damaged text is then found by its row's checksum, and does not end the query.
    db.text_factory = lambda text: text.decode(errors="replace")
    return db


def _may_write(path: Path) -> bool:
    return all(os.access(one, os.W_OK) for one in (path, path.parent))


def _is_at_rest(path: Path) -> bool:
    """Whether no one has it open, so that the file holds all of it."""
    return not path.with_name(f"{path.name}-wal").exists()


def _connect_to_read(path: Path) -> Database:
    """A reader who cannot create the write-ahead log has to take a file at rest as one that cannot change."""
    return connect(f"{identity.read_only_uri(path)}&immutable={int(_is_at_rest(path))}", uri=True)


@contextmanager
def _reading_only(path: Path, upgrade: bool) -> Iterator[Database]:
    """For a user who may only read. An older ledger is upgraded in a temporary copy."""
    unlocked, modified_ns = _is_at_rest(path), path.stat().st_mtime_ns
    with closing(_connect_to_read(path)) as db, closing(connect("")) as copy:
        db.path = path
        if is_old := upgrade and _version(db) < VERSION:
            db.backup(copy)
            _upgrade(copy)
        yield copy if is_old else db
    if unlocked and path.stat().st_mtime_ns != modified_ns:
        raise BusyError(f"{path}: a run changed the ledger while it was being read. Try again.")


def _create_tables(db: Database) -> None:
    db.execute("PRAGMA page_size = 1024")  # A window of about 3 kB would waste a quarter of a 4 kB page.
    db.execute("PRAGMA journal_mode = WAL")
    with transaction(db):
        for statement in (*TABLES.split(";"), NEW_IDENTITY):
            db.execute(statement)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {VERSION}")


def _version(db: Database) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


def _upgrade(db: Database) -> None:
    if _version(db) < VERSION:
        with transaction(db):
            for old in range(_version(db), VERSION):  # Read again, as another process may have been first.
                UPGRADES[old](db)
                db.execute(f"PRAGMA user_version = {old + 1}")


def _vouch_for_history(db: Database, afresh: bool) -> None:
    if db.path is None:
        return
    if not identity.identity_of(db):
        if not afresh:
            raise identity.lost_ledger(db.path, "its tables show that it had a history")
        with transaction(db):
            db.execute(NEW_IDENTITY)
    identity.mark(db.path, identity.identity_of(db))
