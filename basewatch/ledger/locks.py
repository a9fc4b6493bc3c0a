"""The locks beside the ledger. The system frees each of them however its process ends."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from basewatch.errors import BusyError, InputError

PATIENCE_S = 60
_POLL_S = 0.005


def run_lock(path: Path, wait_s: float = 0) -> AbstractContextManager[None]:
    return _lock(path, "lock", "another run is at work on this ledger. Try again when it ends.", wait_s)


def service_lock(path: Path) -> AbstractContextManager[None]:
    return _lock(path, "service.lock", "`basewatch serve` is running on this ledger. Stop it first.")


def delivery_lock(path: Path) -> AbstractContextManager[None]:
    return _lock(path, "notify.lock", "another process is sending this farm's notices.", PATIENCE_S)


def write_lock(path: Path) -> AbstractContextManager[None]:
    """Held through a commit and the checkpoint that follows it, which SQLite's own lock is not.

    Up to SQLite 3.51.2, a write during another connection's checkpoint can corrupt the file
    (sqlite.org/wal.html, "The WAL-reset bug").
    """
    return _lock(path, "write.lock", "another process is writing to this ledger. Try again.", PATIENCE_S)


@contextmanager
def _lock(path: Path, ending: str, busy: str, wait_s: float = 0) -> Iterator[None]:
    import filelock  # Slow to import, and only writers need it.

    lock = filelock.FileLock(path.with_name(f"{path.name}.{ending}"))
    try:
        lock.acquire(timeout=wait_s, poll_interval=_POLL_S)
    except filelock.Timeout:
        raise BusyError(f"{path}: {busy}") from None
    except OSError as error:
        raise InputError(f"{path}: the ledger cannot be written here: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()
