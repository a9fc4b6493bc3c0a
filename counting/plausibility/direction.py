"""A swapped sign, or swapped channels: the tower leans towards a mirror image of where it should."""

import math

import numpy as np

from counting.plausibility.episodes import Evidence
from counting.plausibility.expected import FEWEST_WINDOWS, Expected
from counting.plausibility.jumps import Jumps, since_a_jump
from counting.plausibility.readings import degrees_between, latest, mirror_images

NEEDED = 12
FITS_DEG = (8.0, 15.0)
"""The limits of `Course.fits_deg`, which is four times the scatter of past leans."""
FIXED_SCATTER_DEG, YAW_SCATTER_DEG = 6.0, 12.0
"""The largest scatter of past leans about a fixed direction, and about the yaw reading."""
STEADIER_THAN_WIND, STEADIEST_WIND_DEG = 288, 2.0
"""No wind is taken to hold its direction for this many windows, or with so little scatter."""
YAW_TRAVEL_DEG, YAW_LEAP_DEG = 25.0, 60.0

SWAPS = ("my", "mx", "all", "all", "all")
"""The channel at fault in each of `mirror_images`."""


class Course:
    """Where the lean should point in each window, as unit vectors. They are NaN where the past cannot say.

    - `fixed`: the one direction that the lean has always had. `by_yaw`: the direction that the yaw foretells.
    - `miss_deg`: the angle from the lean to the nearer of the two. `kept` marks the windows on course.
    - `fits_deg`: a lean within this angle of a direction points there, and one beyond twice it does not.
    - `just_left`: the lean was on course a moment ago, and the nacelle has not turned since.
    - `surely_fixed`: the lean has been too steady to be turning with the wind.
    - `in_nacelle`: it has even stayed fixed while the nacelle turned.
    - `yaw_holds`: the yaw reading moves, and has not leapt or been missing since the lean was on course.
    - `weather`: the yaw, scaled for `Evidence`.
    """

    def __init__(self, expected: Expected, jumps: Jumps) -> None:
        past, readings = expected.past, expected.readings
        steadiness = np.abs(past.courses) / past.course_windows
        scatter_deg = np.degrees(np.sqrt(2 * np.abs(1 - steadiness)))
        fixed, with_yaw, against_yaw = (
            (past.course_windows >= FEWEST_WINDOWS)
            & (scatter_deg <= (FIXED_SCATTER_DEG, YAW_SCATTER_DEG, YAW_SCATTER_DEG))
        ).tolist()
        means = past.courses / np.abs(past.courses)
        self.fixed = complex(means[0] if fixed else math.nan)
        self.by_yaw = (
            means[1] * readings.yaw
            if with_yaw
            else (means[2] if against_yaw else math.nan) * readings.yaw.conj()
        )
        yaw_has_turned = past.course_windows[1] >= FEWEST_WINDOWS and not (with_yaw or against_yaw)
        steady = past.course_windows[0] >= STEADIER_THAN_WIND or scatter_deg[0] <= STEADIEST_WIND_DEG
        self.miss_deg = np.fmin(
            degrees_between(expected.lean, self.fixed), degrees_between(expected.lean, self.by_yaw)
        )
        known = past.course_windows >= 3 * FEWEST_WINDOWS
        self.fits_deg = float(np.clip(4 * scatter_deg[known].min(initial=np.inf), *FITS_DEG))
        self.kept = expected.loaded & (self.miss_deg < self.fits_deg)
        self.last_kept = latest(self.kept, readings.number, past.recent.on_course)
        self.last_yaw_rad = latest(self.kept, np.angle(readings.yaw), past.recent.yaw_rad)
        turned = degrees_between(readings.yaw, np.exp(1j * self.last_yaw_rad[:-1])) > FITS_DEG[1]
        self.in_nacelle = bool(fixed and yaw_has_turned)
        self.surely_fixed = self.in_nacelle | (fixed & steady & ~turned)
        self.last_miss_deg = latest(expected.loaded, self.miss_deg, past.recent.last_miss_deg)
        self.yaw_broke = latest(~(jumps.yaw_step_deg < YAW_LEAP_DEG), readings.number, past.recent.yaw_broke)
        self.yaw_holds = (self.yaw_broke[1:] <= self.last_kept[:-1]) & (jumps.yaw_step_deg > 1e-6)
        self.just_left = (readings.number - self.last_kept[:-1] <= 2) & ~turned
        self.weather = np.nan_to_num(readings.yaw) / math.radians(YAW_TRAVEL_DEG)


def swaps(expected: Expected, course: Course, jumps: Jumps) -> list[Evidence]:
    """The evidence for each of `SWAPS`.

    A yaw sensor that is zeroed again also turns the lean from its course, and by chance to a mirror image.
    But then the reading jumps and not the lean, and the likeness is gone once the nacelle turns.
    """
    level = expected.readings.level
    restored = mirror_images(level) - expected.zero
    miss_deg = np.fmin(degrees_between(restored, course.fixed), degrees_between(restored, course.by_yaw))
    judged = expected.loaded & ~np.isnan(course.miss_deg)
    off_course = judged & (course.miss_deg > 2 * course.fits_deg)
    faulty = off_course & (miss_deg < course.fits_deg)
    sound = judged & (miss_deg > 2 * course.fits_deg)
    # Even the steadiest wind may turn. Without yaw, the lean must jump, or leave its course during a stop.
    left_unseen = course.surely_fixed & ~jumps.follows & (course.last_miss_deg[:-1] < 2 * course.fits_deg)
    left_at_once = course.just_left & (jumps.jumped | ~np.isnan(expected.readings.yaw))
    conclusive = course.in_nacelle | left_unseen | left_at_once
    found = [Evidence(judged, faulty[k], sound[k], NEEDED, course.weather, conclusive) for k in range(4)]
    # With both signs swapped the lean still turns with the yaw, so only an unbroken reading tells.
    return [*found, Evidence(judged, faulty[4], sound[4], NEEDED, 0 * level, conclusive | course.yaw_holds)]


def swap_by_jump(expected: Expected, course: Course, jumps: Jumps) -> tuple[Evidence, float, float]:
    """The evidence that needs no course, and then `Recent.mirrored_since` and `Recent.swap`."""
    on_course = course.kept & (jumps.jumped | ~np.isnan(course.by_yaw))
    mirrored, since, swap = since_a_jump(expected, jumps, on_course)
    return Evidence(expected.loaded, mirrored & expected.loaded, ~mirrored, NEEDED), since, swap
