"""A wrong gain: a channel whose level and range have both shrunk, or both grown."""

import numpy as np

from counting.plausibility.direction import Course
from counting.plausibility.episodes import Evidence
from counting.plausibility.expected import LIGHTEST_WIND, OVERHANG_SHARE, Expected
from counting.plausibility.readings import MX, MY, Mask, channels
from counting.window_statistics import Floats

NEEDED, HALF_A_DAY = 12, 72
RATED_WINDS = (9.0, 14.0)
"""In m/s. Thrust is near its largest at these speeds."""
LEAST_PEAK_SHARE, LEAST_PEAK_NM = 0.075, 9e6
"""Full production then passes this share of the extreme, or this moment if the design is far too strong."""

_TENTHS = np.array([(0.1, 1), (1, 0.1), (0.1, 0.1)])
_LOSSES = (0.03, 0.1, 0.2, 0.35, 0.5, 0.65)
_GAINS = np.array([pair for gain in _LOSSES for pair in ((gain, 1), (1, gain), (gain, gain))])


def too_small_for_the_design(expected: Expected) -> Evidence:
    """The evidence that needs no past: full production with next to no load."""
    readings = expected.readings
    least_nm = min(LEAST_PEAK_SHARE * expected.extreme_nm, LEAST_PEAK_NM)
    judged = (expected.wind >= RATED_WINDS[0]) & (expected.wind <= RATED_WINDS[1])
    judged &= expected.producing & (readings.power >= 0.7 * expected.top_power)
    return Evidence(judged, judged & (readings.peak < least_nm), readings.peak > 1.5 * least_nm, NEEDED)


def excess_gain(expected: Expected) -> Evidence:
    """The evidence that lean and sway are both far too large, while wind and power agree with each other."""
    judged = expected.familiar & expected.producing & (np.abs(expected.output - 1) < 0.2)
    lean = (
        expected.size - expected.zero_doubt(expected.lean / expected.size - expected.towards)
    ) / expected.thrust
    # At full power an anemometer that reads too high hides a thrust nearer its peak.
    beyond = (expected.readings.power < 0.85 * expected.top_power) | (
        expected.size > 1.3 * expected.top_thrust
    )
    faulty = judged & beyond & (lean > 1.45) & (expected.readings.major > 1.4 * expected.major)
    return Evidence(judged, faulty, judged & (expected.size < 1.25 * expected.thrust), NEEDED)


def lost_gain(expected: Expected, course: Course, open_episode: bool) -> tuple[list[Evidence], Floats]:
    """Four kinds of evidence against the past, and the gains of mx and my that explain them best."""
    recent = expected.past.recent
    found = [_shrunk(expected), _pinned(expected, course), _tenth_of_the_thrust_curve(expected)]
    found.append(_fell_tenfold(expected))
    faulty = np.any([evidence.faulty for evidence in found], axis=0)
    gains = np.array([recent.mx_gain, recent.my_gain])
    if not (open_episode or faulty.any()):
        return found, gains
    if faulty.sum() >= (NEEDED if open_episode else 1):
        gains = _GAINS[np.nansum(_misfit(expected, _GAINS)[:, faulty], axis=1).argmin()]
    as_read, restored = _misfit(expected, np.array([np.ones(2), gains]))
    running = expected.loaded | (expected.producing & expected.familiar)
    mended = running & ~faulty & (as_read < restored - 3)
    return [evidence._replace(sound=mended) for evidence in found], gains


def _shrunk(expected: Expected) -> Evidence:
    """Too little lean for the power, or too little sway in one channel for that in the other."""
    readings, ranges = expected.readings, expected.readings.ranges
    powered = expected.producing & ~expected.too_much_power & (expected.thrust_at_power > 0)
    towards = expected.lean / expected.size
    # A level at rest that is still uncertain must not pass for a loss.
    size = expected.size + np.minimum(expected.zero_doubt(towards - expected.towards), 0.5 * expected.size)
    # The nacelle's weight offsets the same moment however far the turbine is curtailed.
    size += OVERHANG_SHARE * expected.extreme_nm * np.clip(1 - expected.output, 0, 1)
    lean, major, minor = (
        size / expected.thrust_at_power,
        readings.major / expected.major,
        readings.minor / expected.minor,
    )
    severe = (lean < 0.33) & (major < 0.7)
    # A gain also scales the gauge's offset, which then leaves a false lean. The ranges have no offset.
    severe |= expected.familiar & (lean < 0.68) & (major < 0.2) & (minor < 0.2)
    # An iced anemometer also makes the lean seem small, but the tower then sways more from side to side.
    moderate = expected.familiar & (expected.output < 1.2) & (lean < 0.68) & (major < 0.75) & (minor < 1.1)
    moderate &= major > 0.65 * lean
    quiet, loud = ranges.min(axis=0), ranges.max(axis=0)
    least = np.where(expected.familiar, expected.minor, expected.usual_minor)
    balance = least / np.where(expected.familiar, expected.major, expected.usual_major)
    running = expected.loaded | (powered & expected.familiar)
    lopsided = (quiet < 0.35 * least) & (quiet < np.where(expected.familiar, 0.3, 0.22) * balance * loud)
    # One channel's loss takes only its part of the lean, but ice and curtailment do not quieten that channel.
    moderate |= expected.familiar & (np.abs(expected.output - 1) < 0.2) & (lean < 0.75) & (minor < 0.4)
    faulty = (powered & (severe | moderate)) | (running & lopsided)
    return Evidence(powered | running, faulty, np.zeros_like(faulty), NEEDED)


def _pinned(expected: Expected, course: Course) -> Evidence:
    """One channel reads the part of the lean that the yaw foretells, and the other hardly any of its part."""
    thrust = expected.thrust
    judged = expected.familiar & ~(np.abs(expected.output - 1) > 0.25) & ~np.isnan(course.by_yaw)
    due, read = channels(expected.zero + thrust * course.by_yaw), channels(expected.readings.level)
    missing = (np.abs(due) > 0.3 * thrust) & (np.abs(read) < 0.3 * np.abs(due))
    missing &= expected.readings.ranges < 0.3 * expected.readings.ranges[::-1]
    present = (np.abs(read - due) < 0.15 * thrust) & (np.abs(due) > 0.3 * thrust)
    faulty = judged & (missing & present[::-1]).any(axis=0) & ~course.kept
    jumped = course.just_left & (course.miss_deg > 2 * course.fits_deg)
    return Evidence(judged, faulty, np.zeros_like(faulty), NEEDED, course.weather, jumped)


def _tenth_of_the_thrust_curve(expected: Expected) -> Evidence:
    """Without power, small loads may be those of a stop. But those do not follow the thrust curve."""
    readings = expected.readings
    judged = expected.familiar & np.isnan(readings.power)
    faulty = judged & (expected.size < 0.6 * expected.thrust)
    if faulty.any():
        lean, *ranges = _departures(expected, _TENTHS)
        faulty &= ((np.abs(lean) < 0.15) & (np.abs(ranges) < 0.55).all(axis=0)).any(axis=0)
    return Evidence(judged, faulty, np.zeros_like(faulty), 3 * NEEDED, expected.wind.astype(complex) / 3)


def _fell_tenfold(expected: Expected) -> Evidence:
    """Without power: loads that fell tenfold at once, and keep the shape of production for half a day."""
    readings, level = expected.readings, expected.readings.level
    small = np.isnan(readings.power) & (expected.size < 0.6 * expected.usual_size)
    small &= ~(expected.wind < LIGHTEST_WIND)
    judged = np.isnan(readings.power) & (expected.size > 0.6 * expected.usual_size)
    faulty, fell = np.zeros((2, len(level)), bool)
    if small.any():
        lean, mx_range, my_range = _departures(expected, _TENTHS)
        # Where the wind is known, so is the thrust. A parked rotor's drag matches it only now and then.
        fits = np.abs(lean) < np.where(expected.familiar, 0.3, 0.6)
        fits &= (np.abs([mx_range, my_range]) < 0.7).all(axis=0)
        fits &= np.abs(mx_range - my_range) < 0.5
        restored = level.real / _TENTHS[:, [MY]] + 1j * level.imag / _TENTHS[:, [MX]] - expected.zero
        last_x, last_y, *last_ranges = expected.last_loads[:, :-1]
        same = np.abs(restored / (last_x + 1j * last_y) - 1) < 0.3
        for k in MX, MY:
            same &= np.abs(np.log(readings.ranges[k] / _TENTHS[:, [k]] / last_ranges[k])) < 0.5
        faulty = small & fits.any(axis=0)
        fell = (fits & same).any(axis=0) & expected.just_lively
        judged |= small & (expected.familiar | (np.abs(lean) < 0.6).any(axis=0))
    return Evidence(judged, faulty, np.zeros_like(faulty), HALF_A_DAY, np.zeros_like(level), fell)


def _departures(expected: Expected, gains: Floats) -> tuple[Floats, Floats, Floats]:
    """The logarithms of the lean and of both ranges over what is expected, with each pair of gains undone."""
    readings, familiar = expected.readings, expected.familiar
    mx_gain, my_gain = gains[:, [MX]], gains[:, [MY]]
    lean = readings.level.real / my_gain + 1j * readings.level.imag / mx_gain - expected.zero
    thrust = np.where(_powered(expected), expected.thrust_at_power, expected.thrust)
    thrust = np.where(familiar | _powered(expected), thrust, expected.usual_size)
    major = np.where(familiar, expected.major, expected.usual_major)
    minor = np.where(familiar, expected.minor, expected.usual_minor)
    along_my = (lean.real / np.abs(lean)) ** 2
    mx_range = np.sqrt(major**2 * (1 - along_my) + minor**2 * along_my)
    my_range = np.sqrt(major**2 * along_my + minor**2 * (1 - along_my))
    return (
        np.log(np.abs(lean) / thrust),
        np.log(readings.ranges[MX] / mx_gain / mx_range),
        np.log(readings.ranges[MY] / my_gain / my_range),
    )


def _misfit(expected: Expected, gains: Floats) -> Floats:
    """The sum of the squared departures, each over its usual scatter."""
    lean, mx_range, my_range = _departures(expected, gains)
    scatter = np.where(_powered(expected) & expected.familiar, 0.15, 0.45)
    return (lean / scatter) ** 2 + (mx_range**2 + my_range**2) / 0.4**2


def _powered(expected: Expected) -> Mask:
    return expected.producing & ~expected.too_much_power & (expected.thrust_at_power > 0)
