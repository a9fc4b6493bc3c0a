"""Reading each turbine's result from the ledger. No model is solved."""

from datetime import date, datetime

from alerts.facts import Peak, Trust
from alerts.rules import Scales, lowest_peak_limit
from assessment.foundation.events import Strengthening
from assessment.foundation.result import FATIGUE_DAMAGE, Assessment, Worst
from assessment.lifetime.checkpoint import DatedAssessment
from basewatch import clock
from basewatch.cases.coverage import data_until_ns, known_ns
from basewatch.config.farm import Farm, Turbine
from basewatch.config.north import x_is_north
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.amendments import AmendmentLog
from basewatch.ledger.backup import refuse_if_lost
from basewatch.ledger.damage import DamageStore, load_baseline
from basewatch.ledger.database import Database, open_ledger, transaction, unless_damaged
from basewatch.ledger.doubts import DoubtStore
from basewatch.ledger.files import FileLog
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.quality import QualityStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import TurbineState, load_state
from basewatch.results.quality import peaks_above, recent_quality
from basewatch.results.trust import read_trust
from basewatch.results.turbine import DataResult, EventResult, RejectedFile, TurbineResult
from basewatch.shm.trends import stored_indicators

_RISE_PERIOD_NS = 30 * clock.DAY_NS


def farm_results(farm: Farm) -> list[TurbineResult]:
    """Each turbine's result, in the order of the farm file and all as of one moment."""
    refuse_if_lost(farm)
    with open_ledger(farm.ledger_path) as db, transaction(db, write=False):
        now = clock.now()
        return [_despite_damage(db, farm, turbine, now) for turbine in farm.turbines]


def _despite_damage(db: Database, farm: Farm, turbine: Turbine, now: datetime) -> TurbineResult:
    """Of a turbine whose rows are damaged, only that and its open alerts are known."""
    faults: list[str] = []
    result = unless_damaged(db, lambda ledger: turbine_result(ledger, farm, turbine, now), faults)
    if not faults:
        return result
    alerts = unless_damaged(db, lambda ledger: AlertLog(ledger).open_alerts(turbine.id), faults)
    return result.model_copy(update={"trust": Trust(ledger_error=faults[0]), "open_alerts": alerts})


def turbine_result(db: Database, farm: Farm, turbine: Turbine, now: datetime) -> TurbineResult:
    """One turbine's result, inside the caller's transaction."""
    state, damage = load_state(db, turbine.id), DamageStore(db, turbine.id)
    as_built = load_baseline(db, state.case_key)
    load_factor = as_built.design_moment_mnm / as_built.characteristic_moment_mnm if as_built else None
    scales = farm.scales(turbine, load_factor)
    data = _data(db, turbine, state, _peaks(db, turbine, as_built, scales), now)
    latest = None if state.assessment_pending else damage.latest()
    assessment = latest.assessment if latest else None
    listed_events = {event.key for event in turbine.events}
    return TurbineResult(
        id=turbine.id,
        commissioned_ns=turbine.commissioned_ns,
        monitored=turbine.monitored,
        simulated=farm.simulated or data.has_simulated,
        x_is_north=x_is_north(turbine, farm),
        read_at=now,
        last_run=state.run_at,
        data=data,
        trust=read_trust(
            db, farm, turbine, state, scales, (data.until_ns or 0) - latest.data_until_ns if latest else None
        ),
        amendments=AmendmentLog(db, turbine.id).all(),
        as_built=as_built,
        assessment=assessment,
        assessed_until_ns=latest.data_until_ns if latest else None,
        equivalent_loads_mnm=latest.equivalent_loads if latest else None,
        damage_rise=_damage_rise(damage, latest, turbine, data) if latest else None,
        assessment_pending=state.assessment_pending,
        assessment_failure=state.failure,
        unassessed_from_ns=state.unassessed_ns,
        events=_events(turbine, assessment, now.date()),
        has_outdated_event=bool(assessment and set(assessment.events) - listed_events),
        indicators=stored_indicators(db, turbine),
        scales=scales,
        open_alerts=AlertLog(db).open_alerts(turbine.id),
    )


def _data(
    db: Database, turbine: Turbine, state: TurbineState, peaks: list[Peak], now: datetime
) -> DataResult:
    loads, quality = LoadStore(db, turbine.id), QualityStore(db, turbine.id)
    until_ns, valid_ns = data_until_ns(db, turbine), known_ns(db, turbine, state)
    files = FileLog(db, turbine.id).rejections(), ScadaStore(db, turbine.id).files()
    return DataResult(
        source=turbine.source.place,
        source_error=state.source_error,
        samples=state.samples,
        missing=state.missing,
        first_ns=loads.first_ns(),
        until_ns=until_ns,
        coverage=min(1.0, valid_ns / max(1, until_ns - turbine.commissioned_ns)) if until_ns else None,
        valid_days=valid_ns / clock.DAY_NS,
        peak_mnm=(loads.peak_nm() or 0.0) / 1e6 if until_ns and turbine.monitored else None,
        peaks=peaks,
        flags=quality.totals(),
        doubts=DoubtStore(db, turbine.id).totals(),
        recent_quality=recent_quality(db, state, now),
        rejected_files=[
            RejectedFile(file=f.name, reason=f.reason) for kind in files for f in kind if f.reason
        ],
        has_simulated=loads.has_simulated(),
        notes=state.notes,
    )


def _peaks(db: Database, turbine: Turbine, as_built: Assessment | None, scales: Scales) -> list[Peak]:
    if as_built is None:
        return []
    extreme_mnm = as_built.characteristic_moment_mnm
    lowest_mnm = min(extreme_mnm, lowest_peak_limit(extreme_mnm, as_built.stability_mnm, scales))
    return peaks_above(db, turbine.id, lowest_mnm * 1e6)


def _damage_rise(damage: DamageStore, latest: DatedAssessment, turbine: Turbine, data: DataResult) -> Worst:
    """Since the last assessment that is at least 30 days older, and scaled down to 30 days."""
    now, earlier = latest.assessment, damage.latest(latest.data_until_ns - _RISE_PERIOD_NS)
    began_ns = turbine.commissioned_ns if now.estimated else data.first_ns or 0
    since_ns = earlier.data_until_ns if earlier else began_ns
    share = _RISE_PERIOD_NS / max(_RISE_PERIOD_NS, latest.data_until_ns - since_ns)
    rises = []
    for key in FATIGUE_DAMAGE:
        point, before = now.damage[key], earlier.assessment.damage[key].value if earlier else 0.0
        rises.append(Worst((point.value - before) * share, point.sector_deg, point.location))
    return max(rises, key=lambda rise: rise.value)


def _events(turbine: Turbine, assessment: Assessment | None, today: date) -> list[EventResult]:
    results = []
    for event in turbine.events:
        in_effect = assessment is not None and event.key in assessment.events
        is_past_finding = event.date <= today and not isinstance(event, Strengthening)
        results.append(
            EventResult(
                date=event.date,
                kind=event.kind,
                finding=event.finding,
                note=event.note,
                in_effect=in_effect,
                left_out=assessment is not None and is_past_finding and not in_effect,
            )
        )
    return results
