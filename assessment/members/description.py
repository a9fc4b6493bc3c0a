"""The tables of a model file that describe a beam or a panel, and the blocks of cycles that load it."""

from typing import Literal

from pydantic import Field, model_validator

from assessment.description import (
    MOST_BLOCKS,
    Area,
    Description,
    Distance,
    Force,
    ForceOrZero,
    Length,
    Strength,
)
from assessment.materials.description import Concrete, FatigueOptions


class Cycles(Description):
    """What every block of constant-amplitude cycles has: their number and their frequency.

    A block without `cycles` runs until the member fails.
    """

    cycles: float | None = Field(default=None, ge=1e-12, le=1e12)
    frequency_hz: float = Field(default=5.0, ge=1e-6, le=200)


def check_blocks(blocks: "tuple[Cycles, ...]") -> None:
    """Raise ValueError if a block before the last has no `cycles`, since the later ones would never start."""
    if any(block.cycles is None for block in blocks[:-1]):
        raise ValueError("blocks: only the last block may leave out cycles")


class LoadBlock(Cycles):
    """A block of cycles between two values of the total load on a beam. The load acts downwards."""

    max_kn: Force
    min_kn: ForceOrZero = 0.0

    @model_validator(mode="after")
    def _has_a_range(self) -> "LoadBlock":
        if self.min_kn >= self.max_kn:
            raise ValueError("min_kn must be less than max_kn")
        return self


class BeamGeometry(Description):
    """The section of a rectangular beam, and where it is loaded and supported.

    `shear_span_mm` runs from the centre of a support to the centre of the nearest load. `load_spacing_mm` is
    the distance between two equal loads, or 0 for one central load. The plates are given by their length
    along the beam.
    """

    width_mm: float = Field(ge=10, le=50_000)
    height_mm: float = Field(ge=30, le=20_000)
    shear_span_mm: Length
    load_spacing_mm: Distance = 0.0
    load_plate_mm: Length
    support_plate_mm: Length

    @model_validator(mode="after")
    def _plates_fit(self) -> "BeamGeometry":
        if 0 < self.load_spacing_mm < self.load_plate_mm:
            raise ValueError("load_spacing_mm is less than load_plate_mm, so the two plates overlap")
        if self.support_plate_mm / 2 >= self.shear_span_mm + self.load_spacing_mm / 2:
            raise ValueError("support_plate_mm reaches past mid-span, so the two supports overlap")
        if not 0.1 <= (self.shear_span_mm + self.load_spacing_mm / 2) / self.height_mm <= 25:
            raise ValueError("shear_span_mm: half the span must be between 0.1 and 25 times height_mm")
        return self


class Steel(Description):
    """The size and strength of bars. They yield at `fy_mpa`, and harden only if `fu_mpa` is given."""

    diameter_mm: float = Field(ge=2, le=80)
    fy_mpa: float = Field(ge=100, le=2000)
    fu_mpa: Strength | None = None

    @model_validator(mode="after")
    def _hardens(self) -> "Steel":
        if self.fu_mpa is not None and self.fu_mpa < self.fy_mpa:
            raise ValueError("fu_mpa is less than fy_mpa")
        return self


class BarRow(Steel):
    """A row of longitudinal bars, `depth_mm` below the top face. `area_mm2` is that of the whole row."""

    depth_mm: Length
    area_mm2: Area


class Web(Description):
    """A beam's stirrups (v) and horizontal web bars (h), smeared evenly over it.

    `rho_v` and `rho_h` are the areas of steel over those of concrete, as fractions.
    """

    rho_v: float = Field(default=0.0, ge=0, le=0.1)
    fy_v_mpa: float = Field(default=0.0, ge=0, le=1e4)
    rho_h: float = Field(default=0.0, ge=0, le=0.1)
    fy_h_mpa: float = Field(default=0.0, ge=0, le=1e4)
    diameter_mm: float = Field(default=8.0, ge=2, le=40)

    @model_validator(mode="after")
    def _bars_have_a_strength(self) -> "Web":
        for way, ratio, strength in (("v", self.rho_v, self.fy_v_mpa), ("h", self.rho_h, self.fy_h_mpa)):
            if ratio > 0 and strength < 100:
                raise ValueError(f"rho_{way} needs fy_{way}_mpa, of at least 100")
        return self


class BeamModel(FatigueOptions):
    """The `[model]` table of a beam. `elements_deep` is the number of finite elements over its height."""

    elements_deep: int = Field(default=14, ge=4, le=60)


class Beam(Description):
    """A model file of kind "beam": a simply supported rectangular beam under one central or two equal loads.

    `method` is "fe", "solid", "strut-and-tie" or one of `shear_beam.SHEAR_METHODS`. Without blocks, only the
    static capacity is found.
    """

    kind: Literal["beam"] = "beam"
    method: str = "fe"
    geometry: BeamGeometry
    concrete: Concrete
    bars: tuple[BarRow, ...] = Field(min_length=1, max_length=100)
    web: Web = Web()
    blocks: tuple[LoadBlock, ...] = Field(default=(), max_length=MOST_BLOCKS)
    model: BeamModel = BeamModel()

    @model_validator(mode="after")
    def _is_possible(self) -> "Beam":
        for number, row in enumerate(self.bars, 1):
            if row.depth_mm >= self.geometry.height_mm:
                raise ValueError(f"bars[{number}].depth_mm lies outside geometry.height_mm")
        if sum(row.area_mm2 for row in self.bars) > 0.2 * self.geometry.width_mm * self.geometry.height_mm:
            raise ValueError("bars: area_mm2 adds up to over a fifth of the section")
        if self.method == "solid" and self.concrete.fibres:
            raise ValueError('concrete.fibres: method solid is for plain concrete only. Use method = "fe".')
        check_blocks(self.blocks)
        return self


class PanelGeometry(Description):
    """The side and thickness of a square panel. A crack spacing that is left out follows from the bars."""

    size_mm: Length = 890.0
    thickness_mm: Length = 70.0
    crack_spacing_mm: Length | None = None


class PanelBars(Steel):
    """Parallel bars, smeared over a panel. `angle_deg` runs from x towards y, and `rho` is a fraction."""

    angle_deg: float = Field(ge=-180, le=180)
    rho: float = Field(ge=1e-9, le=0.1)


class PanelLoading(Description):
    """The normal stresses along x and y, as multiples of the shear stress. Tension is positive."""

    x_over_shear: float = Field(default=0.0, ge=-1e6, le=1e6)
    y_over_shear: float = Field(default=0.0, ge=-1e6, le=1e6)


class ShearBlock(Cycles):
    """A block of cycles between two shear stresses on a panel. A negative `min_mpa` reverses the shear."""

    max_mpa: Strength
    min_mpa: float = Field(default=0.0, ge=-1e4, le=1e4)

    @model_validator(mode="after")
    def _has_a_range(self) -> "ShearBlock":
        if self.min_mpa >= self.max_mpa:
            raise ValueError("min_mpa must be less than max_mpa")
        return self


class Panel(Description):
    """A model file of kind "panel": a square of reinforced concrete under uniform stresses in its plane."""

    kind: Literal["panel"] = "panel"
    method: Literal["fe"] = "fe"
    geometry: PanelGeometry = PanelGeometry()
    concrete: Concrete
    bars: tuple[PanelBars, ...] = Field(default=(), max_length=100)
    loading: PanelLoading = PanelLoading()
    blocks: tuple[ShearBlock, ...] = Field(default=(), max_length=MOST_BLOCKS)
    model: FatigueOptions = FatigueOptions()

    @model_validator(mode="after")
    def _is_possible(self) -> "Panel":
        check_blocks(self.blocks)
        return self
