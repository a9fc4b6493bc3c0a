"""Copying the ledger while it is in use, and putting a copy back."""

import glob
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from basewatch import clock
from basewatch.errors import BasewatchError, InputError
from basewatch.ledger.database import holds_a_ledger, open_ledger, run_lock, service_lock

_STAMP = "%Y%m%dT%H%M%SZ"
_COMPANIONS = ("-wal", "-shm")


def back_up(ledger: Path, destination: Path) -> None:
    """Write a checked copy of one moment, in a single file that appears whole or not at all."""
    if not ledger.is_file():
        raise InputError(f"{ledger}: there is no ledger to back up yet")
    if destination.exists():
        raise InputError(f"{destination}: is already there. Give a new name; nothing is overwritten.")
    with _checked_copy(ledger, destination, "DELETE") as copy:
        copy.replace(destination)


def restore(ledger: Path, backup: Path) -> Path | None:
    """Make a backup the ledger. Returns the name under which the ledger that it replaces is kept."""
    if not backup.is_file():
        raise InputError(f"{backup}: there is no such backup")
    with service_lock(ledger), run_lock(ledger), _checked_copy(backup, ledger, "WAL") as copy:
        kept = _free_name(ledger) if ledger.exists() else None
        # A write-ahead log left in place would be applied to the restored file.
        for ending in (*_COMPANIONS, ""):
            old = ledger.with_name(ledger.name + ending)
            if kept and old.exists():
                old.replace(kept.with_name(kept.name + ending))
            old.unlink(missing_ok=True)
        copy.replace(ledger)
    return kept


def back_up_if_due(ledger: Path, folder: Path, every: timedelta, keep: int) -> Path | None:
    """Add a dated backup if the newest is older than `every`, and then drop all but the newest `keep`."""
    now, form = clock.now(), f"{ledger.stem.replace('%', '%%')}-{_STAMP}.sqlite"
    dated = {}
    for path in folder.glob("*.sqlite"):
        with suppress(ValueError):  # Anyone else's file stays.
            dated[datetime.strptime(path.name, form).replace(tzinfo=UTC)] = path
    if not ledger.is_file() or any(timedelta(0) <= now - time < every for time in dated):
        return None
    for left_by_a_crash in folder.glob(f".{glob.escape(ledger.stem)}-*Z.sqlite.part*"):
        left_by_a_crash.unlink()
    destination = folder / now.strftime(form)
    back_up(ledger, destination)
    for time in sorted(dated, reverse=True)[keep - 1 :]:
        dated[time].unlink(missing_ok=True)
    return destination


@contextmanager
def _checked_copy(source: Path, beside: Path, journal_mode: str) -> Iterator[Path]:
    path = beside.with_name(f".{beside.name}.part")
    try:
        if not holds_a_ledger(source):
            raise InputError(f"{source}: is empty, so it is not a basewatch ledger")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        with open_ledger(source, upgrade=False) as db, closing(sqlite3.connect(path)) as copy:
            _copy(db, copy, source, beside, journal_mode)
        with path.open("r+b") as file:
            os.fsync(file.fileno())
        yield path
    except sqlite3.DatabaseError as error:
        raise BasewatchError(f"{source}: is damaged: {error}") from None
    except OSError as error:
        raise BasewatchError(f"{beside}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            path.unlink()


def _copy(db: sqlite3.Connection, copy: sqlite3.Connection, source: Path, to: Path, mode: str) -> None:
    try:
        db.backup(copy)
        copy.execute(f"PRAGMA journal_mode = {mode}")
    except sqlite3.OperationalError as error:
        raise BasewatchError(f"{to}: cannot be written: {error}") from None
    if (verdict := copy.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise BasewatchError(f"{source}: is damaged: {' '.join(verdict.split())}")


def _free_name(ledger: Path) -> Path:
    path = ledger.with_name(f"{ledger.name}.replaced-{clock.now():{_STAMP}}")
    while path.exists():
        path = path.with_name(f"{path.name}+")
    return path
