"""A dead channel: one that reads only its own noise while the tower must be swaying."""

import numpy as np

from counting.plausibility.episodes import Evidence
from counting.plausibility.expected import LIGHTEST_WIND, Expected
from counting.plausibility.readings import MX, MY

NEEDED = 6
SWAYING_WIND = 7.0
"""In m/s. From this wind on, a tower sways in every direction, even with its rotor parked."""
SILENT_SHARE, FAINT_SHARE, LOUDEST_NOISE_NM = 0.003, 0.015, 1e6
"""A channel is silent or faint with a range under these shares of the extreme, if also under the last."""
SUDDEN_SHARE = 0.002
"""Without SCADA to show the wind, both channels must fall under this share."""


def dead_channels(expected: Expected) -> list[Evidence]:
    """The evidence that mx is dead, and that my is."""
    readings, extreme_nm, ranges = expected.readings, expected.extreme_nm, expected.readings.ranges
    silent_nm, faint_nm = (min(share * extreme_nm, LOUDEST_NOISE_NM) for share in (SILENT_SHARE, FAINT_SHARE))
    # Power vouches for the wind, whatever the anemometer does.
    working = (
        (readings.wind >= SWAYING_WIND) & expected.producing & (readings.power >= 0.25 * expected.top_power)
    )
    windy = np.isnan(readings.power) & (expected.wind >= SWAYING_WIND + 1)
    without_lean = working & (np.abs(readings.level) < 0.04 * extreme_nm) & np.isnan(expected.minor)
    # A channel that has always been exactly flat is a stand-in for one that is not measured.
    silent = (ranges < silent_nm) & ((ranges > 0) | (expected.usual_minor > 0))
    far_below_usual = ranges < expected.usual_minor / 15
    other_sways = ranges[::-1] > np.maximum(0.5 * expected.usual_minor, 20 * ranges)
    faulty = silent & (working | windy)
    faulty |= (ranges < faint_nm) & ((without_lean & (ranges > 0)) | (far_below_usual & other_sways))
    faulty |= (ranges < faint_nm) & working & (ranges < expected.minor / 15)
    judged = working | windy | (ranges[::-1] > 0.5 * expected.usual_minor)
    alive = ranges > np.fmin(1.5 * faint_nm, np.fmax(0.2 * expected.usual_minor, 2 * silent_nm))
    return [Evidence(judged[k], faulty[k], alive[k] & ~faulty[k], NEEDED) for k in (MX, MY)]


def sudden_silence(expected: Expected) -> Evidence:
    """The evidence that both channels died at once. A calm is as still, but does not come so suddenly."""
    readings = expected.readings
    silent_nm = np.minimum(SUDDEN_SHARE * expected.extreme_nm, expected.usual_minor / 15)
    loudest = readings.ranges.max(axis=0)
    faulty = (loudest < silent_nm) & ~(readings.power <= 0) & ~(expected.wind < LIGHTEST_WIND)
    # A parked tower still carries the nacelle's weight, but no thrust.
    last_lean = expected.last_loads[0, :-1] + 1j * expected.last_loads[1, :-1]
    held = np.abs(expected.lean / last_lean - 1) < 0.3
    sudden = expected.just_lively & ((np.abs(readings.level) < silent_nm) | held)
    return Evidence(
        ~faulty, faulty, loudest > 1.5 * silent_nm, NEEDED, np.zeros(len(faulty), complex), sudden
    )
