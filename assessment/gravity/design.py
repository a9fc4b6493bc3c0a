"""A circular gravity foundation, described as its drawings are. Heights are above the underside."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assessment.foundation.design import Design
from assessment.foundation.events import BarLoss, Corrosion, Cracking, Event, Preload, Strengthening
from assessment.gravity.events import anchors_after, bars_after, concrete_after
from assessment.gravity.parts import (
    AnchorCage,
    Backfill,
    CodeChoices,
    FoundationConcrete,
    Geometry,
    Layer,
    Loads,
    ModelOptions,
    Reinforcement,
    Soil,
    VerticalBars,
)

MOST_SOLID_ELEMENTS = 400_000


class GravityDesign(Design):
    """A round slab with a pedestal, on soil, that holds the tower by an anchor cage."""

    kind: Literal["foundation"] = "foundation"
    method: Literal["fe"] = "fe"
    name: str = ""
    geometry: Geometry
    concrete: FoundationConcrete
    reinforcement: Reinforcement = Reinforcement()
    layers: tuple[Layer, ...] = Field(default=(), max_length=200)
    vertical_bars: tuple[VerticalBars, ...] = Field(default=(), max_length=100)
    anchors: AnchorCage
    soil: Soil
    backfill: Backfill = Backfill()
    loads: Loads
    code_checks: CodeChoices = CodeChoices()
    model: ModelOptions = ModelOptions()

    @property
    def slice_keys(self) -> list[str]:
        """The keys that are set, of those that only the plane slice has."""
        keys = {
            "model.effective_width_mm": self.model.effective_width_mm,
            "model.tension_prestrain": self.model.tension_prestrain,
            "concrete.fibres": self.concrete.fibres,
        }
        return [key for key, value in keys.items() if value]

    @property
    def model_kind(self) -> Literal["solid", "slice"]:
        """That which the file names. Otherwise it is the solid, unless a key needs the slice."""
        return self.model.kind or ("slice" if self.slice_keys else "solid")

    @property
    def effective_width(self) -> float:
        """The width in mm, across the wind, of the concrete that a plane slice stands for."""
        shape = self.geometry
        width = self.model.effective_width_mm or shape.pedestal_diameter_mm + shape.slab_depth_mm
        return min(width, shape.diameter_mm)

    @property
    def solid_elements(self) -> float:
        """Roughly how many elements the solid's mesh has, without building it."""
        shape, size = self.geometry, self.model.element_mm
        edge, pedestal = shape.diameter_mm / 2, shape.pedestal_diameter_mm / 2
        sectors, layers = min(max(10_800 / size, 12), 96), max(1800 / size, 4)
        ring_width = 1.5 * size * max(min(pedestal / 3000, 1.0), edge / 15_000)
        # The pedestal's layers are as thin as the slab's top one, which is two thirds of the mean.
        rise = 1.5 * (shape.total_depth_mm / shape.slab_depth_mm - 1)
        return sectors * layers * (edge + rise * pedestal) / ring_width

    @property
    def bar_names(self) -> list[str]:
        """The names of the layers, and then of the vertical bars."""
        return [bars.name for bars in (*self.layers, *self.vertical_bars)]

    @property
    def subgrade_modulus(self) -> float:
        """The bedding in MPa/mm under which the base has the rocking stiffness of a half-space.

        A rigid disc on an elastic half-space has K = 8 G R^3 / (3 (1 - nu)). On springs it has k pi R^4 / 4.
        """
        radius, soil = self.geometry.diameter_mm / 2, self.soil
        half_space = 8 * soil.shear_modulus_mpa * radius**3 / (3 * (1 - soil.poisson_ratio))
        return half_space / (math.pi * radius**4 / 4)

    @property
    def rocking_stiffness(self) -> float:
        """That of the rigid base on its bedding, k pi R^4 / 4, in N mm per radian."""
        return self.subgrade_modulus * math.pi * (self.geometry.diameter_mm / 2) ** 4 / 4

    def contains(self, radius: float, height: float) -> bool:
        """Whether the point lies in the slab or the pedestal."""
        shape = self.geometry
        return radius <= shape.diameter_mm / 2 and height <= float(shape.top(np.array(radius)))

    def after(self, events: Sequence[Event], corroded_until: date) -> Self:
        """The design with the cores' strength, the last preload, and its bars as corrosion has left them."""
        parts = {
            "concrete": concrete_after(self.concrete, events),
            "anchors": anchors_after(self.anchors, events),
            "layers": tuple(bars_after(bars, events, corroded_until) for bars in self.layers),
            "vertical_bars": tuple(bars_after(bars, events, corroded_until) for bars in self.vertical_bars),
        }
        return self.model_copy(update=parts)

    def event_errors(self, event: Event) -> Iterator[tuple[str, str]]:
        """Bars that the design lacks, cracks outside it, and a preload that would yield its anchors."""
        if isinstance(event, BarLoss | Corrosion) and event.bars not in self.bar_names:
            names = ", ".join(map(repr, self.bar_names))
            yield "bars", f"the design has no bars named {event.bars!r}. It has {names}."
        if isinstance(event, Cracking) and event.from_radius_mm >= self.geometry.diameter_mm / 2:
            yield "from_radius_mm", "lies outside the foundation"
        if isinstance(event, Preload | Strengthening) and self.anchors.yields_under_preload:
            yield "preload_kn", "would yield the anchors"

    @model_validator(mode="after")
    def _the_model_has_its_keys(self) -> "GravityDesign":
        if self.model.kind == "solid" and self.slice_keys:
            raise ValueError(f'{self.slice_keys[0]} is a key of the slice alone, but model.kind is "solid"')
        return self

    @model_validator(mode="after")
    def _the_mesh_fits_in_memory(self) -> "GravityDesign":
        if self.model_kind == "solid" and self.solid_elements > MOST_SOLID_ELEMENTS:
            raise ValueError(
                f"model.element_mm gives this geometry about {round(self.solid_elements, -3):,.0f} elements, "
                f'and the limit is {MOST_SOLID_ELEMENTS:,}. Choose a larger size, or model.kind = "slice"'
            )
        return self

    @model_validator(mode="after")
    def _anchors_lie_in_the_concrete(self) -> "GravityDesign":
        shape, cage = self.geometry, self.anchors
        if (
            cage.ring_diameter_mm + max(cage.flange_width_mm, cage.plate_width_mm)
            > shape.pedestal_diameter_mm
        ):
            raise ValueError(
                "anchors.ring_diameter_mm puts the flange or the plate outside geometry.pedestal_diameter_mm"
            )
        if cage.plate_height_mm > shape.slab_depth_mm - 100:
            raise ValueError("anchors.plate_height_mm must be at least 100 mm under geometry.slab_depth_mm")
        return self

    @model_validator(mode="after")
    def _bars_lie_in_the_concrete(self) -> "GravityDesign":
        shape = self.geometry
        for key, groups in (("layers", self.layers), ("vertical_bars", self.vertical_bars)):
            for number, bars in enumerate(groups, 1):
                if bars.to_radius_mm > shape.diameter_mm / 2:
                    raise ValueError(f"{key}[{number}].to_radius_mm lies outside geometry.diameter_mm")
        pedestal = shape.pedestal_diameter_mm / 2
        for number, layer in enumerate(self.layers, 1):
            outward = max(layer.to_radius_mm - pedestal, 0.0) / (shape.diameter_mm / 2 - pedestal)
            if layer.face == "pedestal" and outward > 0:
                raise ValueError(f"layers[{number}].to_radius_mm lies outside geometry.pedestal_diameter_mm")
            if layer.inset_mm >= shape.slab_depth_mm - outward * (shape.slab_depth_mm - shape.edge_depth_mm):
                raise ValueError(f"layers[{number}].inset_mm is more than the slab's depth at to_radius_mm")
        return self

    @model_validator(mode="after")
    def _bars_have_their_own_names(self) -> "GravityDesign":
        taken = {"anchors", "soil"}
        for bars in (*self.layers, *self.vertical_bars):
            if bars.name in taken:
                raise ValueError(f"name: {bars.name!r} is taken. Results name bars, so each needs its own")
            taken.add(bars.name)
        return self

    @model_validator(mode="after")
    def _ground_lies_below_the_tower(self) -> "GravityDesign":
        for key, height in (
            ("backfill.height_mm", self.backfill.height_mm),
            ("soil.groundwater_height_mm", self.soil.groundwater_height_mm),
        ):
            if height > self.geometry.total_depth_mm:
                raise ValueError(f"{key} is above geometry.total_depth_mm")
        return self


def gravity_design(design: Design) -> GravityDesign:
    """A design that a model of the gravity foundation was given, under its own type."""
    assert isinstance(design, GravityDesign)
    return design
