"""The solid run on into the future, under the loads to be expected. Times are in years.

The capacity falls under the required one while the bars' cracks still grow, before any bar breaks. Until then
the stresses hardly change, so the present stress table serves, and no FE solution is needed.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from assessment.errors import DesignError, SolverError
from assessment.fe.damage import FatigueDamage
from assessment.fe.dtypes import Vector
from assessment.foundation.projection import (
    EXPECTED,
    SIZES,
    SOFT_SOIL,
    WEAK_CONCRETE,
    Effect,
    Future,
    Life,
    Lives,
)
from assessment.foundation.result import CAPACITY, MINER_SUMS
from assessment.gravity.design import GravityDesign, gravity_design
from assessment.gravity.linear_sums import FAR, SLOPES, STAGES, linear_life
from assessment.gravity.side_checks import PLATE, SideChecks
from assessment.gravity.slab_shear import full_width_shear
from assessment.gravity.solid import as_built
from assessment.gravity.solid.damage import plate_levels
from assessment.gravity.solid.state_transfer import transferred
from assessment.gravity.units import MNM, in_millimetres
from assessment.solid.cycle_jump import SolidIntegrator
from assessment.solid.damage import Cycles, no_damage
from assessment.solid.pushover import AsBuilt
from counting.blocks import Block

PRECISION, MIXING = 0.002, 0.04
"""Shares of the time so far: to which a life is found, and over which all sizes of cycle come once."""
FOLLOWED = 12
"""The points that are followed in each group: those that will be first to the end of each kind of damage."""
EFFECT_MESH_MM = 400.0
"""The effects of soil and concrete are ratios, so a mesh this coarse gives them."""

Stage = Callable[[float], SolidIntegrator | None]
"""The foundation with the design of one of the `STAGES`, or None if that cannot stand."""
Weighted = Sequence[tuple[SolidIntegrator, float]]
"""The damaged foundation in the stages before and after some time, if they stand, and the weight of each."""
Ended = Callable[[Weighted], bool]


def project(design: GravityDesign, start: SolidIntegrator, checks: SideChecks, future: Future) -> Lives:
    """The years until the capacity is too low, and until each damage measure reaches its limit."""
    year = in_millimetres(future.year)

    @cache
    def built_as(then: GravityDesign) -> SolidIntegrator | None:
        try:
            solved = start.as_built if then == design else as_built.solve(then, start.as_built)
            return _followed(
                start if then == design else transferred(start, as_built.unloaded(then, solved)), year
            )
        except (DesignError, SolverError):
            return None  # What cannot be shown to stand is not counted as life.

    @cache
    def design_after(years: float) -> GravityDesign:
        return gravity_design(future.design_after(years))

    @cache
    def stage(years: float) -> SolidIntegrator | None:
        return built_as(design_after(years))

    def until(end: str, has_ended: Ended) -> Life:
        run = partial(_Run, stage, year)
        years = [run(size).years(has_ended, start.damage) for size in SIZES]
        whole = run(1.0).years(has_ended, no_damage(start.points))
        return Life(years, max(1 - years[EXPECTED] / whole, 0.0) if years[EXPECTED] else 0.0, SLOPES[end])

    lives = {CAPACITY: until(CAPACITY, partial(_too_weak, _required(future)))}
    # A bar's life ends when the largest load so far would break it. Mostly the capacity is too low before.
    if start.peaks.max() > future.required_mnm * MNM:
        lives["rebar"] = until("rebar", partial(_a_bar_breaks, start.peaks))
    plates = [plate_levels(stage(0.0) or start, axis) for axis in range(len(year))]
    return lives | {
        **_linear_lives(stage, year, start.damage),
        "miner_shear": checks.shear_life(lambda years: full_width_shear(design_after(years)), year),
        PLATE: checks.plate_life(design, plates, year),
    }


def effects(design: GravityDesign, built_capacity: float, future: Future) -> tuple[Effect, Effect]:
    """Those of soft soil and weak concrete, on a new foundation that must keep the same share of capacity."""
    year, required_share = in_millimetres(future.year), min(_required(future) / built_capacity, 0.99)

    def changed(design: GravityDesign, table: str, key: str, value: float) -> GravityDesign:
        return design.model_copy(update={table: getattr(design, table).model_copy(update={key: value})})

    def when_new(design: GravityDesign, like: AsBuilt | None) -> tuple[float, dict[str, Sequence[float]]]:
        solved = as_built.solve(design, like)
        new, capacity = _followed(as_built.unloaded(design, solved), year), solved.capacity.load
        too_weak = partial(_too_weak, required_share * capacity)
        by_capacity = [_Run(lambda _: new, year, size).years(too_weak, new.damage) for size in SIZES]
        lives = {end: life.years for end, life in _linear_lives(lambda _: new, year, new.damage).items()}
        in_shear = SideChecks.new().shear_life(lambda _: full_width_shear(design), year).years
        return capacity, lives | {CAPACITY: by_capacity, "rebar": by_capacity, "miner_shear": in_shear}

    def effect(other: GravityDesign, unchanged: Sequence[str] = ()) -> Effect:
        try:
            capacity, lives = when_new(other, as_built.solve(coarse, None))
        except (DesignError, SolverError):
            return Effect(capacity=0.0)
        factors = {
            end: [after / before if before else 1.0 for after, before in zip(years, usual[end], strict=True)]
            for end, years in lives.items()
            if end not in unchanged
        }
        return Effect(capacity / usual_capacity, factors)

    coarse = changed(design, "model", "element_mm", max(design.model.element_mm, EFFECT_MESH_MM))
    try:
        usual_capacity, usual = when_new(coarse, None)
    except (DesignError, SolverError):
        return Effect(capacity=0.0), Effect(capacity=0.0)
    soft = changed(coarse, "soil", "shear_modulus_mpa", SOFT_SOIL * design.soil.shear_modulus_mpa)
    weak = changed(coarse, "concrete", "fcm_mpa", WEAK_CONCRETE * design.concrete.mean.fc_mpa)
    # The codes' Miner sums use the characteristic strength, which already allows for weak concrete.
    return effect(soft), effect(weak, MINER_SUMS)


def _required(future: Future) -> float:
    """The capacity that must remain, in N mm. It must also carry the loads to come."""
    peaks = (max(-block.minimum, block.maximum) for block in in_millimetres(future.year))
    return max(future.required_mnm * MNM, *peaks)


def _linear_lives(stage: Stage, year: Sequence[Block], damage: FatigueDamage) -> dict[str, Life]:
    """Those of the Miner sums and of the concrete, whatever the capacity is by then."""

    def sums(damage: FatigueDamage) -> dict[str, Vector]:
        return {
            "concrete": damage.concrete["life"],
            "miner_concrete": damage.concrete["miner_sum"],
            "miner_rebar": damage.bars["miner_sum"],
            "miner_anchor": damage.anchors,
        }

    @cache
    def in_a_year(then: SolidIntegrator, size: float) -> dict[str, Vector]:
        return sums(then.wear.after(no_damage(then.points), _cycles(year, size, 1.0)))

    def rates(end: str, years: float, size: float) -> Vector | None:
        return in_a_year(then, size)[end] if (then := stage(years)) else None

    return {end: linear_life(end, so_far, partial(rates, end)) for end, so_far in sums(damage).items()}


def _cycles(year: Sequence[Block], size: float, years: float) -> Cycles:
    return {axis: block.bins * np.array([size, size, years, 1.0]) for axis, block in enumerate(year)}


def _too_weak(required: float, stages: Weighted) -> bool:
    return sum(weight * min(one.load for one in stage.capacities()) for stage, weight in stages) < required


def _a_bar_breaks(peaks: Vector, stages: Weighted) -> bool:
    return any(stage.breaks_a_bar(peaks) for stage, _ in stages)


def _followed(integrator: SolidIntegrator, year: Sequence[Block]) -> SolidIntegrator:
    """A copy in which only the points that can end the life gain damage."""
    points, wear, now = integrator.points, integrator.wear, integrator.damage
    rates = wear.after(no_damage(points), {axis: block.bins for axis, block in enumerate(year)})
    groups = points.spread(points.structure.bars.groups)
    followed = np.zeros(points.fatiguing.stop, bool)
    followed[points.bars] = now.bars["depth"] > 0

    def follow(part: slice, used: Vector, rate: Vector, among: NDArray[np.bool_] | bool = True) -> None:
        members = np.flatnonzero((rate > 0) & among)
        soonest = np.argsort((1 - used[members]) / (rate[members] + 1e-30))[:FOLLOWED]
        followed[part.start + members[soonest]] = True

    for key in "life", "miner_sum":
        follow(points.concrete, now.concrete[key], rates.concrete[key])
    for key, group in product(("initiation", "miner_sum"), np.unique(groups)):
        follow(points.bars, now.bars[key], rates.bars[key], groups == group)
    follow(points.anchors, now.anchors, rates.anchors)
    integrator = integrator.copy()
    integrator.wear = replace(wear, weights=wear.weights * followed)
    return integrator


@dataclass(frozen=True)
class _Run:
    """One run into the future, with the year's loads multiplied by `size`."""

    stage: Stage
    year: Sequence[Block]
    size: float

    def years(self, has_ended: Ended, damage: FatigueDamage) -> float:
        """Time is doubled until the life has ended, and that step is then halved."""
        if has_ended(self._damaged(damage, 0.0)):
            return 0.0
        time, step, ended = 0.0, 1.0, False
        while time < FAR and step > PRECISION * (time + 1):
            later = self._advanced(damage, time, step)
            if has_ended(self._damaged(later, time + step)):
                ended = True
            else:
                time, damage = time + step, later
            step = step / 2 if ended else time
        return time + step * ended

    def _stages(self, time: float) -> list[tuple[SolidIntegrator | None, float]]:
        """The stages before and after this time, and the weight of each."""
        after = int(np.searchsorted(STAGES, time))
        if after in (0, len(STAGES)):
            return [(self.stage(STAGES[min(after, len(STAGES) - 1)]), 1.0)]
        first, second = (self.stage(years) for years in STAGES[after - 1 : after + 1])
        share = (time - STAGES[after - 1]) / (STAGES[after] - STAGES[after - 1])
        return [(first, 1.0)] if first is second else [(first, 1 - share), (second, share)]

    def _damaged(self, damage: FatigueDamage, time: float) -> Weighted:
        stages = [(stage.copy(), weight) for stage, weight in self._stages(time) if stage and weight]
        for stage, _ in stages:
            stage.damage = damage
        return stages

    def _after(self, damage: FatigueDamage, time: float, years: float) -> FatigueDamage:
        for stage, weight in self._stages(time + years / 2):
            if stage:
                damage = stage.wear.after(damage, _cycles(self.year, self.size, weight * years))
        return damage

    def _advanced(self, damage: FatigueDamage, time: float, years: float) -> FatigueDamage:
        """The order of the cycles matters only to cracks, so without any the years are taken at once."""
        later, parts = self._after(damage, time, years), math.ceil(years / (MIXING * (time + years)))
        if parts == 1 or not later.bars["depth"].any():
            return later
        for part in range(parts):
            damage = self._after(damage, time + part * years / parts, years / parts)
        return damage
