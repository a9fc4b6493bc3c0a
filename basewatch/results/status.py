"""What the ledger says of each turbine. Reading it runs no model."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from alerts.levels import Level, worst
from alerts.rules import staleness
from assessment.foundation.result import MEASURES, Assessment
from basewatch import clock
from basewatch.cases.coverage import coverage, data_until_ns, unassessed_findings
from basewatch.config.farm import Farm, Turbine
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.damage import DamageStore, load_baseline
from basewatch.ledger.database import Database, open_ledger, transaction
from basewatch.ledger.files import FileLog
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.quality import QualityStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import TurbineState, load_state
from basewatch.shm.indicators import NO_DATA as NO_DATA
from basewatch.shm.trends import indicator_status

_CHECK_KEYS = ("shear_utilisation", "miner_shear", "plate_failure_probability")
_FULL_COVERAGE = 0.995


@dataclass(frozen=True)
class CapacityPoint:
    """The assessment of the loads up to `time`."""

    time: datetime
    capacity_mnm: float
    capacity_ratio: float
    damage: dict[str, float]


def farm_status(farm: Farm) -> list[dict[str, Any]]:
    """Each turbine's latest assessment, as `status --json` gives it. None stands for unknown."""
    with open_ledger(farm.ledger_path) as db, transaction(db, write=False):
        return [_status(db, farm, turbine) for turbine in farm.turbines]


def capacity_history(farm: Farm, turbine_id: str) -> list[CapacityPoint]:
    """The recorded assessments of one turbine, oldest first."""
    with open_ledger(farm.ledger_path) as db:
        history = DamageStore(db, farm.turbine(turbine_id).id).history()
    return [
        CapacityPoint(
            clock.from_ns(recorded.data_until_ns),
            recorded.assessment.capacity_mnm,
            recorded.assessment.capacity_ratio,
            {key: point.value for key, point in recorded.assessment.damage.items()},
        )
        for recorded in history
    ]


def _status(db: Database, farm: Farm, turbine: Turbine) -> dict[str, Any]:
    state, record = load_state(db, turbine.id), LoadStore(db, turbine.id)
    until_ns = data_until_ns(db, turbine)
    latest = None if state.assessment_pending else DamageStore(db, turbine.id).latest()
    open_alerts = AlertLog(db).open_alerts(turbine.id)
    levels = [alert.level for alert in open_alerts]
    notes = list(_notes(state, turbine, record, until_ns, latest.assessment if latest else None))
    if until_ns:
        # Judged here as well as in a run, since the runs themselves may be what has stopped.
        stale = staleness(clock.from_ns(until_ns), farm.scales(turbine), clock.now())
        levels += [stale.level, Level.OK if latest else Level.WARNING]
        if stale.level is not Level.OK:
            notes.append(stale.message[0].upper() + stale.message[1:])
    if latest and unassessed_findings(turbine, latest.assessment, clock.now().date()):
        levels.append(Level.WARNING)
    baseline = load_baseline(db, state.case_key)
    quality = QualityStore(db, turbine.id)
    overloads = quality.peaks_above(baseline.characteristic_moment_mnm * 1e6) if baseline else []
    unconfirmed = max((peak.moment_nm / 1e6 for peak in overloads if peak.doubt), default=None)
    return {
        "id": turbine.id,
        "level": worst(levels).value if until_ns or (unconfirmed and levels) else NO_DATA,
        "samples": state.samples,
        "missing": state.missing,
        "data_until": clock.iso(clock.from_ns(until_ns)) if until_ns else None,
        "assessed_until": latest and clock.iso(clock.from_ns(latest.data_until_ns)),
        "coverage": coverage(turbine, state, until_ns) if until_ns and turbine.monitored else 0.0,
        "peak_moment_mnm": (record.peak_nm() or 0.0) / 1e6 if until_ns and turbine.monitored else None,
        "unconfirmed_peak_mnm": unconfirmed,
        "quality": _quality(quality),
        "as_built_capacity_mnm": baseline and baseline.as_built_capacity_mnm,
        "characteristic_moment_mnm": baseline and baseline.characteristic_moment_mnm,
        "design_moment_mnm": baseline and baseline.design_moment_mnm,
        "stability_mnm": baseline and baseline.stability_mnm,
        **_assessed(latest.assessment if latest else None),
        "equivalent_loads_mnm": latest and latest.equivalent_loads,
        **_whole_life(turbine, latest.assessment if latest else None),
        "monitors": indicator_status(db, turbine),
        "open_alerts": {alert.rule: alert.level.value for alert in open_alerts},
        "last_run": state.run_at,
        "simulated": farm.simulated or record.has_simulated(),
        "notes": notes,
        "assumptions": list(latest.assessment.notes) if latest else [],
        "rejected_files": [
            {"file": rejection.name, "reason": rejection.reason}
            for rejections in (FileLog(db, turbine.id).rejections(), ScadaStore(db, turbine.id).files())
            for rejection in rejections
            if rejection.reason
        ],
    }


def _quality(record: QualityStore) -> list[dict[str, Any]]:
    return [
        {key: value for key, value in vars(total).items() if not key.endswith("_ns")}
        | {"first": clock.iso(clock.from_ns(total.first_ns)), "last": clock.iso(clock.from_ns(total.last_ns))}
        for total in record.totals()
    ]


def _assessed(result: Assessment | None) -> dict[str, Any]:
    return {
        "capacity_mnm": result and result.capacity_mnm,
        "capacity_ratio": result and result.capacity_ratio,
        "sector_capacities_mnm": result and list(result.sector_capacities_mnm),
        "failed": result and result.failed,
        "governing": asdict(result.governing)
        if result
        else dict.fromkeys(("sector_deg", "location", "mode")),
        "damage": {key: result and result.damage[key].value for key in MEASURES},
        "checks": {key: result and result.damage[key].value for key in _CHECK_KEYS},
    }


def _whole_life(turbine: Turbine, result: Assessment | None) -> dict[str, Any]:
    forecast = asdict(result.forecast) if result and result.forecast else None
    return {
        "monitored": turbine.monitored,
        "estimated": asdict(result.estimated) if result and result.estimated else None,
        "remaining_life_years": forecast.pop("life_years")
        if forecast
        else dict.fromkeys(("p05", "p50", "p95")),
        "forecast": forecast,
        "events": [
            {
                "date": event.date.isoformat(),
                "kind": event.kind,
                "description": f"{event.finding}. {event.note}".strip(),
                "in_effect": bool(result and event.key in result.events),
            }
            for event in sorted(turbine.events, key=lambda event: event.date)
        ],
    }


def _unmonitored(share: float, turbine: Turbine, result: Assessment | None) -> Iterator[str]:
    estimated = result.estimated if result else None
    if estimated and (estimated.share > 1 - _FULL_COVERAGE or not turbine.monitored):
        data = f", on {days_in_words(estimated.basis_days)} of data" if estimated.basis_days else ""
        yield f"ESTIMATED: the loads of {estimated.share:.1%} of its life, from {estimated.source}{data}."
    elif share < _FULL_COVERAGE:
        yield f"{1 - share:.1%} of its life so far was not monitored, and is not counted as damage."


def days_in_words(days: float | None) -> str:
    """How much data lies behind an estimate. Loads that were given have none."""
    if days is None:
        return "given loads"
    count, unit = (
        (days, "day") if days >= 1 else (24 * days, "hour") if days > 0.04 else (1440 * days, "minute")
    )
    return f"{count:,.0f} {unit}{'' if round(count) == 1 else 's'}"


def _notes(
    state: TurbineState, turbine: Turbine, record: LoadStore, until_ns: int | None, result: Assessment | None
) -> Iterator[str]:
    first_ns = record.first_ns()
    if state.source_error:
        yield f"No loads can be taken in: {state.source_error}."
    if until_ns is None:
        yield f"No {'valid ' if state.missing else ''}loads have been taken in from {turbine.source.place}."
        return
    if state.failure:
        yield f"The assessment failed, so the capacity is unknown: {state.failure}"
    elif state.assessment_pending:
        yield "The stored loads are not all assessed yet: a run is under way, or the next one will finish it."
    elif state.unassessed_ns:
        since = clock.minute(clock.from_ns(min(state.unassessed_ns, until_ns)))
        yield f"New loads from {since} UTC on wait for the next assessment. None is the largest so far."
    if turbine.reads_otherwise(state.source_fingerprint):
        yield "The channels or the source's settings have changed since these loads were read."
    yield from _unmonitored(coverage(turbine, state, until_ns), turbine, result)
    for event in turbine.events:
        if clock.midnight_ns(event.date) > until_ns:
            yield f"NOT YET IN EFFECT, as the data end before {event.date}: {event.finding}."
        elif result and event.key not in result.events:
            yield f"NOT YET ASSESSED, until the next run: {event.finding}."
    if result and set(result.events) - {event.key for event in turbine.events}:
        yield "The assessment includes an event that has since been changed or removed."
    if first_ns and first_ns < turbine.commissioned_ns:
        yield f"The loads begin at {clock.iso(clock.from_ns(first_ns))}, before it was commissioned."
    if clock.from_ns(until_ns) > clock.now():
        yield "The last sample is in the future. Check the logger's clock and the source's time zone."
    if record.has_simulated():
        yield "Its history includes simulated loads."
    yield from state.notes
