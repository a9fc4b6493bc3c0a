"""What is derived from the stored loads: as-built models, damage checkpoints and assessments."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from assessment.foundation.result import Assessment, Estimated, Forecast, Governing, Range, Worst
from assessment.lifetime.checkpoint import Checkpoint, DatedAssessment, SolvedModel, model_key
from basewatch.ledger.checksums import DamagedData
from basewatch.ledger.database import Database, checked_rows, put
from counting.periods import DAY_NS, END_OF_TIME, from_ns

_RECENT_NS = 100 * DAY_NS
"""So far back a checkpoint is kept for each month, for late data. Before that, one for each year is."""


def load_baseline(db: Database, case: str) -> Assessment | None:
    row = db.execute("SELECT baseline FROM models WHERE key = ?", (model_key(case),)).fetchone()
    return _assessment(row[0]) if row else None


def load_model(db: Database, key: str) -> SolvedModel | None:
    """A damaged one counts as absent, so that it is solved again."""
    try:
        rows = checked_rows(db, "models", "key = ?", key)
        return next((SolvedModel(key, _assessment(built), data) for _, built, data in rows), None)
    except DamagedData:
        return None


def keep_models(db: Database, models: Iterable[SolvedModel]) -> None:
    """Cache these models, and drop any other that no turbine refers to."""
    wanted = {model.key: model for model in models}
    stored = {key for (key,) in db.execute("SELECT key FROM models")}
    in_use = {model_key(case) for (case,) in db.execute("SELECT DISTINCT model FROM turbines")}
    for key in stored - in_use - wanted.keys():
        db.execute("DELETE FROM models WHERE key = ?", (key,))
    for key, model in wanted.items():
        if load_model(db, key) is None:
            put(db, "models", vars(model) | {"baseline": json.dumps(asdict(model.baseline))})


@dataclass(frozen=True)
class DamageStore:
    db: Database
    turbine: str

    def checkpoint(self, case_key: str, not_after_ns: int, last_start_ns: int = 0) -> Checkpoint | None:
        """The latest that still holds for a record whose last window starts then."""
        condition = (
            "turbine = ? AND model = ? AND until_ns <= ? AND open_until_ns > ? ORDER BY until_ns DESC LIMIT 1"
        )
        values = self.turbine, case_key, not_after_ns, last_start_ns
        rows = checked_rows(self.db, "checkpoints", condition, *values)
        return Checkpoint(*rows[0]) if rows else None

    def latest(self, not_after_ns: int = END_OF_TIME) -> DatedAssessment | None:
        clause = "AND data_until_ns <= ? ORDER BY data_until_ns DESC LIMIT 1"
        return next(iter(self._assessments(clause, not_after_ns)), None)

    def assessment_times(self, not_after_ns: int) -> list[int]:
        """The end of the data behind each stored assessment, oldest first."""
        query = "SELECT data_until_ns FROM assessments WHERE turbine = ? AND data_until_ns <= ? ORDER BY 1"
        return [time_ns for (time_ns,) in self.db.execute(query, (self.turbine, not_after_ns))]

    def history(self) -> list[DatedAssessment]:
        return self._assessments("ORDER BY data_until_ns")

    def store(self, checkpoints: Iterable[Checkpoint], assessments: Iterable[DatedAssessment]) -> None:
        for checkpoint in checkpoints:
            put(self.db, "checkpoints", vars(checkpoint) | {"turbine": self.turbine})
        self._thin_checkpoints()
        for recorded in assessments:
            # One assessment stands for each day, however often runs are scheduled.
            until = recorded.data_until_ns
            self.db.execute(
                "DELETE FROM assessments WHERE turbine = ? AND data_until_ns BETWEEN ? AND ?",
                (self.turbine, until - until % DAY_NS, until),
            )
            row = {
                "turbine": self.turbine,
                "data_until_ns": until,
                "assessment": json.dumps(asdict(recorded.assessment)),
                "equivalent_loads": json.dumps(recorded.equivalent_loads),
            }
            put(self.db, "assessments", row)
            self._note_change(until)

    def discard_from(self, changed_ns: int = -END_OF_TIME) -> None:
        """Drop whatever rests on loads from this time on."""
        values = (self.turbine, changed_ns)
        self.db.execute("DELETE FROM checkpoints WHERE turbine = ? AND until_ns > ?", values)
        stale = "FROM assessments WHERE turbine = ? AND data_until_ns >= ?"
        for (until_ns,) in self.db.execute(f"SELECT data_until_ns {stale}", values).fetchall():
            self._note_change(until_ns)
        self.db.execute(f"DELETE {stale}", values)

    def _thin_checkpoints(self) -> None:
        """Each can take MBs. Of those in an open day or month, the last two and the day's start stay."""
        query = "SELECT until_ns, open_until_ns FROM checkpoints WHERE turbine = ? ORDER BY until_ns"
        stored = dict(self.db.execute(query, (self.turbine,)).fetchall())
        kept = set(list(stored)[-2:])
        firsts: dict[tuple[int, int], int] = {}
        last_ns = max(stored, default=0)
        for until_ns in (until_ns for until_ns in stored if stored[until_ns] == END_OF_TIME):
            time = from_ns(until_ns)
            firsts.setdefault((time.year, time.month * (last_ns - until_ns < _RECENT_NS)), until_ns)
        last_of_kind = {open_ns: until_ns for until_ns, open_ns in stored.items() if open_ns >= last_ns}
        for until_ns in stored.keys() - kept - {*firsts.values(), *last_of_kind.values()}:
            query = "DELETE FROM checkpoints WHERE turbine = ? AND until_ns = ?"
            self.db.execute(query, (self.turbine, until_ns))

    def _note_change(self, time_ns: int) -> None:
        put(self.db, "changed_days", {"turbine": self.turbine, "day_ns": time_ns - time_ns % DAY_NS})

    def _assessments(self, clause: str, *values: int) -> list[DatedAssessment]:
        rows = checked_rows(self.db, "assessments", f"turbine = ? {clause}", self.turbine, *values)
        return [
            DatedAssessment(until, _assessment(result), json.loads(loads)) for until, result, loads in rows
        ]


def _assessment(text: str) -> Assessment:
    try:
        return _from_document(json.loads(text))
    except (ValueError, KeyError, TypeError):
        raise DamagedData("a stored assessment is damaged") from None


def _from_document(data: dict[str, Any]) -> Assessment:
    data = {key: tuple(value) if isinstance(value, list) else value for key, value in data.items()}
    data["governing"] = Governing(**data["governing"])
    data["damage"] = {key: Worst(**worst) for key, worst in data["damage"].items()}
    data["sector_damage"] = {key: tuple(values) for key, values in data.get("sector_damage", {}).items()}
    data["pushover"] = tuple(map(tuple, data.get("pushover", ())))
    if estimated := data.get("estimated"):
        data["estimated"] = Estimated(**estimated)
    if forecast := data.get("forecast"):
        ranges = {key: Range(**value) for key, value in forecast.items() if isinstance(value, dict)}
        data["forecast"] = Forecast(**forecast | ranges)
    return Assessment(**data)
