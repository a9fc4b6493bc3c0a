"""Jumps of the lean from one direction to another. A nacelle that yaws takes it through all those between."""

import math

import numpy as np

from counting.blocks import DIRECTIONS, WINDOWS_PER_DAY
from counting.plausibility.expected import FEWEST_WINDOWS, Expected
from counting.plausibility.past import Trail
from counting.plausibility.readings import Mask, Vectors, degrees_between, mirror_images

LEAST_JUMP_DEG, LEAST_WITHIN_DEG = 30.0, 75.0
"""Between two windows, and within one, where a smaller jump has the same extremes as a turn."""
NACELLE_STILL_DEG = 15.0
MATCH_DEG = (4.0, 12.0)
"""A level matches a mirror image within four usual steps, or the first of these. Past the second, too many
changes of the wind would match by chance."""

_ANGLES = np.pi * np.arange(2 * DIRECTIONS) / DIRECTIONS


class Jumps:
    """How each window follows on from the two before it.

    - `follows`: one of the two was under load, so that it was seen how the lean came here.
    - `jumped`: the lean came here at steady thrust, without passing through the directions between.
    - `swap`: the row of `mirror_images` that undoes this jump, or -1 if there is none or it may be chance.
    - `yaw_step_deg`: the change of the yaw reading since the window before, or NaN.
    - `trail`: what the next windows need of these.
    """

    def __init__(self, expected: Expected) -> None:
        readings, before = expected.readings, expected.past.trail
        now = readings.number, np.where(expected.loaded, readings.level, np.nan), readings.yaw
        number, self._level, self._yaw = (np.append(*pair) for pair in zip(before[:3], now, strict=True))
        self._extremes = np.vstack([before.extremes, readings.extremes])
        self._rows = rows = np.arange(2, len(number))
        level = self._level[rows]
        last, second = (
            np.where(number[rows] - number[rows - k] <= 2, self._level[rows - k], np.nan) for k in (1, 2)
        )
        self.follows = ~(np.isnan(last) & np.isnan(second))
        self.yaw_step_deg = np.where(
            number[rows] - number[rows - 1] <= 2, degrees_between(readings.yaw, self._yaw[rows - 1]), np.nan
        )
        between, within = self._between_windows(last), self._within_a_window(second)
        # The window after a jump also differs from the second before it.
        within &= ~np.append(before.just_jumped, between[:-1]).astype(bool)
        self.jumped = between | within

        usual_deg = (
            math.sqrt(before.squared_steps / before.steps) if before.steps >= FEWEST_WINDOWS / 2 else math.inf
        )
        match_deg = max(4 * usual_deg, MATCH_DEG[0])
        miss_deg = degrees_between(mirror_images(level), np.where(between, last, second))
        matches = miss_deg.min(axis=0) < match_deg
        # Once the lean has jumped to where no swap would take it, its jumps prove nothing.
        strays = before.strays + np.cumsum(between & ~matches)
        trusted = self.jumped & matches & (strays == 0) & (match_deg <= MATCH_DEG[1])
        self.swap = np.where(trusted, miss_deg.argmin(axis=0), -1)

        steps = degrees_between(level, last)
        steps = steps[steps < LEAST_JUMP_DEG]
        self.trail = Trail(
            number[-2:],
            self._level[-2:],
            self._yaw[-2:],
            self._extremes[-2:],
            float(between[-1]),
            before.steps + len(steps),
            before.squared_steps + float(np.sum(steps**2)),
            float(strays[-1]),
        )

    def _between_windows(self, start: Vectors) -> Mask:
        """Loads that do not jump leave no gap between one window's extremes and the next one's."""
        rows = self._rows
        far = self._far(start, 1, LEAST_JUMP_DEG)
        if far.any():
            gap = -(self._extremes[rows] + np.roll(self._extremes[rows - 1], DIRECTIONS, 1))
            far &= gap.max(axis=1) > 0.1 * np.abs(start)
        return far

    def _within_a_window(self, start: Vectors) -> Mask:
        """Halfway round, a lean that turns reaches its usual peak. One that jumps reaches only the chord."""
        rows, extremes = self._rows, self._extremes
        far = self._far(start, 2, LEAST_WITHIN_DEG)
        for k in np.flatnonzero(far):
            first, last = np.angle([start[k], self._level[rows[k]]])
            halfway = (first + last) / 2 + np.array([0, np.pi])
            three = extremes[rows[k] - 2 : rows[k] + 1]
            reached = three.max(axis=0) / three[::2].max(axis=1).mean()
            chord = np.maximum(np.cos(_ANGLES - first), np.cos(_ANGLES - last)).clip(0)
            beyond = reached - (chord + 0.35 * (1 - chord))
            far[k] = np.interp(halfway, _ANGLES, beyond, period=2 * np.pi).max() < 0
            # The mean of the window between lies on the chord too.
            ends, middle = self._level[[rows[k] - 2, rows[k]]], self._level[rows[k] - 1]
            aside, inner = abs((middle * np.exp(-1j * halfway[0])).real), abs(math.cos((last - first) / 2))
            far[k] &= not aside > np.abs(ends).mean() * (inner + 0.3 * (1 - inner))
        return far

    def _far(self, start: Vectors, back: int, least_deg: float) -> Mask:
        """The lean has turned far from `start` and kept its size, and no yaw reading has turned with it."""
        rows = self._rows
        far = degrees_between(self._level[rows], start) > least_deg
        far &= np.abs(np.log(np.abs(self._level[rows] / start))) < 0.4
        return far & ~(degrees_between(self._yaw[rows], self._yaw[rows - back]) > NACELLE_STILL_DEG)


def since_a_jump(expected: Expected, jumps: Jumps, on_course: Mask) -> tuple[Mask, float, float]:
    """The windows that follow a jump to a mirror image. Also the jump's window, if it still holds, and swap.

    It holds until the lean jumps back or is `on_course`. A repair in a stop or a gap would not be seen, so
    it also ends at the first of those after a day.
    """
    recent, number = expected.past.recent, expected.readings.number
    since, swap = recent.mirrored_since, recent.swap
    mirrored = np.zeros(len(number), bool)
    if math.isnan(since) and (jumps.swap < 0).all():
        return mirrored, since, swap
    for row in range(len(number)):
        unseen = not jumps.follows[row] and number[row] - since > WINDOWS_PER_DAY
        if on_course[row] or unseen or (jumps.jumped[row] and number[row] - since > 1):
            since = math.nan
        elif jumps.swap[row] >= 0 and math.isnan(since):
            since, swap = float(number[row]), float(jumps.swap[row])
        mirrored[row] = not math.isnan(since)
    return mirrored, since, swap
