"""A turbine's result as the facts that the alert rules are given."""

import math
from typing import TYPE_CHECKING

from alerts.facts import Damage, Facts, Life, Loads, ShmFacts, Structure
from alerts.rules import lowest_peak_limit
from assessment.foundation.result import Forecast, Worst
from basewatch import clock
from basewatch.results.wording import end_of_life, place

if TYPE_CHECKING:
    from basewatch.results.turbine import TurbineResult


def facts_of(result: "TurbineResult", shm: ShmFacts) -> Facts:
    """`shm` is what the run has just found of the turbine's SHM indicators."""
    data = result.data
    return Facts(
        turbine=result.id,
        structure=_structure(result),
        loads=_loads(result),
        quality=data.recent_quality,
        shm=shm,
        assessment_error=result.assessment_failure,
        source_error=data.source_error,
        unreadable=[file.reason for file in data.rejected_files],
        coverage=data.coverage,
        data_until=clock.from_ns(data.until_ns) if data.until_ns else None,
        trust=result.trust,
    )


def _structure(result: "TurbineResult") -> Structure | None:
    now, rise = result.assessment, result.damage_rise
    life = _life(now.forecast) if now and now.forecast else None
    if result.data.until_ns is None:
        # A design can be too weak as built, and the alerts of withdrawn loads must be able to close.
        now, rise, life = result.as_built, Worst(0.0, 0, ""), Life(math.inf, math.inf, math.inf, "")
    if now is None or rise is None:
        return None
    return Structure(
        capacity_mnm=now.capacity_mnm,
        as_built_mnm=now.as_built_capacity_mnm,
        design_moment_mnm=now.design_moment_mnm,
        stability_mnm=now.stability_mnm,
        failed=now.failed,
        where=place(now.governing, result.x_is_north),
        mode=now.governing.mode,
        damage={
            key: Damage(worst.value, place(worst, result.x_is_north)) for key, worst in now.damage.items()
        },
        rise=Damage(rise.value, place(rise, result.x_is_north)),
        life=life,
        estimated_share=result.estimated_share,
        extrapolated_share=now.estimated.extrapolated_share if now.estimated else 0.0,
        findings_left_out=[f"{event.finding} ({event.date})" for event in result.findings_left_out],
    )


def _loads(result: "TurbineResult") -> Loads | None:
    if result.as_built is None:
        return None
    limits = result.as_built.characteristic_moment_mnm, result.as_built.stability_mnm
    lowest_mnm = lowest_peak_limit(*limits, result.scales)
    return Loads(*limits, [peak for peak in result.data.peaks if peak.moment_mnm >= lowest_mnm])


def _life(forecast: Forecast) -> Life:
    years = forecast.life_years
    # On under a day of data the range is so wide that its p05 would alarm for any turbine.
    graded = years.p50 if (forecast.basis_days or math.inf) < 1 else years.p05
    # A life that is capped at the horizon is not known to be that short.
    graded = graded if graded < forecast.horizon_years else math.inf
    return Life(graded, years.p05, years.p50, end_of_life(forecast))
