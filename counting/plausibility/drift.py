"""Drift: a channel whose level has moved, while its range has not."""

import numpy as np

from counting.plausibility.direction import Course
from counting.plausibility.episodes import Evidence
from counting.plausibility.expected import OVERHANG_SHARE, Expected
from counting.plausibility.readings import MX, MY, Mask, channels, degrees_between

NEEDED = 18
DRIFT_SHARE = 0.08
"""The share of the extreme by which a sound gauge's level may wander, as it does with the seasons."""
LEAST_BOUND_SHARE = 0.45
"""A lean of this share of the extreme is always possible, since the whole past may have been curtailed."""
THRUST_SCATTER, AXIS_SCATTER = 0.2, 0.12
"""Shares of the thrust: air density and turbulence move its size, and rotor torque its direction."""
CALM_WIND = 3.0


def at_rest(expected: Expected) -> Mask:
    """The windows of a calm. An iced anemometer shows one too, so the tower must also be nearly still."""
    readings = expected.readings
    calm = (expected.wind < CALM_WIND) & (readings.power <= 0) & (readings.major < 0.12 * expected.extreme_nm)
    calm &= ~(readings.major > 0.4 * expected.usual_major)
    still = ~(expected.wind >= CALM_WIND) & (readings.major < 0.15 * expected.usual_major)
    return (calm | still) & ~(readings.power > 0) & (readings.ranges.min(axis=0) > 0)


def has_clear_axis(expected: Expected) -> Mask:
    """The windows that sway mostly along one axis, as a rotor in production makes them."""
    readings = expected.readings
    clear = (readings.major > 1.7 * readings.minor) & ~(readings.major < 0.4 * expected.usual_major)
    return clear & expected.loaded & ~(readings.power <= 0)


def drifts(expected: Expected, course: Course) -> tuple[list[Evidence], Mask]:
    """The evidence that mx has drifted and that my has, and the windows in which a drift may be beginning.

    Each window's shift is found along its lean and across it, in units of what a sound gauge may show.
    """
    readings, lean = expected.readings, expected.lean
    allowed = np.fmax(DRIFT_SHARE * expected.extreme_nm, 0.15 * expected.top_thrust)
    on_axis = lean * readings.axis.conj()
    has_axis = has_clear_axis(expected) & expected.sways_along_lean
    # A tower can also sway mostly from side to side, so an axis far from the lean says nothing.
    has_axis &= np.abs(on_axis.imag) < 1.4 * np.abs(on_axis.real)
    towards = np.where(has_axis, readings.axis * np.sign(on_axis.real), lean / expected.size)
    # Without an axis, a direction that the lean has always had serves as one.
    fixed = course.surely_fixed & expected.loaded & ~has_clear_axis(expected) & ~(readings.power <= 0)
    fixed &= (degrees_between(lean, course.fixed) < 70) & (readings.major > 0.4 * expected.usual_major)
    towards = np.where(fixed, course.fixed, towards)
    turned = lean * towards.conj()

    # An offset that is still unknown already holds most of what a gauge may wander.
    unknown = expected.zero_doubt(1j * towards)
    sideways = np.maximum(allowed + np.minimum(unknown, 0.5 * allowed), unknown)
    across = turned.imag / (sideways + AXIS_SCATTER * expected.size)
    follows_yaw = degrees_between(lean, course.by_yaw) < 8
    across = np.where(has_axis | fixed, np.where(follows_yaw, 0, across), np.nan)

    thrust = expected.thrust
    margin = allowed + THRUST_SCATTER * thrust + expected.zero_doubt(towards - expected.towards)
    along = (turned.real - thrust) / margin
    on_curve = expected.familiar & expected.producing & (np.abs(expected.output - 1) < 0.2)
    # At full power thrust falls as the wind rises, and an iced anemometer hides how far it has risen.
    maybe_iced = (readings.power > 0.85 * expected.top_power) & (along < -0.5) & (turned.real > 0.4 * thrust)
    along = np.where(on_curve & ~maybe_iced, along, np.nan)
    top = (1 + THRUST_SCATTER) * expected.top_thrust if expected.knows_top_thrust else expected.largest_size
    largest = np.maximum(top, LEAST_BOUND_SHARE * expected.extreme_nm)
    excess = (turned.real - largest) / (allowed + expected.zero_doubt(towards - expected.usual_towards))
    along = np.where(np.isnan(along) & (excess > 1), excess, along)
    # Larger loads are never explained away, and a drift leaves the range as it was.
    livelier = readings.major > 1.5 * np.where(expected.familiar, expected.major, expected.usual_major)
    along[(along > 0) & livelier] = np.nan

    shift = (np.nan_to_num(along) + 1j * np.nan_to_num(across)) * towards
    resting = at_rest(expected) & (expected.past.zero[0, 0] >= 3)
    rest_margin = allowed + OVERHANG_SHARE * expected.extreme_nm + expected.zero_doubt(towards)
    shift = np.where(resting, lean / rest_margin, shift)
    judged = resting | ~np.isnan(along) | ~np.isnan(across)
    size, parts = np.abs(shift), np.abs(channels(shift))
    faulty = judged & (size > 1) & (parts > 0.55 * size)
    # A window clears a channel only if it would have shown that channel's drift.
    seen = ~np.isnan(along) * channels(towards) ** 2 + ~np.isnan(across) * channels(1j * towards) ** 2
    sound = (resting | (seen > 0.7)) & (parts < 0.5)
    return [Evidence(sound[k] | faulty[k], faulty[k], sound[k], NEEDED) for k in (MX, MY)], size > 0.5
