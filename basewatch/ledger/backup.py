"""Copying the ledger while it is in use, and putting a copy back."""

import glob
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from alerts.levels import Level
from alerts.lifecycle import Alert
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import BasewatchError, InputError
from basewatch.ledger import identity
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.database import connect, holds_a_ledger, open_ledger
from basewatch.ledger.locks import run_lock, service_lock
from basewatch.ledger.verify import damage_in_words

_STAMP = "%Y%m%dT%H%M%SZ"
_COMPANIONS = ("-wal", "-shm")


@dataclass(frozen=True)
class Copy:
    """A verified copy. `damage` has a line for each turbine and table with rows that are not intact."""

    path: Path
    damage: list[str]


@dataclass(frozen=True)
class Restored:
    """`kept` is the new name of the ledger that was replaced. `lost_alerts` were open in that alone."""

    kept: Path | None
    damage: list[str]
    is_other_history: bool
    lost_alerts: list[Alert]


def back_up(ledger: Path, destination: Path) -> Copy:
    """Write a copy of one moment, in a single file that appears whole or not at all.

    Damaged rows do not prevent it, since the rest is worth keeping.
    """
    if not ledger.is_file():
        raise InputError(
            f"{ledger}: there is no ledger to back up. If there was one, use `basewatch restore`."
        )
    if destination.exists():
        raise InputError(f"{destination}: is already there. Give a new name; nothing is overwritten.")
    with _checked_copy(ledger, destination, "DELETE") as copy:
        return Copy(copy.path.replace(destination), copy.damage)


def restore(ledger: Path, backup: Path, *, allow_loss: bool = False) -> Restored:
    """Make a backup the ledger. One with damaged rows is refused, unless `allow_loss` is set."""
    if not backup.is_file():
        raise InputError(f"{backup}: there is no such backup")
    with service_lock(ledger), run_lock(ledger), _checked_copy(backup, ledger, "WAL") as copy:
        if copy.damage and not allow_loss:
            raise BasewatchError(
                f"{backup}: is damaged: {'; '.join(copy.damage)}. Take an earlier one, or add --allow-loss."
            )
        identities = {identity.marked_identity(ledger), identity.identity_in_file(backup)} - {None}
        levels = {(alert.turbine, alert.rule): alert.level for alert in _open_alerts(copy.path)}
        lost = [
            a for a in _open_alerts(ledger) if a.level.rank > levels.get((a.turbine, a.rule), Level.OK).rank
        ]
        kept = _free_name(ledger) if ledger.exists() else None
        # A write-ahead log left in place would be applied to the restored file.
        for ending in (*_COMPANIONS, ""):
            old = ledger.with_name(ledger.name + ending)
            if kept and old.exists():
                old.replace(kept.with_name(kept.name + ending))
            old.unlink(missing_ok=True)
        copy.path.replace(ledger)
        identity.mark(ledger, identity.identity_in_file(backup))
    return Restored(kept, copy.damage, len(identities) > 1, lost)


def _open_alerts(path: Path) -> list[Alert]:
    """As far as the file can still be read."""
    with suppress(sqlite3.Error, BasewatchError):
        if holds_a_ledger(path):
            with closing(connect(path)) as db:
                return [alert for alert in AlertLog(db).all() if alert.state.is_open]
    return []


def back_up_if_due(ledger: Path, folder: Path, every: timedelta, keep: int) -> Copy | None:
    """Add a dated backup if the newest is older than `every`, and then drop all but the newest `keep`.

    Only backups of this ledger's own history count. None is dropped for the sake of a damaged one.
    """
    if not holds_a_ledger(ledger):
        return None
    with open_ledger(ledger) as db:
        history = identity.identity_of(db)
    now, form = clock.now(), f"{ledger.stem.replace('%', '%%')}-{_STAMP}.sqlite"
    dated = {}
    for path in folder.glob("*.sqlite"):
        with suppress(ValueError):  # Anyone else's file stays.
            time = datetime.strptime(path.name, form).replace(tzinfo=UTC)
            if identity.identity_in_file(path) == history:
                dated[time] = path
    if any(timedelta(0) <= now - time < every for time in dated):
        return None
    for left_by_a_crash in folder.glob(f".{glob.escape(ledger.stem)}-*Z.sqlite.part*"):
        left_by_a_crash.unlink()
    copy = back_up(ledger, folder / now.strftime(form))
    for time in () if copy.damage else sorted(dated, reverse=True)[keep - 1 :]:
        dated[time].unlink(missing_ok=True)
    return copy


def refuse_if_lost(farm: Farm) -> None:
    """Raises InputError if there is no ledger, but the farm file had another, or a backup is near."""
    ledger = farm.ledger_path
    if ledger.is_file() and ledger.stat().st_size:
        return
    with suppress(OSError, ValueError):
        if (former := _pointer(farm).read_text(encoding="utf-8")) != farm.file.farm.ledger:
            raise identity.lost_ledger(ledger, f"the last run of this farm file had ledger = {former!r}")
    near = [*ledger.parent.glob("*"), *farm.backup_folder.glob("*")]
    if backups := [path for path in near if path.is_file() and identity.is_backup(path)]:
        newest = max(backups, key=lambda path: path.stat().st_mtime_ns)
        raise identity.lost_ledger(ledger, f"there is a backup, {newest}")


def note_ledger_in_use(farm: Farm) -> None:
    """Keep the ledger's name beside the farm file, so that a slip in that key cannot start a new history."""
    with suppress(OSError):  # The farm's own folder may be read-only.
        if not _pointer(farm).exists() or _pointer(farm).read_bytes() != farm.file.farm.ledger.encode():
            _pointer(farm).write_bytes(farm.file.farm.ledger.encode())


def _pointer(farm: Farm) -> Path:
    return farm.path.with_name(f".{farm.path.name}.ledger")


@contextmanager
def _checked_copy(source: Path, beside: Path, journal_mode: str) -> Iterator[Copy]:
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
        with closing(connect(path)) as written:
            damage = damage_in_words(written)
        yield Copy(path, damage)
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
        remedy = "`basewatch reassess` rebuilds a ledger's indexes. Other damage takes an earlier backup."
        raise BasewatchError(f"{source}: is damaged: {' '.join(verdict.split())}. {remedy}")


def _free_name(ledger: Path) -> Path:
    path = ledger.with_name(f"{ledger.name}.replaced-{clock.now():{_STAMP}}")
    while path.exists():
        path = path.with_name(f"{path.name}+")
    return path
