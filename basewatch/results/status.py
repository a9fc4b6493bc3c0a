"""The status as JSON documents, for programs. Their keys are released, and never change."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from assessment.foundation.result import MEASURES, SIDE_CHECKS
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.ledger.amendments import Amendment
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import open_ledger
from basewatch.ledger.doubts import DoubtTotal
from basewatch.ledger.quality import FlagTotal
from basewatch.results.advice import advise
from basewatch.results.notes import notes_on
from basewatch.results.read import farm_results
from basewatch.results.turbine import TurbineResult
from counting.blocks import WINDOW_NS


@dataclass(frozen=True)
class CapacityPoint:
    """The assessment of the loads up to `time`."""

    time: datetime
    capacity_mnm: float
    capacity_ratio: float
    damage: dict[str, float]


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


def farm_status(farm: Farm) -> list[dict[str, Any]]:
    """Each turbine's latest assessment, as `status --json` gives it. None stands for unknown."""
    return [status_document(result) for result in farm_results(farm)]


def status_document(result: TurbineResult) -> dict[str, Any]:
    """One turbine of `status --json`."""
    data, built, now = result.data, result.as_built, result.assessment
    forecast = result.forecast.to_document() if result.forecast else None
    remaining_life = forecast.pop("life_years") if forecast else dict.fromkeys(("p05", "p50", "p95"))
    return {
        "id": result.id,
        "level": str(result.level),
        "reasons": {rule: level.value for rule, level in result.standing.levels.items()},
        "confidence": advise(result).confidence.lower(),
        "out_of_date": list(result.trust.out_of_date),
        "samples": data.samples,
        "missing": data.missing,
        "data_until": _iso(data.until_ns),
        "assessed_until": _iso(result.assessed_until_ns),
        "coverage": result.measured_share,
        "peak_moment_mnm": data.peak_mnm,
        "unconfirmed_peak_mnm": result.unconfirmed_peak_mnm,
        "quality": [_flag(total) for total in data.flags],
        "implausible": [_doubt(total) for total in data.doubts],
        "amendments": [_amendment(amendment) for amendment in result.amendments],
        "as_built_capacity_mnm": built and built.as_built_capacity_mnm,
        "characteristic_moment_mnm": built and built.characteristic_moment_mnm,
        "design_moment_mnm": built and built.design_moment_mnm,
        "stability_mnm": built and built.stability_mnm,
        "capacity_mnm": result.capacity_mnm,
        "capacity_ratio": result.capacity_ratio,
        "sector_capacities_mnm": now and list(now.sector_capacities_mnm),
        "failed": now and now.failed,
        "governing": {key: now and getattr(now.governing, key) for key in ("sector_deg", "location", "mode")},
        "x_is_north": result.x_is_north,
        "margin": now and now.margin,
        "margin_governed_by": now and ("stability" if now.overturns_first else "strength"),
        "governing_measure": now and now.governing_measure[0],
        "life_used": now and now.life_used,
        "life_ended_by": result.forecast and result.forecast.ended_by,
        "damage": {key: result.damage(key) for key in MEASURES},
        "checks": {key: result.damage(key) for key in SIDE_CHECKS},
        "equivalent_loads_mnm": result.equivalent_loads_mnm,
        "monitored": result.monitored,
        "estimated": result.estimated and asdict(result.estimated),
        "remaining_life_years": remaining_life,
        "forecast": forecast,
        "events": [
            {
                "date": event.date.isoformat(),
                "kind": event.kind,
                "description": event.description,
                "in_effect": event.in_effect,
            }
            for event in sorted(result.events, key=lambda event: event.date)
        ],
        "monitors": [indicator.model_dump(mode="json") for indicator in result.indicators],
        "open_alerts": {alert.rule: alert.level.value for alert in result.open_alerts},
        "last_run": result.last_run,
        "simulated": result.simulated,
        "notes": notes_on(result),
        "assumptions": result.assumptions,
        "rejected_files": [file.model_dump() for file in data.rejected_files],
    }


def _flag(total: FlagTotal) -> dict[str, Any]:
    counts = {key: value for key, value in vars(total).items() if key not in ("first_ns", "last_ns")}
    return counts | {"first": _iso(total.first_ns), "last": _iso(total.last_ns)}


def _doubt(total: DoubtTotal) -> dict[str, Any]:
    counts = {key: getattr(total, key) for key in ("kind", "channel", "windows", "samples")}
    return counts | {"first": _iso(total.first_ns), "last": _iso(total.last_ns + WINDOW_NS)}


def _amendment(amendment: Amendment) -> dict[str, Any]:
    kept = {key: getattr(amendment, key) for key in ("action", "at", "by", "note", "windows", "former_id")}
    peak_mnm = None if amendment.peak_nm is None else amendment.peak_nm / 1e6
    return kept | {"from": _iso(amendment.from_ns), "to": _iso(amendment.to_ns), "peak_mnm": peak_mnm}


def _iso(time_ns: int | None) -> str | None:
    return None if time_ns is None else clock.iso(clock.from_ns(time_ns))
