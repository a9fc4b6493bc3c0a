"""What the checks read: each window's loads beside its SCADA."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from counting.window_statistics import Floats


@dataclass(frozen=True, eq=False)
class ScadaDay:
    """Ten-minute means in time order: wind in m/s, yaw in degrees anticlockwise, and power in any unit.

    Yaw and power are NaN where they are not known. `ScadaDay()` has no rows.
    """

    start_ns: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    wind: Floats = field(default_factory=lambda: np.zeros(0))
    yaw_deg: Floats = field(default_factory=lambda: np.zeros(0))
    power: Floats = field(default_factory=lambda: np.zeros(0))

    def at(self, start_ns: NDArray[np.int64]) -> Floats:
        """The wind, the yaw and the power of these windows, each as a row, and NaN without SCADA."""
        found = np.full((3, len(start_ns)), np.nan)
        if len(self.start_ns):
            rows = np.minimum(self.start_ns.searchsorted(start_ns), len(self.start_ns) - 1)
            known = self.start_ns[rows] == start_ns
            found[:, known] = np.array([self.wind, self.yaw_deg, self.power])[:, rows[known]]
        return found
