"""How far a turbine's data reach, how much of its life they cover, and which findings they leave out."""

from datetime import date

from assessment.foundation.events import Event, Strengthening
from assessment.foundation.result import Assessment
from basewatch.config.farm import Turbine
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import TurbineState


def data_until_ns(db: Database, turbine: Turbine) -> int | None:
    """The last load sample or, for a turbine that borrows its loads, the end of its SCADA."""
    return (LoadStore if turbine.monitored else ScadaStore)(db, turbine.id).last_ns()


def coverage(turbine: Turbine, state: TurbineState, until_ns: int) -> float:
    """The share of its life up to then that sound sensors covered or, if it borrows, that SCADA did."""
    known_ns = state.valid_ns if turbine.monitored else state.scada_ns
    return min(1.0, known_ns / max(1, until_ns - turbine.commissioned_ns))


def unassessed_findings(turbine: Turbine, result: Assessment, today: date) -> list[Event]:
    """What inspections have found that the assessment does not include."""
    return [
        event
        for event in turbine.events
        if event.date <= today and event.key not in result.events and not isinstance(event, Strengthening)
    ]
