"""The FE model run on into the future, under the loads to be expected. Times are in years."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from assessment.errors import SolverError
from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.equilibrium import one_thread
from assessment.fe.pushover import push, settle
from assessment.gravity.design import GravityDesign
from assessment.gravity.slice.capacity import Capacity, needs_new_pushover
from assessment.gravity.slice.damage import worst_damage
from assessment.gravity.slice.model import in_millimetres, new_slice
from assessment.gravity.slice.state_transfer import transferred_state
from counting.blocks import COUNT, MAXIMUM, MINIMUM, Block

HEAVY = 1.15
"""A second run has its loads raised by this factor, which shows how life depends on them."""
FAR = 400.0
"""Where a run ends. It is well beyond any horizon, since scatter can bring such a life within it."""
USUAL_SLOPE = 6.0
"""Life goes with the load to minus this power, where the runs do not tell."""
LONGER_JUMPS = 4.0
GROWTH, FIRST_STEP = 0.06, 0.03
"""Each step of a run is this share of the time so far, plus the first step."""
WEAKENED = 0.9
"""The capacity is checked once a bar or the concrete is down to this share of its strength."""
CLOSE = 1.1
"""Under this many times the required capacity, cracking alone can end the life, so it is followed closely."""


@dataclass(frozen=True)
class Lives:
    """The years until the capacity is under the required one, and until a code sum reaches 1."""

    capacity: float
    code: float


@dataclass(frozen=True)
class LifeProjection:
    """`spent` has the years of the expected loads that it would take to do the damage so far."""

    expected: Lives
    heavy: Lives
    spent: Lives


@dataclass(frozen=True)
class Future:
    """`year` has the blocks of one year in N m. `required` is a capacity in N mm."""

    year: Sequence[Block]
    design_after: Callable[[float], GravityDesign]
    required: float


def project(
    design: GravityDesign, built: Capacity, slices: Sequence[CycleJumpIntegrator], future: Future
) -> LifeProjection:
    """Follows the most loaded direction, and the most worn one if that is another."""
    year = in_millimetres(future.year)
    worn = [_life_used(integrator) for integrator in slices]
    loaded, most_worn = int(np.argmax([_harm(block) for block in year])), int(np.argmax(worn))
    directions = {loaded, most_worn} if worn[most_worn] > 1.5 * worn[loaded] + 0.02 else {loaded}
    found = [_projection(design, built, slices[k], year[k], future) for k in sorted(directions)]
    weakest = min(found, key=lambda projection: projection.expected.capacity)
    soonest = min(found, key=lambda projection: projection.expected.code)
    return LifeProjection(
        *(
            Lives(by_capacity.capacity, by_code.code)
            for by_capacity, by_code in zip(vars(weakest).values(), vars(soonest).values(), strict=True)
        )
    )


def _projection(
    design: GravityDesign, built: Capacity, start: CycleJumpIntegrator, year: Block, future: Future
) -> LifeProjection:
    heavier = Block(year.bins * [HEAVY, HEAVY, 1, 1], HEAVY * year.minimum, HEAVY * year.maximum)
    heavy, code_rate = _run(design, built, start, heavier, future)
    if min(heavy.capacity, heavy.code) >= FAR:
        gain = HEAVY**USUAL_SLOPE
        expected, code_rate = Lives(gain * heavy.capacity, gain * heavy.code), code_rate / gain
    else:
        expected, code_rate = _run(design, built, start, year, future)
    by_code, used = min(_miner_sum(start) / max(code_rate, 1e-300), FAR), _life_used(start)
    by_life = expected.capacity * used / max(1 - used, 1e-9)
    return LifeProjection(expected, heavy, Lives(min(by_life, by_code), by_code))


def _run(
    design: GravityDesign, built: Capacity, start: CycleJumpIntegrator, year: Block, future: Future
) -> tuple[Lives, float]:
    """The lives, and the code sum of a mean year.

    The run pushes the way that the tower leans. While the design stays, damage only grows, so one pushover
    at the end shows whether the other side held throughout.
    """
    lean = math.copysign(1.0, year.minimum + year.maximum)
    if future.design_after(FAR) == design:
        lives, rate, last = _run_pushing((lean,), design, built, start, year, future)
        with suppress(SolverError):
            if last is None or _carries(last, (-lean,), future.required):
                return lives, rate
    return _run_pushing((lean, -lean), design, built, start, year, future)[:2]


def _run_pushing(
    signs: Sequence[float],
    design: GravityDesign,
    built: Capacity,
    start: CycleJumpIntegrator,
    year: Block,
    future: Future,
) -> tuple[Lives, float, CycleJumpIntegrator | None]:
    """Also returns the slice as it was when it last passed a pushover."""
    integrator, checked, passed = start.copy(), None, None
    close = built.capacity < CLOSE * future.required
    options = start.options.model_copy(
        update={"jump_scale": start.options.jump_scale * (1 if close else LONGER_JUMPS)}
    )
    times, sums, end = [0.0], [_miner_sum(start)], FAR
    while times[-1] < FAR:
        step = FIRST_STEP + GROWTH * times[-1]
        try:
            if (then := future.design_after(times[-1] + step / 2)) != design:
                design, close = then, True
                integrator, checked = (
                    transferred_state(integrator, new_slice(design, built), design, ()),
                    None,
                )
            integrator.options = options
            integrator.apply(Block(year.bins * [1, 1, step, 1], year.minimum, year.maximum))
            stands = integrator.failure is None
            due = checked is None or needs_new_pushover(checked, integrator.state, built, options.jump_scale)
            if stands and due and (close or _is_weakened(integrator)):
                stands, checked = _carries(integrator, signs, future.required), integrator.state
                passed = integrator.copy() if stands else passed
        except SolverError:
            stands = False  # What cannot be shown to stand is not counted as life.
        if not stands:
            end = times[-1] + step / 2
            break
        times.append(times[-1] + step)
        sums.append(_miner_sum(integrator))
    rate = (sums[-1] - sums[0]) / max(times[-1], FIRST_STEP)
    code = (
        float(np.interp(1.0, sums, times)) if sums[-1] >= 1 else times[-1] + (1 - sums[-1]) / max(rate, 1e-9)
    )
    return Lives(end, code), rate, passed


def _carries(integrator: CycleJumpIntegrator, signs: Sequence[float], moment: float) -> bool:
    with one_thread():
        rest = settle(integrator.model, integrator.state)
        pushovers = (push(integrator.model, integrator.state, rest, sign, moment) for sign in signs)
        return rest.near and all(pushover.capacity >= moment for pushover in pushovers)


def _is_weakened(integrator: CycleJumpIntegrator) -> bool:
    state = integrator.state
    shares = state.bars["area"], state.elements["strength"], state.springs["strength"]
    return bool(np.concatenate(shares).min() < WEAKENED)


def _miner_sum(integrator: CycleJumpIntegrator) -> float:
    damage = integrator.damage
    return float(
        np.concatenate([damage.concrete["miner_sum"], damage.bars["miner_sum"], damage.anchors]).max()
    )


def _life_used(integrator: CycleJumpIntegrator) -> float:
    damage = worst_damage([integrator])
    return max(damage["rebar"].value, damage["concrete"].value)


def _harm(block: Block) -> float:
    """Ranges harm more at a high peak, where the concrete has cracked."""
    low, high, count = block.bins[:, [MINIMUM, MAXIMUM, COUNT]].T
    return float(count @ ((high - low) ** 4 * np.maximum(-low, high) ** 2))
