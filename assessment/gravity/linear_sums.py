"""The lives of damage measures that add up linearly, in a design that may corrode. Times are in years."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from assessment.fe.dtypes import Vector
from assessment.foundation.projection import EXPECTED, SIZES, Life
from assessment.foundation.result import CAPACITY

FAR = 16_384.0
"""No life is longer. It is well beyond any horizon, since scatter can bring a long life within it."""
STAGES = (0.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0)
"""A design that goes on corroding is solved at these times, and interpolated between them."""
SLOPES = {
    CAPACITY: 9.0,
    "rebar": 9.0,
    "miner_rebar": 9.0,
    "miner_anchor": 5.0,
    "miner_shear": 17.0,
    "concrete": 20.0,
    "miner_concrete": 20.0,
    "plate_failure_probability": 20.0,
}
"""`Life.slope` of each end. Those of bars, anchors and shear are their S-N curves'. Concrete's curves are no
powers, and this is about how steep they are at a stress of half its strength."""

Rates = Callable[[float, float], Vector | None]
"""What a year adds at each point, by one of the `STAGES` and one of the `SIZES`. None if it cannot stand."""


def linear_life(end: str, sums: Vector, rates: Rates) -> Life:
    """Until the first of these sums reaches 1."""
    if not len(sums):
        return Life([FAR] * len(SIZES), 0.0, SLOPES[end], 0.0)
    years, points = zip(*(_first_to_one(sums, rates, size) for size in SIZES), strict=True)
    return Life(years, float(sums[points[EXPECTED]]), SLOPES[end], float(sums.max()))


def _first_to_one(sums: Vector, rates: Rates, size: float) -> tuple[float, int]:
    """When, and at which point. After the last stage that can stand, its rates hold."""
    before = rates(0.0, size)
    if before is None or sums.max() >= 1:
        return 0.0, int(sums.argmax())
    stands = True
    for start, end in pairwise((*STAGES, FAR)):
        after = rates(min(end, STAGES[-1]), size) if stands else None
        stands, after = after is not None, before if after is None else after
        mean = (before + after) / 2
        years = (1 - sums) / (mean + 1e-30)
        if years.min() <= end - start:
            break
        sums, before = sums + mean * (end - start), after
    return min(start + float(years.min()), end), int(np.argmin(years))
