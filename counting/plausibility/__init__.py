"""Whether measured loads are plausible, against SCADA and against the turbine's own past.

`check.py` takes a day through the other modules:

    readings -> expected -> jumps -> dead, gain, direction, drift -> episodes -> learning -> past

Each of the four tests says which windows show its fault. docs/theory/plausibility.md explains the method.
"""

from counting.plausibility.check import KINDS, VERSION, Doubt, check_day
from counting.plausibility.past import Past
from counting.plausibility.readings import ScadaDay

__all__ = ["KINDS", "VERSION", "Doubt", "Past", "ScadaDay", "check_day"]
