"""Concrete in tension, and the check at its cracks.

Source: the Disturbed Stress Field Model (Vecchio 2000), with fatigue as in Isojeh (2017), chapter 7.
Units are N, mm and MPa. Tension is positive. A direction is given by the cosine and sine of the crack normal.
"""

import math

from assessment.compiled import inlined
from assessment.fe.dtypes import Record, Records
from assessment.materials.description import STEEL_MODULUS
from assessment.materials.fibres import bridging_stress

FRACTURE_ENERGY = 0.075
STIFFENING_FACTOR = 3.6 * 0.6
BOND_OVER_TENSILE_STRENGTH = 2.0
"""The bond stress of the tension chord model (Marti, Alvarez, Kaufmann and Sigrist 1998)."""


@inlined
def crack_band_width(element: Record, cos: float, sin: float) -> float:
    """The element's length along a direction, over which softening is spread."""
    return math.sqrt((element.width * cos) ** 2 + (element.height * sin) ** 2)


@inlined
def cos_to_bar(link: Record, cos: float, sin: float) -> float:
    return cos * link.cos + sin * link.sin


@inlined
def cracking_strain(concrete: Record, state: Record) -> float:
    return concrete.tensile_strength * state.tensile_strength / (concrete.modulus * state.tensile_modulus)


@inlined
def _crack_spacing(concrete: Record, element: Record, links: Records, cos: float, sin: float) -> float:
    """Eq. 7.49 (Deluce) where bars cross the crack; otherwise one crack to an element."""
    if concrete.crack_spacing > 0.0:
        return concrete.crack_spacing / (abs(cos) + abs(sin))
    s_m, bars_per_area = 0.0, 0.0
    for k in range(element.first_link, element.end_link):
        link = links[k]
        cos_squared = cos_to_bar(link, cos, sin) ** 2
        s_m += link.ratio / link.diameter * cos_squared
        bars_per_area += 4 * link.ratio / (math.pi * link.diameter**2) * cos_squared**2
    if bars_per_area < 1e-30:
        return crack_band_width(element, cos, sin)
    spacing = 2 * (1.5 * concrete.aggregate + 0.1 / math.sqrt(bars_per_area)) + 0.1 / s_m
    return min(spacing, concrete.widest_spacing)


@inlined
def _stress_rise_at_crack(
    element: Record, links: Records, bars: Records, cos: float, sin: float, stress: float
) -> float:
    """The rise E de in bar stress at the crack, for a bar along the normal, that passes on `stress`.

    Solves eq. 7.6: stress = sum of rho min(rise cos^2, reserve) cos^2. The sum is concave and piecewise
    linear, so Newton's method ends in as many steps as there are bars.
    """
    rise = 0.0
    for _ in range(element.end_link - element.first_link):
        transferred, slope = 0.0, 0.0
        for k in range(element.first_link, element.end_link):
            link = links[k]
            cos_squared = cos_to_bar(link, cos, sin) ** 2
            reserve = bars[link.bar].reserve
            transferred += link.ratio * cos_squared * min(rise * cos_squared, reserve)
            if rise * cos_squared < reserve:
                slope += link.ratio * cos_squared**2
        if slope < 1e-14 or stress - transferred < 1e-10:
            break
        rise += (stress - transferred) / slope
    return rise


@inlined
def cracked_tension(
    concrete: Record,
    element: Record,
    state: Record,
    links: Records,
    bars: Records,
    strain: float,
    max_crack_strain: float,
    cos: float,
    sin: float,
) -> tuple[float, float, float, float, float, float]:
    """The average tension across a crack, in its parts, and what the crack does.

    Returns (softening, stiffening, fibre stress, rise in bar stress, crack width, slip strain).
    Softening is exponential, with the fracture energy spread over the element. Stiffening is what
    ft / (1 + sqrt(3.6 cf M e1)) adds to that (eq. 7.47). It must cross the crack in the bars, so their
    reserve caps it (eq. 7.6). So do the shear that the crack can take (eq. 7.7) and the stress that bond
    can build up, sqrt(4 tau Es w / db), in a crack as wide as the element has stretched.
    Unloading from the widest strain so far, `max_crack_strain`, is secant.
    """
    strength = concrete.tensile_strength * state.tensile_strength
    at_cracking = cracking_strain(concrete, state)
    envelope_strain = max(strain, max_crack_strain, at_cracking)
    unloading_factor, band = strain / envelope_strain, crack_band_width(element, cos, sin)
    decay = max(FRACTURE_ENERGY / (band * strength) - at_cracking / 2, at_cracking / 4)
    softening = (
        state.cohesion * strength * math.exp((at_cracking - envelope_strain) / decay) * unloading_factor
    )

    spacing = _crack_spacing(concrete, element, links, cos, sin)
    width = strain * spacing
    fibre = 0.0
    if concrete.fibre_volume > 0.0:
        fibre = (state.fibres * unloading_factor) * bridging_stress(
            (envelope_strain - at_cracking) * spacing,
            concrete.cylinder,
            concrete.fibre_volume,
            concrete.fibre_length,
            concrete.fibre_diameter,
            concrete.fibre_straight,
        )

    perimeter_per_area, steel_ratio = 0.0, 0.0
    for k in range(element.first_link, element.end_link):
        link = links[k]
        along = abs(cos_to_bar(link, cos, sin))
        perimeter_per_area += 4 * link.ratio / link.diameter * along
        steel_ratio += link.ratio * along
    if perimeter_per_area <= 0.0:
        return softening, 0.0, fibre, 0.0, width, 0.0
    # Without this limit, a hairline crack would yield a light bar, or one that runs almost along it.
    bond_gradient = BOND_OVER_TENSILE_STRENGTH * concrete.tensile_strength * perimeter_per_area / steel_ratio
    max_rise = math.sqrt(bond_gradient * STEEL_MODULUS * envelope_strain * band) * unloading_factor
    reserve = 0.0
    for k in range(element.first_link, element.end_link):
        link = links[k]
        cos_squared = cos_to_bar(link, cos, sin) ** 2
        reserve += link.ratio * cos_squared * min(max_rise * cos_squared, bars[link.bar].reserve)
    stiffening = (
        strength
        / (1 + math.sqrt(STIFFENING_FACTOR * envelope_strain / perimeter_per_area))
        * unloading_factor
    )
    stiffening = min(max(stiffening - softening, 0.0), reserve)
    rise = _stress_rise_at_crack(element, links, bars, cos, sin, stiffening)

    shear = 0.0
    for k in range(element.first_link, element.end_link):
        link = links[k]
        along, across = cos_to_bar(link, cos, sin), sin * link.cos - cos * link.sin
        shear += link.ratio * min(rise * along**2, bars[link.bar].reserve) * along * across
    if shear == 0.0:
        return softening, stiffening, fibre, rise, width, 0.0
    max_shear = math.sqrt(concrete.cylinder) / (0.31 + 24 * width / (concrete.aggregate + 16))
    shear_factor = min(max_shear / abs(shear), 1.0)
    slip = shear_factor * shear / _slip_stiffness(width, concrete.cylinder) / spacing
    return softening, shear_factor * stiffening, fibre, shear_factor * rise, width, slip


@inlined
def _slip_stiffness(width: float, strength: float) -> float:
    """Walraven's shear stress for a unit slip (eq. 7.53). The floor keeps it positive in wide cracks."""
    log_width = math.log(max(width, 1e-6))
    interlock = (0.234 * math.exp(-0.707 * log_width) - 0.20) * strength / 0.85
    return 1.8 * math.exp(-0.8 * log_width) + max(interlock, 0.0)
