"""The layout of the arrays that the compiled FE kernels share. Units are N, mm and MPa."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Record: TypeAlias = Any
Records: TypeAlias = Any
"""A structured array. Compiled code reads the fields of its rows as attributes."""
Vector: TypeAlias = NDArray[np.float64]


def _layout(floats: str, *others: tuple[Any, ...]) -> np.dtype[Any]:
    return np.dtype([*((name, "f8") for name in floats.split()), *others], align=True)


CONCRETE = _layout(
    "strength peak_strain rise fall_a fall_b falling_area modulus tensile_strength aggregate"
    " cylinder crack_spacing widest_spacing fibre_volume fibre_length fibre_diameter fibre_straight"
)

ELEMENT = _layout(
    "x y volume width height confinement lag hourglass_x hourglass_y",
    ("dx", "f8", 4),  # slopes of the shape functions at the centre
    ("dy", "f8", 4),
    ("hourglass", "f8", 4),
    ("dofs", "i8", 8),
    ("first_link", "i8"),
    ("end_link", "i8"),
)
BAR = _layout(
    "x y volume length diameter yield_stress ultimate_stress grip",
    ("gauge", "f8", 8),  # the bar's strain for a unit displacement of each dof of its element
    ("dofs", "i8", 8),
    ("group", "i8"),
)
"""`grip` is 4 tau length / diameter for a bar that pulls out at single cracks, and else infinite."""
LINK = _layout("ratio share cos sin diameter", ("bar", "i8"))
"""A bar that holds the cracks of an element. `share` is the part of the bar's volume given to it."""
SPRING = _layout(
    "x y stiffness preload minimum_force maximum_force bearing_area confinement",
    ("dofs", "i8", 2),
    ("group", "i8"),
)
"""Force = preload + stiffness (u[0] - u[1]) within its bounds. It may bear on concrete over an area."""

ELEMENT_STATE = _layout(
    # The largest strains so far, and the direction of the first crack.
    "max_crack_strain second_crack_strain crack_angle max_compressive_strain"
    " strength peak_strain tensile_strength tensile_modulus cohesion fibres"  # factors from fatigue
    " creep stretch",  # the irreversible strains that make up the prestrain
    ("prestrain", "f8", 3),
)
BAR_STATE = _layout("plastic_strain prestrain area")
SPRING_STATE = _layout("plastic_gap strength")

ELEMENT_RESPONSE = _layout(
    "major_strain minor_strain major_stress minor_stress angle cracking_strain crack_width"
    " tension fibre_stress crushing bending_modulus cos sin poisson",
    ("stress", "f8", 3),
)
BAR_RESPONSE = _layout("strain stress crack_stress reserve stiffness plastic_strain")
SPRING_RESPONSE = _layout("force stiffness plastic_gap")

CONCRETE_DAMAGE = _layout("life level miner_sum")
"""The share of life used, the mean stress level that used it, and the code's damage sum."""
BAR_DAMAGE = _layout("initiation paris_integral depth miner_sum")
"""The share of the initiation life used and the effort that took, the crack's depth, and the code's sum."""
