"""The valid readings of an SHM channel.

Each reading is screened by itself, so it does not matter where one file ends and the next begins.
"""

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
    """The readings that are physically possible, and are not a logger's code for no value.

    Each chunk has one column and at least one row, in radians, m/m, degrees Celsius or revolutions a second.
    """
    channel = record.find(sensor.spec.column)
    unit = channel_conversion(record, channel, sensor.spec.unit, sensor.kind)
    minimum, maximum = _POSSIBLE[sensor.kind]
    for chunk in record.chunks([sensor.spec.column]):
        with np.errstate(over="ignore"):
            values = chunk.values * unit.scale + unit.offset
        valid = ((values >= minimum) & (values <= maximum) & ~np.isin(chunk.values, SENTINELS))[:, 0]
        if valid.any():
            yield Chunk(chunk.times_ns, values)[valid]
