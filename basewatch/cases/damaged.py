"""The damaged model of a foundation, as the last run left it."""

from assessment.gravity.slice.model import SliceModel
from assessment.lifetime.checkpoint import Checkpoint, model_key
from assessment.lifetime.history import life_in
from basewatch.config.designs import DesignFile
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database
from basewatch.ledger.turbines import load_state
from counting.periods import END_OF_TIME


def last_checkpoint(db: Database, turbine_id: str, design: DesignFile) -> Checkpoint | None:
    """None if the turbine has no assessment, or if it was made for another design."""
    state = load_state(db, turbine_id)
    if state.assessment_pending or model_key(state.case_key) != design.key:
        return None
    return DamageStore(db, turbine_id).checkpoint(state.case_key, END_OF_TIME)


def damaged_model(db: Database, turbine_id: str, design: DesignFile) -> SliceModel | None:
    checkpoint = last_checkpoint(db, turbine_id, design)
    return life_in(checkpoint) if checkpoint else None
