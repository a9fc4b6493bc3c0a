"""A check sensor's valid readings. Each is judged by itself, so no cut between files changes the outcome."""

from collections.abc import Iterator

import numpy as np

from ingest.loads.faults import SENTINELS
from ingest.loads.window import TEMPERATURES_DEGC
from ingest.record import Record
from ingest.samples import Chunk
from ingest.shm_channels import ShmKind, ShmSensor
from ingest.units import channel_conversion

_POSSIBLE: dict[ShmKind, tuple[float, float]] = {
    "tilt": (-0.35, 0.35),
    "strain": (-0.05, 0.05),
    "temperature": TEMPERATURES_DEGC,
    "speed": (-2.0, 2.0),
}


def valid_readings(record: Record, sensor: ShmSensor) -> Iterator[Chunk]:
    """Chunks of one column, none empty, in radians, m/m, degrees Celsius or revolutions a second."""
    channel = record.find(sensor.spec.column)
    unit = channel_conversion(record, channel, sensor.spec.unit, sensor.kind)
    least, most = _POSSIBLE[sensor.kind]
    for chunk in record.chunks([sensor.spec.column]):
        with np.errstate(over="ignore"):
            values = chunk.values * unit.scale + unit.offset
        valid = ((values >= least) & (values <= most) & ~np.isin(chunk.values, SENTINELS))[:, 0]
        if valid.any():
            yield Chunk(chunk.times_ns, values)[valid]
