"""The probability that concrete bearing on the anchor plate fails by fatigue.

Source: the S-N-P relation of Ople and Hulsbos (1963) for even stress, in McCall's form, with their size
effect. Their cycles began at 10% of the strength. Every cycle here is taken to do so too, although preload
keeps its range far smaller, so the figure errs on the safe side. Levels are combined by Miner's rule.
"""

import math
from functools import cache

import numpy as np

from assessment.codes import ople
from assessment.fe.dtypes import Vector
from assessment.gravity.design import GravityDesign
from counting.blocks import COUNT, MAXIMUM, MINIMUM, SECTORS

LEVELS = 101
"""Cycles are counted by their peak stress over the confined strength, rounded up to a whole percent."""
TESTED_LEVELS = (0.65, 0.9)
PRISM_LENGTH = 12 * ople.INCH


def cycles_by_level(loads: Vector, levels: Vector, bins: Vector) -> Vector:
    """The cycles at each level. `levels` has the plate's highest stress level under each of the `loads`."""
    peaks = np.interp(bins[:, [MINIMUM, MAXIMUM]], loads, levels).max(axis=1)
    percents = np.minimum(np.ceil(100 * peaks), 100).astype(int)
    return np.bincount(percents, bins[:, COUNT], LEVELS).astype(float)


@cache
def _median_log_lives() -> Vector:
    return np.array([ople.log_life(max(percent, 1) / 100) for percent in range(LEVELS)])


def probability(design: GravityDesign, cycles: Vector) -> tuple[float, bool]:
    """The probability, and whether it lies outside the stress levels or the lives that were tested.

    The stressed concrete is taken as one sector of the plate, as deep as the plate is wide.
    """
    if not cycles.any():
        return 0.0, False
    top, equivalent = _at_the_top_level(cycles)
    tested = TESTED_LEVELS[0] <= top / 100 <= TESTED_LEVELS[1] and equivalent <= ople.TESTED_LIVES[1]
    return ople.failure_probability(top / 100, equivalent, size=_size(design)), not tested


def life_used(design: GravityDesign, cycles: Vector, chance: float) -> float:
    """These cycles over as many like them as make the probability this `chance`."""
    if not cycles.any():
        return 0.0
    top, equivalent = _at_the_top_level(cycles)
    return float(equivalent * 10.0 ** -ople.log_life(top / 100, probability=chance, size=_size(design)))


def _at_the_top_level(cycles: Vector) -> tuple[int, float]:
    """The highest level in percent, and the number of cycles at it that do the damage of all."""
    top, lives = max(int(np.flatnonzero(cycles)[-1]), 1), _median_log_lives()
    return top, float(cycles[: top + 1] @ 10.0 ** np.minimum(lives[top] - lives[: top + 1], 0.0))


def _size(design: GravityDesign) -> float:
    """The stressed concrete over that of a tested prism."""
    cage = design.anchors
    return math.pi * cage.ring_diameter_mm / SECTORS * cage.plate_width_mm / (ople.PRISM_WIDTH * PRISM_LENGTH)
