"""What a foundation model is told of the future, and what it says of its life. Times are in years."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from assessment.foundation.design import Design
from counting.blocks import Block

HEAVY = 1.15
"""A second projection has its loads raised by this factor, which shows how life depends on them."""
USUAL_SLOPE = 6.0
"""Life goes with the load to minus this power, where the two projections do not tell."""


@dataclass(frozen=True)
class Future:
    """The blocks of one `year` in N m, the design after so many years, and the capacity that must remain."""

    year: Sequence[Block]
    design_after: Callable[[float], Design]
    required_mnm: float


@dataclass(frozen=True)
class Lives:
    """The years until the `capacity` is under the required one, and until a `code`'s Miner sum reaches 1."""

    capacity: float
    code: float


@dataclass(frozen=True)
class LifeProjection:
    """The remaining lives under the `expected` loads, and under loads that are `HEAVY` times as large.

    `spent` has the years of the expected loads that it would take to do the damage so far.
    """

    expected: Lives
    heavy: Lives
    spent: Lives
