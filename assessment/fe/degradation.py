"""What the life used so far does to the materials, and when that calls for a new FE solution."""

import numpy as np
from numba import njit

from assessment.fe.damage import MIN_STRESS_LEVEL, FatigueDamage
from assessment.fe.dtypes import Records, Vector
from assessment.fe.model import MaterialState, Model
from assessment.fe.stress_table import ConcretePoints, StressTable
from assessment.materials import concrete_fatigue as law
from assessment.materials.bars import area_factor
from assessment.materials.description import FatigueOptions

FULL_PRESTRAIN_LEVEL = 0.2
"""Below this stress level the irreversible strain fades out. The law would give it to unloaded concrete."""
CRUSHED_STRENGTH = 0.01
"""The share of its strength that concrete keeps once its life in compression is over."""
FRACTURE_TOLERANCE = 1e-6

AREA_STEP, STRENGTH_STEP, CREEP_STEP, CRACKING_DELAY = 0.01, 0.02, 0.15, 0.1
"""The change allowed between FE solutions: in Z, Dfc, eq. 3.5's factor, and tensile life past its end."""


def degraded(
    model: Model, state: MaterialState, damage: FatigueDamage, table: StressTable, options: FatigueOptions
) -> MaterialState:
    """The state with the fatigue damage of `damage` in it."""
    points, state = ConcretePoints.of(model), state.copy()
    elements, fractions = state.elements, damage.concrete["life"]
    strength = np.where(fractions < 1, 1 - law.strength_damage(fractions), CRUSHED_STRENGTH)
    elements["strength"], state.springs["strength"] = strength[points.compression], strength[points.bearing]
    if model.concrete.fibres:
        elements["fibres"] = strength[points.fibres]

    tension_damage = fractions[points.tension]
    elements["tensile_strength"] = 1 - law.strength_damage(tension_damage)
    uncracked = elements["max_crack_strain"] == 0
    elements["tensile_modulus"][uncracked] = 1 - law.stiffness_damage(tension_damage[uncracked])
    elements["cohesion"] = tension_damage < 1

    _add_irreversible_strain(model, elements, damage.concrete[points.compression], table.compression_angle)
    if options.tension_prestrain:
        total = law.irreversible_tensile_strain(
            model.concrete.tensile_strength, model.curve.modulus, tension_damage
        )
        increase = np.maximum(
            total * _prestrain_share(damage.concrete["level"][points.tension]) - elements["stretch"], 0.0
        )
        elements["stretch"] += increase
        elements["prestrain"] += increase[:, None] * _unit_strain(table.compression_angle - np.pi / 2)

    state.bars["prestrain"] = options.bar_prestrain * (damage.bars["initiation"] > 0)
    for bar in np.flatnonzero((damage.bars["depth"] > 0) & (state.bars["area"] > 0)):
        state.bars["area"][bar] = area_factor(damage.bars["depth"][bar], model.bars["diameter"][bar])
    return state


def _add_irreversible_strain(model: Model, elements: Records, damage: Records, angle: Vector) -> None:
    """The strain grows along the principal compression (eqs 7.21 to 7.23), and never decreases."""
    damaged = np.flatnonzero(damage["life"] > 0)
    fractions, level = damage["life"][damaged], damage["level"][damaged]
    stress = np.minimum(level * model.concrete.fc_mpa, 0.99 * model.curve.strength)
    total = law.irreversible_strain(model.curve, fractions, stress) * _prestrain_share(level)
    increase = np.maximum(total - elements["creep"][damaged], 0.0)
    elements["creep"][damaged] += increase
    elements["prestrain"][damaged] -= increase[:, None] * _unit_strain(angle[damaged])
    peak_strain = model.curve.damaged_peak_strain(law.strength_damage(fractions), elements["creep"][damaged])
    elements["peak_strain"][damaged] = np.maximum(peak_strain / model.curve.peak_strain, 0.5)


def _prestrain_share(level: Vector) -> Vector:
    return np.clip((level - MIN_STRESS_LEVEL) / (FULL_PRESTRAIN_LEVEL - MIN_STRESS_LEVEL), 0.0, 1.0)


def _unit_strain(angle: Vector) -> Vector:
    """(ex, ey, gxy) of a unit strain in a direction."""
    return np.column_stack([np.cos(angle) ** 2, np.sin(angle) ** 2, np.sin(2 * angle)])


def damage_step_ratio(
    model: Model, state: MaterialState, solved: Vector, damage: FatigueDamage, peaks: Vector, scale: float
) -> float:
    """The damage since the last FE solution over what is allowed. At 1, a new solution is due.

    `solved` is the concrete's life used at that solution, and `peaks` are the bars' stresses now.
    """
    tension = len(model.elements) + len(model.springs)
    concrete = _concrete_step_ratio(solved, damage.concrete, tension, tension + len(model.elements), scale)
    return max(concrete, _bar_step_ratio(model.bars, state.bars, damage.bars, peaks, scale))


@njit(cache=True)
def _concrete_step_ratio(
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
            strain_growth = (min(now, 1.0) / law.CREEP_STAGE) ** 0.3 - (before / law.CREEP_STAGE) ** 0.3
            worst = max(worst, strain_growth / (CREEP_STEP * scale))
    return worst


@njit(cache=True)
def _bar_step_ratio(bars: Records, states: Records, damage: Records, peaks: Vector, scale: float) -> float:
    worst = 0.0
    for bar in range(bars.size):
        before = states[bar].area
        if damage[bar].depth > 0.0 and before > 0.0:
            to_break = before - peaks[bar] / bars[bar].yield_stress
            if to_break <= FRACTURE_TOLERANCE:
                return np.inf
            lost = before - area_factor(damage[bar].depth, bars[bar].diameter)
            # A deep crack grows so fast that longer steps cost no accuracy in life.
            step = AREA_STEP * scale * (1 + 10 * (1 - before))
            worst = max(worst, lost / min(step, to_break))
    return worst


def fracturing_bars(model: Model, state: MaterialState, damage: FatigueDamage, peaks: Vector) -> Vector:
    """Which cracked bars break: those whose peak stress over Z reaches the yield stress."""
    area = state.bars["area"]
    return (
        (damage.bars["depth"] > 0)
        & (area > 0)
        & (area - peaks / model.bars["yield_stress"] <= FRACTURE_TOLERANCE)
    )
