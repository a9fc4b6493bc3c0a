"""An FE model, the state that loads and fatigue leave in it, and its response to displacements.

Units are N, mm and MPa, and tension is positive. `dtypes` describes the fields of the arrays.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assessment.fe import dtypes
from assessment.fe.assembly import internal_forces
from assessment.fe.dtypes import Records, Vector
from assessment.fe.mesh import Mesh
from assessment.materials.concrete import CompressionCurve
from assessment.materials.description import Concrete


@dataclass(frozen=True)
class Loading:
    """The nodal forces for any value of the one variable load: `constant` + load * `unit`.

    The load is a force, a moment or a stress, depending on the model. Once its magnitude exceeds `knee`, all
    the forces at the knee grow in proportion, the constant ones too. This is basewatch's own device: it lets
    a foundation show its strength where it would otherwise overturn first.
    """

    constant: Vector
    unit: Vector
    knee: float = math.inf

    def line(self, load: float) -> tuple[Vector, Vector]:
        """The intercept and slope of the forces against the load, on the branch in which `load` lies."""
        if abs(load) <= self.knee:
            return self.constant, self.unit
        return 0 * self.constant, self.unit + self.constant / math.copysign(self.knee, load)

    def at(self, load: float) -> Vector:
        """The nodal forces under this load, in N, with the constant ones included."""
        base, unit = self.line(load)
        return base + load * unit


@dataclass(frozen=True)
class Model:
    """The geometry, undamaged materials and loading of a structure, as `Builder` makes them.

    - `curve`: the compression curve of the concrete in a member. `constants`: the concrete, for the kernels.
    - `groups`: the names of the groups of bars and springs.
    - `dofs`: for each node, the positions of its x and y displacements in a vector.
    - `bandwidth`: the number of diagonals below the main one in the stiffness matrix.
    - `scale`: a rough guess at the capacity, which sets the size of load steps.
    """

    mesh: Mesh
    concrete: Concrete
    curve: CompressionCurve
    constants: Records
    elements: Records
    bars: Records
    springs: Records
    links: Records
    groups: tuple[str, ...]
    dofs: NDArray[np.int64]
    bandwidth: int
    loading: Loading
    scale: float

    @property
    def parts(self) -> tuple[Records, Records, Records, Records]:
        """The elements, bars, springs and links, in the order in which the kernels take them."""
        return self.elements, self.bars, self.springs, self.links

    @property
    def size(self) -> int:
        """The length of a displacement or force vector: the free dofs, and one entry for all fixed ones."""
        return len(self.loading.unit)


@dataclass(frozen=True)
class MaterialState:
    """The cracking, crushing, yield and loss of strength that loads and fatigue have left in a model.

    States are shared, so change only a `copy`.
    """

    elements: Records
    bars: Records
    springs: Records

    @classmethod
    def new(cls, model: Model) -> "MaterialState":
        """The undamaged state, before any load."""
        state = cls(
            np.zeros(len(model.elements), dtypes.ELEMENT_STATE),
            np.zeros(len(model.bars), dtypes.BAR_STATE),
            np.zeros(len(model.springs), dtypes.SPRING_STATE),
        )
        for factor in (
            "strength",
            "peak_strain",
            "tensile_strength",
            "tensile_modulus",
            "cohesion",
            "fibres",
        ):
            state.elements[factor] = 1.0
        state.bars["area"] = state.springs["strength"] = 1.0
        return state

    @property
    def cracked(self) -> NDArray[np.bool_]:
        """For each element, whether a load or fatigue has cracked it."""
        return (self.elements["max_crack_strain"] > 0) | (self.elements["cohesion"] == 0)

    def copy(self) -> "MaterialState":
        """A state with arrays of its own, which may be changed."""
        return MaterialState(self.elements.copy(), self.bars.copy(), self.springs.copy())

    def after(self, response: "Response") -> "MaterialState":
        """A new state that also holds the cracking, crushing and yield of `response`. Cracks never heal."""
        state = self.copy()
        history, now = state.elements, response.elements
        newly_cracked = (now["major_strain"] > now["cracking_strain"]) & (history["max_crack_strain"] == 0)
        history["crack_angle"][newly_cracked] = now["angle"][newly_cracked]
        for field, strain in (
            ("max_crack_strain", now["major_strain"]),
            ("second_crack_strain", now["minor_strain"]),
        ):
            history[field] = np.maximum(
                history[field], np.where(strain > now["cracking_strain"], strain, 0.0)
            )
        crushing = now["crushing"] > 1
        history["max_compressive_strain"] = np.maximum(
            history["max_compressive_strain"], np.where(crushing, -now["minor_strain"], 0.0)
        )
        state.bars["plastic_strain"] = response.bars["plastic_strain"]
        state.springs["plastic_gap"] = response.springs["plastic_gap"]
        return state


class Response:
    """The strains, stresses and internal nodal forces of a model, which `evaluate` fills in."""

    def __init__(self, model: Model) -> None:
        self.elements = np.empty(len(model.elements), dtypes.ELEMENT_RESPONSE)
        self.bars = np.empty(len(model.bars), dtypes.BAR_RESPONSE)
        self.springs = np.empty(len(model.springs), dtypes.SPRING_RESPONSE)
        self.forces = np.empty(model.size)

    @property
    def parts(self) -> tuple[Records, Records, Records]:
        """The responses of elements, bars and springs, in the order in which the kernels take them."""
        return self.elements, self.bars, self.springs

    def evaluate(self, model: Model, state: MaterialState, u: Vector) -> "Response":
        """Overwrite this response with that at the displacements `u`, and return it."""
        states = state.elements, state.bars, state.springs
        internal_forces(model.constants, model.parts, states, self.parts, u, self.forces)
        return self
