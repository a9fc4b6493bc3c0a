"""From a damaged model and the loads to come, to the remaining life."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.dtypes import Records, Vector
from assessment.foundation.result import MEASURES, Assessment, Forecast
from assessment.gravity.slice.capacity import MNM
from assessment.gravity.slice.model import SliceModel
from assessment.gravity.slice.projection import Future, LifeProjection, project
from assessment.lifetime import uncertainty
from assessment.lifetime.case import Case
from counting import periods as clock
from counting.periods import YEAR_DAYS, YEAR_NS, YEAR_S
from counting.spectrum import LoadSpectrum


@dataclass(frozen=True)
class Anchor:
    """The slices from which the model is run ahead, and the time that they stand for.

    It moves each month and at each FE solution, so the costly outlook need not be redone at every run.
    """

    slices: Sequence[CycleJumpIntegrator]
    time_ns: int

    def same_as(self, other: "Anchor") -> bool:
        return self.time_ns == other.time_ns and all(map(np.array_equal, self._arrays(), other._arrays()))

    def _arrays(self) -> Iterator[Records | Vector]:
        for integrator in self.slices:
            yield from (
                *vars(integrator.state).values(),
                *vars(integrator.damage).values(),
                integrator.displacements,
            )


def outlook_from(
    case: Case, life: SliceModel, anchor: Anchor, loads: LoadSpectrum, day: date
) -> LifeProjection:
    """Of the events, only those up to `day` count. Their corrosion goes on."""
    maintenance = replace(case.maintenance, events=case.maintenance.until(day))
    future = Future(
        loads.scaled_to_duration(YEAR_S),
        lambda years: maintenance.design_on(day + timedelta(days=round(YEAR_DAYS * years))),
        case.required_mnm * MNM,
    )
    return project(life.design, life.built, anchor.slices, future)


def is_over(case: Case, now: Assessment) -> bool:
    return now.capacity_mnm < case.required_mnm


def forecast(
    case: Case, now: Assessment, projection: LifeProjection | None, since_ns: int, now_ns: int, life_end: date
) -> Forecast:
    """`projection` is as of `since_ns`. There is none for a life that is over."""
    capacity = code = np.zeros(1)
    if projection:
        lives = uncertainty.sample(projection, _uncertainty(case, now), (now_ns - since_ns) / YEAR_NS)
        spent = any(now.damage[key].value >= 1 for key in MEASURES if key.startswith("miner"))
        capacity, code = lives.capacity, lives.code * (not spent)
    years_to_end = max((life_end - clock.from_ns(now_ns).date()).days / YEAR_DAYS, 0.0)
    horizon = case.settings.horizon_years
    return Forecast(
        life_years=uncertainty.quantiles(np.minimum(capacity, code), horizon),
        capacity_life_years=uncertainty.quantiles(capacity, horizon),
        code_life_years=uncertainty.quantiles(code, horizon),
        failure_probability=float((capacity <= years_to_end).mean()),
        design_life_end=life_end.isoformat(),
        horizon_years=horizon,
        required_capacity_mnm=case.required_mnm,
        basis_days=case.load_estimate.days,
    )


def _uncertainty(case: Case, now: Assessment) -> uncertainty.Uncertainty:
    estimated = now.estimated.damage if now.estimated else {}
    shares = [
        estimated.get(key, 0.0) / max(now.damage[key].value, 1e-300) for key in ("rebar", "miner_rebar")
    ]
    return uncertainty.Uncertainty(
        case.settings.gain_uncertainty_percent / 100,
        uncertainty.load_scatter(case.load_estimate.days, not case.turbine.monitored),
        min(max(shares), 1.0),
    )
