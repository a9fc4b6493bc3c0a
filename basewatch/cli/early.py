"""Refusing a bad farm or design file at once. The models and readers take seconds to import."""

from pathlib import Path
from typing import TYPE_CHECKING

import basewatch

if TYPE_CHECKING:
    from basewatch.config.farm import Farm


def farm_with_sound_designs(location: Path) -> "Farm":
    """A design that is missing, or is no gravity foundation, is left to the command's own checks."""
    farm = basewatch.load_farm(location)

    from assessment.gravity.design import GravityDesign
    from basewatch.config.toml_input import parse, read_toml

    for path in dict.fromkeys(farm.folder / turbine.design for turbine in farm.turbines):
        if path.is_file() and (data := read_toml(path)).get("kind", "foundation") == "foundation":
            parse(GravityDesign, data, path)
    return farm
