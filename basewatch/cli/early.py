"""Refusing a bad farm or design file at once. The models and readers take seconds to import."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import basewatch

if TYPE_CHECKING:
    from basewatch.config.farm import Farm


def within_limits(location: Path) -> Path:
    """For the FARM argument: refuses a farm file that is not TOML, or is beyond the limits."""
    _farm_file(location)
    return location


def farm_with_sound_designs(location: Path) -> "Farm":
    """A design that is missing, or is no gravity foundation, is left to the command's own checks."""
    from basewatch.config.toml_input import parse, read_toml

    path, data = _farm_file(location)
    turbines = data["turbines"] if isinstance(data.get("turbines"), list) else []
    names = (turbine.get("design") for turbine in turbines if isinstance(turbine, dict))
    paths = dict.fromkeys(path.absolute().parent / name for name in names if isinstance(name, str))
    designs = {path: read_toml(path) for path in paths if os.path.isfile(path)}  # noqa: PTH113, as a name may be too long
    farm = basewatch.load_farm(location)

    from assessment.gravity.design import GravityDesign

    for path, design in designs.items():
        if design.get("kind", "foundation") == "foundation":
            parse(GravityDesign, design, path)
    return farm


def _farm_file(location: Path) -> tuple[Path, dict[str, Any]]:
    from basewatch.config.toml_input import read_toml

    path = location / "farm.toml" if location.is_dir() else location
    return path, read_toml(path) if path.is_file() else {}
