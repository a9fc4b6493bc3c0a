"""Capacity by pushover: the load is followed under displacement control, up to its peak and past it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from assessment.errors import SolverError
from assessment.fe.dtypes import Vector
from assessment.fe.equilibrium import Solution, secant_move, solve_equilibrium
from assessment.fe.model import MaterialState, Model

STEP = 0.08
"""A step's displacement over the displacement so far."""
FINEST_STEP = 0.01
EARLY_ENERGY = 4
"""Errors are measured against at least this many times the first step's energy."""
MOST_STEPS, MOST_LOST_STEPS = 400, 8
PAST_PEAK = 1.4
"""How far the displacement is followed, as a multiple of that at the peak, for a second rise to show."""
FALLEN = 0.85
"""Steps without equilibrium still show that the peak is behind, if their load is under this share of it."""
COLLAPSE = 0.4
"""The share of the peak under which the structure counts as having come apart."""


@dataclass(frozen=True)
class Pushover:
    """A load-displacement curve. Loads are magnitudes, and every point on it is in equilibrium.

    `state` is the one from which `peak` was solved, and `last` is where the curve ends.
    """

    sign: float
    loads: Vector
    displacements: Vector
    peak: Solution
    state: MaterialState
    last: Solution

    @property
    def capacity(self) -> float:
        return float(self.loads.max())


def settle(model: Model, state: MaterialState) -> Solution:
    """Equilibrium under the constant loads alone. It does not converge if they cannot be carried."""
    return solve_equilibrium(model, state, np.zeros(model.size), model.loading.constant)


def push(
    model: Model, state: MaterialState, rest: Solution, sign: float = 1.0, enough: float = math.inf
) -> Pushover:
    """Push from `rest` until the peak is well behind, or until the load reaches `enough`.

    Raises SolverError if no peak can be shown by states that are in equilibrium.
    """
    path = _Path(model, state.after(rest.response), rest, sign)
    curve = _Curve(rest, path.state)
    lost = fallen = 0
    for _ in range(MOST_STEPS):
        before, now = path.state, path.advance(max(curve.loads))
        if now is None:
            continue
        if now.near:
            lost = fallen = 0
            curve.add(now, path.travel, before)
            finished = now.load >= enough or curve.is_over(path.state)
        else:
            lost, fallen = lost + 1, (fallen + 1) * (abs(now.load) < FALLEN * max(curve.loads))
            finished = fallen >= 3
        if finished:
            loads, travels = np.array(curve.loads), np.array(curve.travels)
            return Pushover(sign, loads, travels, curve.peak, curve.peak_state, now)
        if lost > MOST_LOST_STEPS:
            break
    raise SolverError(f"the pushover found no peak after a load of {curve.loads[-1]:.4g} (N and mm)")


class _Path:
    """Steps of the displacement that does work with the load. `travel` is their sum."""

    def __init__(self, model: Model, state: MaterialState, rest: Solution, sign: float) -> None:
        self.model, self.state, self.rest, self.sign = model, state, rest, sign
        self.base, self.unit = model.loading.constant, sign * model.loading.unit
        self.move = 4 * self._probe(0.02 * model.scale)
        self.first_step = float(self.unit @ self.move)
        self.least_energy = EARLY_ENERGY * self.first_step * STEP * model.scale
        self.u, self.load, self.travel = rest.u, 0.0, 0.0
        self.share, self.careful_until, self.past_knee = STEP, 0.0, False

    def _probe(self, load: float) -> Vector:
        """The move under a small load. Beside a large prestrain, the solver can lose sight of that load."""
        model, rest = self.model, self.rest
        forces = model.loading.at(self.sign * load)
        move = solve_equilibrium(model, self.state, rest.u, forces, tolerance=1e-5, iterations=3).u - rest.u
        return move if self.unit @ move > 0 else secant_move(model, rest.response, load * self.unit)

    def advance(self, highest: float) -> Solution | None:
        """Take a step. None means that it may have jumped the peak, and will be taken again shorter."""
        if self.travel > self.careful_until:
            self.share = min(2 * self.share, STEP)
        step = self.share * max(self.travel, self.first_step / STEP)
        start = self.u + self.move * step / (self.unit @ self.move)
        now = solve_equilibrium(
            self.model, self.state, start, self.base, self.unit, least_energy=self.least_energy
        )
        dropped = now.load < 0.98 * self.load
        if now.near and not self.past_knee and now.load > self.model.loading.knee:
            now = self._turn_at_knee(now)
            self.move = now.u - self.rest.u
        elif (dropped or not now.near) and self.load >= 0.98 * highest > 0 and self.share > FINEST_STEP:
            self.share, self.careful_until = max(self.share / 3, FINEST_STEP), self.travel + step
            return None
        else:
            # After a drop the last move says nothing about the next.
            self.move = now.u - (self.rest.u if dropped else self.u)
        self.u, self.load, self.travel = now.u, now.load, self.travel + step
        self.state = self.state.after(now.response)
        return now

    def _turn_at_knee(self, beyond: Solution) -> Solution:
        loading = self.model.loading
        at_knee = solve_equilibrium(self.model, self.state, self.u, loading.at(self.sign * loading.knee))
        self.base, unit = loading.line(self.sign * beyond.load)
        self.unit, self.past_knee = self.sign * unit, True
        return replace(at_knee if at_knee.converged else beyond, load=loading.knee)


class _Curve:
    """The states in equilibrium so far."""

    def __init__(self, rest: Solution, state: MaterialState) -> None:
        self.loads, self.travels = [0.0], [0.0]
        self.peak, self.peak_state = rest, state
        self.last_gain = 0.0
        """The travel at which the load last rose noticeably above all before it."""

    def add(self, solution: Solution, travel: float, state: MaterialState) -> None:
        if solution.load > 1.003 * max(self.loads):
            self.last_gain = travel
        if solution.load > max(self.loads):
            self.peak, self.peak_state = solution, state
        self.loads.append(solution.load)
        self.travels.append(travel)

    def is_over(self, state: MaterialState) -> bool:
        """Whether the structure can be expected never to rise above its peak again."""
        loads, peak, travel = self.loads, max(self.loads), self.travels[-1]
        if len(loads) < 4 or travel < PAST_PEAK * self.last_gain:
            return False
        if loads[-1] > max(1.01 * loads[-3], loads[-2], 0.1 * peak):
            return travel > 30 * self.last_gain
        # A drop from cracking alone is often followed by a second rise, as the bars take over.
        spent = state.bars["plastic_strain"].any() or state.springs["plastic_gap"].any()
        spent = spent or state.elements["max_compressive_strain"].any()
        return bool(spent) or loads[-1] < COLLAPSE * peak or travel > 5 * self.last_gain
