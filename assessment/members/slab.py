"""The tables of a model file that describe a slab on a central column. Lengths are in mm."""

import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field, model_validator

from assessment.description import Description, Length
from assessment.fe.dtypes import Vector
from assessment.materials.description import Concrete

Shape = Literal["square", "circle", "rectangle"]


class Outline(NamedTuple):
    """A circle or a rectangle round the origin, by its whole sizes along x and y."""

    round: bool
    x: float
    y: float

    @property
    def corner(self) -> float:
        """The angle from x to a rectangle's corner, in radians."""
        return math.atan2(self.y, self.x)

    @property
    def area(self) -> float:
        """That inside the outline."""
        return self.x * self.y * (math.pi / 4 if self.round else 1.0)

    @property
    def perimeter(self) -> float:
        """The outline's length."""
        return math.pi * self.x if self.round else 2 * (self.x + self.y)

    def reach(self, angles: Vector) -> Vector:
        """The distance from the origin to the outline, at angles from 0 to 90 degrees in radians."""
        if self.round:
            return np.full(len(angles), self.x / 2)
        return 0.5 / np.maximum(np.cos(angles) / self.x, np.sin(angles) / self.y)

    def clearance(self, inner: "Outline") -> float:
        """The least distance out to this outline from an `inner` one. It is negative if they cross."""
        if self.round and not inner.round:
            return (self.x - math.hypot(inner.x, inner.y)) / 2
        return min(self.x - inner.x, self.y - inner.y) / 2


class SlabGeometry(Description):
    """The slab's edge, the line along which it is held, and its column, all about one centre.

    Each size is a diameter or a side. A rectangle has that side along x, and a second one along y.
    """

    plan: Shape
    size_mm: float = Field(ge=100, le=50_000)
    size_y_mm: float | None = Field(default=None, ge=100, le=50_000)
    thickness_mm: float = Field(ge=20, le=6000)
    support: Shape
    support_mm: Length
    support_y_mm: Length | None = None
    column: Shape
    column_mm: Length
    column_y_mm: Length | None = None

    @property
    def outlines(self) -> tuple[Outline, Outline, Outline]:
        """Those of the column, the support and the edge."""
        return (
            Outline(self.column == "circle", self.column_mm, self.column_y_mm or self.column_mm),
            Outline(self.support == "circle", self.support_mm, self.support_y_mm or self.support_mm),
            Outline(self.plan == "circle", self.size_mm, self.size_y_mm or self.size_mm),
        )

    @model_validator(mode="after")
    def _outlines_nest(self) -> "SlabGeometry":
        for shape, second in ("plan", "size_y_mm"), ("support", "support_y_mm"), ("column", "column_y_mm"):
            if getattr(self, shape) == "rectangle" and getattr(self, second) is None:
                raise ValueError(f'{shape} = "rectangle" needs {second}')
            if getattr(self, shape) != "rectangle" and getattr(self, second) is not None:
                raise ValueError(f'{second} is only for {shape} = "rectangle"')
        column, support, edge = self.outlines
        if edge.clearance(support) < 0:
            raise ValueError("support_mm puts the support outside the slab's size_mm")
        if support.clearance(column) < self.thickness_mm / 10:
            raise ValueError("column_mm must leave a tenth of thickness_mm clear inside support_mm")
        if max(support.x, support.y) > 100 * self.thickness_mm:
            raise ValueError("support_mm is over 100 times thickness_mm")
        if min(column.x, column.y) < self.thickness_mm / 10:
            raise ValueError("column_mm is under a tenth of thickness_mm")
        return self


class SlabBars(Description):
    """A square grid of bars, the same both ways. `depth_mm` is their mean effective depth.

    `rho` is the area of one direction's bars over that of the concrete to that depth, as a fraction.
    """

    depth_mm: Length
    rho: float = Field(ge=0.0005, le=0.1)
    diameter_mm: float = Field(ge=2, le=80)
    fy_mpa: float = Field(ge=100, le=2000)


class Slab(Description):
    """A model file of kind "slab": a slab without links on a central column, held along a line round it."""

    kind: Literal["slab"] = "slab"
    method: Literal["solid"] = "solid"
    geometry: SlabGeometry
    concrete: Concrete
    bars: SlabBars

    @property
    def span(self) -> float:
        """From the column's centre to the support, as the geometric mean of that along x and along y."""
        support = self.geometry.outlines[1]
        return math.sqrt(support.x * support.y) / 2

    @property
    def blocks(self) -> tuple[()]:
        """A slab takes no cycles, since the criterion for punching is one of static strength."""
        return ()

    @model_validator(mode="after")
    def _is_possible(self) -> "Slab":
        if not self.geometry.thickness_mm / 2 <= self.bars.depth_mm < self.geometry.thickness_mm:
            raise ValueError("bars.depth_mm must be under geometry.thickness_mm, and at least half of it")
        if self.concrete.fibres:
            raise ValueError("concrete.fibres: a slab must be of plain concrete")
        return self
