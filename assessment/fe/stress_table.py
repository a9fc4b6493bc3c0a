"""The table from load to stress at every point that can fatigue, for the damage at one FE solution.

Load cycles are turned into stress cycles by linear interpolation in it, so that they need no FE solution of
their own. The table is basewatch's own device. Units are N, mm and MPa.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from assessment.fe.dtypes import Vector
from assessment.fe.equilibrium import ITERATIONS, Solution, solve_equilibrium
from assessment.fe.model import MaterialState, Model, Response
from assessment.materials.fibres import bridging_stress

TABLE_TOLERANCE = 5e-4
"""The solver's tolerance for a column of the table."""
FIRST_TRY_ITERATIONS = 60
"""After this many iterations a column is accepted if it nearly converged. More seldom settle the cracks."""
STEPS_TO_SCALE = 12
"""The number of columns from zero load to `Model.scale`. Each sign of load gets from 2 to 6."""
MIN_COHESION = 0.01
"""A crack that still carries less than this share of the tensile strength takes no more fatigue damage."""


@dataclass(frozen=True)
class ConcretePoints:
    """The rows that each kind of concrete point has in the stress table and in the fatigue damage.

    Each element has one point in `compression`, one in `tension` and, in fibre concrete, one for the `fibres`
    that bridge its crack. Each spring has one for the concrete in `bearing` under it.
    """

    compression: slice
    bearing: slice
    tension: slice
    fibres: slice

    @classmethod
    def of(cls, model: Model) -> "ConcretePoints":
        """The rows for this model: compression first, then bearing, tension and fibres."""
        count = len(model.elements)
        ends = np.cumsum([0, count, len(model.springs), count, count if model.concrete.fibres else 0])
        return cls(*(slice(start, end) for start, end in pairwise(ends.tolist())))


@dataclass(frozen=True)
class StressTable:
    """Stresses with a row for each point, and a column for each of the ascending `loads`.

    - `concrete`: the stress level S, a magnitude. It is the stress over an undamaged strength: fc times the
      confinement in compression and bearing, ft in tension, and the peak bridging stress for fibres. For
      cracked concrete in tension, see `_tension_levels`.
    - `bars`: the stress at the crack in MPa. `springs`: the force in N. In both, tension is positive.
    - `compression_angle`: the direction of each element's maximum compression, in radians from x.
    """

    loads: Vector
    concrete: NDArray[np.float32]
    bars: NDArray[np.float32]
    springs: NDArray[np.float32]
    compression_angle: Vector

    def bar_stresses(self, load: float) -> Vector:
        """Each bar's stress at the crack under `load`, interpolated or extrapolated linearly."""
        right = int(np.clip(np.searchsorted(self.loads, load), 1, len(self.loads) - 1))
        share = (load - self.loads[right - 1]) / (self.loads[right] - self.loads[right - 1])
        return (1 - share) * self.bars[:, right - 1].astype(float) + share * self.bars[:, right]


def tabulate(model: Model, state: MaterialState, rest: Solution, peaks: list[Solution]) -> StressTable:
    """Make the table by unloading in steps from each of the `peaks`, one for each sign of load, to `rest`.

    `state` already holds the cracks that the peaks caused, and does not change. A load at which no
    equilibrium is found gets no column, and so is interpolated.
    """
    energy = 0.1 * max(abs(float(peak.u @ peak.response.forces)) for peak in peaks)
    responses = {0.0: (_unload(model, state, rest.u, 0.0, energy) or rest).response}
    for peak in peaks:
        steps = min(max(math.ceil(STEPS_TO_SCALE * abs(peak.load) / model.scale), 2), 6)
        u, responses[peak.load] = peak.u, peak.response
        for step in range(steps, 0, -1):
            load = peak.load * (step / steps)
            if solution := _unload(model, state, u, load, energy):
                u, responses[load] = solution.u, solution.response
            u = u - (u - rest.u) / step
    loads = sorted(responses)
    columns = [responses[load] for load in loads]
    most_compressed = np.array([column.elements["minor_stress"] for column in columns]).argmin(axis=0)
    angles = np.array([column.elements["angle"] for column in columns])
    fibre_strength = _fibre_strength(model)
    return StressTable(
        np.array(loads),
        np.column_stack(
            [_concrete_levels(model, state, column, fibre_strength) for column in columns]
        ).astype(np.float32),
        np.column_stack([column.bars["crack_stress"] for column in columns]).astype(np.float32),
        np.column_stack([column.springs["force"] for column in columns]).astype(np.float32),
        angles[most_compressed, np.arange(len(most_compressed))] + math.pi / 2,
    )


def _unload(model: Model, state: MaterialState, start: Vector, load: float, energy: float) -> Solution | None:
    forces = model.loading.at(load)
    for iterations in (FIRST_TRY_ITERATIONS, ITERATIONS):
        solution = solve_equilibrium(model, state, start, forces, None, TABLE_TOLERANCE, iterations, energy)
        if solution.nearly_converged:
            return solution
    return None


def _concrete_levels(model: Model, state: MaterialState, response: Response, fibre_strength: float) -> Vector:
    fc, elements, springs = model.concrete.fc_mpa, response.elements, model.springs
    bearing = np.where(
        springs["bearing_area"] > 0, fc * springs["confinement"] * springs["bearing_area"], np.inf
    )
    levels = [
        np.maximum(-elements["minor_stress"], 0.0) / (fc * model.elements["confinement"]),
        np.abs(response.springs["force"]) / bearing,
        _tension_levels(model, state, response),
    ]
    if fibre_strength:
        levels.append(elements["fibre_stress"] / fibre_strength)
    return np.concatenate(levels)


def _tension_levels(model: Model, state: MaterialState, response: Response) -> Vector:
    """S of each element in tension: stress over ft or, once cracked, e1 over the maximum crack strain.

    A crack's strength is what softening has left of ft. So a load that reopens it fully has S = 1.
    """
    elements, max_crack_strain = response.elements, state.elements["max_crack_strain"]
    levels = elements["tension"] / model.concrete.tensile_strength
    cracked = np.flatnonzero((max_crack_strain > 0) & (elements["major_strain"] > 0))
    reopened = np.minimum(elements["major_strain"][cracked] / max_crack_strain[cracked], 1.0)
    levels[cracked] = np.where(levels[cracked] > MIN_COHESION * reopened, reopened, 0.0)
    return levels


def _fibre_strength(model: Model) -> float:
    """The maximum stress that the fibres carry at any crack width, or 0 without fibres."""
    fibres = model.concrete.fibres
    if fibres is None:
        return 0.0
    fibre = fibres.volume_percent / 100, fibres.length_mm, fibres.diameter_mm, fibres.straight_length
    return max(bridging_stress(width, model.concrete.fc_mpa, *fibre) for width in np.geomspace(0.01, 5, 60))
