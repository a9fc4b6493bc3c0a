"""Fatigue of a reinforcing bar: a crack starts at a rib, then grows until the rest of the bar yields.

Source: Isojeh (2017), eqs 6.10 to 6.19. Units are N, mm and MPa, and tension is positive. Stresses are
nominal: the force over the whole bar's area, since the shape factor allows for the area lost.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from assessment.compiled import inlined
from assessment.materials.description import STEEL_MODULUS

RIB_CONCENTRATION = 1.9
STRENGTH_COEFFICIENT, STRENGTH_EXPONENT = 720.0, -0.087
DUCTILITY_COEFFICIENT, DUCTILITY_EXPONENT = 0.59, -0.58
CYCLIC_STRENGTH, CYCLIC_HARDENING = 779.3, 0.15
PARIS_C, PARIS_N = 2e-13, 3.0
THRESHOLD = 158.0
"""The range of stress intensity under which a crack stands still, in N/mm^1.5 (5 MPa sqrt(m))."""
LIMIT_RANGE = 150.0
"""The stress range that just moves a new crack. The thesis gives no value; this one is assumed."""
DEEPEST = 0.95
"""Cracks are followed to this share of the diameter, where the shape factor is about to diverge."""


def _notch_table() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Stress and strain at the rib for each whole MPa of nominal stress, by Neuber's rule (6.10, 6.11)."""
    stress = np.linspace(0.0, 900.0, 9001)
    strain = stress / STEEL_MODULUS + (stress / CYCLIC_STRENGTH) ** (1 / CYCLIC_HARDENING)
    nominal = np.sqrt(stress * strain * STEEL_MODULUS) / RIB_CONCENTRATION
    whole = np.arange(2001.0)
    return np.interp(whole, nominal, stress), np.interp(whole, nominal, strain)


LOG_SWT_FROM, LOG_SWT_STEP = -12.0, 0.02


def _life_table() -> NDArray[np.float64]:
    """ln N against ln(peak stress times strain amplitude), by Smith, Watson and Topper (6.12)."""
    reversals = np.exp(np.linspace(80.0, 0.0, 8001))
    elastic = STRENGTH_COEFFICIENT**2 / STEEL_MODULUS * reversals ** (2 * STRENGTH_EXPONENT)
    plastic = (
        STRENGTH_COEFFICIENT * DUCTILITY_COEFFICIENT * reversals ** (STRENGTH_EXPONENT + DUCTILITY_EXPONENT)
    )
    steps = LOG_SWT_FROM + LOG_SWT_STEP * np.arange(901)
    return np.interp(steps, np.log(elastic + plastic), np.log(reversals / 2))


NOTCH_STRESS, NOTCH_STRAIN = _notch_table()
LOG_LIFE = _life_table()


@inlined
def _read(table: NDArray[np.float64], position: float) -> float:
    position = min(max(position, 0.0), table.size - 1.001)
    row = int(position)
    return table[row] + (position - row) * (table[row + 1] - table[row])


@njit(cache=True)
def initiation_life(peak: float, stress_range: float) -> float:
    """Cycles until a crack starts. Masing's rule lets the amplitude follow the cyclic curve."""
    if peak <= 0.0 or stress_range <= 0.0:
        return math.inf
    swt = _read(NOTCH_STRESS, peak) * _read(NOTCH_STRAIN, stress_range / 2)
    return math.exp(_read(LOG_LIFE, (math.log(swt) - LOG_SWT_FROM) / LOG_SWT_STEP))


@njit(cache=True)
def shape_factor(depth: float, diameter: float) -> float:
    """Y of a surface crack in a round bar (eq. 6.19, from BS 7910)."""
    x = max(math.pi * depth / (2 * diameter), 1e-9)
    bracket = 0.75 + 2.02 * depth / diameter + 0.37 * (1 - math.sin(x)) ** 3
    return 1.84 / math.pi * math.sqrt(math.tan(x) / x) / math.cos(x) * bracket


@njit(cache=True)
def initial_depth(diameter: float) -> float:
    """a0 = (threshold / (Y limit range))^2 / pi, by iteration (eq. 6.18)."""
    depth = 0.0
    for _ in range(60):
        wanted = (THRESHOLD / (shape_factor(depth, diameter) * LIMIT_RANGE)) ** 2 / math.pi
        depth = min((depth + wanted) / 2, diameter / 2)
    return depth


@njit(cache=True)
def area_factor(depth: float, diameter: float) -> float:
    """Z, the share of the bar's area that a crack leaves (eqs 6.13 and 6.14)."""
    radius = diameter / 2
    angle = math.acos(1 - depth / diameter)
    lost = 2 * angle * radius**2 - radius * math.sin(angle) * (diameter - depth)
    return 1 - lost / (math.pi * radius**2)


@inlined
def _intensity(depth: float, diameter: float) -> float:
    """Stress intensity for a unit stress."""
    return shape_factor(depth, diameter) * math.sqrt(math.pi * depth)


@njit(cache=True)
def grow(depth: float, diameter: float, stress_range: float, cycles: float) -> float:
    """The crack depth after more cycles: da/dN = C (Y range sqrt(pi a))^n above the threshold (6.15)."""
    intensity = stress_range * _intensity(depth, diameter)
    if intensity < THRESHOLD:
        return depth
    deepest = DEEPEST * diameter
    while cycles > 0.0 and depth < deepest:
        rate = PARIS_C * intensity**PARIS_N
        step = min(cycles, 0.01 * depth / rate)
        depth += step * PARIS_C * (stress_range * _intensity(depth + step * rate / 2, diameter)) ** PARIS_N
        cycles -= step
        if cycles > 0.0:
            intensity = stress_range * _intensity(depth, diameter)
    return min(depth, deepest)


@njit(cache=True)
def paris_integral_to(depth: float, final_depth: float, diameter: float) -> float:
    """The sum of cycles times range^n that takes a crack from one depth to another."""
    if final_depth <= depth:
        return 0.0
    step = math.log(final_depth / depth) / 64
    effort = 0.0
    for i in range(64):
        middle = depth * math.exp((i + 0.5) * step)
        effort += middle * step / (PARIS_C * _intensity(middle, diameter) ** PARIS_N)
    return effort


@njit(cache=True)
def breaking_depth(peak: float, yield_stress: float, diameter: float) -> float:
    """The depth at which the peak stress over Z reaches the yield stress."""
    shallow, deep = 0.0, DEEPEST * diameter
    for _ in range(40):
        middle = (shallow + deep) / 2
        if area_factor(middle, diameter) * yield_stress > peak:
            shallow = middle
        else:
            deep = middle
    return deep


@njit(cache=True)
def life_used(
    initiation: float, effort: float, depth: float, peak: float, yield_stress: float, diameter: float
) -> float:
    """The share of a bar's whole life that is gone, if loading goes on as it has.

    `initiation` is the share of the initiation life used, and `effort` the sum of cycles times range^n that
    it took. Under constant amplitude the result is N/Nf.
    """
    if initiation <= 0.0:
        return 0.0
    start = initial_depth(diameter)
    to_break = paris_integral_to(start, breaking_depth(peak, yield_stress, diameter), diameter)
    spent = effort + paris_integral_to(start, depth, diameter)
    return min(spent / (effort / initiation + to_break), 1.0)
