"""Which of the files and settings behind a turbine's stored assessment have changed since."""

from collections.abc import Iterator

from assessment.foundation_types import model_type
from assessment.lifetime.checkpoint import case_key, model_key
from basewatch.cases.assemble import beyond_the_design
from basewatch.cases.design_loads import design_loads_stamp
from basewatch.config.designs import read_design, read_maintenance
from basewatch.config.farm import Farm, Turbine
from basewatch.errors import InputError
from basewatch.ledger.database import Database
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.turbines import TurbineState


def changed_inputs(db: Database, farm: Farm, turbine: Turbine, state: TurbineState) -> Iterator[str]:
    """Keys of `alerts.trust_rules.OUT_OF_DATE`. A design that can no longer be read has changed."""
    try:
        design = read_design(farm, turbine)
        maintenance = read_maintenance(farm, turbine, design.description)
    except InputError:
        yield "design"
        return
    if model_key(state.case_key) != design.key:
        same_model = state.model_version == str(model_type(design.description).version)
        yield "design" if same_model else "model"
    elif estimate := LoadEstimateStore(db, turbine.id).keys():
        plan, key, days = estimate
        if state.case_key != case_key(design.key, beyond_the_design(farm, turbine, maintenance, key, days)):
            yield "settings"
        if not plan.startswith(design_loads_stamp(farm, turbine)):
            yield "design_loads"
