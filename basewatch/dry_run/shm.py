"""Checks that each channel for structural health monitoring (SHM) can be found and read."""

from collections.abc import Iterator, Sequence

from assessment.foundation.design import Design
from basewatch import clock
from basewatch.config.farm import Farm, FileSource, Turbine
from basewatch.errors import BasewatchError
from basewatch.intake.new_files import Found, list_files
from basewatch.intake.read_files import reason
from basewatch.intake.shm_files import file_readings, list_shm_files, open_shm_file
from basewatch.intake.shm_stream import open_shm_stream
from basewatch.shm.expected import misplaced
from basewatch.shm.indicators import indicators_of
from ingest import ReadError
from ingest.samples import joined
from ingest.shm_channels import ShmSensor

_SHOWN_IN = {
    "tilt": (1e3, "mrad"),
    "strain": (1e6, "microstrain"),
    "temperature": (1, "degC"),
    "speed": (60, "rpm"),
}


def describe_shm(farm: Farm, turbine: Turbine, design: Design, problems: list[str]) -> Iterator[str]:
    """Lines on the turbine's SHM indicators and its channels' latest readings. Faults go into `problems`."""
    if not (shm_channels := turbine.shm_channels):
        return
    names = "; ".join(indicator.name for indicator in indicators_of(shm_channels))
    yield f"Structural health monitoring (SHM): {names}."
    problems += misplaced(design, shm_channels)
    if shm_channels.files or isinstance(turbine.source, FileSource):
        listing = list_shm_files(farm, turbine) or list_files(farm, turbine)
        for sensor in shm_channels.sensors:
            yield from _latest_readings(turbine, listing.files, sensor, problems)
    elif shm_channels.sensors:
        try:
            problems += open_shm_stream(farm, turbine).faults
        except (ReadError, BasewatchError):  # The source's own fault, which is reported with its loads.
            return


def _latest_readings(
    turbine: Turbine, files: Sequence[Found], sensor: ShmSensor, problems: list[str]
) -> Iterator[str]:
    fault = None
    for found in reversed(files):
        try:
            record = open_shm_file(turbine, found, clock.to_ns(clock.now()))
            chunks = list(file_readings(record, sensor))
        except Exception as error:  # An earlier file may still hold it.
            fault = fault or reason(found, error)
            continue
        if chunks:
            scale, unit = _SHOWN_IN[sensor.kind]
            values = scale * joined(chunks).values
            yield (
                f"  {sensor.name} in {found.name}: {len(values):,} valid readings, from {values.min():.4g} "
                f"to {values.max():.4g} {unit}"
            )
            yield from (f"    Note: {note}" for note in record.notes)
            return
    problems.append(f"no file has a valid reading of the SHM channel {sensor.name}. {fault or ''}".strip())
