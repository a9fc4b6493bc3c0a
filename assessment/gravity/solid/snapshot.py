"""The solid at one moment, from which the foundation's life is projected."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from assessment.fe.damage import FatigueDamage
from assessment.fe.dtypes import Records
from assessment.fe.storage import archived, pack, unpack
from assessment.foundation.interface import Snapshot
from assessment.foundation.projection import Effect, Future, Lives
from assessment.gravity.design import GravityDesign
from assessment.gravity.side_checks import SideChecks
from assessment.gravity.solid.projection import effects, project
from assessment.solid.cycle_jump import SolidIntegrator


@dataclass(frozen=True, eq=False)
class SolidSnapshot(Snapshot):
    """It holds until the next FE solution, so only its damage and peak loads differ from the model's."""

    design: GravityDesign
    integrator: SolidIntegrator
    checks: SideChecks

    def project(self, future: Future) -> Lives:
        """Run the points that matter on through the years to come."""
        return project(self.design, self.integrator, self.checks, future)

    def effects(self, future: Future) -> tuple[Effect, Effect]:
        """From new foundations on a coarse mesh."""
        return effects(self.design, self.integrator.as_built.capacity.load, future)

    def same_as(self, other: Snapshot) -> bool:
        """Whether both have the same damage, peak loads and displacements."""
        return (
            isinstance(other, SolidSnapshot)
            and list(self.integrator.table.solved) == list(other.integrator.table.solved)
            and all(map(np.array_equal, self._arrays(), other._arrays()))
        )

    def to_bytes(self) -> bytes:
        """The fatigue damage, the side checks and the peak loads."""
        damage = pack("damage", self.integrator.damage) | pack("checks", self.checks)
        return archived(damage | {"peaks": self.integrator.peaks})

    def with_stored_damage(self, data: bytes) -> Self:
        """This solid with what `to_bytes` stored."""
        integrator = self.integrator.copy()
        with np.load(io.BytesIO(data)) as stored:
            integrator.damage, integrator.peaks = unpack("damage", FatigueDamage, stored), stored["peaks"]
            return replace(self, integrator=integrator, checks=unpack("checks", SideChecks, stored))

    def _arrays(self) -> Iterator[Records]:
        one = self.integrator
        yield from (
            *vars(one.damage).values(),
            *vars(self.checks).values(),
            one.peaks,
            *one.table.solved.values(),
        )
