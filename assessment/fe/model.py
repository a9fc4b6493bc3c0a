"""An FE model, and the state that load and fatigue leave in it."""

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
    """Nodal forces for any value of the load: `constant` plus the load times `unit`.

    Beyond `knee` the forces at the knee are scaled as a whole.
    """

    constant: Vector
    unit: Vector
    knee: float = math.inf

    def line(self, load: float) -> tuple[Vector, Vector]:
        """The forces at zero and for a unit load, on the straight piece that holds `load`."""
        if abs(load) <= self.knee:
            return self.constant, self.unit
        return 0 * self.constant, self.unit + self.constant / math.copysign(self.knee, load)

    def at(self, load: float) -> Vector:
        base, unit = self.line(load)
        return base + load * unit


@dataclass(frozen=True)
class Model:
    """`scale` is a rough guess at the capacity, which sizes the first load steps."""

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
        return self.elements, self.bars, self.springs, self.links

    @property
    def size(self) -> int:
        """The length of a vector of displacements or forces."""
        return len(self.loading.unit)


@dataclass(frozen=True)
class MaterialState:
    """Cracks, crushing, yield and fatigue damage. Changed states are copies."""

    elements: Records
    bars: Records
    springs: Records

    @classmethod
    def new(cls, model: Model) -> "MaterialState":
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
        """Which elements load or fatigue has cracked."""
        return (self.elements["max_crack_strain"] > 0) | (self.elements["cohesion"] == 0)

    def copy(self) -> "MaterialState":
        return MaterialState(self.elements.copy(), self.bars.copy(), self.springs.copy())

    def after(self, response: "Response") -> "MaterialState":
        """The state that a load leaves behind. Cracks never heal."""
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
    """Strains, stresses and internal forces at some displacements."""

    def __init__(self, model: Model) -> None:
        self.elements = np.empty(len(model.elements), dtypes.ELEMENT_RESPONSE)
        self.bars = np.empty(len(model.bars), dtypes.BAR_RESPONSE)
        self.springs = np.empty(len(model.springs), dtypes.SPRING_RESPONSE)
        self.forces = np.empty(model.size)

    @property
    def parts(self) -> tuple[Records, Records, Records]:
        return self.elements, self.bars, self.springs

    def evaluate(self, model: Model, state: MaterialState, u: Vector) -> "Response":
        states = state.elements, state.bars, state.springs
        internal_forces(model.constants, model.parts, states, self.parts, u, self.forces)
        return self
