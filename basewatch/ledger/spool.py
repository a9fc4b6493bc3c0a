"""One turbine's MQTT samples on disk, in a SQLite file, from their arrival until the ledger has them."""

import hashlib
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ingest.samples import DAY_NS, WINDOW_NS, Chunk, joined
from ingest.streams.payload import BadMessage, parse_payload
from ingest.streams.store import NO_SAMPLES, SampleStore, SourceCounts, StoreError

SET_ASIDE_KEPT = 1000
_SET_ASIDE_BYTES = 64 << 10
_BUSY_TIMEOUT_S = 60
_TABLES = """
PRAGMA journal_mode = WAL;
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS channels (name TEXT PRIMARY KEY);
CREATE TABLE IF NOT EXISTS windows (start_ns INTEGER PRIMARY KEY, count INTEGER, received_ns INTEGER);
CREATE TABLE IF NOT EXISTS pieces (
    start_ns INTEGER, channel TEXT, digest BLOB, times_ns BLOB, readings BLOB,
    PRIMARY KEY (start_ns, channel, digest)
);
CREATE TABLE IF NOT EXISTS set_aside (
    number INTEGER PRIMARY KEY, received_ns INTEGER, topic TEXT, reason TEXT, payload BLOB
);
CREATE TABLE IF NOT EXISTS trouble (reason TEXT);
PRAGMA user_version = 1;
COMMIT;
"""


@dataclass(frozen=True)
class Spool(SampleStore):
    """One turbine's spool. Its listener writes to it, and runs read from it."""

    path: Path
    is_local = True

    @property
    def label(self) -> str:
        return "the MQTT spool"

    @contextmanager
    def opened(self, *, create: bool = False) -> Iterator[sqlite3.Connection]:
        """A connection to read, or with `create` to write. A spool that does not exist reads as empty."""
        if create:
            with SpoolWriter(self, patience_s=_BUSY_TIMEOUT_S).turn() as db:
                yield db
            return
        with failures_named(self.path), ExitStack() as stack:
            location = self.path if self.path.exists() else ":memory:"
            db = stack.enter_context(closing(sqlite3.connect(location, timeout=_BUSY_TIMEOUT_S)))
            if not _has_tables(db):  # Only a writer may add them to the file.
                db = stack.enter_context(closing(sqlite3.connect(":memory:")))
                db.executescript(_TABLES)
            yield db

    def names(self) -> list[str]:
        with self.opened() as db:
            return [name for (name,) in db.execute("SELECT name FROM channels ORDER BY name")]

    def earliest(self, names: Sequence[str], start_ns: int, stop_ns: int) -> int | None:
        query = "SELECT min(start_ns) FROM windows WHERE start_ns >= ? AND start_ns < ?"
        with self.opened() as db:
            return db.execute(query, (start_ns, stop_ns)).fetchone()[0]

    def source_counts(self, names: Sequence[str], start_ns: int, stop_ns: int) -> SourceCounts:
        """A window is counted whole, even where the period ends inside it."""
        query = "SELECT start_ns, count FROM windows WHERE start_ns >= ? AND start_ns < ?"
        with self.opened() as db:
            return SourceCounts(dict(db.execute(query, (start_ns, stop_ns)).fetchall()))

    def read(self, names: Sequence[str], start_ns: int, stop_ns: int) -> list[Chunk]:
        """Gives whole windows, as `source_counts` counts them."""
        query = "SELECT times_ns, readings FROM pieces WHERE start_ns >= ? AND start_ns < ? AND channel = ?"
        with self.opened() as db:
            return [
                joined([NO_SAMPLES, *(_chunk(*row) for row in db.execute(query, (start_ns, stop_ns, name)))])
                for name in names
            ]

    def trouble(self) -> str | None:
        """Why messages are not reaching the spool, as its listener last noted."""
        with self.opened() as db:
            return db.execute("SELECT max(reason) FROM trouble").fetchone()[0]

    def lately_set_aside(self, now_ns: int) -> tuple[int, str | None]:
        """How many messages were set aside in the last day, and why the last one was."""
        query = "SELECT count(*), reason, max(number) FROM set_aside WHERE received_ns > ?"
        with self.opened() as db:
            return db.execute(query, (now_ns - DAY_NS,)).fetchone()[:2]

    def prune(self, taken: Mapping[int, int], received_before_ns: int) -> None:
        """Drops each window that last grew before `received_before_ns`, if the ledger has all its values.

        `taken` has the number of values that the ledger took in, by the window's start.
        """
        with self.opened() as db:
            query = "SELECT start_ns, count FROM windows WHERE received_ns < ?"
            old = db.execute(query, (received_before_ns,)).fetchall()
        with closing(SpoolWriter(self, keep_open=True, patience_s=_BUSY_TIMEOUT_S)) as writer:
            for start_ns, count in old:
                if count <= taken.get(start_ns, 0):
                    with writer.turn() as db, db:  # Matching the count spares a window that has just grown.
                        gone = "DELETE FROM windows WHERE start_ns = ? AND count = ?"
                        if db.execute(gone, (start_ns, count)).rowcount:
                            db.execute("DELETE FROM pieces WHERE start_ns = ?", (start_ns,))


class SpoolWriter:
    """Writes to a spool in turn with every other writer, in this process or another.

    Up to version 3.51.2, SQLite can corrupt a WAL file if two connections write or checkpoint at the same
    moment. A commit may checkpoint after SQLite's own lock is released, so a lock file covers both.
    """

    def __init__(self, spool: Spool, *, keep_open: bool = False, patience_s: float = 2) -> None:
        self._path, self._keep_open, self._patience_s = spool.path, keep_open, patience_s
        self._db: sqlite3.Connection | None = None

    @contextmanager
    def turn(self) -> Iterator[sqlite3.Connection]:
        """The connection, for as long as no other may write. The spool is created if it does not exist."""
        import filelock  # Slow to import, and only writers need it.

        with failures_named(self._path):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(self._path.with_suffix(".lock"))
            with lock.acquire(self._patience_s, poll_interval=0.005):
                keep = False
                try:
                    yield self._connection()
                    keep = self._keep_open
                finally:
                    if not keep:
                        self.close()

    def close(self) -> None:
        """Closing needs no turn: it checkpoints only if SQLite finds no other connection."""
        if self._db:
            self._db.close()
            self._db = None

    def _connection(self) -> sqlite3.Connection:
        if (
            not self._path.exists()
        ):  # It has been moved or deleted, and what went to the old file would be lost.
            self.close()
        if not self._db:
            self._db = sqlite3.connect(self._path, timeout=self._patience_s, check_same_thread=False)
            self._db.executescript("PRAGMA synchronous = FULL; PRAGMA cache_size = 32")
            if not _has_tables(self._db):
                self._db.executescript(_TABLES)
        return self._db


@contextmanager
def failures_named(path: Path) -> Iterator[None]:
    """Turns a failure of the disk or of SQLite into a StoreError that names the file."""
    try:
        yield
    except TimeoutError:
        raise StoreError(f"the MQTT spool {path} cannot be used: another writer holds it") from None
    except (sqlite3.DatabaseError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        damaged = type(error) is sqlite3.DatabaseError
        advice = "Move that file away to start a new one" if damaged else "Check the disk's free space"
        raise StoreError(f"the MQTT spool {path} cannot be used: {cause}. {advice}") from None


def _has_tables(db: sqlite3.Connection) -> bool:
    return bool(db.execute("PRAGMA user_version").fetchone()[0])


def note_trouble(db: sqlite3.Connection, reason: str | None) -> None:
    """Notes why messages are not reaching the spool, or with None that they are."""
    with db:
        db.execute("DELETE FROM trouble")
        db.execute("INSERT INTO trouble VALUES (?)", (reason,))


def store_message(db: sqlite3.Connection, earliest_ns: int, topic: str, payload: bytes) -> str | None:
    """Add a message's samples, or set it aside and return why."""
    now_ns = time.time_ns()
    try:
        add_samples(db, parse_payload(payload, earliest_ns, now_ns), now_ns)
    except BadMessage as fault:
        set_aside(db, topic, payload, str(fault), now_ns)
        return str(fault)
    return None


def add_samples(db: sqlite3.Connection, channels: Mapping[str, Chunk], now_ns: int) -> None:
    """Returns once the samples are on disk. A message that comes twice is stored once."""
    with db:
        for name, samples in channels.items():
            db.execute("INSERT OR IGNORE INTO channels VALUES (?)", (name,))
            starts = samples.times_ns // WINDOW_NS * WINDOW_NS
            for start_ns in np.unique(starts).tolist():
                part = samples[starts == start_ns]
                data = part.times_ns.astype("<i8").tobytes(), part.values.astype("<f8").tobytes()
                row = start_ns, name, hashlib.sha256(b"".join(data)).digest()[:16], *data
                if db.execute("INSERT OR IGNORE INTO pieces VALUES (?, ?, ?, ?, ?)", row).rowcount:
                    db.execute(
                        "INSERT INTO windows VALUES (?, ?, ?) ON CONFLICT (start_ns) DO UPDATE "
                        "SET count = count + excluded.count, received_ns = excluded.received_ns",
                        (start_ns, len(part.times_ns), now_ns),
                    )


def set_aside(db: sqlite3.Connection, topic: str, payload: bytes, reason: str, now_ns: int) -> None:
    """Keep the start of a bad message for someone to look at, in bounded space."""
    with db:
        row = now_ns, topic, reason, payload[:_SET_ASIDE_BYTES]
        number = db.execute("INSERT INTO set_aside VALUES (NULL, ?, ?, ?, ?)", row).lastrowid
        db.execute("DELETE FROM set_aside WHERE number <= ? - ?", (number, SET_ASIDE_KEPT))


def _chunk(times_ns: bytes, readings: bytes) -> Chunk:
    return Chunk(np.frombuffer(times_ns, "<i8"), np.frombuffer(readings, "<f8")[:, None])
