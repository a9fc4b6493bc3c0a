"""Looking through stored rows for those that fail their checksums."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from basewatch.ledger.checksums import CHECKED, is_intact
from basewatch.ledger.database import Database, columns, plain_rows

WINDOWS_PER_RUN = 500
"""Each run verifies so many old windows of each turbine, and so all of them in turn."""

CONTENTS = {
    "turbines": "running totals",
    "windows": "counted loads",
    "pieces": "parts of unfinished windows",
    "set_aside": "loads that were set aside",
    "readings": "SHM readings",
    "pasts": "states of the plausibility check",
    "bases": "load estimates",
    "models": "as-built models",
    "checkpoints": "damage checkpoints",
    "assessments": "assessments",
}
"""What each table with checksums holds, in words."""

_OWNERS = {"turbines": "id", "models": "NULL"}
_LATEST_BY = {"checkpoints": "until_ns", "assessments": "data_until_ns", "pasts": "day_ns"}


@dataclass(frozen=True)
class DamagedRow:
    """`values` are its checked fields as they were found. Any of them may be the damaged one."""

    turbine: str | None
    table: str
    rowid: int
    values: dict[str, Any]


def damaged_rows(db: Database, turbine: str) -> list[DamagedRow]:
    """All of one turbine's."""
    return [row for table in CHECKED if table != "models" for row in _of_turbine(db, table, turbine)]


def spot_check(db: Database, turbine: str, from_ns: int) -> bool:
    """Whether all that a run goes on from is intact, and with it the next windows from this time on.

    When the windows' turn begins anew, all its other rows are verified too, and that none is missing.
    """
    if not from_ns and not is_all_there(db, turbine):
        return False
    whole = ("pieces", "bases") if from_ns else CHECKED.keys() - {"windows", "models"}
    found = [_of_turbine(db, table, turbine) for table in whole]
    found += [
        _of_turbine(db, table, turbine, f"ORDER BY {by} DESC LIMIT 1") for table, by in _LATEST_BY.items()
    ]
    found.append(_of_turbine(db, "windows", turbine, "ORDER BY start_ns DESC LIMIT 6"))
    in_turn = f"AND start_ns >= {from_ns} ORDER BY start_ns LIMIT {WINDOWS_PER_RUN}"
    return not any(row for rows in (*found, _of_turbine(db, "windows", turbine, in_turn)) for row in rows)


def is_all_there(db: Database, turbine: str) -> bool:
    """Whether its windows agree with its running totals and with the index of peaks.

    A row that a damaged key or index hides is never read, so its checksum does not tell.
    """
    in_order = "SELECT samples, peak_nm FROM windows WHERE turbine = ? ORDER BY start_ns LIMIT -1"
    samples, peak_nm = db.execute(
        f"SELECT total(samples), max(peak_nm) FROM ({in_order})", (turbine,)
    ).fetchone()
    (indexed_nm,) = db.execute("SELECT max(peak_nm) FROM windows WHERE turbine = ?", (turbine,)).fetchone()
    (total,) = db.execute("SELECT total(samples) FROM turbines WHERE id = ?", (turbine,)).fetchone()
    return (samples, peak_nm) == (total, indexed_nm)


def rebuild_indexes(db: Database) -> None:
    db.execute("REINDEX")


def after_spot_check(db: Database, turbine: str, from_ns: int) -> int:
    """Where the next spot check is to begin."""
    query = "SELECT start_ns FROM windows WHERE turbine = ? AND start_ns >= ? ORDER BY 1 LIMIT 1 OFFSET ?"
    row = db.execute(query, (turbine, from_ns, WINDOWS_PER_RUN)).fetchone()
    return row[0] if row else 0


def delete_row(db: Database, row: DamagedRow) -> None:
    db.execute(f"DELETE FROM {row.table} WHERE rowid = ?", (row.rowid,))


def withdrawal_of(db: Database, row: DamagedRow) -> int | None:
    """That to which a damaged row of `set_aside` belongs."""
    return db.execute("SELECT withdrawal FROM set_aside WHERE number = ?", (row.rowid,)).fetchone()[0]


def damage_in_words(db: Database) -> list[str]:
    """A line for each turbine and table with damage: that which is found now, and that which is on record."""
    tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
    if "history" not in tables:  # Before version 4, the compressed loads alone had checksums.
        found = Counter(
            (row.turbine, row.table) for table in ("windows", "pieces") for row in _old(db, table)
        )
    else:
        found = Counter((row.turbine, row.table) for table in CHECKED for row in _damaged(db, table, "TRUE"))
        query = "SELECT turbine, stream FROM set_aside WHERE withdrawal IS NULL AND cause = 'damaged'"
        found.update((turbine, table) for turbine, table in db.execute(query))
        for (turbine,) in db.execute("SELECT id FROM turbines").fetchall():
            if not (found[turbine, "windows"] or is_all_there(db, turbine)):
                found[turbine, "windows"] = 1
    return [
        f"{turbine + ': ' if turbine else ''}damaged {CONTENTS.get(table, table)}: {count:,}"
        for (turbine, table), count in found.items()
    ]


def _old(db: Database, table: str) -> Iterator[DamagedRow]:
    for rowid, turbine, data in plain_rows(db, f"SELECT rowid, turbine, data FROM {table}", ()):
        if not is_intact(table, [data] * len(CHECKED[table]), None):
            yield DamagedRow(turbine, table, rowid, {})


def _of_turbine(db: Database, table: str, turbine: str, rest: str = "") -> Iterator[DamagedRow]:
    return _damaged(db, table, f"{_OWNERS.get(table, 'turbine')} = ? {rest}", turbine)


def _damaged(db: Database, table: str, condition: str, *values: str) -> Iterator[DamagedRow]:
    names = f"rowid, {_OWNERS.get(table, 'turbine')}, checksum, {columns(table, CHECKED[table])}"
    for rowid, turbine, stored, *row in plain_rows(
        db, f"SELECT {names} FROM {table} WHERE {condition}", values
    ):
        if not is_intact(table, row, stored):
            yield DamagedRow(turbine, table, rowid, dict(zip(CHECKED[table], row, strict=True)))
