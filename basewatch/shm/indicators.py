"""Which monitors a turbine has. A monitor's name is also that of its series of daily values."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from ingest.shm_channels import EmbeddedGauge, ShmChannels

Kind = Literal["rotational_stiffness", "tower_frequency", "gauge_strain", "strain_rate_life"]

NO_DATA = "no-data"

_UNITS = {
    "rotational_stiffness": "GN*m/rad",
    "tower_frequency": "Hz",
    "gauge_strain": "microstrain/(MN*m)",
    "strain_rate_life": "years",
}
_MOST_CORRECTION = {"rotational_stiffness": 0.06, "tower_frequency": 0.015, "gauge_strain": 0.15}
_USUAL_HZ = 0.3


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

    @property
    def unknown(self) -> dict[str, Any]:
        """Its entry in the status while nothing is known."""
        figures = dict.fromkeys(("value", "baseline", "model", "change", "until", "note"))
        return {"name": self.name, "kind": self.kind, "unit": self.unit, **figures, "level": NO_DATA}


def indicators_of(shm_channels: ShmChannels) -> list[Indicator]:
    monitors = [Indicator("Rotational stiffness", "rotational_stiffness")] if shm_channels.tilt else []
    if shm_channels.tower_frequency_hz:
        monitors.append(Indicator("Tower frequency", "tower_frequency"))
    for gauge in shm_channels.embedded:
        for side, word in (1.0, "downwind"), (-1.0, "upwind"):
            monitors.append(Indicator(f"Strain at {gauge.column}, {word}", "gauge_strain", gauge, side))
        if gauge.on == "concrete":
            monitors.append(
                Indicator(f"Life from the strain rate at {gauge.column}", "strain_rate_life", gauge)
            )
    return monitors


def first_day(shm_channels: ShmChannels) -> int:
    """The day, counted from 1970, before which no value enters a baseline or an alert."""
    return (shm_channels.baseline_from - date(1970, 1, 1)).days if shm_channels.baseline_from else 0


def cycles_hz(shm_channels: ShmChannels) -> float:
    return shm_channels.tower_frequency_hz or _USUAL_HZ
