"""From a damaged model and the loads to come, to the remaining life."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

import numpy as np

from assessment.foundation.projection import Future, LifeProjection
from assessment.foundation.result import ALL_MINER_SUMS, CAPACITY, Assessment, Forecast
from assessment.lifetime import uncertainty
from assessment.lifetime.case import Case
from assessment.lifetime.state import LifeState
from counting.periods import YEAR_DAYS, YEAR_NS, YEAR_S, from_ns
from counting.spectrum import LoadSpectrum


def forecast(case: Case, state: LifeState, now: Assessment, what_if: Future | None = None) -> Forecast:
    """The remaining life in years from the last load, as a range. `now` is the state's assessment.

    The projection is costly, so the state keeps it, and one that the state already has is used as it is.
    The ranges take credit for the years survived. The failure probability does not, since a capacity that is
    already too low need not have shown.
    """
    lives = _samples(case, state, now, what_if)
    reached, standing = now.ends_reached(case.required_mnm), lives.given_survival()
    by_end = {**standing, **dict.fromkeys(reached, 0 * standing[CAPACITY])}
    by_code = np.min([years for end, years in by_end.items() if end in ALL_MINER_SUMS], axis=0)

    years_to_end = max((case.design_life_end - from_ns(state.last_ns).date()).days / YEAR_DAYS, 0.0)
    horizon = case.settings.horizon_years
    life = uncertainty.quantiles(np.min(list(by_end.values()), axis=0), horizon)
    return Forecast(
        life_years=life,
        capacity_life_years=uncertainty.quantiles(by_end[CAPACITY], horizon),
        code_life_years=uncertainty.quantiles(by_code, horizon),
        failure_probability=float((lives.years[CAPACITY] <= years_to_end).mean()),
        design_life_end=case.design_life_end.isoformat(),
        horizon_years=horizon,
        required_capacity_mnm=case.required_mnm,
        basis_days=case.load_estimate.days,
        ended_by=reached[0] if reached else _first_end(by_end, horizon) if life.p05 < horizon else None,
    )


def _samples(case: Case, state: LifeState, now: Assessment, what_if: Future | None) -> uncertainty.Samples:
    if now.resistance_mnm < case.required_mnm:
        ended = dict.fromkeys((CAPACITY, *ALL_MINER_SUMS), np.zeros(1))
        return uncertainty.Samples(ended, np.zeros(1, bool))
    if state.projection is None:
        assert case.future_loads
        expected = future_of(case, state, case.future_loads)
        state.projection = LifeProjection(state.snapshot.project(expected), *state.snapshot.effects(expected))
    elapsed_years = (state.last_ns - state.snapshot_ns) / YEAR_NS
    instead = state.snapshot.project(what_if) if what_if else None
    return uncertainty.sample(
        state.projection, _uncertainty(case, now), elapsed_years, now.shares_of_limits, instead
    )


def _first_end(by_end: Mapping[str, uncertainty.Vector], horizon: float) -> str:
    """That which most often ends the shorter half of the lives, of those within the horizon."""
    years = np.array(list(by_end.values()))
    lives = years.min(axis=0)
    firsts = years.argmin(axis=0)[lives <= min(float(np.median(lives)), horizon)]
    return list(by_end)[int(np.bincount(firsts).argmax())]


def future_of(case: Case, state: LifeState, loads: LoadSpectrum) -> Future:
    """Of the events, only those that have taken effect count. Their corrosion goes on."""
    today = state.day
    maintenance = replace(case.maintenance, events=case.maintenance.until(today))
    return Future(
        loads.scaled_to_duration(YEAR_S),
        lambda years: maintenance.design_on(today + timedelta(days=round(YEAR_DAYS * years))),
        case.required_mnm,
    )


def _uncertainty(case: Case, now: Assessment) -> uncertainty.Uncertainty:
    estimated = now.estimated.damage if now.estimated else {}
    shares = [
        estimated.get(key, 0.0) / max(now.damage[key].value, 1e-300) for key in ("rebar", "miner_rebar")
    ]
    return uncertainty.Uncertainty(
        case.settings.gain_uncertainty_percent / 100,
        uncertainty.load_scatter(case.load_estimate.days, not case.monitored),
        min(max(shares), 1.0),
        soil=case.settings.soil_uncertainty_percent / 100,
        concrete=case.settings.concrete_uncertainty_percent / 100,
        required_share=case.required_mnm / now.capacity_mnm,
    )
