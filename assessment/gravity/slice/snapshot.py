"""The slices at one moment, from which the foundation's life is projected."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.damage import FatigueDamage
from assessment.fe.dtypes import Records, Vector
from assessment.fe.storage import archived, pack, unpack
from assessment.foundation.interface import Snapshot
from assessment.foundation.projection import Future, Lives
from assessment.gravity.design import GravityDesign
from assessment.gravity.side_checks import SideChecks
from assessment.gravity.slice.capacity import Capacity
from assessment.gravity.slice.projection import project


@dataclass(frozen=True, eq=False)
class SliceSnapshot(Snapshot):
    """It holds until the next FE solution, so only its fatigue damage differs from the model's."""

    design: GravityDesign
    built: Capacity
    slices: Sequence[CycleJumpIntegrator]
    checks: SideChecks

    def project(self, future: Future) -> Lives:
        """Run the slices that matter on through the years to come."""
        return project(self.design, self.built, self.slices, self.checks, future)

    def same_as(self, other: Snapshot) -> bool:
        """Whether each slice has the same cracks, damage and displacements in both."""
        return isinstance(other, SliceSnapshot) and all(map(np.array_equal, self._arrays(), other._arrays()))

    def to_bytes(self) -> bytes:
        """The fatigue damage of each slice, and the side checks."""
        parts = [pack(str(direction), one.damage) for direction, one in enumerate(self.slices)]
        parts.append(pack("checks", self.checks))
        return archived({name: array for part in parts for name, array in part.items()})

    def with_stored_damage(self, data: bytes) -> Self:
        """These slices with the fatigue damage that `to_bytes` stored."""
        slices = [one.copy() for one in self.slices]
        with np.load(io.BytesIO(data)) as stored:
            for direction, one in enumerate(slices):
                one.damage = unpack(str(direction), FatigueDamage, stored)
            return replace(self, slices=slices, checks=unpack("checks", SideChecks, stored))

    def _arrays(self) -> Iterator[Records | Vector]:
        yield from vars(self.checks).values()
        for one in self.slices:
            yield from (*vars(one.state).values(), *vars(one.damage).values(), one.displacements)
