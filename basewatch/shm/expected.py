"""What the design and its model say that each SHM indicator should read, in the indicator's unit."""

from collections.abc import Iterator

from assessment.foundation.design import Design
from basewatch.cases.damaged import damaged_model
from basewatch.ledger.database import Database
from basewatch.shm.indicators import indicators_of
from ingest.shm_channels import ShmChannels


def expected(db: Database, turbine_id: str, channels: ShmChannels, design: Design) -> dict[str, float | None]:
    """By the indicator's name. None where the model has no answer."""
    model = damaged_model(db, turbine_id, design) if channels.embedded else None
    values: dict[str, float | None] = {}
    for indicator in indicators_of(channels):
        gauge, value = indicator.gauge, None
        if indicator.kind == "rotational_stiffness":
            value = design.rocking_stiffness / 1e12
        elif indicator.kind == "tower_frequency":
            value = channels.tower_frequency_hz
        elif indicator.kind == "gauge_strain" and model and gauge:
            point = gauge.radius_mm, gauge.height_mm
            if design.contains(*point):
                slope = model.strain_per_moment(gauge.bearing_deg, *point, gauge.direction, indicator.side)
                value = slope and slope * 1e15
        values[indicator.name] = value
    return values


def misplaced(design: Design, channels: ShmChannels) -> Iterator[str]:
    """A sentence for each embedded gauge that the farm file puts outside the concrete."""
    for gauge in channels.embedded:
        if not design.contains(gauge.radius_mm, gauge.height_mm):
            yield f"radius_mm and height_mm put the gauge {gauge.column} outside the design's concrete"
