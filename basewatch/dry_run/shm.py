"""For `check`: whether each check sensor can be found and read. Writes nothing."""

from collections.abc import Iterator, Sequence

from assessment.gravity.design import FoundationDesign
from basewatch import clock
from basewatch.config.farm import Farm, FileSource, Turbine
from basewatch.errors import BasewatchError
from basewatch.intake.new_files import Found, list_files
from basewatch.intake.read_files import reason
from basewatch.intake.shm_files import list_check_files, open_check_file
from basewatch.intake.shm_stream import open_check_stream
from basewatch.shm.expected import misplaced
from basewatch.shm.indicators import monitors_of
from ingest import ReadError
from ingest.samples import joined
from ingest.shm_channels import CheckSensor
from ingest.shm_readings import valid_readings

_SHOWN_IN = {
    "tilt": (1e3, "mrad"),
    "strain": (1e6, "microstrain"),
    "temperature": (1, "degC"),
    "speed": (60, "rpm"),
}


def describe_checks(
    farm: Farm, turbine: Turbine, design: FoundationDesign, problems: list[str]
) -> Iterator[str]:
    if not (checks := turbine.checks):
        return
    yield f"Checks of the structure: {'; '.join(monitor.name for monitor in monitors_of(checks))}."
    problems += misplaced(design, checks)
    if checks.files or isinstance(turbine.source, FileSource):
        listing = list_check_files(farm, turbine) or list_files(farm, turbine)
        for sensor in checks.sensors:
            yield from _latest_readings(turbine, listing.files, sensor, problems)
    elif checks.sensors:
        try:
            problems += open_check_stream(farm, turbine).faults
        except (ReadError, BasewatchError):  # The source's own fault, which is reported with its loads.
            return


def _latest_readings(
    turbine: Turbine, files: Sequence[Found], sensor: CheckSensor, problems: list[str]
) -> Iterator[str]:
    fault = None
    for found in reversed(files):
        try:
            record = open_check_file(turbine, found, clock.to_ns(clock.now()))
            chunks = list(valid_readings(record, sensor))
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
            return
    problems.append(f"no file has a valid reading of the check channel {sensor.name}. {fault or ''}".strip())
