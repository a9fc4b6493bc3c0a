"""The [turbines.channels.checks] table: the channels for structural health monitoring (SHM).

They measure the response of the structure, and give no loads.
"""

import json
from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ingest.options import ChannelSpec, PathText, ReadOptions, Settings, refuse_first

ShmKind = Literal["tilt", "strain", "temperature", "speed"]


class Tilt(ChannelSpec):
    """One axis of a tiltmeter, which measures the slope along its bearing, anticlockwise from x."""

    bearing_deg: float


class EmbeddedGauge(ChannelSpec):
    """A strain gauge in the foundation, tension positive. Its height is above the underside."""

    bearing_deg: float
    radius_mm: float = Field(ge=0)
    height_mm: float = Field(ge=0)
    direction: Literal["radial", "vertical", "hoop"]
    on: Literal["concrete", "bar"] = "concrete"


class ShmFiles(ReadOptions):
    """The files that hold the SHM channels, if they come from another logger than the loads."""

    path: PathText


@dataclass(frozen=True)
class ShmSensor:
    """One SHM channel, and the kind of quantity that it measures."""

    spec: ChannelSpec
    kind: ShmKind

    @property
    def name(self) -> str:
        return str(self.spec.column)

    @property
    def key(self) -> str:
        """The key of its stored readings. It holds the unit, so readings in two units are never mixed."""
        return json.dumps([self.kind, self.spec.column, self.spec.unit])


class ShmChannels(Settings):
    """A turbine's SHM channels, and the period from which their baselines are taken."""

    # Left out of dumps: the bearings are turned as they are read, and then run anticlockwise from x.
    clockwise: bool = Field(default=False, exclude=True)
    tilt: tuple[Tilt, ...] = Field(default=(), max_length=2)
    embedded: tuple[EmbeddedGauge, ...] = ()
    tower_frequency_hz: float | None = Field(default=None, ge=0.1, le=1.0)
    temperature: ChannelSpec | None = None
    rotor_speed: ChannelSpec | None = None
    files: ShmFiles | None = None
    baseline_from: date | None = None
    baseline_days: int = Field(default=28, ge=5, le=365)

    @property
    def sensors(self) -> list[ShmSensor]:
        specs: dict[ShmKind, tuple[ChannelSpec | None, ...]] = {
            "tilt": self.tilt,
            "strain": self.embedded,
            "temperature": (self.temperature,),
            "speed": (self.rotor_speed,),
        }
        return [ShmSensor(spec, kind) for kind, group in specs.items() for spec in group if spec]

    @field_validator("tilt", "embedded")
    @classmethod
    def _anticlockwise(
        cls, sensors: tuple[Tilt | EmbeddedGauge, ...], info: ValidationInfo
    ) -> tuple[Tilt | EmbeddedGauge, ...]:
        if not info.data.get("clockwise"):
            return sensors
        return tuple(one.model_copy(update={"bearing_deg": -one.bearing_deg % 360}) for one in sensors)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        names = [sensor.name for sensor in self.sensors]
        apart = abs(self.tilt[0].bearing_deg - self.tilt[-1].bearing_deg) % 180 if self.tilt else 0
        problems = {
            "give tilt, embedded or tower_frequency_hz, or there is nothing to monitor": not (
                self.tilt or self.embedded or self.tower_frequency_hz
            ),
            "two channels have the same column": len(set(names)) < len(names),
            "the two tilt axes must lie 60 to 120 degrees apart": len(self.tilt) == 2
            and not 60 <= apart <= 120,
            "rotor_speed is used only with tower_frequency_hz": self.rotor_speed
            and not self.tower_frequency_hz,
            "files is given, but no channel to read from them": self.files and not names,
            "baseline_from must lie between 1970 and 2200": self.baseline_from
            and not 1970 <= self.baseline_from.year < 2200,
        }
        refuse_first(problems)
        return self
