"""Each turbine's own row: how far it has got, and its running totals."""

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from basewatch.ledger.database import Database, columns, put


@dataclass
class TurbineState:
    id: str
    source_fingerprint: str = ""
    """The read settings with which the stored loads were taken in."""
    cursor: dict[str, Any] = field(default_factory=dict)
    """Where the source goes on from. Each kind of source has its own keys."""
    case_key: str = ""
    """The key of the design, the events and the estimated loads behind the checkpoints and assessments."""
    alert_fingerprint: str = ""
    """A fingerprint of the case and limits at the last evaluation. A change lets alerts be superseded."""
    assessment_pending: bool = False
    """There is no assessment to show: it has failed, or a run has yet to finish it."""
    unassessed_ns: int | None = None
    """Windows from this time on wait for the next scheduled assessment. The latest one stands until then."""
    failure: str | None = None
    source_error: str | None = None
    notes: list[str] = field(default_factory=list)
    samples: int = 0
    missing: int = 0
    valid_ns: int = 0
    scada_ns: int = 0
    run_at: str | None = None


def load_state(db: Database, turbine: str) -> TurbineState:
    names = [column.name for column in fields(TurbineState)]
    row = db.execute(f"SELECT {columns('turbines', names)} FROM turbines WHERE id = ?", (turbine,)).fetchone()
    if row is None:
        return TurbineState(turbine)
    values = dict(zip(names, row, strict=True))
    values |= {key: json.loads(values[key]) for key in ("cursor", "notes")}
    values["assessment_pending"] = bool(values["assessment_pending"])
    return TurbineState(**values)


def save_state(db: Database, state: TurbineState) -> None:
    put(
        db, "turbines", asdict(state) | {"cursor": json.dumps(state.cursor), "notes": json.dumps(state.notes)}
    )


def stored_turbines(db: Database) -> list[str]:
    return [row["id"] for row in db.execute("SELECT id FROM turbines ORDER BY id")]
