"""The design S-N curve of anchor bolts in tension, to EN 1993-1-9:2005.

Stresses are in MPa, on the bolt's tensile stress area. The values have not been checked against the code's
own text.
"""

import math

from numba import njit

CATEGORY = 50.0
"""The detail category of a bolt in tension (table 8.1): the stress range for 2 million cycles."""
GAMMA_FATIGUE = 1.15
"""gamma_Mf of table 3.1 for a damage-tolerant part whose failure has high consequences."""


def anchor_strength(diameter: float) -> float:
    """The design stress range in MPa that a bolt of this diameter in mm survives for 2 million cycles.

        strength = 50 ks / gamma_Mf

    The size factor ks is (30 / diameter)^0.25 above 30 mm, and otherwise 1 (table 8.1).
    """
    return CATEGORY * min((30 / diameter) ** 0.25, 1.0) / GAMMA_FATIGUE


@njit(cache=True)
def anchor_life(stress_range: float, strength: float) -> float:
    """The cycles to failure of a bolt at a stress range, given its `anchor_strength` (clause 7.1).

        N = 2e6 (strength / stress_range)^3    down to the fatigue limit, 0.737 strength
        N = 5e6 (limit / stress_range)^5       down to the cut-off, 0.405 strength

    The fatigue limit lies at 5 million cycles and the cut-off at 100 million. Below the cut-off the life is
    infinite.
    """
    limit = strength * (2 / 5) ** (1 / 3)
    if stress_range >= limit:
        return 2e6 * (strength / stress_range) ** 3
    if stress_range >= limit * (5 / 100) ** (1 / 5):
        return 5e6 * (limit / stress_range) ** 5
    return math.inf
