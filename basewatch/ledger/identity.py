"""Which history a ledger holds, and knowing that there was one when it is gone.

A ledger gets a random identity when it is begun, and its backups share it. A small file beside the ledger
repeats it, so that a ledger that is deleted or emptied is missed.
"""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from basewatch.errors import InputError
from basewatch.ledger.schema import APPLICATION_ID

_HEADER_BYTES, _JOURNAL_MODE_AT, _APPLICATION_AT = 100, 18, 68
_WITHOUT_WAL = 1


def identity_of(db: sqlite3.Connection) -> str | None:
    """None for a ledger from before version 4."""
    if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'history'").fetchone():
        return None
    row = db.execute("SELECT identity FROM history").fetchone()
    return row[0] if row else None


def identity_in_file(path: Path) -> str | None:
    """None if the file has none, or cannot be read."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(read_only_uri(path), uri=True)) as db:
        return identity_of(db)
    return None


def read_only_uri(path: Path) -> str:
    return f"{path.absolute().as_uri()}?mode=ro"


def marker(ledger: Path) -> Path:
    """The file that holds the identity of the history that belongs here."""
    return ledger.with_name(f"{ledger.name}.identity")


def marked_identity(ledger: Path) -> str | None:
    try:
        return marker(ledger).read_text(encoding="ascii", errors="replace").strip()
    except OSError:
        return None


def mark(ledger: Path, identity: str | None) -> None:
    if identity and marked_identity(ledger) != identity:
        with suppress(OSError):  # A full disk shows at the ledger's own next write.
            marker(ledger).write_text(f"{identity}\n", encoding="ascii")


def is_backup(path: Path) -> bool:
    """Whether its header is that of a ledger's copy. A ledger in use differs by its write-ahead log."""
    try:
        with path.open("rb") as file:
            header = file.read(_HEADER_BYTES)
    except OSError:
        return False
    application = int.from_bytes(header[_APPLICATION_AT : _APPLICATION_AT + 4])
    return application == APPLICATION_ID and header[_JOURNAL_MODE_AT] == _WITHOUT_WAL


def lost_ledger(ledger: Path, evidence: str) -> InputError:
    return InputError(
        f"{ledger}: the ledger is {'empty' if ledger.exists() else 'gone'}, but {evidence}. A new one would "
        "show every foundation as undamaged. Put it back with `basewatch restore FARM BACKUP`, or start "
        "afresh on purpose with `basewatch run FARM --new-ledger`."
    )
