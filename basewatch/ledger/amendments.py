"""The record of what people have changed in a turbine's history. No entry is ever altered or removed."""

from dataclasses import asdict, dataclass, fields
from typing import Literal

from basewatch.ledger.database import Database, put


@dataclass(frozen=True)
class Amendment:
    """A withdrawal has its stretch, and the number and peak of its windows. An `undo` repeats them.

    A `rename` has the turbine's `former_id`. To `confirm` says that it is none of the turbines that had left.
    """

    action: Literal["withdraw", "undo", "rename", "confirm"]
    at: str
    by: str
    note: str = ""
    from_ns: int | None = None
    to_ns: int | None = None
    windows: int | None = None
    peak_nm: float | None = None
    former_id: str | None = None
    undoes: int | None = None
    number: int | None = None


@dataclass(frozen=True)
class AmendmentLog:
    db: Database
    turbine: str

    def add(self, amendment: Amendment) -> int:
        """Returns its number."""
        put(self.db, "amendments", asdict(amendment) | {"turbine": self.turbine, "number": None})
        return self.db.execute("SELECT last_insert_rowid()").fetchone()[0]

    def all(self) -> list[Amendment]:
        """Oldest first."""
        names = ", ".join(column.name for column in fields(Amendment))
        query = f"SELECT {names} FROM amendments WHERE turbine = ? ORDER BY number"
        return [Amendment(*row) for row in self.db.execute(query, (self.turbine,))]


def standing_withdrawals(amendments: list[Amendment]) -> list[Amendment]:
    """Those that have not been undone, oldest first."""
    undone = {amendment.undoes for amendment in amendments}
    return [one for one in amendments if one.action == "withdraw" and one.number not in undone]
