"""What the MQTT listener must remember beside the spools, in one SQLite file that it alone uses."""

import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from basewatch.ledger.spool import failures_named

_TABLES = """
CREATE TABLE IF NOT EXISTS subscriptions (
    client_id TEXT, topic TEXT, turbine TEXT, PRIMARY KEY (client_id, topic, turbine)
);
CREATE TABLE IF NOT EXISTS held (number INTEGER PRIMARY KEY, turbine TEXT, topic TEXT, payload BLOB);
CREATE INDEX IF NOT EXISTS held_by_turbine ON held (turbine, number);
"""


class Subscription(NamedTuple):
    client_id: str
    topic: str
    turbine: str


class MqttRegister:
    """The subscriptions that a broker may be keeping, and the messages that their spools could not take."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()

    def subscriptions(self) -> list[Subscription]:
        with self._transaction() as db:
            return [Subscription(*row) for row in db.execute("SELECT * FROM subscriptions")]

    def add(self, subscriptions: Iterable[Subscription]) -> None:
        with self._transaction() as db:
            db.executemany("INSERT OR IGNORE INTO subscriptions VALUES (?, ?, ?)", subscriptions)

    def remove(self, subscriptions: Iterable[Subscription]) -> None:
        with self._transaction() as db:
            query = "DELETE FROM subscriptions WHERE client_id = ? AND topic = ? AND turbine = ?"
            db.executemany(query, subscriptions)

    def hold(self, turbine: str, topic: str, payload: bytes) -> None:
        """Returns once the message is on disk."""
        with self._transaction() as db:
            db.execute("INSERT INTO held VALUES (NULL, ?, ?, ?)", (turbine, topic, payload))

    def turbines_with_held_messages(self) -> set[str]:
        with self._transaction() as db:
            return {turbine for (turbine,) in db.execute("SELECT DISTINCT turbine FROM held")}

    def oldest_held(self, turbine: str) -> tuple[int, str, bytes] | None:
        """A message's number, topic and payload."""
        with self._transaction() as db:
            query = "SELECT number, topic, payload FROM held WHERE turbine = ? ORDER BY number LIMIT 1"
            return db.execute(query, (turbine,)).fetchone()

    def release(self, number: int) -> None:
        with self._transaction() as db:
            db.execute("DELETE FROM held WHERE number = ?", (number,))

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, failures_named(self._path):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path)) as db, db:
                db.executescript(_TABLES)
                yield db
