"""Taking a ledger of each earlier version to the next, inside the caller's transaction."""

import json
import re
import sqlite3
from collections.abc import Callable

from basewatch.ledger.schema import ADDED_IN_4, FLAG_TOTALS, NEW_IDENTITY, SUM_FLAGS

_PLACE_IN_2 = re.compile(r"([0-9.]+) m from the axis and (-?[0-9.]+) m above the underside, (up|down)wind$")


def _from_1(db: sqlite3.Connection) -> None:
    db.execute("ALTER TABLE checkpoints DROP COLUMN windows")
    db.execute("ALTER TABLE checkpoints RENAME COLUMN periodic TO open_until_ns")
    db.execute("UPDATE checkpoints SET open_until_ns = 1")  # Reports still read them, but no replay does.
    for statement in (*FLAG_TOTALS.split(";"), SUM_FLAGS.format("TRUE")):
        db.execute(statement)


def _from_2(db: sqlite3.Connection) -> None:
    """Version 2 held two facts only as words. They are read from that wording once, and become fields."""
    db.execute("ALTER TABLE alerts ADD COLUMN unconfirmed INTEGER NOT NULL DEFAULT 0")
    db.execute("UPDATE alerts SET unconfirmed = instr(message, turbine || ': UNCONFIRMED: ') = 1")
    # Only the latest assessment's governing point is ever drawn.
    query = "SELECT turbine, max(data_until_ns), assessment FROM assessments GROUP BY turbine"
    for turbine, until_ns, text in db.execute(query).fetchall():
        assessment = json.loads(text)
        if place := _PLACE_IN_2.search(assessment["governing"]["location"]):
            downwind_mm = 1000 * float(place[1]) * (-1 if place[3] == "up" else 1)
            assessment["governing"] |= {"downwind_mm": downwind_mm, "height_mm": 1000 * float(place[2])}
            db.execute(
                "UPDATE assessments SET assessment = ? WHERE turbine = ? AND data_until_ns = ?",
                (json.dumps(assessment), turbine, until_ns),
            )


def _from_3(db: sqlite3.Connection) -> None:
    """Old rows get no checksum: it would vouch for any damage that they have, and rewrite the whole file."""
    for column in (
        "model_version TEXT NOT NULL DEFAULT ''",
        "unchecked_ns INTEGER DEFAULT 0",
        "verified_ns INTEGER NOT NULL DEFAULT 0",
        "predecessors TEXT NOT NULL DEFAULT '[]'",
        "retired INTEGER NOT NULL DEFAULT 0",
        "left_out TEXT NOT NULL DEFAULT '{}'",
        "inputs_stamp TEXT NOT NULL DEFAULT ''",
        "source_key TEXT NOT NULL DEFAULT ''",
    ):
        db.execute(f"ALTER TABLE turbines ADD COLUMN {column}")
    for table in "turbines", "windows", "pieces", "readings", "bases", "models", "checkpoints", "assessments":
        db.execute(f"ALTER TABLE {table} ADD COLUMN checksum INTEGER")
    db.execute("ALTER TABLE tallies ADD COLUMN extremes TEXT")
    for statement in (*ADDED_IN_4.split(";"), NEW_IDENTITY):
        db.execute(statement)
    # Version 3 kept the model's version as the third part of the alerts' fingerprint.
    for turbine, judged in db.execute("SELECT id, judged FROM turbines").fetchall():
        parts = judged.split(":")
        values = ":".join(parts[:2]), "".join(parts[2:]), turbine
        db.execute("UPDATE turbines SET judged = ?, model_version = ? WHERE id = ?", values)


UPGRADES: dict[int, Callable[[sqlite3.Connection], None]] = {1: _from_1, 2: _from_2, 3: _from_3}
"""By the version that each starts from."""
