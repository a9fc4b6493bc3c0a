"""What a foundation model is told of the future, and what it says of its life. Times are in years."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from assessment.foundation.design import Design
from counting.blocks import Block

SIZES = (1 / 1.15, 1.0, 1.15, 1.15**3)
"""Each life is found with the loads multiplied by each of these, which shows how it depends on them."""
EXPECTED = SIZES.index(1.0)
SOFT_SOIL, WEAK_CONCRETE = 0.5, 0.8
"""The factors on the soil's modulus and on the concrete's mean strength whose effects are found."""


@dataclass(frozen=True)
class Future:
    """The blocks of one `year` in N m, the design after so many years, and the capacity that must remain."""

    year: Sequence[Block]
    design_after: Callable[[float], Design]
    required_mnm: float


@dataclass(frozen=True)
class Life:
    """The time until one thing ends the life: too little capacity, or a damage measure at its limit."""

    years: Sequence[float]
    """What remains under the loads of each of the `SIZES`."""
    used: float
    """The share of the whole life that is gone, at the point that ends it."""
    slope: float
    """The damage so far goes with this power of the loads so far. It must not depend on the future."""
    worst: float | None = None
    """The share of its limit that the measure has reached at its worst point, if it adds up linearly."""


Lives = Mapping[str, Life]
"""By `result.CAPACITY`, or by the key of a measure. One that cannot come first may be left out."""


def soonest(found: Sequence[Life]) -> Life:
    """The life that ends with the first of these."""
    first = min(found, key=lambda life: life.years[EXPECTED])
    worst = max((life.worst for life in found if life.worst is not None), default=None)
    return replace(
        first, years=list(map(min, zip(*(life.years for life in found), strict=True))), worst=worst
    )


@dataclass(frozen=True)
class Effect:
    """The factors by which a change to the foundation multiplies its capacity, and its whole lives.

    `lives` has a factor for each of the `SIZES`. A life that it lacks is not changed.
    """

    capacity: float = 1.0
    lives: Mapping[str, Sequence[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class LifeProjection:
    """The remaining lives, and the effects of `SOFT_SOIL` and `WEAK_CONCRETE` on them."""

    lives: Lives
    soft_soil: Effect = field(default_factory=Effect)
    weak_concrete: Effect = field(default_factory=Effect)

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """The projection whose fields were stored as these JSON objects."""
        lives = {end: Life(**life) for end, life in document["lives"].items()}
        return cls(lives, Effect(**document["soft_soil"]), Effect(**document["weak_concrete"]))
