"""Whether a turbine in the farm file may be one that the ledger knows under another id."""

from basewatch.config.farm import Farm, Turbine
from basewatch.ledger.database import Database
from basewatch.ledger.turbines import TurbineState, is_stored, shares_its_source, turbines_with_history


def predecessors(db: Database, farm: Farm, turbine: Turbine, state: TurbineState) -> list[str]:
    """Those that had left the farm file when its id was first seen, and those whose source it has taken."""
    key = turbine.source_key
    if state.source_key == key and not state.predecessors and not shares_its_source(db, state):
        return []  # The usual case, which spares each turbine a look at all the others.
    known, listed = turbines_with_history(db), {one.id: one for one in farm.turbines}
    departed = known.keys() - listed.keys()
    found = departed.intersection(state.predecessors) if is_stored(db, turbine.id) else set(departed)
    for other in (other for other, its_key in known.items() if its_key == key and other != turbine.id):
        # Two turbines may share a source, as when two designs are compared.
        if other in departed or (state.source_key != key and listed[other].source_key != key):
            found.add(other)
    return sorted(found)
