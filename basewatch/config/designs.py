"""Reading each turbine's design file, and checking its events against it."""

import os
from dataclasses import dataclass
from pathlib import Path

from assessment.foundation.design import Design
from assessment.foundation.events import Finding, Strengthening
from assessment.foundation.maintenance import MaintenanceHistory
from assessment.foundation_types import design_type, model_type
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.config.north import x_is_north
from basewatch.config.toml_input import parse, read_toml
from basewatch.errors import InputError


@dataclass(frozen=True)
class DesignFile:
    path: Path
    description: Design

    @property
    def key(self) -> str:
        return design_key(self.description)


def design_key(design: Design) -> str:
    """A fingerprint of the design and of its model's version. Stored solutions hold only for the same one."""
    return fingerprint(design.model_dump(mode="json"), model_type(design).version)


def read_designs(farm: Farm) -> dict[str, DesignFile]:
    """The design of each turbine, by its id."""
    by_path: dict[str, DesignFile] = {}
    for turbine in farm.turbines:
        if turbine.design not in by_path:
            by_path[turbine.design] = read_design(farm, turbine)
    return {turbine.id: by_path[turbine.design] for turbine in farm.turbines}


def read_design(farm: Farm, turbine: Turbine) -> DesignFile:
    return _read_design(farm, turbine, "design", turbine.design)


def read_maintenance(farm: Farm, turbine: Turbine, design: Design) -> MaintenanceHistory:
    """The turbine's events, checked against its design."""
    for number, event in enumerate(turbine.events, 1):
        if isinstance(event, Finding) and event.compass_side is not None:
            require_north(
                farm, turbine, farm.key(turbine, f"events[{number}].compass_side"), "Put it in the note"
            )
    later = {
        event.design: _read_design(farm, turbine, f"events[{number}].design", event.design).description
        for number, event in enumerate(turbine.events, 1)
        if isinstance(event, Strengthening)
    }
    for name, strengthened in later.items():
        if type(strengthened) is not type(design):
            raise InputError(f"{farm.key(turbine, 'events')}: {name} is another kind of foundation")
    maintenance = MaintenanceHistory(design, turbine.events, later)
    if error := next(maintenance.validation_errors(), None):
        raise InputError(f"{farm.key(turbine, error[0])}: {error[1]}")
    return maintenance


def require_north(farm: Farm, turbine: Turbine, key: str, instead: str) -> None:
    """Refuse the compass direction under this key or option, unless it can be tied to the turbine's axes."""
    if not x_is_north(turbine, farm):
        raise InputError(
            f"{key}: north is not known for {turbine.id}, since its channels have no compass bearings. "
            f"{instead}, or see docs/reference/directions.md."
        )


def _read_design(farm: Farm, turbine: Turbine, key: str, name: str) -> DesignFile:
    path = farm.folder / name.replace("\\", "/")
    if not os.path.isfile(path):  # noqa: PTH113, as Path.is_file raises for a name that is too long
        raise InputError(f"{farm.key(turbine, key)}: there is no file {path}")
    data = read_toml(path)
    return DesignFile(path, parse(design_type(data.get("kind")), data, path))
