"""Whether measured loads are plausible, against SCADA and against the turbine's own past."""

from counting.plausibility.check import KINDS, VERSION, Doubt, check_day
from counting.plausibility.past import Past
from counting.plausibility.readings import ScadaDay

__all__ = ["KINDS", "VERSION", "Doubt", "Past", "ScadaDay", "check_day"]
