"""The equivalent-deflection rule, which gives a member's life under several loads in turn.

Source: Isojeh (2017), section 8.6. The rule takes the deflection as the measure of fatigue damage. It has not
been compared with tests.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Stage(NamedTuple):
    """One load of the sequence, and how the member would deflect under that load alone.

    `deflection` against `cycles` is a rising curve that runs from the new member to its failure. Any unit of
    deflection will do, if all stages share it. `applied` is the number of cycles that the load acts for.
    """

    cycles: ArrayLike
    deflection: ArrayLike
    applied: float = math.inf


def follow_deflection(stages: Iterable[Stage]) -> tuple[float, float | None]:
    """Apply the stages in order, and return the last deflection and the cycles to failure, or None for these.

    Each stage starts at the point of its own curve that has the deflection reached so far, and moves on by
    its applied cycles. The member fails when it reaches the end of a curve. If it has already deflected
    beyond that end, basewatch takes it to fail at once.
    """
    deflection = elapsed = 0.0
    for stage in stages:
        cycles, curve = np.asarray(stage.cycles, float), np.asarray(stage.deflection, float)
        equivalent = float(np.interp(deflection, curve, cycles, left=0.0))
        left = float(cycles[-1]) - equivalent
        deflection = max(deflection, float(np.interp(equivalent + min(stage.applied, left), cycles, curve)))
        if stage.applied >= left:
            return deflection, elapsed + left
        elapsed += stage.applied
    return deflection, None
