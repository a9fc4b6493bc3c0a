"""From a turbine's result to changes in its alerts."""

from datetime import datetime, timedelta

from alerts import lifecycle, rules, shm_rules
from alerts.facts import ShmFacts
from alerts.levels import Level
from assessment.foundation_types import model_type
from assessment.lifetime.checkpoint import model_key
from basewatch.cases.as_built import AsBuiltModel
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.database import Database
from basewatch.ledger.turbines import TurbineState, save_state
from basewatch.results.facts import facts_of
from basewatch.results.read import turbine_result
from basewatch.shm.evaluate import evaluate_shm


def evaluate_alerts(
    db: Database, farm: Farm, turbine: Turbine, state: TurbineState, as_built: AsBuiltModel, now: datetime
) -> None:
    """Update the alerts and queue their notices, inside the caller's transaction. `state` must be saved."""
    log, result, shm_channels = AlertLog(db), turbine_result(db, farm, turbine, now), turbine.shm_channels
    holding = {alert.rule: alert.level for alert in result.open_alerts}
    shm = (
        evaluate_shm(db, turbine, as_built, result.scales, holding, result.x_is_north)
        if shm_channels
        else ShmFacts()
    )
    conditions = rules.evaluate(facts_of(result, shm), result.scales, holding, now)

    # A changed design, limit or case may have removed an alert's cause, which supersedes the alert.
    limits = {rule: scale.limits for rule, scale in result.scales.items()}
    shm_settings = shm_channels and shm_channels.model_dump(mode="json")
    settings = fingerprint(model_key(state.case_key), limits, shm_settings)
    old_settings, old_case = [*state.alert_fingerprint.split(":"), ""][:2]
    # A new case counts only once it has been assessed. It has no bearing on what SHM sensors measure.
    case = fingerprint(settings, state.case_key) if result.assessment else old_case
    # Another model of the same foundation is no repair, so its alerts stay until someone has seen them.
    version = str(model_type(as_built.design).version)
    same_model = version == state.model_version or not old_case
    # Nor is damage in the ledger, which may have taken the very loads behind an alert.
    reassessed = same_model and (settings, case) != (old_settings, old_case) and not result.trust.damaged
    changes = lifecycle.advance(
        turbine.id,
        result.open_alerts,
        conditions,
        log.counts_by_rule(turbine.id, [found.rule for found in conditions if found.level is not Level.OK]),
        now,
        reassessed=reassessed,
        unaffected=shm_rules.RULES if settings == old_settings else (),
        remind_after=timedelta(hours=farm.file.alerts.remind_hours),
    )
    log.record(changes, now, farm.title, farm.file.notify)
    state.alert_fingerprint = f"{settings}:{case}"
    state.model_version = version if result.assessment else state.model_version
    save_state(db, state)
