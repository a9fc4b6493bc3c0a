"""Checks one day's windows."""

from typing import NamedTuple

import numpy as np

from counting.plausibility.episodes import Evidence, follow
from counting.plausibility.past import Past
from counting.plausibility.readings import ScadaDay
from counting.window_statistics import WindowStatistics

VERSION = 1
"""Changes whenever the verdicts would. A `Past` that another version stored must not be read."""
KINDS = ("dead", "lost_gain", "swapped", "drift")


class Doubt(NamedTuple):
    """A window whose loads are not plausible. `kind` is in `KINDS`, and `channel` is "mx", "my" or "all"."""

    start_ns: int
    kind: str
    channel: str


def check_day(
    past: Past, statistics: WindowStatistics, scada: ScadaDay, extreme_nm: float
) -> tuple[Past, list[Doubt]]:
    """Judges the windows of one UTC day, in time order. Returns the past for the next day, and the doubts."""
    wind, _, power = scada.at(statistics.start_ns)
    ranges = (statistics.maxima - statistics.minima)[:, [3, 0]].T / extreme_nm
    working = (wind >= 7) & (power > 0)
    tallies, (mx, my) = zip(
        *(
            follow(tally, Evidence(working & (moved > 0) & (moved < 0.003), moved > 0.006, 6))
            for tally, moved in zip(past.tallies, ranges, strict=True)
        ),
        strict=True,
    )
    channels = np.where(mx & my, "all", np.where(mx, "mx", "my"))
    rows = np.flatnonzero(mx | my)
    return Past(tallies), [Doubt(int(statistics.start_ns[row]), "dead", str(channels[row])) for row in rows]
