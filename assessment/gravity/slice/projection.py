"""The FE model run on into the future, under the loads to be expected. Times are in years."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from assessment.errors import SolverError
from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.equilibrium import one_thread
from assessment.fe.pushover import push, settle
from assessment.foundation.projection import EXPECTED, SIZES, Future, Life, Lives, soonest
from assessment.foundation.result import CAPACITY, FATIGUE_DAMAGE, MEASURES, MINER_SUMS
from assessment.gravity.design import GravityDesign, gravity_design
from assessment.gravity.linear_sums import FAR as LONGEST
from assessment.gravity.linear_sums import SLOPES
from assessment.gravity.side_checks import PLATE, SideChecks
from assessment.gravity.slab_shear import slice_width_shear
from assessment.gravity.slice.capacity import Capacity, needs_new_pushover
from assessment.gravity.slice.damage import plate_levels, worst_damage
from assessment.gravity.slice.integrator import new_slice
from assessment.gravity.slice.state_transfer import transferred_state
from assessment.gravity.units import MNM, in_millimetres
from assessment.solid.limits import first_crossing
from counting.blocks import Block

FAR = 400.0
"""Where a run ends. It is well beyond any horizon, since scatter can bring such a life within it."""
LONGER_JUMPS = 4.0
GROWTH, FIRST_STEP = 0.06, 0.03
"""A step of a run is this share of the time so far, plus the first step. An FE solution cuts it short."""
WEAKENED = 0.9
"""The capacity is checked once a bar or the concrete is down to this share of its strength."""
CLOSE = 1.1
"""Under this many times the required capacity, cracking alone can end the life, so it is followed closely."""


@dataclass(frozen=True)
class _Run:
    """The damage `measures` at the `times` at which the slice still stood, and the time of its `end`."""

    times: Sequence[float]
    measures: Sequence[dict[str, float]]
    end: float

    def rate(self, key: str) -> float:
        """What a mean year added to a measure."""
        return max((self.measures[-1][key] - self.measures[0][key]) / (self.times[-1] or FIRST_STEP), 1e-30)

    def years_to_one(self, key: str) -> float:
        """After the run a measure goes on at its mean rate. Without a single step it ends with the run."""
        values = np.array([[found[key]] for found in self.measures])
        if values[-1, 0] >= 1:
            return first_crossing(np.array(self.times), values)[0]
        if len(self.times) == 1:
            return self.end
        return min(self.times[-1] + (1 - float(values[-1, 0])) / self.rate(key), LONGEST)


def project(
    design: GravityDesign,
    built: Capacity,
    slices: Sequence[CycleJumpIntegrator],
    checks: SideChecks,
    future: Future,
) -> Lives:
    """Run the slices on, a step at a time, until the capacity is under the required one.

    Every direction is followed: no measure of the loads alone tells which will end first.
    """
    year = in_millimetres(future.year)
    found = [_project_slice(design, built, *one, future) for one in zip(slices, year, strict=True)]
    lives = {end: soonest([one[end] for one in found]) for end in found[0]}
    return lives | {
        "miner_shear": checks.shear_life(
            lambda years: slice_width_shear(gravity_design(future.design_after(years))), year
        ),
        PLATE: checks.plate_life(design, [plate_levels(integrator) for integrator in slices], year),
    }


def _project_slice(
    design: GravityDesign, built: Capacity, start: CycleJumpIntegrator, year: Block, future: Future
) -> Lives:
    sized = (Block(year.bins * [x, x, 1, 1], x * year.minimum, x * year.maximum) for x in SIZES)
    runs, so_far = [_run(design, built, start, block, future) for block in sized], _measures(start)
    lives = {
        key: Life([run.years_to_one(key) for run in runs], so_far[key], SLOPES[key], so_far[key])
        for key in MEASURES
    }
    # A broken bar has used all its life, but the capacity has not. The Miner sums tell that by their rate.
    expected, code = runs[EXPECTED], max(MINER_SUMS, key=so_far.__getitem__)
    spent = min(so_far[code] / expected.rate(code), FAR)
    used = min(_fatigue_damage(start), spent / (spent + expected.end))
    return {CAPACITY: Life([run.end for run in runs], used, SLOPES[CAPACITY])} | lives


def _run(
    design: GravityDesign, built: Capacity, start: CycleJumpIntegrator, year: Block, future: Future
) -> _Run:
    """Until the capacity is too low.

    The run pushes the way that the tower leans. While the design stays, damage only grows, so one pushover
    at the end shows whether the other side held throughout.
    """
    side_loaded = math.copysign(1.0, year.minimum + year.maximum)
    if future.design_after(FAR) == design:
        run, last = _run_pushing((side_loaded,), design, built, start, year, future)
        with suppress(SolverError):
            if last is None or _carries(last, (-side_loaded,), future.required_mnm * MNM):
                return run
    return _run_pushing((side_loaded, -side_loaded), design, built, start, year, future)[0]


def _run_pushing(
    signs: Sequence[float],
    design: GravityDesign,
    built: Capacity,
    start: CycleJumpIntegrator,
    year: Block,
    future: Future,
) -> tuple[_Run, CycleJumpIntegrator | None]:
    """Also returns the slice as it was when it last passed a pushover.

    The cycles come mixed. Taken bin by bin, years of the largest would come at once, and the order in which
    the concrete cracks, and with it the life, would depend on where the steps happen to end.
    """
    integrator, checked, passed = start.copy(), None, None
    close = built.capacity < CLOSE * (future.required_mnm * MNM)
    options = start.options.model_copy(
        update={"jump_scale": start.options.jump_scale * (1 if close else LONGER_JUMPS)}
    )
    times, sums, end = [0.0], [_measures(start)], FAR
    middle = step_end = 0.0
    changed = False
    while (now := times[-1]) < FAR:
        if now >= step_end:
            step = FIRST_STEP + GROWTH * now
            middle, step_end, changed = now + step / 2, now + step, False
        try:
            if (then := future.design_after(middle)) != design:
                assert isinstance(then, GravityDesign)
                design, close, changed = then, True, True
                integrator, checked = (
                    transferred_state(integrator, new_slice(design, built), design, ()),
                    None,
                )
            integrator.options = options
            share = integrator.jump(Block(year.bins * [1, 1, step_end - now, 1], year.minimum, year.maximum))
            now = step_end - (1 - share) * (step_end - now)
            stands = integrator.failure is None
            due = checked is None or needs_new_pushover(checked, integrator.state, built, options.jump_scale)
            if stands and due and (close or _is_weakened(integrator)):
                stands, checked = _carries(integrator, signs, future.required_mnm * MNM), integrator.state
                passed = integrator.copy() if stands else passed
        except SolverError:
            stands = False  # What cannot be shown to stand is not counted as life.
        if not stands:
            # A step's design is that of its middle.
            end = middle if changed else min(max(now, FIRST_STEP / 2), FAR)
            break
        times.append(now)
        sums.append(_measures(integrator))
    return _Run(times, sums, end), passed


def _carries(integrator: CycleJumpIntegrator, signs: Sequence[float], moment: float) -> bool:
    with one_thread():
        rest = settle(integrator.model, integrator.state)
        pushovers = (push(integrator.model, integrator.state, rest, sign, moment) for sign in signs)
        return rest.nearly_converged and all(pushover.capacity >= moment for pushover in pushovers)


def _is_weakened(integrator: CycleJumpIntegrator) -> bool:
    state = integrator.state
    shares = state.bars["area"], state.elements["strength"], state.springs["strength"]
    return bool(np.concatenate(shares).min() < WEAKENED)


def _measures(integrator: CycleJumpIntegrator) -> dict[str, float]:
    return {key: worst.value for key, worst in worst_damage([integrator]).items()}


def _fatigue_damage(integrator: CycleJumpIntegrator) -> float:
    return max(map(_measures(integrator).__getitem__, FATIGUE_DAMAGE))
