"""A turbine's status as flat numbers, for time-series databases."""

from typing import Any

from alerts.levels import Level
from basewatch.results.status import NO_DATA

LEVEL_CODES = {NO_DATA: -1.0} | {level.value: float(level.rank) for level in Level}

_AS_THEY_ARE = (
    *("capacity_mnm", "capacity_ratio", "design_moment_mnm", "stability_mnm"),
    *("peak_moment_mnm", "coverage", "samples"),
)


def figures(status: dict[str, Any]) -> dict[str, float]:
    """What is unknown is left out, never zero. `status` may hold any part of a turbine's status."""
    named = {key: status.get(key) for key in _AS_THEY_ARE}
    named |= {f"damage_{key}": value for key, value in status["damage"].items()}
    named |= {f"del_m{m}_mnm": load for m, load in (status["equivalent_loads_mnm"] or {}).items()}
    return {key: float(value) for key, value in named.items() if value is not None}
