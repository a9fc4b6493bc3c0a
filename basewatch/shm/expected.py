"""What the design and its model say that each monitor should read, in the monitor's unit."""

from collections.abc import Iterator
from pathlib import Path

from assessment.gravity.design import GravityDesign
from assessment.gravity.slice.sensor_response import lies_in_concrete, rocking_stiffness, strain_per_moment
from basewatch.cases.damaged import damaged_model
from basewatch.config.designs import DesignFile
from basewatch.ledger.database import Database
from basewatch.shm.indicators import indicators_of
from ingest.shm_channels import EmbeddedGauge, ShmChannels


def expected(
    db: Database, turbine_id: str, shm_channels: ShmChannels, design: GravityDesign
) -> dict[str, float | None]:
    life = damaged_model(db, turbine_id, DesignFile(Path(), design)) if shm_channels.embedded else None
    values: dict[str, float | None] = {}
    for indicator in indicators_of(shm_channels):
        gauge, value = indicator.gauge, None
        if indicator.kind == "rotational_stiffness":
            value = rocking_stiffness(design) / 1e12
        elif indicator.kind == "tower_frequency":
            value = shm_channels.tower_frequency_hz
        elif indicator.kind == "gauge_strain" and life and gauge and _is_modelled(design, gauge):
            place = gauge.bearing_deg, gauge.radius_mm, gauge.height_mm, gauge.direction == "vertical"
            slope = strain_per_moment(life, *place, indicator.side)
            value = slope and slope * 1e15
        values[indicator.name] = value
    return values


def misplaced(design: GravityDesign, shm_channels: ShmChannels) -> Iterator[str]:
    for gauge in shm_channels.embedded:
        if not lies_in_concrete(design, gauge.radius_mm, gauge.height_mm):
            yield f"radius_mm and height_mm put the gauge {gauge.column} outside the design's concrete"


def _is_modelled(design: GravityDesign, gauge: EmbeddedGauge) -> bool:
    """A plane slice has no hoop strain."""
    return gauge.direction != "hoop" and lies_in_concrete(design, gauge.radius_mm, gauge.height_mm)
