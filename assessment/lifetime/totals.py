"""The running totals of a life: how far it has got, and how much of it was measured or estimated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from assessment.foundation.result import MEASURES
from counting.blocks import DIRECTIONS, Block
from counting.spans import Span
from counting.spectrum import LoadSpectrum

SLOPES = (4, 9)
"""The S-N slopes for which pseudo-damage is kept."""
_STORED_NAMES = {
    "period_start_ns": "stopped_ns",
    "outside_matrix_s": "beyond_s",
    "pseudo_damage": "range_sums",
    "estimated_damage": "estimated",
}


@dataclass
class Totals:
    """Times are in ns and durations in s. Lists are replaced, never changed, so a copy can share them."""

    now_ns: int
    """All time before this is either counted or noted as a gap."""
    period_start_ns: int
    """The last time at which gaps were filled and events applied."""
    gaps: list[Span] = field(default_factory=list)
    """The time without a record since then."""
    covered_s: float = 0.0
    filled_s: float = 0.0
    outside_matrix_s: float = 0.0
    """The part of `filled_s` whose wind or operating state the capture matrix lacks."""
    pseudo_damage: list[list[float]] = field(default_factory=lambda: [[0.0] * DIRECTIONS] * len(SLOPES))
    """The sum of n * range^m, with ranges in MN*m, by slope and direction."""
    estimated_damage: dict[str, float] = field(default_factory=lambda: dict.fromkeys(MEASURES, 0.0))
    """What the filled time has added to each damage measure."""

    def add_gap(self, start_ns: int, end_ns: int) -> None:
        """Note time without a record. It joins a gap that it follows, so a run's end leaves no seam."""
        if self.gaps and self.gaps[-1][1] == start_ns:
            self.gaps = [*self.gaps[:-1], (self.gaps[-1][0], end_ns)]
        else:
            self.gaps = [*self.gaps, (start_ns, end_ns)]

    def pseudo_damage_with(self, blocks: Sequence[Block]) -> list[list[float]]:
        """`pseudo_damage` with that of these blocks added, one block in N m for each direction."""
        added = LoadSpectrum(tuple(blocks), 0.0)
        return [
            (sums + np.array(added.pseudo_damage(m)) * 1e-6**m).tolist()
            for m, sums in zip(SLOPES, self.pseudo_damage, strict=True)
        ]

    def to_document(self) -> dict[str, Any]:
        """The totals as JSON values, under the names that checkpoints use."""
        return {_STORED_NAMES.get(name, name): value for name, value in vars(self).items()}

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """The totals that `to_document` gave."""
        names = {stored: name for name, stored in _STORED_NAMES.items()}
        return cls(**{names.get(key, key): value for key, value in document.items()})
