"""Fatigue of a reinforcing bar: a crack starts at a rib, then grows until the rest of the bar yields.

Source: Isojeh (2017), eqs 6.10 to 6.19, with the constants given there unless stated. Units are N, mm and
MPa, and tension is positive. A `depth` is that of the crack, a. Stresses are nominal: the force over the area
of the uncracked bar. The shape factor allows for the area that the crack has taken.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from assessment.compiled import inlined
from assessment.materials.description import STEEL_MODULUS

RIB_CONCENTRATION = 1.9
"""Kt, the stress concentration factor at the root of a rib."""
STRENGTH_COEFFICIENT, STRENGTH_EXPONENT = 720.0, -0.087
"""sf in MPa and b: the elastic term of the strain-life curve (eq. 6.12)."""
DUCTILITY_COEFFICIENT, DUCTILITY_EXPONENT = 0.59, -0.58
"""ef and c: the plastic term of the strain-life curve (eq. 6.12)."""
CYCLIC_STRENGTH, CYCLIC_HARDENING = 779.3, 0.15
"""H' in MPa and n' of the cyclic stress-strain curve (eq. 6.11)."""
PARIS_C, PARIS_N = 2e-13, 3.0
"""C and n of the Paris law, for growth in mm per cycle and stress intensity in N/mm^1.5 (eq. 6.15)."""
THRESHOLD = 158.0
"""The range of stress intensity below which a crack does not grow, in N/mm^1.5. It is 5 MPa sqrt(m)."""
LIMIT_RANGE = 150.0
"""The stress range in MPa that just makes a new crack grow. It is assumed, as the thesis gives none."""
DEEPEST = 0.95
"""Cracks are followed to this share of the diameter, because the shape factor diverges at the whole of it."""


def _notch_table() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The stress and strain at the rib for each whole MPa of nominal stress (eqs 6.10 and 6.11)."""
    stress = np.linspace(0.0, 900.0, 9001)
    strain = stress / STEEL_MODULUS + (stress / CYCLIC_STRENGTH) ** (1 / CYCLIC_HARDENING)
    nominal = np.sqrt(stress * strain * STEEL_MODULUS) / RIB_CONCENTRATION
    whole = np.arange(2001.0)
    return np.interp(whole, nominal, stress), np.interp(whole, nominal, strain)


LOG_SWT_FROM, LOG_SWT_STEP = -12.0, 0.02
"""The first value and the step of ln(peak stress times strain amplitude) in the table of lives."""


def _life_table() -> NDArray[np.float64]:
    """ln N for each step of ln(peak stress times strain amplitude), from eq. 6.12."""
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
    """Interpolate in a table at a fractional row number. Beyond its ends, the end values hold."""
    position = min(max(position, 0.0), table.size - 1.001)
    row = int(position)
    return table[row] + (position - row) * (table[row + 1] - table[row])


@njit(cache=True)
def initiation_life(peak: float, stress_range: float) -> float:
    """The cycles until a crack starts at a rib, by the strain-life method (eqs 6.10 to 6.12).

        s e = (Kt S)^2 / Es                                 Neuber's rule
        e = s / Es + (s / H')^(1/n')                        the cyclic stress-strain curve
        smax ea = sf^2 / Es (2N)^(2b) + sf ef (2N)^(b + c)  Smith, Watson and Topper (SWT)

    The first two give the local stress s and strain e at the rib from a nominal stress S. smax is the local
    stress at S = `peak`. By Masing's rule, the strain amplitude ea is the local strain at S = `stress_range`
    / 2. A bar that is never in tension has an infinite life.
    """
    if peak <= 0.0 or stress_range <= 0.0:
        return math.inf
    swt = _read(NOTCH_STRESS, peak) * _read(NOTCH_STRAIN, stress_range / 2)
    return math.exp(_read(LOG_LIFE, (math.log(swt) - LOG_SWT_FROM) / LOG_SWT_STEP))


@njit(cache=True)
def shape_factor(depth: float, diameter: float) -> float:
    """Y in K = Y stress sqrt(pi a), for a surface crack in a round bar (eq. 6.19, from BS 7910).

        Y = 1.84/pi sqrt(tan(x) / x) / cos(x) (0.75 + 2.02 a/d + 0.37 (1 - sin(x))^3)

    d is the bar's diameter, and x = pi a / (2 d).
    """
    x = max(math.pi * depth / (2 * diameter), 1e-9)
    bracket = 0.75 + 2.02 * depth / diameter + 0.37 * (1 - math.sin(x)) ** 3
    return 1.84 / math.pi * math.sqrt(math.tan(x) / x) / math.cos(x) * bracket


@njit(cache=True)
def initial_depth(diameter: float) -> float:
    """The depth a0 in mm that a crack has when it has just started (eq. 6.18).

        a0 = (THRESHOLD / (Y LIMIT_RANGE))^2 / pi

    Y depends on a0, so it is found by iteration. basewatch limits it to half of the diameter.
    """
    depth = 0.0
    for _ in range(60):
        wanted = (THRESHOLD / (shape_factor(depth, diameter) * LIMIT_RANGE)) ** 2 / math.pi
        depth = min((depth + wanted) / 2, diameter / 2)
    return depth


@njit(cache=True)
def area_factor(depth: float, diameter: float) -> float:
    """Z, the share of the bar's area that is left beside a crack of this depth (eqs 6.13 and 6.14).

        Z = 1 - (2 theta r^2 - r sin(theta) (2 r - a)) / (pi r^2)

    r is the bar's radius, and theta = acos(1 - a / (2 r)) in radians.
    """
    radius = diameter / 2
    angle = math.acos(1 - depth / diameter)
    lost = 2 * angle * radius**2 - radius * math.sin(angle) * (diameter - depth)
    return 1 - lost / (math.pi * radius**2)


@inlined
def _intensity(depth: float, diameter: float) -> float:
    """The stress intensity Y sqrt(pi a) under a nominal stress of 1 MPa (eq. 6.16)."""
    return shape_factor(depth, diameter) * math.sqrt(math.pi * depth)


@njit(cache=True)
def grow(depth: float, diameter: float, stress_range: float, cycles: float) -> float:
    """The depth of a crack after more cycles of one stress range, by the Paris law (eqs 6.15 and 6.16).

        da/dN = C (Y stress_range sqrt(pi a))^n

    The crack does not grow if the bracket is below `THRESHOLD`. The thesis holds Y constant over an interval
    of cycles (eq. 6.17). basewatch integrates by the midpoint rule, in steps of about 1% of the depth.
    """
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
    """The Paris-law integral: the sum of cycles times stress_range^n that grows a crack to `final_depth`.

        integral of da / (C (Y sqrt(pi a))^n),   from `depth` to `final_depth`

    Divide it by stress_range^n for the cycles at one range. It takes no account of the threshold.
    """
    if final_depth <= depth:
        return 0.0
    step = math.log(final_depth / depth) / 64
    paris_integral = 0.0
    for i in range(64):
        middle = depth * math.exp((i + 0.5) * step)
        paris_integral += middle * step / (PARIS_C * _intensity(middle, diameter) ** PARIS_N)
    return paris_integral


@njit(cache=True)
def breaking_depth(peak: float, yield_stress: float, diameter: float) -> float:
    """The crack depth at which the bar breaks, because what is left of it yields under the peak stress.

    It solves Z yield_stress = peak by bisection, with Z from `area_factor`.
    """
    shallow, deep = 0.0, DEEPEST * diameter
    for _ in range(40):
        middle = (shallow + deep) / 2
        if area_factor(middle, diameter) * yield_stress > peak:
            shallow = middle
        else:
            deep = middle
    return deep


@njit(cache=True)
def fatigue_damage(
    initiation: float, paris_integral: float, depth: float, peak: float, yield_stress: float, diameter: float
) -> float:
    """The reinforcement fatigue damage: 0 for a new bar, and 1 when it breaks.

    This measure is basewatch's own. It joins the initiation and the growth of the crack, by counting both in
    cycles times stress_range^n. It assumes that loading goes on as it has so far, and equals N/Nf under
    constant amplitude.

    `initiation` is the Palmgren-Miner sum towards the start of a crack, from 0 to 1. `paris_integral` is the
    sum of cycles times stress_range^n over the cycles that made up that sum. `depth` is the present depth of
    the crack, and `peak` the stress under which the bar will break.
    """
    if initiation <= 0.0:
        return 0.0
    start = initial_depth(diameter)
    to_break = paris_integral_to(start, breaking_depth(peak, yield_stress, diameter), diameter)
    so_far = paris_integral + paris_integral_to(start, depth, diameter)
    return min(so_far / (paris_integral / initiation + to_break), 1.0)
