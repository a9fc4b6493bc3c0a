"""Taking a model to a given load, or finding that it fails before it gets there.

Load control (`step_to`) is quick, and displacement control (`push_to`) decides where that is in doubt. Loads
are signed, in the model's units. The limits here are basewatch's own.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from assessment.fe.dtypes import Vector
from assessment.fe.equilibrium import Solution, solve_equilibrium
from assessment.fe.failure import Failure, diagnose
from assessment.fe.model import MaterialState, Model
from assessment.fe.pushover import push

SAFE_STRAIN, COLLAPSE_STRAIN = 0.005, 0.1
"""The concrete strain up to which load control is trusted, and that from which it never is."""
LOAD_STEPS_TO_SCALE = 10
"""The number of load steps from zero to `Model.scale`."""
MAX_FRACTURE_GAP = 3.0
"""The gap at a broken bar, in mm, beyond which a structure has failed even if it finds equilibrium."""


@dataclass(frozen=True)
class Carried:
    """A load that was reached, and the state that it left. `yielded_or_crushed` is about this load alone."""

    solution: Solution
    state: MaterialState
    yielded_or_crushed: bool


def is_trustworthy(state: MaterialState, solution: Solution) -> bool:
    """Whether a solution under load control can be accepted, since a mechanism can pass for equilibrium.

    It must have converged, with no spring yielding or crushing. No concrete strain may exceed `SAFE_STRAIN`,
    or 1.5 times the maximum crack strain so far if that is more, or in any case `COLLAPSE_STRAIN`.
    """
    limit = min(max(SAFE_STRAIN, 1.5 * state.elements["max_crack_strain"].max()), COLLAPSE_STRAIN)
    elements = solution.response.elements
    strain = max(elements["major_strain"].max(), -elements["minor_strain"].min())
    plastic_gap_change = np.abs(solution.response.springs["plastic_gap"] - state.springs["plastic_gap"]).max(
        initial=0.0
    )
    return solution.converged and strain <= limit and plastic_gap_change == 0.0


def step_to(
    model: Model, state: MaterialState, start: Vector, from_load: float, load: float
) -> Carried | None:
    """Go from `from_load`, at the displacements `start`, to `load` in equal steps under load control.

    Returns None if a step cannot be trusted or the load is far above `Model.scale`. Only a pushover can then
    tell whether the load is carried.
    """
    steps = math.ceil(LOAD_STEPS_TO_SCALE * abs(load - from_load) / model.scale)
    if steps > 5 * LOAD_STEPS_TO_SCALE:
        return None
    current, u = state, start
    for level in np.linspace(from_load, load, steps + 1)[min(steps, 1) :]:
        solution = solve_equilibrium(model, current, u, model.loading.at(level))
        if not is_trustworthy(current, solution):
            return None
        current, u = current.after(solution.response), solution.u
    return Carried(replace(solution, load=load), current, _has_yielded_or_crushed(state, current))


def push_to(model: Model, state: MaterialState, rest: Solution, load: float) -> Carried | Failure:
    """Go to a load under displacement control, or say how the structure fails short of it."""
    pushover = push(model, state, rest, math.copysign(1.0, load), enough=abs(load))
    if pushover.capacity < abs(load):
        return diagnose(model, state, pushover.last.response)
    past_state = pushover.state.after(pushover.peak.response)
    for start_state in (pushover.state, past_state):
        solution = solve_equilibrium(model, start_state, pushover.peak.u, model.loading.at(load))
        if solution.nearly_converged and solution.response.elements["major_strain"].max() <= max(
            1.1 * past_state.elements["max_crack_strain"].max(), SAFE_STRAIN
        ):
            after = start_state.after(solution.response)
            return Carried(replace(solution, load=load), after, _has_yielded_or_crushed(state, after))
    # The pushover's last step, a little past the load, stands for it.
    past = replace(pushover.peak, load=math.copysign(pushover.capacity, load))
    return Carried(past, past_state, _has_yielded_or_crushed(state, past_state))


def has_open_fracture(model: Model, carried: Carried) -> bool:
    """Whether the gap at any broken bar, its strain times its length, exceeds `MAX_FRACTURE_GAP`."""
    gaps = carried.solution.response.bars["strain"] * model.bars["length"]
    return bool((gaps[carried.state.bars["area"] == 0] > MAX_FRACTURE_GAP).any())


def _has_yielded_or_crushed(before: MaterialState, after: MaterialState) -> bool:
    yielded = np.abs(after.bars["plastic_strain"] - before.bars["plastic_strain"]).max(initial=0.0)
    crushed = (after.elements["max_compressive_strain"] - before.elements["max_compressive_strain"]).max()
    return bool(
        yielded > 5e-5
        or crushed > 1e-3
        or (after.springs["plastic_gap"] != before.springs["plastic_gap"]).any()
    )
