"""What the design and its model say that each monitor should read, in the monitor's unit."""

from collections.abc import Iterator
from pathlib import Path

from assessment.gravity.design import FoundationDesign
from assessment.gravity.slice.sensor_response import lies_in_concrete, rocking_stiffness, strain_per_moment
from basewatch.cases.damaged import stored_life
from basewatch.config.designs import Design
from basewatch.ledger.database import Database
from basewatch.shm.indicators import monitors_of
from ingest.shm_channels import CheckChannels, EmbeddedGauge


def expected(
    db: Database, turbine_id: str, checks: CheckChannels, design: FoundationDesign
) -> dict[str, float | None]:
    life = stored_life(db, turbine_id, Design(Path(), design)) if checks.embedded else None
    values: dict[str, float | None] = {}
    for monitor in monitors_of(checks):
        gauge, value = monitor.gauge, None
        if monitor.kind == "rotational_stiffness":
            value = rocking_stiffness(design) / 1e12
        elif monitor.kind == "tower_frequency":
            value = checks.tower_frequency_hz
        elif monitor.kind == "gauge_strain" and life and gauge and _is_modelled(design, gauge):
            place = gauge.bearing_deg, gauge.radius_mm, gauge.height_mm, gauge.direction == "vertical"
            slope = strain_per_moment(life, *place, monitor.side)
            value = slope and slope * 1e15
        values[monitor.name] = value
    return values


def misplaced(design: FoundationDesign, checks: CheckChannels) -> Iterator[str]:
    for gauge in checks.embedded:
        if not lies_in_concrete(design, gauge.radius_mm, gauge.height_mm):
            yield f"radius_mm and height_mm put the gauge {gauge.column} outside the design's concrete"


def _is_modelled(design: FoundationDesign, gauge: EmbeddedGauge) -> bool:
    """A plane slice has no hoop strain."""
    return gauge.direction != "hoop" and lies_in_concrete(design, gauge.radius_mm, gauge.height_mm)
