"""Each turbine's own row: how far it has got, and its running totals."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from basewatch.ledger.checksums import CHECKED, DamagedData
from basewatch.ledger.database import Database, checked_rows, put
from counting.periods import END_OF_TIME

_AS_JSON = ("cursor", "notes", "predecessors", "left_out")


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
    model_version: str = ""
    """That of the model behind its last assessment. It is empty for the first released model."""
    unchecked_ns: int | None = None
    """Loads or SCADA from this time on have changed since the loads' plausibility was checked."""
    verified_ns: int = 0
    """Where the next run goes on verifying the checksums of its stored windows."""
    predecessors: list[str] = field(default_factory=list)
    """The ids that had left the farm file when this one came. It may be one of them, renamed."""
    retired: bool = False
    """It has left the farm file, and someone has confirmed that no newer id stands for it."""
    left_out: dict[str, int] = field(default_factory=dict)
    """What its source gave that the last run could not count, by kind."""
    inputs_stamp: str = ""
    """That of the design and the settings with which it was last assessed."""
    source_key: str = ""
    """Whose data its history holds. It does not follow the farm file while an id is in doubt."""

    def note_unchecked(self, time_ns: int) -> None:
        """Have the plausibility of the loads checked again from this time on."""
        self.unchecked_ns = min(END_OF_TIME if self.unchecked_ns is None else self.unchecked_ns, time_ns)


def load_state(db: Database, turbine: str) -> TurbineState:
    """A turbine that the ledger does not know has a blank state."""
    if not (rows := checked_rows(db, "turbines", "id = ?", turbine)):
        return TurbineState(turbine)
    values = dict(zip(CHECKED["turbines"], rows[0], strict=True))
    try:
        values |= {key: json.loads(values[key]) for key in _AS_JSON}
    except ValueError:
        raise DamagedData("a stored row of the table turbines is damaged") from None
    values |= {key: bool(values[key]) for key in ("assessment_pending", "retired")}
    return TurbineState(turbine, **values)


def save_state(db: Database, state: TurbineState) -> None:
    put(db, "turbines", asdict(state) | {key: json.dumps(getattr(state, key)) for key in _AS_JSON})


def stored_turbines(db: Database) -> list[str]:
    return [row["id"] for row in db.execute("SELECT id FROM turbines ORDER BY id")]


def is_stored(db: Database, turbine: str) -> bool:
    return db.execute("SELECT 1 FROM turbines WHERE id = ?", (turbine,)).fetchone() is not None


def turbines_with_history(db: Database, *, also_retired: bool = False) -> dict[str, str]:
    """The `source_key` of each turbine for which any loads or SCADA are stored, by its id."""
    query = "SELECT id, source_key FROM turbines WHERE (samples OR missing OR scada_ns)"
    return dict(db.execute(f"{query} AND (? OR NOT retired) ORDER BY id", (also_retired,)).fetchall())


def shares_its_source(db: Database, state: TurbineState) -> bool:
    query = "SELECT 1 FROM turbines WHERE source_key = ? AND id != ?"
    return db.execute(query, (state.source_key, state.id)).fetchone() is not None
