"""The internal forces and the iteration matrix of a whole model, with the laws of its bars and springs.

Elements are four-node quadrilaterals in plane stress, with one material point at the centre. That point does
not feel the two bending (hourglass) modes, so each gets the stiffness 4 E V / (3 L^2), where V is the
element's volume and L its width or height. This is exact for an elastic rectangle in pure bending. E falls as
the element cracks or crushes: see `dsfm.concrete_response`.

Units are N, mm and MPa, and tension is positive. Every fixed dof points at the last entry of a vector, which
stays zero.
"""

import math

import numpy as np
from numba import njit

from assessment.compiled import inlined
from assessment.fe.dsfm import concrete_response, fill_secant_stiffness
from assessment.fe.dtypes import Record, Records, Vector
from assessment.materials.description import STEEL_MODULUS

HARDENING_STRAIN, ULTIMATE_STRAIN = 0.01, 0.10
"""The strains at which steel starts to harden, and at which it reaches its ultimate stress."""
YIELDED_STIFFNESS = 0.05
"""The share of its stiffness that a yielded or lifted part keeps in the iteration matrix."""


@inlined
def _bar_response(bar: Record, state: Record, u: Vector, out: Record) -> None:
    """Fill `out` with the average stress of a bar: Es (strain - prestrain - plastic strain), up to yield.

    Tension is capped at Z times the yield stress, where Z is the share of the area that a fatigue crack
    leaves. The steel is perfectly plastic, as in section 7.5.1 of the thesis, unless it has an ultimate
    stress. Then its yield stress rises linearly to that between `HARDENING_STRAIN` and `ULTIMATE_STRAIN`.

    A light smeared bar slips on both sides of a single crack, against a constant bond stress tau. Its stress
    is then at most sqrt(4 tau Es w / db), where db is its diameter and w the element's extension along it.
    This is basewatch's own addition.
    """
    strain = -state.prestrain
    for i in range(8):
        strain += bar.gauge[i] * u[bar.dofs[i]]
    hardening_share = min(
        max((abs(strain) - HARDENING_STRAIN) / (ULTIMATE_STRAIN - HARDENING_STRAIN), 0.0), 1.0
    )
    strength = bar.yield_stress + hardening_share * (bar.ultimate_stress - bar.yield_stress)
    trial = STEEL_MODULUS * (strain - state.plastic_strain)
    secant, max_crack_stress = STEEL_MODULUS, state.area * strength
    if bar.grip < math.inf:
        max_crack_stress = min(
            max_crack_stress, math.sqrt(bar.grip * max(trial + STEEL_MODULUS * state.prestrain, 0.0))
        )
        if trial > bar.grip:
            slipping = math.sqrt(bar.grip * trial)
            secant, trial = secant * slipping / trial, slipping
    stress = min(max(trial, -strength), state.area * strength)
    out.strain, out.stress, out.crack_stress = strain, stress, stress
    out.reserve = max_crack_stress - max(stress, 0.0)
    out.stiffness, out.plastic_strain = secant, state.plastic_strain
    if stress != trial:
        out.stiffness *= YIELDED_STIFFNESS * stress / trial
        if state.area > 0.0:
            out.plastic_strain = strain - stress * max(stress / bar.grip, 1.0) / STEEL_MODULUS


@inlined
def _spring_response(spring: Record, state: Record, fc: float, u: Vector, out: Record) -> None:
    """Fill `out` with a spring's force: preload + stiffness (extension - plastic gap), within its limits.

    At a limit of zero the spring lifts off, and comes back unchanged. At any other limit it yields, or
    crushes the concrete that it bears on, and its plastic gap changes.
    """
    trial = spring.preload + spring.stiffness * (u[spring.dofs[0]] - u[spring.dofs[1]] - state.plastic_gap)
    bearing_capacity = math.inf
    if spring.bearing_area > 0.0:
        bearing_capacity = state.strength * spring.confinement * fc * spring.bearing_area
    out.force = min(
        max(trial, spring.minimum_force, -bearing_capacity), spring.maximum_force, bearing_capacity
    )
    out.stiffness, out.plastic_gap = spring.stiffness, state.plastic_gap
    if out.force == 0.0 and trial != 0.0:
        out.stiffness *= 1e-4
    elif out.force != trial:
        out.stiffness *= YIELDED_STIFFNESS
        out.plastic_gap += (trial - out.force) / spring.stiffness


@njit(cache=True)
def internal_forces(
    concrete: Records,
    parts: tuple[Records, Records, Records, Records],
    states: tuple[Records, Records, Records],
    responses: tuple[Records, Records, Records],
    u: Vector,
    forces: Vector,
) -> None:
    """Fill `responses` and the internal nodal `forces` for the displacements `u`. No state changes.

    Bars come before elements, because the concrete's tension across a crack depends on the bars' reserve.
    """
    elements, bars, springs, links = parts
    element_states, bar_states, spring_states = states
    element_out, bar_out, spring_out = responses
    forces[:] = 0.0
    for k in range(bars.size):
        bar = bars[k]
        _bar_response(bar, bar_states[k], u, bar_out[k])
        stress, volume = bar_out[k].stress, bar.volume
        for i in range(8):
            forces[bar.dofs[i]] += bar.gauge[i] * stress * volume
    for k in range(springs.size):
        spring = springs[k]
        _spring_response(spring, spring_states[k], concrete[0].strength, u, spring_out[k])
        forces[spring.dofs[0]] += spring_out[k].force
        forces[spring.dofs[1]] -= spring_out[k].force
    for k in range(elements.size):
        element, out = elements[k], element_out[k]
        ex = ey = gxy = bend_x = bend_y = 0.0
        for i in range(4):
            ux, uy = u[element.dofs[2 * i]], u[element.dofs[2 * i + 1]]
            ex += element.dx[i] * ux
            ey += element.dy[i] * uy
            gxy += element.dy[i] * ux + element.dx[i] * uy
            bend_x += element.hourglass[i] * ux
            bend_y += element.hourglass[i] * uy
        concrete_response(concrete[0], element, element_states[k], links, bar_out, (ex, ey, gxy), out)
        sx, sy, txy = (
            out.stress[0] * element.volume,
            out.stress[1] * element.volume,
            out.stress[2] * element.volume,
        )
        bend_x *= out.bending_modulus * element.hourglass_x
        bend_y *= out.bending_modulus * element.hourglass_y
        for i in range(4):
            forces[element.dofs[2 * i]] += (
                element.dx[i] * sx + element.dy[i] * txy + element.hourglass[i] * bend_x
            )
            forces[element.dofs[2 * i + 1]] += (
                element.dy[i] * sy + element.dx[i] * txy + element.hourglass[i] * bend_y
            )
    forces[-1] = 0.0


@inlined
def _add_to_band(band: Vector, row: int, column: int, value: float) -> None:
    """Add to one entry of the matrix, unless it lies above the diagonal or belongs to a fixed dof."""
    if column <= row < band.shape[0]:
        band[column, row - column] += value


@njit(cache=True)
def iteration_matrix(
    concrete: Records,
    parts: tuple[Records, Records, Records, Records],
    responses: tuple[Records, Records, Records],
    band: Vector,
) -> None:
    """Fill `band` with the secant stiffness matrix at `responses`, in N/mm.

    `band[j, i - j]` holds row i of column j, for the lower triangle. The matrix only steers the iteration:
    equilibrium is always checked with `internal_forces`.
    """
    elements, bars, springs, _ = parts
    element_out, bar_out, spring_out = responses
    band[:] = 0.0
    material = np.empty((3, 3))
    for k in range(elements.size):
        element, out = elements[k], element_out[k]
        fill_secant_stiffness(concrete[0].modulus, out, material)
        bend_x, bend_y = out.bending_modulus * element.hourglass_x, out.bending_modulus * element.hourglass_y
        for j in range(4):
            dx, dy = element.dx[j] * element.volume, element.dy[j] * element.volume
            by_x = (
                material[0, 0] * dx + material[0, 2] * dy,
                material[1, 0] * dx + material[1, 2] * dy,
                material[2, 0] * dx + material[2, 2] * dy,
            )
            by_y = (
                material[0, 1] * dy + material[0, 2] * dx,
                material[1, 1] * dy + material[1, 2] * dx,
                material[2, 1] * dy + material[2, 2] * dx,
            )
            column_x, column_y = element.dofs[2 * j], element.dofs[2 * j + 1]
            for i in range(4):
                dx, dy, bend = element.dx[i], element.dy[i], element.hourglass[i] * element.hourglass[j]
                row_x, row_y = element.dofs[2 * i], element.dofs[2 * i + 1]
                _add_to_band(band, row_x, column_x, dx * by_x[0] + dy * by_x[2] + bend * bend_x)
                _add_to_band(band, row_y, column_x, dy * by_x[1] + dx * by_x[2])
                _add_to_band(band, row_x, column_y, dx * by_y[0] + dy * by_y[2])
                _add_to_band(band, row_y, column_y, dy * by_y[1] + dx * by_y[2] + bend * bend_y)
    for k in range(bars.size):
        bar = bars[k]
        for j in range(8):
            weight = bar_out[k].stiffness * bar.volume * bar.gauge[j]
            if weight != 0.0:
                for i in range(8):
                    _add_to_band(band, bar.dofs[i], bar.dofs[j], weight * bar.gauge[i])
    for k in range(springs.size):
        for i in range(2):
            for j in range(2):
                sign = 1.0 if i == j else -1.0
                _add_to_band(band, springs[k].dofs[i], springs[k].dofs[j], sign * spring_out[k].stiffness)
