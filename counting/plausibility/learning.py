"""Adds sound windows to the past. Most sums close once they are full, so that no slow drift is learnt."""

from dataclasses import replace

import numpy as np

from counting.plausibility.drift import at_rest, has_clear_axis
from counting.plausibility.expected import LIGHTEST_WIND, Expected
from counting.plausibility.past import POWER, WIND_BINS, WINDOWS, Past
from counting.plausibility.readings import Mask, Vectors
from counting.window_statistics import Floats

FULL_BIN, FULL_CALMS, FULL_UNDER_LOAD = 200, 200, 2000
"""The numbers of windows at which sums close."""
YAW_MEMORY = 300
"""The windows in which the yaw reading's offset is forgotten, since its sensor may be zeroed again."""


def learnt(expected: Expected, sound: Mask) -> Past:
    """The past with these windows added."""
    readings = expected.readings
    # Were loads that are too large learnt, their return to normal would pass for a loss of gain.
    too_large = (readings.peak > expected.extreme_nm) | (
        expected.familiar & (expected.size > 2 * expected.thrust)
    )
    sound = sound & ~too_large
    course_windows, courses = _courses(expected, sound & expected.loaded)
    return replace(
        expected.past,
        production=_production(expected, sound),
        zero=_zero(expected, sound),
        course_windows=course_windows,
        courses=courses,
    )


def _production(expected: Expected, sound: Mask) -> Floats:
    readings, wind, sums = expected.readings, expected.wind, expected.past.production
    sound = sound & (readings.minor > 0) & (expected.size > 0)
    bins = np.minimum(np.rint(np.nan_to_num(wind)), WIND_BINS - 1).astype(np.int64)
    held_back = expected.familiar & (
        (expected.output < 0.75) | (np.isnan(expected.output) & (expected.size < 0.6 * expected.thrust))
    )
    running = np.where(np.isnan(readings.power), expected.loaded, expected.producing)
    # A bin holds windows with a reading of power, or windows without one, but never both.
    alike = (sums[bins, WINDOWS] == 0) | ((sums[bins, POWER] > 0) == (readings.power > 0))
    by_wind = (
        sound & running & alike & (wind >= LIGHTEST_WIND) & ~held_back & (sums[bins, WINDOWS] < FULL_BIN)
    )
    under_load = sound & expected.loaded & ~(readings.power <= 0) & (sums[-1, WINDOWS] < FULL_UNDER_LOAD)
    if not (by_wind.any() or under_load.any()):
        return sums
    towards = expected.lean / expected.size
    reach = (readings.level * towards.conj()).real
    columns = [np.ones(len(wind)), wind, readings.power, reach, towards.real, towards.imag]
    columns += [np.log(readings.major), np.log(readings.minor), reach**2]
    rows = np.nan_to_num(np.column_stack(columns))
    sums = sums.copy()
    np.add.at(sums, bins[by_wind], rows[by_wind])
    sums[-1] += rows[under_load].sum(axis=0)
    return sums


def _zero(expected: Expected, sound: Mask) -> Floats:
    """A calm gives the level at rest itself. Under load it lies on the axis of sway, through the level."""
    readings, sums = expected.readings, expected.past.zero.copy()
    if sums[0, 0] < FULL_CALMS:
        calm = readings.level[
            sound & at_rest(expected) & (np.abs(readings.level) < 0.25 * expected.extreme_nm)
        ]
        count, total = len(calm), calm.sum()
        sums[0] += count, count, count, 0, count, total.real, total.imag
    if sums[1, 0] < FULL_UNDER_LOAD:
        seen = sound & has_clear_axis(expected)
        aside = (readings.level * readings.axis.conj()).imag
        used = seen & (np.abs(aside) < np.minimum(0.15 * expected.extreme_nm, 0.5 * expected.size))
        x, y, aside = -readings.axis.imag[used], readings.axis.real[used], aside[used]
        sums[1] += seen.sum(), used.sum(), *np.sum([x * x, x * y, y * y, x * aside, y * aside], axis=1)
    return sums


def _courses(expected: Expected, loaded: Mask) -> tuple[Floats, Vectors]:
    past, yaw = expected.past, expected.readings.yaw[loaded]
    towards = expected.lean[loaded] / expected.size[loaded]
    turned = np.array([towards, towards * yaw.conj(), towards * yaw])
    counts = np.sum(~np.isnan(turned), axis=1)
    kept = np.exp(-counts * np.array([0, 1, 1]) / YAW_MEMORY)
    return kept * past.course_windows + counts, kept * past.courses + np.nansum(turned, axis=1)
