"""Residual capacity of wind-turbine concrete foundations.

docs/reference/python-api.md describes these names.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from basewatch.config.farm import load_farm
    from basewatch.errors import BasewatchError, InputError
    from basewatch.pipeline.rename import rename_turbine
    from basewatch.pipeline.run import reassess_farm, run_farm
    from basewatch.pipeline.what_if import what_if
    from basewatch.pipeline.withdraw import undo_withdrawal, withdraw_loads
    from basewatch.report.write import write_report
    from basewatch.results.alerts import acknowledge_alert, farm_alerts
    from basewatch.results.status import capacity_history, farm_status
    from counting.rainflow_counter import Rainflow

__all__ = [
    "BasewatchError",
    "InputError",
    "Rainflow",
    "acknowledge_alert",
    "capacity_history",
    "farm_alerts",
    "farm_status",
    "load_farm",
    "reassess_farm",
    "rename_turbine",
    "run_farm",
    "undo_withdrawal",
    "what_if",
    "withdraw_loads",
    "write_report",
]

# Each name is imported at its first use, so that the command line starts quickly.
_MODULES = {
    "BasewatchError": "basewatch.errors",
    "InputError": "basewatch.errors",
    "Rainflow": "counting.rainflow_counter",
    "acknowledge_alert": "basewatch.results.alerts",
    "capacity_history": "basewatch.results.status",
    "farm_alerts": "basewatch.results.alerts",
    "farm_status": "basewatch.results.status",
    "load_farm": "basewatch.config.farm",
    "reassess_farm": "basewatch.pipeline.run",
    "rename_turbine": "basewatch.pipeline.rename",
    "run_farm": "basewatch.pipeline.run",
    "undo_withdrawal": "basewatch.pipeline.withdraw",
    "what_if": "basewatch.pipeline.what_if",
    "withdraw_loads": "basewatch.pipeline.withdraw",
    "write_report": "basewatch.report.write",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'basewatch' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
