"""From a turbine's result to changes in its alerts."""

from datetime import datetime, timedelta

from alerts import lifecycle, rules, shm_rules
from alerts.facts import ShmFacts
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
    shm = evaluate_shm(db, turbine, as_built, result.scales, holding) if shm_channels else ShmFacts()
    conditions = rules.evaluate(facts_of(result, shm), result.scales, holding, now)

    # A changed design, limit or case may have removed an alert's cause, which supersedes the alert.
    limits = {rule: scale.limits for rule, scale in result.scales.items()}
    shm_settings = shm_channels and shm_channels.model_dump(mode="json")
    settings = fingerprint(model_key(state.case_key), limits, shm_settings)
    old_settings, _, old_case = state.alert_fingerprint.partition(":")
    # A new case counts only once it has been assessed. It has no bearing on what SHM sensors measure.
    case = fingerprint(settings, state.case_key) if result.assessment else old_case
    changes = lifecycle.advance(
        turbine.id,
        result.open_alerts,
        conditions,
        log.counts_by_rule(turbine.id),
        now,
        reassessed=(settings, case) != (old_settings, old_case),
        unaffected=shm_rules.RULES if settings == old_settings else (),
        remind_after=timedelta(hours=farm.file.alerts.remind_hours),
    )
    log.record(changes, now, farm.title, farm.file.notify)
    state.alert_fingerprint = f"{settings}:{case}"
    save_state(db, state)
