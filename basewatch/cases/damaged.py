"""The damaged model of a foundation, as the last run left it."""

from assessment.gravity.slice.model import FoundationLife
from assessment.lifetime.checkpoint import Checkpoint, model_key
from assessment.lifetime.history import life_in
from basewatch.config.designs import Design
from basewatch.ledger.damage import DamageRecord
from basewatch.ledger.database import Database
from basewatch.ledger.turbines import load_state
from counting.periods import END_OF_TIME


def last_checkpoint(db: Database, turbine_id: str, design: Design) -> Checkpoint | None:
    """None if the turbine has no assessment, or if it was made for another design."""
    state = load_state(db, turbine_id)
    if state.behind or model_key(state.model) != design.key:
        return None
    return DamageRecord(db, turbine_id).checkpoint(state.model, END_OF_TIME)


def stored_life(db: Database, turbine_id: str, design: Design) -> FoundationLife | None:
    checkpoint = last_checkpoint(db, turbine_id, design)
    return life_in(checkpoint) if checkpoint else None
