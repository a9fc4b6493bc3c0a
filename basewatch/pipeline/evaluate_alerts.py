"""From what the ledger holds about a turbine to changes in its alerts."""

import math
from datetime import datetime, timedelta

from alerts import lifecycle, rules, shm_rules
from alerts.data_rules import RECENT_DAYS
from alerts.facts import Damage, Facts, Fault, Life, Loads, Peak, Quality, ShmFacts, Structure
from assessment.foundation.result import Assessment, Forecast, Governing, Worst
from assessment.lifetime.checkpoint import model_key
from basewatch import clock
from basewatch.cases.as_built import AsBuiltModel
from basewatch.cases.coverage import coverage, data_until_ns, unassessed_findings
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database
from basewatch.ledger.files import FileLog, Rejection
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.quality import QualityStore
from basewatch.ledger.scada import ScadaFile, ScadaStore
from basewatch.ledger.turbines import TurbineState, save_state
from basewatch.shm.evaluate import evaluate_shm

_RISE_PERIOD_NS = 30 * clock.DAY_NS


def evaluate_alerts(
    db: Database, farm: Farm, turbine: Turbine, state: TurbineState, model: AsBuiltModel, now: datetime
) -> None:
    """Update the alerts and queue their notices, inside the caller's transaction."""
    log, record, quality = AlertLog(db), LoadStore(db, turbine.id), QualityStore(db, turbine.id)
    baseline = model.solved.baseline
    scales = farm.scales(turbine, baseline.design_moment_mnm / baseline.characteristic_moment_mnm)
    until_ns, open_alerts = data_until_ns(db, turbine), log.open_alerts(turbine.id)
    shm_channels = turbine.shm_channels
    unread: list[Rejection | ScadaFile] = [
        *FileLog(db, turbine.id).rejections(),
        *ScadaStore(db, turbine.id).files(),
    ]
    holding = {alert.rule: alert.level for alert in open_alerts}
    if shm_channels:
        save_state(db, state)  # The review looks up whether the stored FE model is up to date.
    facts = Facts(
        turbine=turbine.id,
        structure=None
        if state.assessment_pending
        else _structure(DamageStore(db, turbine.id), record, turbine, now),
        loads=_loads(quality, baseline, scales),
        quality=_quality(quality),
        shm=evaluate_shm(db, turbine, model, scales, holding) if shm_channels else ShmFacts(),
        assessment_error=state.failure,
        source_error=state.source_error,
        unreadable=[file.reason for file in unread if file.reason],
        coverage=coverage(turbine, state, until_ns) if until_ns else None,
        data_until=clock.from_ns(until_ns) if until_ns else None,
    )
    limits = {rule: scale.limits for rule, scale in scales.items()}
    settings = fingerprint(
        model_key(state.case_key), limits, shm_channels and shm_channels.model_dump(mode="json")
    )
    old_settings, _, old_case = state.alert_fingerprint.partition(":")
    # A new case waits for an assessment to be judged by. It has no bearing on what sensors measure.
    case = fingerprint(settings, state.case_key) if facts.structure else old_case
    changes = lifecycle.advance(
        turbine.id,
        open_alerts,
        rules.evaluate(facts, scales, holding, now),
        log.counts_by_rule(turbine.id),
        now,
        reassessed=(settings, case) != (old_settings, old_case),
        unaffected=shm_rules.RULES if settings == old_settings else (),
        remind_after=timedelta(hours=farm.file.alerts.remind_hours),
    )
    log.record(changes, now, farm.title, farm.file.notify)
    state.alert_fingerprint = f"{settings}:{case}"


def _structure(damage: DamageStore, record: LoadStore, turbine: Turbine, now: datetime) -> Structure | None:
    latest = damage.latest()
    if latest is None:
        return None
    result = latest.assessment
    earlier = damage.latest(latest.data_until_ns - _RISE_PERIOD_NS)
    began_ns = turbine.commissioned_ns if result.estimated else record.first_ns() or 0
    since_ns = earlier.data_until_ns if earlier else began_ns
    share = _RISE_PERIOD_NS / max(_RISE_PERIOD_NS, latest.data_until_ns - since_ns)
    rises = []
    for key in ("concrete", "rebar"):
        before = earlier.assessment.damage[key].value if earlier else 0.0
        rises.append(Damage((result.damage[key].value - before) * share, _place(result.damage[key])))
    return Structure(
        capacity_mnm=result.capacity_mnm,
        as_built_mnm=result.as_built_capacity_mnm,
        design_moment_mnm=result.design_moment_mnm,
        failed=result.failed,
        where=_place(result.governing),
        mode=result.governing.mode,
        damage={key: Damage(worst.value, _place(worst)) for key, worst in result.damage.items()},
        rise=max(rises, key=lambda rise: rise.value),
        life=_life(result.forecast) if result.forecast else None,
        estimated_share=result.estimated.share if result.estimated else 0.0,
        extrapolated_share=result.estimated.extrapolated_share if result.estimated else 0.0,
        findings_left_out=[
            f"{e.finding} ({e.date})" for e in unassessed_findings(turbine, result, now.date())
        ],
    )


def end_of_life(forecast: Forecast) -> str:
    """One end is named alone only if it comes first in both the figures that the alert quotes."""
    capacity, code = forecast.capacity_life_years, forecast.code_life_years
    by_capacity = f"the capacity falls under the required {forecast.required_capacity_mnm:.1f} MN*m"
    by_code = "a code damage sum reaches 1"
    if capacity.p05 <= code.p05 and capacity.p50 <= code.p50:
        return by_capacity
    if code.p05 <= capacity.p05 and code.p50 <= capacity.p50:
        return by_code
    return f"{by_capacity} or {by_code}"


def _life(forecast: Forecast) -> Life:
    years = forecast.life_years
    # On under a day of data the range is so wide that its p05 would alarm for any turbine.
    judged = years.p50 if (forecast.basis_days or math.inf) < 1 else years.p05
    # A life that is capped at the horizon is not known to be that short.
    judged = judged if judged < forecast.horizon_years else math.inf
    return Life(judged, years.p05, years.p50, end_of_life(forecast))


def _loads(record: QualityStore, baseline: Assessment, scales: rules.Scales) -> Loads:
    limits = baseline.characteristic_moment_mnm, baseline.stability_mnm
    peaks = record.peaks_above(rules.lowest_peak_limit(*limits, scales) * 1e6)
    return Loads(
        *limits, [Peak(p.moment_nm / 1e6, clock.from_ns(p.time_ns), p.doubt, p.counted) for p in peaks]
    )


def _quality(record: QualityStore) -> Quality:
    totals, steps = record.latest(RECENT_DAYS * clock.DAY_NS)
    faults = [
        Fault(
            total.kind,
            total.channel,
            total.samples,
            (total.samples if total.kind == "wrong_unit" else total.removed) / max(steps, 1),
            clock.from_ns(total.last_ns),
        )
        for total in totals
        # Jumps have a rule of their own, and a gap in every channel is a matter of coverage.
        if total.kind != "jump" and (total.kind, total.channel) != ("gap", "all")
    ]
    jumps, first_ns = record.jumps()
    return Quality(faults, jumps, clock.from_ns(first_ns) if first_ns else None)


def _place(point: Governing | Worst) -> str:
    return f"{point.location}, sector {point.sector_deg} deg"
