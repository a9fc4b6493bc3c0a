"""The loads that stand for each turbine's time without a record. They are derived, and can be rebuilt."""

from dataclasses import dataclass

from assessment.lifetime.case import LoadEstimate
from basewatch.ledger.database import Database, checked_rows, put


@dataclass(frozen=True)
class LoadEstimateStore:
    db: Database
    turbine: str

    def load(self) -> LoadEstimate | None:
        rows = checked_rows(self.db, "bases", "turbine = ?", self.turbine)
        return LoadEstimate(*rows[0]) if rows else None

    def keys(self) -> tuple[str, str, float | None] | None:
        """Its `plan`, `key` and `days`, without the loads, which can take MBs."""
        row = self.db.execute(
            "SELECT plan, key, days FROM bases WHERE turbine = ?", (self.turbine,)
        ).fetchone()
        return tuple(row) if row else None

    def store(self, load_estimate: LoadEstimate) -> None:
        put(self.db, "bases", {"turbine": self.turbine} | vars(load_estimate))

    def discard_from(self, changed_ns: int) -> None:
        """Drop it if it rests on data from this time on."""
        self.db.execute("DELETE FROM bases WHERE turbine = ? AND until_ns > ?", (self.turbine, changed_ns))
