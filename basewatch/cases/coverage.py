"""How far a turbine's data reach, and how much of its life they cover."""

from basewatch.config.farm import Turbine
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import TurbineState


def data_until_ns(db: Database, turbine: Turbine) -> int | None:
    """The last load sample or, for a turbine that is not monitored, the end of its SCADA."""
    return (LoadStore if turbine.monitored else ScadaStore)(db, turbine.id).last_ns()


def coverage(turbine: Turbine, state: TurbineState, until_ns: int) -> float:
    """The share of its life up to then that has valid loads or, if it is not monitored, SCADA."""
    known_ns = state.valid_ns if turbine.monitored else state.scada_ns
    return min(1.0, known_ns / max(1, until_ns - turbine.commissioned_ns))
