"""The Palmgren-Miner sum for the methods that use an S-N curve, and their notes on extrapolation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from assessment.description import LONGEST_RUN
from assessment.members.description import Cycles
from assessment.members.result import MemberResult


@dataclass(frozen=True)
class MinerSum:
    """The Palmgren-Miner sum of a sequence of blocks: the sum of n/N, with failure at 1.

    n is the number of cycles in a block, and N the life under such cycles alone. `damage` is the sum, up to
    1. `life_cycles` counts all the cycles up to failure, and is None if the member survives.
    """

    damage: float
    life_cycles: float | None

    @classmethod
    def of(cls, blocks: Sequence[Cycles], log_lives: Sequence[float]) -> "MinerSum":
        """Add the blocks in order until the sum reaches 1. `log_lives` holds log N for each block."""
        damage = elapsed = 0.0
        for block, log_life in zip(blocks, log_lives, strict=True):
            life = 10 ** float(log_life) if log_life < 300 else math.inf
            cycles = block.cycles or LONGEST_RUN
            if damage + cycles / life >= 1:
                return cls(1.0, elapsed + (1 - damage) * life)
            damage, elapsed = damage + cycles / life, elapsed + cycles
        return cls(damage, None)

    def result(
        self,
        mode: str,
        figures: dict[str, float | None],
        notes: Sequence[str],
        capacity_kn: float | None = None,
    ) -> MemberResult:
        """The result of a method that ends in this sum. A note that is repeated is given once.

        An S-N curve says nothing of the strength before failure. So the residual capacity is given only while
        the sum is zero, when it equals `capacity_kn`.
        """
        return MemberResult(
            capacity_kn=capacity_kn,
            residual_capacity_kn=None if self.damage else capacity_kn,
            failed=self.life_cycles is not None,
            mode=mode,
            life_cycles=self.life_cycles,
            figures={"miner_sum": self.damage, **figures},
            notes=tuple(dict.fromkeys(notes)),
        )


def outside(name: str, value: float, low: float, high: float, unit: str = "") -> list[str]:
    """A list with one note if `value` lies outside the tested range from `low` to `high`, or else empty."""
    if low <= value <= high:
        return []
    return [f"Extrapolated: {name} is {value:,.4g}{unit}, and the tests cover {low:,g} to {high:,g}{unit}."]


def beyond_tested_lives(
    log_lives: Sequence[float], shortest: float, longest: float, subject: str = "a block's life"
) -> list[str]:
    """A list with one note if any of these values of log N lies outside the tested lives, or else empty.

    `shortest` and `longest` are in cycles. `subject` is what the note calls the life.
    """
    if all(math.log10(shortest) <= log_life <= math.log10(longest) for log_life in log_lives):
        return []
    return [f"Extrapolated: {subject} lies outside the tested {shortest:,.0f} to {longest:,.0f} cycles."]
