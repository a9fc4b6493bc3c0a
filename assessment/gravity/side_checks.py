"""The running totals of the two checks that stand beside the FE model: slab shear and the anchor plate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from assessment.fe.dtypes import Vector
from assessment.foundation.projection import SIZES, Life
from assessment.foundation.result import LIMITS, Worst
from assessment.gravity import anchor_plate, locations
from assessment.gravity.anchor_cage import ANCHORS
from assessment.gravity.design import GravityDesign
from assessment.gravity.linear_sums import linear_life
from assessment.gravity.slab_shear import SECTIONS, SlabShear
from counting.blocks import DIRECTIONS, Block

SIGNS = (1.0, -1.0)
PLATE = "plate_failure_probability"


@dataclass(frozen=True)
class SideChecks:
    """The first axis is the load direction and the second, but for the plate, its sign."""

    peaks: Vector
    shear_sums: Vector
    plate_cycles: Vector

    @classmethod
    def new(cls) -> "SideChecks":
        """The totals before any load."""
        sides = DIRECTIONS, len(SIGNS)
        return cls(np.zeros(sides), np.zeros((*sides, SECTIONS)), np.zeros((DIRECTIONS, anchor_plate.LEVELS)))

    def copy(self) -> "SideChecks":
        """Totals that can be added to without changing these."""
        return SideChecks(self.peaks.copy(), self.shear_sums.copy(), self.plate_cycles.copy())

    def add(self, slab: SlabShear, direction: int, plate: tuple[Vector, Vector], block: Block) -> None:
        """Add a block, in N mm, with the plate's loads and levels for `anchor_plate.cycles_by_level`."""
        self.peaks[direction] = np.maximum(self.peaks[direction], (block.maximum, -block.minimum))
        if len(block.bins):
            self.plate_cycles[direction] += anchor_plate.cycles_by_level(*plate, block.bins)
            for side, sign in enumerate(SIGNS):
                if self.peaks[direction, side] > slab.harmless_moment:
                    self.shear_sums[direction, side] += slab.damage(block.bins, sign)

    def results(self, design: GravityDesign, slab: SlabShear) -> tuple[dict[str, Worst], tuple[str, ...]]:
        """The worst of each check, and notes on how far they can be trusted."""

        def worst(values: Vector) -> Worst:
            direction, side, k = np.unravel_index(values.argmax(), values.shape)
            where = (
                f"the slab, {slab.x[k] / 1000:.1f} m from the axis" if values.max() > 0 else locations.NOWHERE
            )
            return Worst(max(float(values.max()), 0.0), locations.sector(int(direction), SIGNS[side]), where)

        levels = np.array([[slab.level(peak) for peak in sides] for sides in self.peaks])
        risks = [anchor_plate.probability(design, cycles) for cycles in self.plate_cycles]
        direction = max(range(DIRECTIONS), key=lambda k: (risks[k][0], self.peaks[k].max()))
        probability, extrapolated = risks[direction]
        lifted = locations.sector(direction, -SIGNS[int(self.peaks[direction].argmax())])
        found = {
            "shear_utilisation": worst(levels),
            "miner_shear": worst(self.shear_sums),
            PLATE: Worst(probability, lifted, locations.bearing_part(ANCHORS)),
        }
        note = (
            "The probability of fatigue failure at the anchor plate is extrapolated: its tests were at 65 to "
            "90% of the strength, for up to 2 million cycles."
        )
        return found, (note,) if extrapolated else ()

    def shear_life(self, slab_after: Callable[[float], SlabShear], year: Sequence[Block]) -> Life:
        """Until the Miner sum in shear reaches 1, under a year's blocks in N mm."""

        @cache
        def rates(slab: SlabShear, size: float) -> Vector:
            return np.ravel([[slab.damage(block.bins, size * sign) for sign in SIGNS] for block in year])

        return linear_life(
            "miner_shear", self.shear_sums.ravel(), lambda at, size: rates(slab_after(at), size)
        )

    def plate_life(
        self, design: GravityDesign, plates: Sequence[tuple[Vector, Vector]], year: Sequence[Block]
    ) -> Life:
        """Until the anchor plate reaches its median life. `plates` has each direction's loads and levels."""

        def used(cycles: Vector) -> float:
            return anchor_plate.life_used(design, cycles, LIMITS[PLATE])

        def rates(size: float) -> Vector:
            return np.array(
                [
                    used(anchor_plate.cycles_by_level(*plate, block.bins * [size, size, 1, 1]))
                    for plate, block in zip(plates, year, strict=True)
                ]
            )

        by_size = {size: rates(size) for size in SIZES}
        life = linear_life(PLATE, np.array(list(map(used, self.plate_cycles))), lambda _, size: by_size[size])
        # The probability itself does not add up linearly.
        return replace(life, worst=None)
