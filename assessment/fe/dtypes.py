"""The fields of the structured arrays that the compiled FE kernels share.

Elements, bars and springs each have three arrays: their fixed properties, the state that past loads and
fatigue have left, and their response to the present displacements. Units are N, mm, MPa and radians, and
tension is positive. A dof is a degree of freedom, and `dofs` are positions in the vector of displacements.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Record: TypeAlias = Any
"""One row of a structured array."""
Records: TypeAlias = Any
"""A structured array. Compiled code reads the fields of its rows as attributes."""
Vector: TypeAlias = NDArray[np.float64]


def _layout(floats: str, *others: tuple[Any, ...]) -> np.dtype[Any]:
    return np.dtype([*((name, "f8") for name in floats.split()), *others], align=True)


CONCRETE = _layout(
    "strength peak_strain rise fall_a fall_b falling_area modulus tensile_strength aggregate"
    " cylinder crack_spacing widest_spacing fibre_volume fibre_length fibre_diameter fibre_straight"
)
"""The undamaged concrete, in one row for the whole model.

- `strength` to `modulus`: the `CompressionCurve` of the concrete in a member, with compression positive.
- `cylinder`: the cylinder strength fc. `aggregate`: the maximum aggregate size.
- `crack_spacing`: a fixed spacing, or 0 to derive it from the bars, up to `widest_spacing`.
- `fibre_volume`: the fibres' share of the volume. `fibre_straight`: their length between the hooks.
"""

ELEMENT = _layout(
    "x y volume width height confinement lag hourglass_x hourglass_y",
    ("dx", "f8", 4),  # gradients of the shape functions at the centre
    ("dy", "f8", 4),
    ("hourglass", "f8", 4),
    ("dofs", "i8", 8),
    ("first_link", "i8"),
    ("end_link", "i8"),
)
"""A four-node concrete element, with its centre at (`x`, `y`).

- `confinement`: a factor on the compressive strength and on the strain at its peak.
- `lag`: the maximum angle by which the stress field lags the strain field when cracks rotate.
- `hourglass`: the vector that takes nodal displacements to the amplitude of a bending mode.
- `hourglass_x`, `hourglass_y`: the stiffness of the two bending modes for a unit modulus.
- `first_link`, `end_link`: the element's rows of `LINK`, the last one excluded.
"""
BAR = _layout(
    "x y volume length diameter yield_stress ultimate_stress grip",
    ("gauge", "f8", 8),  # the bar's strain for a unit displacement of each dof of its element
    ("dofs", "i8", 8),
    ("group", "i8"),
)
"""The reinforcement of one direction or layer within one element, embedded or smeared.

`volume` is that of the steel, and `group` is a position in `Model.groups`. `grip` is 4 tau length / diameter,
with tau the bond stress, for a light bar that slips at a single crack. For a fully bonded bar it is infinite.
"""
LINK = _layout("ratio share cos sin diameter", ("bar", "i8"))
"""A bar that controls the cracks of an element. One bar can serve several elements.

`share` is the part of the bar's volume that is assigned to the element, and `ratio` is the steel ratio rho
that this gives. `cos` and `sin` are those of the bar's angle to x.
"""
SPRING = _layout(
    "x y stiffness preload minimum_force maximum_force bearing_area confinement",
    ("dofs", "i8", 2),
    ("group", "i8"),
)
"""A vertical spring: soil, bearing under a flange, or anchors.

Its force stays between `minimum_force` and `maximum_force`. If it has a `bearing_area`, the concrete there
can crush, at a strength that is multiplied by `confinement`.
"""

ELEMENT_STATE = _layout(
    "max_crack_strain second_crack_strain crack_angle max_compressive_strain"
    " strength peak_strain tensile_strength tensile_modulus cohesion fibres"
    " creep stretch",
    ("prestrain", "f8", 3),
)
"""What loads and fatigue have done to an element.

- `max_crack_strain`, `second_crack_strain`: the maximum major and minor strains so far, or 0 until they crack
  the concrete. `crack_angle`: the direction of the first crack's normal.
- `max_compressive_strain`: the maximum shortening so far, as a positive number, or 0 until it passes the
  peak.
- `strength`, `peak_strain`, `tensile_strength`, `tensile_modulus`, `fibres`: factors on those properties,
  which are 1 when undamaged. `cohesion`: 1, or 0 once fatigue has cracked the element.
- `creep`, `stretch`: the magnitudes of the irreversible strain in compression and in tension. `prestrain`:
  their sum as (ex, ey, gxy).
"""
BAR_STATE = _layout("plastic_strain prestrain area")
"""`area` is Z, the share of the bar's area that its fatigue crack leaves: 1 when new, 0 when broken."""
SPRING_STATE = _layout("plastic_gap strength")
"""`plastic_gap` is the permanent extension. `strength` is fatigue's factor on the bearing strength."""

ELEMENT_RESPONSE = _layout(
    "major_strain minor_strain major_stress minor_stress angle cracking_strain crack_width"
    " tension fibre_stress crushing bending_modulus cos sin poisson",
    ("stress", "f8", 3),
)
"""The concrete's strains and stresses at the centre of an element.

- `major_strain`, `minor_strain`: the principal strains, net of prestrain, crack slip and Poisson's effect.
- `angle`, `cos`, `sin`: the direction of the major stress, anticlockwise from x. `stress`: (sx, sy, txy).
- `tension`: the tension that the concrete carries by itself, without tension stiffening or fibres.
- `crushing`: the compressive strain over that at the peak stress. Above 1 the concrete is crushing.
- `bending_modulus`: the modulus of the element's bending modes.
"""
BAR_RESPONSE = _layout("strain stress crack_stress reserve stiffness plastic_strain")
"""`stress` is the average along the bar, and `crack_stress` is that where it crosses a crack.

Both are the force over the whole, undamaged area. `reserve` is how far the stress at a crack may exceed the
average. `stiffness` is the modulus for the iteration matrix.
"""
SPRING_RESPONSE = _layout("force stiffness plastic_gap")
"""`stiffness` is that for the iteration matrix. `plastic_gap` is what the load would leave."""

CONCRETE_DAMAGE = _layout("life level miner_sum")
"""The fatigue of one concrete point.

`life` is its fatigue damage N/Nf. `level` is the mean stress level S of its cycles, weighted by their damage.
`miner_sum` is the Palmgren-Miner sum by EN 1992-2.
"""
BAR_DAMAGE = _layout("initiation paris_integral depth miner_sum")
"""The fatigue of one bar.

`initiation` is the share of the cycles to crack initiation that have passed, and `paris_integral` is their
sum of n (tensile stress range)^3. `depth` is that of the crack, or 0 before it starts. `miner_sum` is the
Palmgren-Miner sum by EN 1992-1-1.
"""
