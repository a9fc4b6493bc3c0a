"""Whether a new id in the farm file may be a turbine that the ledger knows under another."""

from basewatch.config.farm import Farm
from basewatch.ledger.database import Database
from basewatch.ledger.turbines import TurbineState, is_stored, turbines_with_history


def departed(db: Database, farm: Farm) -> list[str]:
    """The turbines with a history that have left the farm file, and are not known to have left for good."""
    listed = {turbine.id for turbine in farm.turbines}
    return [turbine_id for turbine_id in turbines_with_history(db) if turbine_id not in listed]


def predecessors(db: Database, farm: Farm, state: TurbineState) -> list[str]:
    """The departed turbines that this one may be: those that had left when its id was first seen."""
    if not is_stored(db, state.id):
        return departed(db, farm)
    return sorted(set(state.predecessors).intersection(departed(db, farm))) if state.predecessors else []
