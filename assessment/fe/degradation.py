"""What the life used so far does to the materials, and when that calls for a new FE solution."""

import numpy as np
from numba import njit

from assessment.fe.damage import LEAST_LEVEL, FatigueDamage
from assessment.fe.dtypes import Records, Vector
from assessment.fe.model import MaterialState, Model
from assessment.fe.stress_table import ConcretePoints, StressTable
from assessment.materials import concrete_fatigue as law
from assessment.materials.bars import area_factor
from assessment.materials.description import FatigueOptions

FULL_PRESTRAIN_LEVEL = 0.2
"""Below this stress level the irreversible strain fades out. The law would give it to unloaded concrete."""
CRUSHED = 0.01
"""The share of its strength that concrete keeps once its life in compression is over."""

AREA_STEP, STRENGTH_STEP, CREEP_STEP, CRACKING_DELAY = 0.01, 0.02, 0.15, 0.1
"""The change allowed between FE solutions: in Z, Dfc, eq. 3.5's factor, and tensile life past its end."""


def degraded(
    model: Model, state: MaterialState, damage: FatigueDamage, table: StressTable, options: FatigueOptions
) -> MaterialState:
    """The state with the fatigue damage of `damage` in it."""
    points, state = ConcretePoints.of(model), state.copy()
    elements, life = state.elements, damage.concrete["life"]
    strength = np.where(life < 1, 1 - law.strength_damage(life), CRUSHED)
    elements["strength"], state.springs["strength"] = strength[points.compression], strength[points.bearing]
    if model.concrete.fibres:
        elements["fibres"] = strength[points.fibres]

    stretched = life[points.tension]
    elements["tensile_strength"] = 1 - law.strength_damage(stretched)
    whole = elements["max_crack_strain"] == 0
    elements["tensile_modulus"][whole] = 1 - law.stiffness_damage(stretched[whole])
    elements["cohesion"] = stretched < 1

    _add_irreversible_strain(model, elements, damage.concrete[points.compression], table.compression_angle)
    if options.tension_prestrain:
        wanted = law.irreversible_tensile_strain(
            model.concrete.tensile_strength, model.curve.modulus, stretched
        )
        gained = np.maximum(
            wanted * _fade(damage.concrete["level"][points.tension]) - elements["stretch"], 0.0
        )
        elements["stretch"] += gained
        elements["prestrain"] += gained[:, None] * _along(table.compression_angle - np.pi / 2)

    state.bars["prestrain"] = options.bar_prestrain * (damage.bars["initiation"] > 0)
    for bar in np.flatnonzero((damage.bars["depth"] > 0) & (state.bars["area"] > 0)):
        state.bars["area"][bar] = area_factor(damage.bars["depth"][bar], model.bars["diameter"][bar])
    return state


def _add_irreversible_strain(model: Model, elements: Records, damage: Records, angle: Vector) -> None:
    """The strain grows along the principal compression (eqs 7.21 to 7.23), and never decreases."""
    worn = np.flatnonzero(damage["life"] > 0)
    life, level = damage["life"][worn], damage["level"][worn]
    stress = np.minimum(level * model.concrete.fc_mpa, 0.99 * model.curve.strength)
    wanted = law.irreversible_strain(model.curve, life, stress) * _fade(level)
    gained = np.maximum(wanted - elements["creep"][worn], 0.0)
    elements["creep"][worn] += gained
    elements["prestrain"][worn] -= gained[:, None] * _along(angle[worn])
    peak_strain = model.curve.damaged_peak_strain(law.strength_damage(life), elements["creep"][worn])
    elements["peak_strain"][worn] = np.maximum(peak_strain / model.curve.peak_strain, 0.5)


def _fade(level: Vector) -> Vector:
    return np.clip((level - LEAST_LEVEL) / (FULL_PRESTRAIN_LEVEL - LEAST_LEVEL), 0.0, 1.0)


def _along(angle: Vector) -> Vector:
    """(ex, ey, gxy) of a unit strain in a direction."""
    return np.column_stack([np.cos(angle) ** 2, np.sin(angle) ** 2, np.sin(2 * angle)])


def drift(
    model: Model, state: MaterialState, solved: Vector, damage: FatigueDamage, peaks: Vector, scale: float
) -> float:
    """The damage since the last FE solution over what is allowed. At 1, a new solution is due.

    `solved` is the concrete's life used at that solution, and `peaks` are the bars' stresses now.
    """
    tension = len(model.elements) + len(model.springs)
    concrete = _concrete_drift(solved, damage.concrete, tension, tension + len(model.elements), scale)
    return max(concrete, _bar_drift(model.bars, state.bars, damage.bars, peaks, scale))


@njit(cache=True)
def _concrete_drift(
    solved: Vector, damage: Records, tension_from: int, tension_to: int, scale: float
) -> float:
    worst = 0.0
    for point in range(solved.size):
        before, now = solved[point], damage[point].life
        if now == before or before >= 1.0:
            continue
        if tension_from <= point < tension_to:
            worst = max(worst, (now - before) / (1.0 + CRACKING_DELAY * scale - before))
            continue
        worst = max(worst, (now - before) / (1.0 - before))
        if now > 0.5:
            lost = min(now, 1.0) ** law.STRENGTH_EXPONENT - before**law.STRENGTH_EXPONENT
            worst = max(worst, law.CRITICAL_STRENGTH_DAMAGE * lost / (STRENGTH_STEP * scale))
        if point < tension_from and now > 1e-7:
            crept = (min(now, 1.0) / law.CREEP_STAGE) ** 0.3 - (before / law.CREEP_STAGE) ** 0.3
            worst = max(worst, crept / (CREEP_STEP * scale))
    return worst


@njit(cache=True)
def _bar_drift(bars: Records, states: Records, damage: Records, peaks: Vector, scale: float) -> float:
    worst = 0.0
    for bar in range(bars.size):
        before = states[bar].area
        if damage[bar].depth > 0.0 and before > 0.0:
            to_break = before - peaks[bar] / bars[bar].yield_stress
            if to_break <= 1e-6:
                return np.inf
            lost = before - area_factor(damage[bar].depth, bars[bar].diameter)
            # A deep crack runs on so fast that longer steps cost no accuracy in life.
            step = AREA_STEP * scale * (1 + 10 * (1 - before))
            worst = max(worst, lost / min(step, to_break))
    return worst


def breaking(model: Model, state: MaterialState, damage: FatigueDamage, peaks: Vector) -> Vector:
    """Which cracked bars break: those whose peak stress over Z reaches the yield stress."""
    area = state.bars["area"]
    return (damage.bars["depth"] > 0) & (area > 0) & (area - peaks / model.bars["yield_stress"] <= 1e-6)
