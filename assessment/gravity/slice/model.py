"""The life of one foundation: six slices, each serving two opposite sectors. Blocks are in N m."""

import copy
import hashlib
import io
import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.damage import CodeChecks
from assessment.fe.model import MaterialState
from assessment.fe.storage import archived, pack, pack_integrator, unpack, unpack_integrator
from assessment.foundation.events import Cracking
from assessment.foundation.result import Assessment
from assessment.gravity.design import GravityDesign
from assessment.gravity.slice import locations, section
from assessment.gravity.slice.capacity import (
    MNM,
    Capacity,
    as_built,
    cached_model,
    needs_new_pushover,
    pushover_capacity,
)
from assessment.gravity.slice.damage import code_checks, sector_damage, worst_damage
from assessment.gravity.slice.notes import notes
from assessment.gravity.slice.side_checks import SideChecks
from assessment.gravity.slice.slab_shear import SlabShear
from assessment.gravity.slice.state_transfer import transferred_state
from counting.blocks import DIRECTIONS, SECTORS, Block

__all__ = ["MODEL_VERSION", "SliceModel", "as_built", "in_millimetres", "new_slice"]

MODEL_VERSION = 1
"""Raised whenever a change to the model changes its results or its stored state."""

LOAD_INCREMENT = 0.03
"""New peak loads are rounded up to a multiple of this share of the as-built capacity."""
TO_MILLIMETRES = np.array([1e3, 1e3, 1.0, 1.0])
_slab_shear = lru_cache(maxsize=32)(SlabShear.of)


@lru_cache(maxsize=8)
def _code_checks(design: GravityDesign) -> CodeChecks:
    return code_checks(design, cached_model(design))


def new_slice(design: GravityDesign, built: Capacity) -> CycleJumpIntegrator:
    return CycleJumpIntegrator(
        cached_model(design), design.model, _code_checks(design), LOAD_INCREMENT * built.capacity
    )


def in_millimetres(blocks: Sequence[Block]) -> list[Block]:
    return [Block(b.bins * TO_MILLIMETRES, 1e3 * b.minimum, 1e3 * b.maximum) for b in blocks]


class SliceModel:
    """Damage accumulates in `apply`, and `assess` rates it. Results depend on the blocks alone.

    `built` rates the design without damage. Ratios refer to `first_capacity`, which outlasts changes.
    """

    def __init__(self, design: GravityDesign, built: Capacity) -> None:
        new = new_slice(design, built)
        self.design, self.built, self.model = design, built, new.model
        self.first_capacity = built.capacity
        self.slices = [new.copy() for _ in range(DIRECTIONS)]
        self._rated = [new.state] * DIRECTIONS
        """The state of each slice that its capacity stands for. It follows the damage within a tolerance."""
        self._slab, self._checks = _slab_shear(design), SideChecks.new()
        self._as_built = _fingerprint(new.state)
        self._ratings: dict[str, Capacity] = {}

    @property
    def failed(self) -> bool:
        return any(integrator.failure for integrator in self.slices)

    def apply(self, blocks: Sequence[Block], directions: Sequence[int] = range(DIRECTIONS)) -> None:
        """Take one window's blocks, one for each direction. If the solver fails, nothing changes."""
        self.slices, self._rated, self._checks = self._after(blocks, directions)

    def absorb(self, direction: int, block: Block) -> bool:
        """Take a block only if it needs no FE solution, and say whether it did so."""
        integrator, (block,) = self.slices[direction].copy(), in_millimetres([block])
        if max(-block.minimum, block.maximum) > self.built.capacity or not integrator.absorb(block):
            return False
        self.slices, self._checks = list(self.slices), self._checks.copy()
        self.slices[direction] = integrator
        self._checks.add(self._slab, direction, integrator, block)
        return True

    def learn_from(self, other: "SliceModel") -> None:
        """Take over its pushovers, which hold wherever the two have a slice in the same state."""
        if other.design == self.design:
            self._ratings |= other._ratings

    def copy(self) -> "SliceModel":
        """A life that goes on by itself. The two share the pushovers that either has made."""
        return copy.copy(self)

    def changed(self, design: GravityDesign, cracks: Sequence[Cracking], rebuilt: bool) -> "SliceModel":
        """The same damage in a changed design. A failure is lasting, unless the foundation is `rebuilt`."""
        life = SliceModel(design, self.built if design == self.design else as_built(design))
        life.first_capacity, life._checks = self.first_capacity, self._checks
        failed = self.failed and not rebuilt
        for direction, old in enumerate(self.slices):
            if failed:
                old = old.copy()
                old.load_range = 0 * old.load_range
            new = life.slices[direction] = transferred_state(old, life.slices[direction], design, cracks)
            life._rated[direction] = new.state
            if failed:
                new.failure, new.failure_load = old.failure, old.failure_load
        return life

    def damage(self) -> dict[str, float]:
        return {key: worst.value for key, worst in worst_damage(self.slices).items()}

    def _after(
        self, blocks: Sequence[Block], directions: Sequence[int] = range(DIRECTIONS)
    ) -> tuple[list[CycleJumpIntegrator], list[MaterialState], SideChecks]:
        slices, rated, checks = [old.copy() for old in self.slices], list(self._rated), self._checks.copy()
        loads = dict(zip(directions, in_millimetres(blocks), strict=True))
        peaks = {direction: max(block.minimum, block.maximum, key=abs) for direction, block in loads.items()}
        for direction in sorted(directions, key=lambda direction: -abs(peaks[direction])):
            if any(integrator.failure for integrator in slices):
                break
            integrator, block, before = slices[direction], loads[direction], slices[direction].state
            if abs(peaks[direction]) > self.built.capacity:
                integrator.failure_load = peaks[direction]
                integrator.failure = self.built.facing(peaks[direction]).failure
            integrator.apply(block)
            checks.add(self._slab, direction, integrator, block)
            if integrator.state is not before and needs_new_pushover(
                rated[direction], integrator.state, self.built, self.design.model.jump_scale
            ):
                rated[direction] = integrator.state
        return slices, rated, checks

    def assess(self, open_blocks: Sequence[Block] = ()) -> Assessment:
        """Capacity and damage, with the open half cycles counted but not committed."""
        slices, rated, checks = self.slices, self._rated, self._checks
        if open_blocks:
            # Their peaks were carried when they came, and must not be applied to today's structure.
            slices, rated, checks = self._after([Block(block.bins, 0.0, 0.0) for block in open_blocks])
        failed = any(integrator.failure for integrator in slices)
        sectors = self._failed_sectors(slices) if failed else self._rate_sectors(rated)
        direction, sign, weakest = self._weakest(sectors, slices)
        checked, check_notes = checks.results(self.design, self._slab)
        loads = self.design.loads
        return Assessment(
            capacity_mnm=weakest.capacity / MNM,
            as_built_capacity_mnm=self.first_capacity / MNM,
            sector_capacities_mnm=(0.0,) * SECTORS if failed else tuple(s[2].capacity / MNM for s in sectors),
            characteristic_moment_mnm=loads.extreme_moment_mnm,
            design_moment_mnm=loads.design_moment_mnm,
            stability_mnm=section.overturning_moment(self.design) / MNM,
            failed=failed,
            governing=locations.governing(self.design, weakest.failure, direction, sign),
            damage=worst_damage(slices) | checked,
            notes=notes(self.design, self.built.capacity, weakest.failure, slices) + check_notes,
            sector_damage=sector_damage(slices),
            pushover=weakest.curve,
        )

    def _rate_sectors(self, rated: Sequence[MaterialState]) -> list[tuple[int, float, Capacity]]:
        known, sectors = dict(self._ratings), []
        self._ratings.clear()
        for sign in (1.0, -1.0):
            for direction, state in enumerate(rated):
                key = _fingerprint(state)
                rating = None
                if key != self._as_built:
                    key = f"{key}{sign:+}"
                    rating = self._ratings[key] = known.get(key) or pushover_capacity(self.model, state, sign)
                if rating is None or rating.capacity >= self.built.capacity:
                    # Damage adds no strength: a higher figure is the scatter of the solution.
                    rating = self.built.facing(sign)
                sectors.append((direction, sign, rating))
        return sectors

    def _failed_sectors(self, slices: Sequence[CycleJumpIntegrator]) -> list[tuple[int, float, Capacity]]:
        return [
            (direction, -1.0 if integrator.failure_load < 0 else 1.0, Capacity(0.0, integrator.failure))
            for direction, integrator in enumerate(slices)
            if integrator.failure
        ]

    @staticmethod
    def _weakest(
        sectors: list[tuple[int, float, Capacity]], slices: Sequence[CycleJumpIntegrator]
    ) -> tuple[int, float, Capacity]:
        """Among sectors of equal capacity, the one that has seen the largest load."""

        def order(sector: tuple[int, float, Capacity]) -> tuple[float, float]:
            direction, sign, rating = sector
            integrator = slices[direction]
            return rating.capacity, -abs(integrator.failure_load or integrator.load_range[int(sign > 0)])

        return min(sectors, key=order)

    def to_bytes(self) -> bytes:
        ratings = {key: rating.to_bytes().decode() for key, rating in self._ratings.items()}
        stored: dict[str, Any] = {"ratings": np.array(json.dumps(ratings))} | pack("checks", self._checks)
        stored |= {"built": np.array(self.built.to_bytes()), "first_capacity": np.array(self.first_capacity)}
        for direction, (integrator, rated) in enumerate(zip(self.slices, self._rated, strict=True)):
            stored |= pack_integrator(str(direction), integrator) | pack(f"{direction}.rated", rated)
        return archived(stored)

    @classmethod
    def from_bytes(cls, design: GravityDesign, data: bytes) -> "SliceModel":
        with np.load(io.BytesIO(data)) as stored:
            life = cls(design, Capacity.from_bytes(stored["built"].item()))
            life.first_capacity = float(stored["first_capacity"])
            for direction, integrator in enumerate(life.slices):
                unpack_integrator(str(direction), integrator, stored)
                life._rated[direction] = unpack(f"{direction}.rated", MaterialState, stored)
            life._checks = unpack("checks", SideChecks, stored)
            ratings = json.loads(str(stored["ratings"]))
        life._ratings = {key: Capacity.from_bytes(text.encode()) for key, text in ratings.items()}
        return life


def _fingerprint(state: MaterialState) -> str:
    return hashlib.sha256(
        state.elements.tobytes() + state.bars.tobytes() + state.springs.tobytes()
    ).hexdigest()
