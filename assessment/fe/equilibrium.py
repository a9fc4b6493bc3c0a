"""Finding the displacements at which a model is in equilibrium.

The method is limited-memory BFGS, a quasi-Newton method, started from the secant stiffness and with a line
search. Its steps go downhill in energy, so it ends in stable states, and it keeps going where softening makes
Newton's method fail. Crack slip and compression softening have no energy function, which can stall it, so a
few damped secant steps follow each run that has not converged.

The thesis iterates on the secant stiffness alone (section 7.6). This method and its tolerances are
basewatch's own choices. Displacements are in mm and forces in N.
"""

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache

import numpy as np
from numba import njit
from scipy.linalg.lapack import dpbtrf, dpbtrs
from threadpoolctl import ThreadpoolController

from assessment.fe.assembly import iteration_matrix
from assessment.fe.dtypes import Vector
from assessment.fe.model import MaterialState, Model, Response
from assessment.materials.description import STEEL_MODULUS

TOLERANCE = 1e-3
"""The error below which a solution has converged. `solve_equilibrium` defines the error."""
TOLERANCE_FACTOR = 4
"""The factor on the tolerance after the first BFGS run, when cracks may be opening and closing in turn."""
LOOSE_TOLERANCE = 0.02
"""The error accepted if cracks never stop opening and closing. Under a new load it could hide a mechanism."""
ITERATIONS = 210
"""The default limit on the iterations of one solution."""
MEMORY = 12
"""The number of past steps that BFGS keeps."""
BFGS_RUN, DAMPED_RUN, DAMPING = 25, 10, 0.5
"""The iterations in a run of BFGS and in a damped run, and the factor on each damped secant step."""
FACTORISE_EVERY = 4
"""Iterations between factorisations of the secant stiffness."""


_thread_pools = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    """A context in which linear algebra uses a single thread.

    Threads slow matrices this small, and would let results depend on the number of cores.
    """
    return _thread_pools().limit(limits=1)


@dataclass(frozen=True)
class Solution:
    """The displacements `u` at which `solve_equilibrium` stopped, with their response and their `error`.

    The solver sets `load` only under displacement control. Under load control it is 0 until the caller sets
    it.
    """

    u: Vector
    load: float
    response: Response
    converged: bool
    iterations: int
    error: float

    @property
    def nearly_converged(self) -> bool:
        """Whether the error is below `LOOSE_TOLERANCE`.

        That is enough under displacement control, or under a load that the model is known to carry.
        """
        return self.error < LOOSE_TOLERANCE


class SecantStiffness:
    """The secant stiffness matrix K at one response, factorised by Cholesky's method.

    `held` is the load pattern under displacement control, and otherwise None. `usable` is False if K is not
    positive definite.
    """

    def __init__(self, model: Model, response: Response, held: Vector | None) -> None:
        band = np.empty((model.size - 1, model.bandwidth + 1))
        iteration_matrix(model.constants, model.parts, response.parts, band)
        self._factor, failed = dpbtrf(band.T, lower=1, overwrite_ab=1)
        self.usable = not failed
        self._held = held
        if held is not None:
            self._unit_displacements = self._solve(held)
            self._unit_displacements /= self._unit_displacements @ held

    def _solve(self, forces: Vector) -> Vector:
        displacements = forces.copy()
        dpbtrs(self._factor, displacements[:-1], lower=1, overwrite_b=1)
        return displacements

    def move(self, forces: Vector) -> Vector:
        """The displacements K^-1 `forces`. Under displacement control they leave held . u unchanged."""
        return self._solve(self.unbalanced(forces))

    def load(self, forces: Vector) -> float:
        """The multiple of `held` that is closest to `forces` in the energy norm, or 0 under load control."""
        return 0.0 if self._held is None else float(self._unit_displacements @ forces)

    def unbalanced(self, forces: Vector) -> Vector:
        """The part of `forces` that no change in the multiple of `held` can balance."""
        return forces if self._held is None else forces - self.load(forces) * self._held


def secant_displacements(model: Model, response: Response, forces: Vector) -> Vector:
    """The displacements that further `forces` would add, if the secant stiffness stayed as it is."""
    return SecantStiffness(model, response, None).move(forces)


@njit(cache=True)
def _bfgs_first_loop(
    residual: Vector, past_steps: Vector, force_changes: Vector, pairs: int, weights: Vector
) -> Vector:
    """The first loop of the two-loop recursion. Each pair is scaled so that step . force change is 1."""
    rest = residual.copy()
    for age in range(min(pairs, MEMORY)):
        k = (pairs - 1 - age) % MEMORY
        weights[k] = np.dot(past_steps[k], rest)
        for i in range(rest.size):
            rest[i] -= weights[k] * force_changes[k, i]
    return rest


@njit(cache=True)
def _bfgs_second_loop(
    step: Vector, past_steps: Vector, force_changes: Vector, pairs: int, weights: Vector
) -> Vector:
    """The second loop of the recursion, which corrects the secant step in place."""
    for age in range(min(pairs, MEMORY) - 1, -1, -1):
        k = (pairs - 1 - age) % MEMORY
        weight = weights[k] - np.dot(force_changes[k], step)
        for i in range(step.size):
            step[i] += weight * past_steps[k, i]
    return step


def _energy_floor(model: Model, state: MaterialState) -> float:
    """A small energy, in N mm, against which errors are measured where the loads do no work.

    It includes that of the bars' prestrain, which acts as a load of its own.
    """
    concrete = model.concrete.tensile_strength**2 / model.curve.modulus * model.elements["volume"].sum()
    return float(1e-4 * concrete + STEEL_MODULUS * state.bars["prestrain"] ** 2 @ model.bars["volume"])


def solve_equilibrium(
    model: Model,
    state: MaterialState,
    start: Vector,
    forces: Vector,
    held: Vector | None = None,
    tolerance: float = TOLERANCE,
    iterations: int = ITERATIONS,
    min_energy: float = 0.0,
) -> Solution:
    """Iterate from the displacements `start` to equilibrium with the nodal `forces`. `state` is unchanged.

    With a load pattern `held`, the solution is under displacement control, and so can pass the peak load. The
    displacement held . u keeps its value at `start`. The multiple of `held` that this takes, on top of
    `forces`, is the solution's `load`.

    The error is the energy norm of the out-of-balance forces r, relative to that of the internal forces f:

        error = sqrt(|r . K^-1 r| / (|u . f| + E0))

    K is the secant stiffness, and E0 is a small floor plus `min_energy`, in N mm. Give that for one of a
    series of solutions, so that those at small loads are not held to a needless accuracy.

    Failure to converge raises nothing. The result is then the best iterate if that nearly converged, or
    else the last.
    """
    u, response = start, Response(model).evaluate(model, state, start)
    past_steps, force_changes, weights = (
        np.empty((MEMORY, model.size)),
        np.empty((MEMORY, model.size)),
        np.empty(MEMORY),
    )
    pairs, error, load, best = 0, math.inf, 0.0, (math.inf, u, 0.0)
    min_energy += _energy_floor(model, state)
    for iteration in range(iterations):
        damped = iteration % (BFGS_RUN + DAMPED_RUN) >= BFGS_RUN
        if damped or iteration % FACTORISE_EVERY == 0:
            secant = SecantStiffness(model, response, held)
            if not secant.usable:
                break
        residual = forces - response.forces
        load = -secant.load(residual)
        residual = secant.unbalanced(residual)
        secant_step = secant.move(residual)
        error = math.sqrt(abs(secant_step @ residual) / (abs(u @ response.forces) + min_energy))
        if error < tolerance * (1 if iteration < BFGS_RUN else TOLERANCE_FACTOR):
            return Solution(u, load, response, True, iteration, error)
        if not math.isfinite(error):
            break
        if error < best[0]:
            best = error, u, load
        if damped:
            u, pairs = u + DAMPING * secant_step, 0
            response.evaluate(model, state, u)
            continue
        step = secant_step
        if pairs:
            rest = _bfgs_first_loop(residual, past_steps, force_changes, pairs, weights)
            step = _bfgs_second_loop(secant.move(rest), past_steps, force_changes, pairs, weights)
            # A step far longer than the secant step comes from curvature that no longer holds.
            if not 0 < step @ residual < 1e3 * (secant_step @ residual):
                step, pairs = secant_step, 0
        forces_before = response.forces.copy()
        step = _line_search(model, state, response, u, step, forces, float(step @ residual))
        u = u + step
        force_change = response.forces - forces_before
        curvature = step @ force_change
        if curvature > 0.02 * (step @ residual):
            past_steps[pairs % MEMORY], force_changes[pairs % MEMORY] = (
                step / math.sqrt(curvature),
                force_change / math.sqrt(curvature),
            )
            pairs += 1
    if best[0] < LOOSE_TOLERANCE:
        error, u, load = best
        response.evaluate(model, state, u)
    return Solution(u, load, response, False, iteration + 1, error)


def _line_search(
    model: Model,
    state: MaterialState,
    response: Response,
    u: Vector,
    step: Vector,
    forces: Vector,
    slope: float,
) -> Vector:
    """Scale `step` until the out-of-balance forces do little work along it, in at most six trials.

    `slope` is that work at the start of the step. `response` is left at the end of the scaled step.
    """
    short, short_slope, long, long_slope, length = 0.0, slope, math.inf, 0.0, 1.0
    for attempt in range(6):
        trial_slope = float(step @ (forces - response.evaluate(model, state, u + length * step).forces))
        if -0.7 * slope < trial_slope < 0.9 * slope or attempt == 5 or (trial_slope > 0 and length >= 4):
            break
        if trial_slope > 0:
            short, short_slope = length, trial_slope
        else:
            long, long_slope = length, trial_slope
        if math.isinf(long):
            length *= 2
        else:
            length = short + (long - short) * min(max(short_slope / (short_slope - long_slope), 0.1), 0.9)
    return length * step
