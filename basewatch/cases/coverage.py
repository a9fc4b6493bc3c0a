"""How far a turbine's data reach, and how much of its life they cover."""

from basewatch.config.farm import Turbine
from basewatch.ledger.database import Database
from basewatch.ledger.doubts import DoubtStore
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import TurbineState


def data_until_ns(db: Database, turbine: Turbine) -> int | None:
    """The last load sample or, for a turbine that is not monitored, the end of its SCADA."""
    return (LoadStore if turbine.monitored else ScadaStore)(db, turbine.id).last_ns()


def known_ns(db: Database, turbine: Turbine, state: TurbineState) -> int:
    """The time that has valid and plausible loads or, if the turbine is not monitored, SCADA."""
    return state.valid_ns - DoubtStore(db, turbine.id).doubted_ns() if turbine.monitored else state.scada_ns
