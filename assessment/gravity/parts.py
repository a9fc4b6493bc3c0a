"""The tables of a gravity foundation's design file. Heights are above the underside."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from assessment.description import Area, Description, Distance, Force, ForceOrZero, Length, Strength
from assessment.materials.description import Concrete, FatigueOptions, Fibres


class Geometry(Description):
    """A slab that rises as a cone from its edge to the pedestal."""

    diameter_mm: float = Field(ge=4000, le=50_000)
    edge_depth_mm: float = Field(ge=150, le=10_000)
    slab_depth_mm: float = Field(ge=500, le=10_000)
    pedestal_diameter_mm: float = Field(ge=1000, le=50_000)
    total_depth_mm: float = Field(ge=500, le=10_000)

    def slab_top(self, radius: ArrayLike) -> NDArray[np.float64]:
        """The height of the slab's top face at each radius. It is taken to be level under the pedestal."""
        radii = [self.pedestal_diameter_mm / 2, self.diameter_mm / 2]
        return np.interp(np.abs(radius), radii, [self.slab_depth_mm, self.edge_depth_mm])

    def top(self, radius: NDArray[np.float64]) -> NDArray[np.float64]:
        """The height of the concrete at each radius: the pedestal's, and beyond it the slab's."""
        return np.where(radius <= self.pedestal_diameter_mm / 2, self.total_depth_mm, self.slab_top(radius))

    @model_validator(mode="after")
    def _is_possible(self) -> "Geometry":
        if self.pedestal_diameter_mm > 0.9 * self.diameter_mm:
            raise ValueError("pedestal_diameter_mm must be less than diameter_mm, by a tenth or more")
        if self.edge_depth_mm > self.slab_depth_mm:
            raise ValueError("edge_depth_mm is more than slab_depth_mm")
        if self.slab_depth_mm > self.total_depth_mm:
            raise ValueError("slab_depth_mm is more than total_depth_mm")
        return self


class FoundationConcrete(Description):
    """The characteristic strength goes into Palmgren-Miner sums, and the mean into everything else."""

    fck_mpa: float = Field(ge=12, le=100)
    fcm_mpa: float | None = Field(default=None, ge=12, le=130)
    ft_mpa: Strength | None = None
    aggregate_mm: float = Field(default=20.0, ge=0, le=150)
    unit_weight_kn_m3: float = Field(default=25.0, ge=15, le=40)
    fibres: Fibres | None = None

    @property
    def mean(self) -> Concrete:
        """The concrete with its mean strength: fcm = fck + 8 MPa (EN 1992-1-1, table 3.1), unless it is
        given.
        """
        strength = self.fcm_mpa or self.fck_mpa + 8
        return Concrete(
            fc_mpa=strength, ft_mpa=self.ft_mpa, aggregate_mm=self.aggregate_mm, fibres=self.fibres
        )

    @model_validator(mode="after")
    def _is_possible(self) -> "FoundationConcrete":
        if self.fcm_mpa is not None and self.fcm_mpa < self.fck_mpa:
            raise ValueError("fcm_mpa is less than fck_mpa")
        if self.ft_mpa is not None and self.ft_mpa > 0.3 * self.fck_mpa:
            raise ValueError("ft_mpa is over 30% of fck_mpa, which no concrete reaches")
        return self


class Reinforcement(Description):
    """The steel of all bars. The mean yield stress defaults to 1.1 times the characteristic one."""

    fyk_mpa: float = Field(default=500.0, ge=200, le=1000)
    fym_mpa: float | None = Field(default=None, ge=200, le=1200)

    @property
    def mean_yield(self) -> float:
        """The mean yield stress in MPa."""
        return self.fym_mpa or 1.1 * self.fyk_mpa


class Bars(Description):
    """Bars that are fully anchored between two radii. `detail` and `mandrel_mm` choose the code's curve.

    So does `corroded`, which an inspection that finds corrosion also sets.
    """

    name: str = Field(min_length=1)
    diameter_mm: float = Field(ge=6, le=63)
    from_radius_mm: Distance = 0.0
    to_radius_mm: Length
    detail: Literal["straight", "welded", "coupled"] = "straight"
    mandrel_mm: Length | None = None
    corroded: bool = False

    @property
    def bar_area(self) -> float:
        """The section of one bar in mm^2."""
        return math.pi * self.diameter_mm**2 / 4

    @model_validator(mode="after")
    def _has_a_length(self) -> "Bars":
        if self.from_radius_mm >= self.to_radius_mm:
            raise ValueError("from_radius_mm must be less than to_radius_mm")
        return self


class Layer(Bars):
    """Bars along a face: radial bars by `count`, rings and square grids by `spacing_mm`.

    `inset_mm` is from the face to the bars' centres. The top face is the slab's, also under the pedestal.
    """

    face: Literal["bottom", "top", "pedestal"]
    pattern: Literal["radial", "ring", "grid"]
    inset_mm: Length
    count: int | None = Field(default=None, gt=0, le=1_000_000)
    spacing_mm: Length | None = None

    @model_validator(mode="after")
    def _has_an_amount(self) -> "Layer":
        needed, other = ("count", "spacing_mm") if self.pattern == "radial" else ("spacing_mm", "count")
        if getattr(self, needed) is None or getattr(self, other) is not None:
            raise ValueError(f"a {self.pattern} layer takes {needed}, and not {other}")
        if self.spacing_mm is not None and self.spacing_mm < self.diameter_mm:
            raise ValueError("spacing_mm is less than diameter_mm, so the bars overlap")
        if self.count and self.count * self.diameter_mm > 2 * math.pi * self.to_radius_mm:
            raise ValueError("count: that many bars do not fit side by side at to_radius_mm")
        return self


class VerticalBars(Bars):
    """Vertical legs over the whole depth, spread evenly over a ring. Links and hangers are `bent`."""

    count: int = Field(gt=0, le=1_000_000)
    bent: bool = True

    @property
    def ratio(self) -> float:
        """The bars' area over the plan area of their ring."""
        return self.count * self.bar_area / (math.pi * (self.to_radius_mm**2 - self.from_radius_mm**2))

    @model_validator(mode="after")
    def _fits(self) -> "VerticalBars":
        if self.ratio > 0.15:
            raise ValueError("count: the bars would fill over 15% of the ring between the two radii")
        if self.mandrel_mm and not self.bent:
            raise ValueError("mandrel_mm is given, but bent is false")
        return self


class AnchorCage(Description):
    """Unbonded, preloaded anchors from the tower flange down to an embedded ring plate."""

    ring_diameter_mm: Length
    count: int = Field(ge=8, le=10_000)
    diameter_mm: float = Field(ge=12, le=100)
    stress_area_mm2: Area
    fy_mpa: float = Field(default=900.0, ge=200, le=1800)
    preload_kn: ForceOrZero
    flange_width_mm: float = Field(ge=50, le=50_000)
    plate_width_mm: float = Field(ge=50, le=50_000)
    plate_height_mm: float = Field(ge=50, le=10_000)

    @property
    def yields_under_preload(self) -> bool:
        """Whether the preload alone reaches an anchor's yield force."""
        return 1000 * self.preload_kn >= self.fy_mpa * self.stress_area_mm2

    @model_validator(mode="after")
    def _is_possible(self) -> "AnchorCage":
        if self.stress_area_mm2 > math.pi * self.diameter_mm**2 / 4:
            raise ValueError("stress_area_mm2 is more than a bar of diameter_mm has")
        if self.yields_under_preload:
            raise ValueError("preload_kn would yield an anchor of this stress_area_mm2 and fy_mpa")
        if max(self.flange_width_mm, self.plate_width_mm) >= self.ring_diameter_mm / 2:
            raise ValueError("flange_width_mm and plate_width_mm must be under half of ring_diameter_mm")
        return self


class Soil(Description):
    """The ground as an elastic half-space, and the level of the water in it."""

    shear_modulus_mpa: float = Field(ge=2, le=20_000)
    poisson_ratio: float = Field(default=0.3, ge=0, le=0.5)
    groundwater_height_mm: Distance = 0.0


class Backfill(Description):
    """Soil over the slab, up to a level surface."""

    height_mm: Distance = 0.0
    unit_weight_kn_m3: float = Field(default=18.0, ge=5, le=25)


class Loads(Description):
    """Characteristic loads at the tower base. The shear keeps its ratio to the moment."""

    weight_kn: Force
    extreme_moment_mnm: float = Field(ge=0.001, le=5000)
    extreme_shear_kn: ForceOrZero
    load_factor: float = Field(ge=1, le=2)

    @property
    def design_moment_mnm(self) -> float:
        """The extreme moment times its load factor."""
        return self.extreme_moment_mnm * self.load_factor


class CodeChoices(Description):
    """The [code_checks] table: what the codes leave open in the Miner sums, with safe defaults."""

    alpha_cc: float = Field(default=0.85, ge=0.8, le=1)
    anchors_inspected: bool = False
    anchor_cut_off: bool = False


class ModelOptions(FatigueOptions):
    """The [model] table. `GravityDesign` has the defaults of `kind` and `effective_width_mm`."""

    kind: Literal["solid", "slice"] | None = None
    element_mm: float = Field(default=300.0, ge=75, le=1000)
    effective_width_mm: float | None = Field(default=None, ge=1000, le=1e6)
