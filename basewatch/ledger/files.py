"""Which of a turbine's files have been taken in, and which could not be."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from basewatch.ledger.database import Database, put


@dataclass(frozen=True)
class TakenFile:
    """`stamp` is the size and modification time. A copy of another file has no times of its own.

    `overwritten` says that the name once held other records, which now exist only in the ledger. A `partial`
    file holds only some of the channels, and has the times of the whole record that it is part of.
    """

    name: str
    stamp: str
    size: int
    digest: str
    first_ns: int | None = None
    last_ns: int | None = None
    overwritten: bool = False
    notes: tuple[str, ...] = ()
    partial: bool = False


@dataclass(frozen=True)
class Rejection:
    """The file is tried again when `stamp` no longer matches; an empty one never matches."""

    name: str
    stamp: str
    reason: str


@dataclass(frozen=True)
class FileLog:
    db: Database
    turbine: str

    def stamps(self, names: list[str]) -> dict[str, str]:
        """Of those of these files that were taken in. The archived ones may be a million."""
        query = "SELECT name, stamp FROM files WHERE turbine = ? AND name IN (SELECT value FROM json_each(?))"
        return dict(self.db.execute(query, (self.turbine, json.dumps(names))).fetchall())

    def any_taken(self) -> bool:
        return bool(self._select("LIMIT 1"))

    def originals(self) -> list[TakenFile]:
        return self._select("AND first_ns IS NOT NULL")

    def partial_spans(self) -> dict[str, tuple[int, int]]:
        query = (
            "SELECT name, first_ns, last_ns FROM files INDEXED BY partial_files WHERE turbine = ? AND partial"
        )
        return {name: (first, last) for name, first, last in self.db.execute(query, (self.turbine,))}

    def named(self, name: str) -> TakenFile | None:
        return next(iter(self._select("AND name = ?", name)), None)

    def original_of(self, digest: str) -> TakenFile | None:
        return next(iter(self._select("AND digest = ? AND first_ns IS NOT NULL LIMIT 1", digest)), None)

    def rejections(self) -> list[Rejection]:
        query = "SELECT name, stamp, reason FROM rejections WHERE turbine = ? ORDER BY name"
        return [Rejection(*row) for row in self.db.execute(query, (self.turbine,))]

    def record(self, taken: Iterable[TakenFile], rejected: Iterable[Rejection]) -> None:
        for file in taken:
            put(self.db, "files", asdict(file) | {"turbine": self.turbine, "notes": json.dumps(file.notes)})
            self.forget_rejection(file.name)
        for rejection in rejected:
            put(self.db, "rejections", asdict(rejection) | {"turbine": self.turbine})

    def forget_rejection(self, name: str) -> None:
        self.db.execute("DELETE FROM rejections WHERE turbine = ? AND name = ?", (self.turbine, name))

    def clear(self) -> None:
        self.db.execute("DELETE FROM files WHERE turbine = ?", (self.turbine,))
        self.db.execute("DELETE FROM rejections WHERE turbine = ?", (self.turbine,))

    def _select(self, clause: str, *values: str) -> list[TakenFile]:
        rows = self.db.execute(f"SELECT * FROM files WHERE turbine = ? {clause}", (self.turbine, *values))
        return [_taken(row) for row in rows]


def _taken(row: sqlite3.Row) -> TakenFile:
    _, name, stamp, size, digest, first_ns, last_ns, overwritten, notes, partial = row
    return TakenFile(
        name,
        stamp,
        size,
        digest,
        first_ns,
        last_ns,
        bool(overwritten),
        tuple(json.loads(notes)),
        bool(partial),
    )
