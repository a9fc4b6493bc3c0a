"""Which SHM indicators a turbine has. An indicator's name is also that of its series of daily values."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from alerts.levels import NO_DATA, TurbineLevel
from ingest.shm_channels import EmbeddedGauge, ShmChannels

Kind = Literal["rotational_stiffness", "tower_frequency", "gauge_strain", "strain_rate_life"]


_UNITS = {
    "rotational_stiffness": "GN*m/rad",
    "tower_frequency": "Hz",
    "gauge_strain": "microstrain/(MN*m)",
    "strain_rate_life": "years",
}
_MOST_CORRECTION = {"rotational_stiffness": 0.06, "tower_frequency": 0.015, "gauge_strain": 0.15}
_USUAL_HZ = 0.3


class IndicatorResult(BaseModel):
    """An indicator as the last run left it. Its fields are stored, and are keys of `status --json`."""

    model_config = ConfigDict(frozen=True)

    name: str
    kind: Kind
    unit: str
    value: float | None = None
    baseline: float | None = None
    model: float | None = None
    """What the design or its FE model expects."""
    change: float | None = None
    """The value over the baseline, less 1."""
    until: date | None = None
    note: str | None = None
    level: TurbineLevel = NO_DATA


@dataclass(frozen=True)
class Indicator:
    """`side` is 1 for loads towards the gauge, which put it downwind, and -1 for loads away from it."""

    name: str
    kind: Kind
    gauge: EmbeddedGauge | None = None
    side: float = 1.0

    @property
    def unit(self) -> str:
        return _UNITS[self.kind]

    @property
    def most_correction(self) -> float:
        """For temperature. It is under the default limits, so a faulty thermometer alone raises nothing."""
        return _MOST_CORRECTION[self.kind]

    def result(self, **known: Any) -> IndicatorResult:
        """Its result, with whatever is known of it."""
        return IndicatorResult(name=self.name, kind=self.kind, unit=self.unit, **known)


def indicators_of(channels: ShmChannels) -> list[Indicator]:
    indicators = [Indicator("Rotational stiffness", "rotational_stiffness")] if channels.tilt else []
    if channels.tower_frequency_hz:
        indicators.append(Indicator("Tower frequency", "tower_frequency"))
    for gauge in channels.embedded:
        for side, word in (1.0, "downwind"), (-1.0, "upwind"):
            indicators.append(Indicator(f"Strain at {gauge.column}, {word}", "gauge_strain", gauge, side))
        if gauge.on == "concrete":
            indicators.append(
                Indicator(f"Life from the strain rate at {gauge.column}", "strain_rate_life", gauge)
            )
    return indicators


def first_day(channels: ShmChannels) -> int:
    """The day, counted from 1970, before which no value enters a baseline or an alert."""
    return (channels.baseline_from - date(1970, 1, 1)).days if channels.baseline_from else 0


def cycles_hz(channels: ShmChannels) -> float:
    return channels.tower_frequency_hz or _USUAL_HZ
