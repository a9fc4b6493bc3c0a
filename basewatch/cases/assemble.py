"""Putting together a turbine's case, and the key by which its stored damage is known to be of that case."""

from assessment.foundation.maintenance import MaintenanceHistory
from assessment.foundation_types import model_type
from assessment.lifetime.case import Case, LoadEstimate
from assessment.lifetime.checkpoint import SolvedModel, case_key
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint


def assemble_case(
    farm: Farm,
    turbine: Turbine,
    solved: SolvedModel,
    maintenance: MaintenanceHistory,
    load_estimate: LoadEstimate,
) -> Case:
    """Whatever enters the key replays the turbine's whole life when it changes."""
    rest = beyond_the_design(farm, turbine, maintenance, load_estimate.key, load_estimate.days)
    return Case(
        key=case_key(solved.key, rest),
        model_type=model_type(maintenance.design),
        solved=solved,
        maintenance=maintenance,
        load_estimate=load_estimate,
        settings=farm.forecast_settings(turbine),
        commissioned=turbine.commissioned,
        monitored=turbine.monitored,
        has_design_loads=turbine.unmonitored is not None,
    )


def beyond_the_design(
    farm: Farm, turbine: Turbine, maintenance: MaintenanceHistory, estimate_key: str, days: float | None
) -> str:
    """The part of a case's key for its events, its estimated loads and its forecast's settings."""
    settings = farm.forecast_settings(turbine).model_dump()
    events = maintenance.to_document(with_notes=False)
    return fingerprint(events, estimate_key, days, settings, turbine.commissioned_ns)
