"""Moving all of a turbine's rows to another id."""

from basewatch.ledger.database import Database

_KEPT_ON_JOINING = ("set_aside", "amendments", "alerts")
_LATER_WINS = ("conditions", "scada_files", "tallies", "rejections", "files")


def move_turbine(db: Database, old: str, new: str) -> None:
    """Give the old id's rows to the new one, whose own loads the caller must have taken over by now.

    Of the new id's other rows, those that are on record stay, and so do its SCADA and its place in the
    source. The rest is derived, or is read again.
    """
    query = "SELECT m.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE c.name = 'turbine'"
    for (table,) in db.execute(f"{query} AND m.type = 'table'").fetchall():
        if table not in (*_KEPT_ON_JOINING, *_LATER_WINS):
            db.execute(f"DELETE FROM {table} WHERE turbine = ?", (new,))
        db.execute(f"UPDATE OR IGNORE {table} SET turbine = ? WHERE turbine = ?", (new, old))
        db.execute(f"DELETE FROM {table} WHERE turbine = ?", (old,))
    db.execute("DELETE FROM turbines WHERE id = ?", (new,))
    db.execute("UPDATE turbines SET id = ? WHERE id = ?", (new, old))
    # A sink gets the history once more, under the new id.
    days = db.execute("SELECT day_ns FROM changed_days WHERE turbine = ? ORDER BY 1", (new,)).fetchall()
    query = "INSERT OR REPLACE INTO changed_days (turbine, day_ns) VALUES (?, ?)"
    db.executemany(query, [(new, day_ns) for (day_ns,) in days])
