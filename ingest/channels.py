"""The [turbines.channels] table: which channels give the tower-base moments, and how."""

import math
from datetime import UTC, date, datetime, time
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ingest.options import ChannelSpec, Settings, refuse_first
from ingest.samples import Floats
from ingest.shm_channels import ShmChannels

# Past this condition number, the bearings are so bunched that noise in a gauge swamps the moments.
MAX_CONDITION = 10.0


class YawSpec(ChannelSpec):
    """The yaw channel. The nacelle's downwind axis lies at yaw + offset_deg from the tower's x axis."""

    offset_deg: float = 0.0
    clockwise: bool = False


class Calibration(Settings):
    """A gauge's calibration: strain = gain * reading - offset."""

    gain: float = 1.0
    offset_microstrain: float = 0.0

    @field_validator("gain")
    @classmethod
    def _not_zero(cls, gain: float) -> float:
        if gain == 0:
            raise ValueError("a gain of 0 would hide every load")
        return gain


class Recalibration(Calibration):
    """A calibration that holds from `since` on, which is in UTC unless it has an offset.

    A key that is left out keeps its earlier value.
    """

    since: datetime

    @field_validator("since", mode="before")
    @classmethod
    def _midnight(cls, since: object) -> object:
        return datetime.combine(since, time()) if type(since) is date else since

    @field_validator("since")
    @classmethod
    def _zoned(cls, since: datetime) -> datetime:
        if not 1970 <= since.year < 2200:
            raise ValueError("must lie between 1970 and 2200")
        return since if since.tzinfo else since.replace(tzinfo=UTC)


class Gauge(ChannelSpec, Calibration):
    """A vertical strain gauge, tension positive. `rosette` adds the legs at 45 degrees on either side."""

    bearing_deg: float
    microstrain_per_unit: float | None = Field(default=None, gt=0)
    microstrain_per_degc: float = 0.0
    recalibrations: tuple[Recalibration, ...] = ()
    rosette: tuple[ChannelSpec, ChannelSpec] | None = None


class TowerSection(Settings):
    """The circular steel section that carries the gauges. Heights are above the tower base."""

    outer_diameter_m: float = Field(gt=0, le=30)
    wall_mm: float = Field(ge=1)
    surface: Literal["inner", "outer"] = "inner"
    modulus_gpa: float = Field(default=210.0, gt=1, le=1000)
    poisson_ratio: float = Field(default=0.3, ge=0, lt=0.5)
    height_m: float = Field(default=0.0, ge=0)
    hub_height_m: float | None = Field(default=None, gt=0)
    clockwise: bool = False
    reference_degc: float = 20.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if 2 * self.wall_mm / 1000 >= self.outer_diameter_m:
            raise ValueError("wall_mm must be less than the tower's radius")
        if self.height_m > 0 and not self.height_m < (self.hub_height_m or 0):
            raise ValueError(
                "hub_height_m must be given, and above height_m, to carry moments down to the base"
            )
        return self

    @property
    def moment_per_strain(self) -> float:
        """Base moment in N*m for a unit strain: M = E I / r, times H / (H - h) for a thrust at the hub."""
        outer = self.outer_diameter_m / 2
        inner = outer - self.wall_mm / 1000
        inertia = math.pi / 4 * (outer**4 - inner**4)
        lever = self.hub_height_m / (self.hub_height_m - self.height_m) if self.hub_height_m else 1.0
        return self.modulus_gpa * 1e9 * inertia / (inner if self.surface == "inner" else outer) * lever


def bending_matrix(bearings_rad: Floats) -> Floats:
    """The matrix that takes (axial part, Mx, My) to the gauges' readings, expressed as moments.

    It has a row for each gauge. The load towards theta, My cos(theta) - Mx sin(theta), compresses the wall at
    theta.
    """
    return np.column_stack([np.ones(len(bearings_rad)), np.sin(bearings_rad), -np.cos(bearings_rad)])


def resolves_bending(matrix: Floats) -> bool:
    """Whether the gauges of this `bending_matrix` are enough, and far enough apart, to give Mx and My."""
    return len(matrix) >= 3 and bool(np.linalg.cond(matrix) < MAX_CONDITION)


class LoadChannels(Settings):
    """The channels that give the tower-base moments, in one of two forms.

    Either `mx` and `my` are moments, with `yaw` if they rotate with the nacelle, or `gauges` are strain
    gauges on a tower `section`. `checks` holds the channels for structural health monitoring (SHM).
    """

    mx: ChannelSpec | None = None
    my: ChannelSpec | None = None
    frame: Literal["tower", "nacelle"] = "tower"
    yaw: YawSpec | None = None
    gauges: tuple[Gauge, ...] = ()
    section: TowerSection | None = None
    temperature: ChannelSpec | None = None
    # Left out of dumps: no load depends on it, so a change to it calls for no new reading of the loads.
    checks: ShmChannels | None = Field(default=None, exclude=True)

    @property
    def bearings_rad(self) -> Floats:
        """The gauges' bearings, anticlockwise from x as seen from above."""
        sign = -1 if self.section and self.section.clockwise else 1
        return sign * np.radians([gauge.bearing_deg for gauge in self.gauges])

    @property
    def x_is_north(self) -> bool:
        """Whether the gauges have compass bearings, or the yaw is the rotor's compass heading."""
        if self.section:
            return self.section.clockwise
        return bool(self.yaw and self.yaw.clockwise and self.yaw.offset_deg % 360 == 180)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        refuse_first(self._gauge_problems() if self.gauges else self._moment_problems())
        if self.checks and self.checks.clockwise and not self.x_is_north:
            raise ValueError("checks.clockwise needs load channels that say where north is")
        return self

    def _moment_problems(self) -> dict[str, bool]:
        return {
            "give both mx and my, or three or more gauges": not (self.mx and self.my),
            "section and temperature belong with gauges, not mx and my": bool(
                self.section or self.temperature
            ),
            'frame = "nacelle" needs a yaw channel': self.frame == "nacelle" and not self.yaw,
            'yaw is used only with frame = "nacelle"': self.frame == "tower" and bool(self.yaw),
        }

    def _gauge_problems(self) -> dict[str, bool]:
        columns = [spec.column for gauge in self.gauges for spec in (gauge, *(gauge.rosette or ()))]
        compensated = any(gauge.microstrain_per_degc for gauge in self.gauges)
        return {
            "give either mx and my, or gauges, not both": bool(self.mx or self.my),
            "gauges need a section": self.section is None,
            "gauges are fixed to the tower, so frame cannot be nacelle": self.frame == "nacelle",
            "three or more gauges are needed, at bearings spread round the tower": not resolves_bending(
                bending_matrix(self.bearings_rad)
            ),
            "two gauges have the same column": len(set(columns)) < len(columns),
            "microstrain_per_degc needs a temperature channel": compensated and not self.temperature,
            "temperature has no effect unless a gauge has microstrain_per_degc": bool(self.temperature)
            and not compensated,
        }
