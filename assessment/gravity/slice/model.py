"""The gravity foundation as six plane slices, each of which serves two opposite sectors."""

import copy
import hashlib
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.model import MaterialState
from assessment.fe.storage import archived, pack, pack_integrator, unpack, unpack_integrator
from assessment.foundation.design import Design
from assessment.foundation.events import Cracking
from assessment.foundation.interface import FoundationModel, GaugeDirection, Snapshot
from assessment.foundation.result import Assessment
from assessment.foundation.section_view import SectionView
from assessment.gravity import section
from assessment.gravity.design import GravityDesign, gravity_design
from assessment.gravity.side_checks import SideChecks
from assessment.gravity.slab_shear import slice_width_shear
from assessment.gravity.slice import locations
from assessment.gravity.slice.capacity import (
    Capacity,
    as_built,
    needs_new_pushover,
    pushover_capacity,
)
from assessment.gravity.slice.damage import plate_levels, sector_damage, worst_damage
from assessment.gravity.slice.integrator import new_slice
from assessment.gravity.slice.notes import notes
from assessment.gravity.slice.section_view import section_view
from assessment.gravity.slice.sensor_response import strain_per_moment
from assessment.gravity.slice.snapshot import SliceSnapshot
from assessment.gravity.slice.state_transfer import transferred_state
from assessment.gravity.units import MNM, in_millimetres
from assessment.model_versions import MODEL_VERSIONS
from counting.blocks import DIRECTIONS, SECTORS, Block


class SliceModel(FoundationModel):
    """Each slice takes the blocks of its own direction, and no load moves from one slice to another.

    The capacity is the lowest pushover over the 12 sectors. `built` is that of the present design without
    damage. Ratios refer to `first_capacity`, that of the first design. Both are in N mm.
    """

    design_type = GravityDesign
    version = MODEL_VERSIONS["slice"]
    methods: ClassVar[Mapping[str, str]] = {
        "Capacity": "A pushover of a nonlinear FE slice, as damaged (disturbed stress field model).",
        "Fatigue damage": "Isojeh's fatigue laws for concrete, and crack initiation and growth in the bars.",
        "Palmgren-Miner sums": "By EN 1992-1-1, EN 1992-2 and EN 1993-1-9, without a national annex.",
    }

    design: GravityDesign

    def __init__(self, design: GravityDesign, built: Capacity) -> None:
        new = new_slice(design, built)
        self.design, self.built, self.fe_model = design, built, new.model
        self.first_capacity = built.capacity
        self.slices = [new.copy() for _ in range(DIRECTIONS)]
        self._pushed = [new.state] * DIRECTIONS
        """The state of each slice that its capacity stands for. It follows the damage within a tolerance."""
        self._slab, self._checks = slice_width_shear(design), SideChecks.new()
        self._as_built = _fingerprint(new.state)
        self._pushovers: dict[str, Capacity] = {}

    @classmethod
    def suits(cls, design: Design) -> bool:
        """Whether the design asks for a slice, or sets a key that only the slice has."""
        return gravity_design(design).model_kind == "slice"

    @classmethod
    def solve_as_built(cls, design: Design) -> bytes:
        """The pushover of an undamaged slice."""
        return as_built(gravity_design(design)).to_bytes()

    @classmethod
    def new(cls, design: Design, as_built: bytes) -> Self:
        """Six unloaded slices."""
        return cls(gravity_design(design), Capacity.from_bytes(as_built))

    @property
    def failed(self) -> bool:
        """Whether any slice has failed."""
        return any(integrator.failure for integrator in self.slices)

    def apply(self, blocks: Sequence[Block], directions: Sequence[int] = range(DIRECTIONS)) -> None:
        """Take one window's blocks, one for each direction. If the solver fails, nothing changes."""
        self.slices, self._pushed, self._checks = self._after(blocks, directions)

    def absorb(self, direction: int, block: Block) -> bool:
        """Take a block only if it needs no FE solution, and say whether it did so."""
        integrator, (block,) = self.slices[direction].copy(), in_millimetres([block])
        if max(-block.minimum, block.maximum) > self.built.capacity or not integrator.absorb(block):
            return False
        self.slices, self._checks = list(self.slices), self._checks.copy()
        self.slices[direction] = integrator
        self._checks.add(self._slab, direction, plate_levels(integrator), block)
        return True

    def learn_from(self, other: Self) -> None:
        """Take over its pushovers, which hold wherever the two have a slice in the same state."""
        if other.design == self.design:
            self._pushovers |= other._pushovers

    def copy(self) -> Self:
        """A model that goes on by itself. The two share the pushovers that either has made."""
        return copy.copy(self)

    def changed(self, design: Design, cracks: Sequence[Cracking], rebuilt: bool) -> Self:
        """The same damage in a changed design. A failure is lasting, unless the foundation is `rebuilt`."""
        design = gravity_design(design)
        model = type(self)(design, self.built if design == self.design else as_built(design))
        model.first_capacity, model._checks = self.first_capacity, self._checks
        failed = self.failed and not rebuilt
        for direction, old in enumerate(self.slices):
            if failed:
                old = old.copy()
                old.load_range = 0 * old.load_range
            new = model.slices[direction] = transferred_state(old, model.slices[direction], design, cracks)
            model._pushed[direction] = new.state
            if failed:
                new.failure, new.failure_load = old.failure, old.failure_load
        return model

    def damage(self) -> dict[str, float]:
        """The largest value of each damage measure over the slices."""
        return {key: worst.value for key, worst in worst_damage(self.slices).items()}

    def _after(
        self, blocks: Sequence[Block], directions: Sequence[int] = range(DIRECTIONS)
    ) -> tuple[list[CycleJumpIntegrator], list[MaterialState], SideChecks]:
        slices, pushed, checks = [old.copy() for old in self.slices], list(self._pushed), self._checks.copy()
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
            checks.add(self._slab, direction, plate_levels(integrator), block)
            if integrator.state is not before and needs_new_pushover(
                pushed[direction], integrator.state, self.built, self.design.model.jump_scale
            ):
                pushed[direction] = integrator.state
        return slices, pushed, checks

    def assess(self, open_blocks: Sequence[Block] = ()) -> Assessment:
        """Capacity and damage, with the open half cycles counted but not committed."""
        slices, pushed, checks = self.slices, self._pushed, self._checks
        if open_blocks:
            # Their peaks were carried when they came, and must not be applied to today's structure.
            slices, pushed, checks = self._after([Block(block.bins, 0.0, 0.0) for block in open_blocks])
        failed = any(integrator.failure for integrator in slices)
        sectors = self._failed_sectors(slices) if failed else self._push_sectors(pushed)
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

    def _push_sectors(self, pushed: Sequence[MaterialState]) -> list[tuple[int, float, Capacity]]:
        known, sectors = dict(self._pushovers), []
        self._pushovers.clear()
        for sign in (1.0, -1.0):
            for direction, state in enumerate(pushed):
                key = _fingerprint(state)
                pushover = None
                if key != self._as_built:
                    key = f"{key}{sign:+}"
                    pushover = self._pushovers[key] = known.get(key) or pushover_capacity(
                        self.fe_model, state, sign
                    )
                if pushover is None or pushover.capacity >= self.built.capacity:
                    # Damage adds no strength: a higher figure is the scatter of the solution.
                    pushover = self.built.facing(sign)
                sectors.append((direction, sign, pushover))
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
            direction, sign, pushover = sector
            integrator = slices[direction]
            return pushover.capacity, -abs(integrator.failure_load or integrator.load_range[int(sign > 0)])

        return min(sectors, key=order)

    def snapshot(self) -> SliceSnapshot:
        """The slices as they are. Later loads replace them, and do not change them."""
        return SliceSnapshot(self.design, self.built, self.slices, self._checks)

    def needs_new_snapshot(self, snapshot: Snapshot) -> bool:
        """Whether any slice has had an FE solution since."""
        assert isinstance(snapshot, SliceSnapshot)
        return any(
            now.state is not then.state for now, then in zip(self.slices, snapshot.slices, strict=True)
        )

    def snapshot_from_bytes(self, data: bytes) -> SliceSnapshot:
        """Today's slices with the stored fatigue damage, since no FE solution lies between the two."""
        return self.snapshot().with_stored_damage(data)

    def section_view(self, sector_deg: int, damage_threshold: float) -> SectionView:
        """The slice that serves this sector."""
        direction, sign = locations.direction_and_sign(sector_deg)
        return section_view(self.design, self.slices[direction], sign, damage_threshold)

    def strain_per_moment(
        self, bearing_deg: float, radius: float, height: float, direction: GaugeDirection, side: float
    ) -> float | None:
        """From the slice of the nearest sector. A plane slice has no hoop strain."""
        if direction == "hoop":
            return None
        return strain_per_moment(self.slices, bearing_deg, radius, height, direction == "vertical", side)

    def to_bytes(self) -> bytes:
        """Each slice's arrays and the pushovers that still hold, as an .npz file."""
        pushovers = {key: pushover.to_bytes().decode() for key, pushover in self._pushovers.items()}
        stored: dict[str, Any] = {"ratings": np.array(json.dumps(pushovers))} | pack("checks", self._checks)
        stored |= {"built": np.array(self.built.to_bytes()), "first_capacity": np.array(self.first_capacity)}
        for direction, (integrator, pushed) in enumerate(zip(self.slices, self._pushed, strict=True)):
            stored |= pack_integrator(str(direction), integrator) | pack(f"{direction}.rated", pushed)
        return archived(stored)

    @classmethod
    def from_bytes(cls, design: Design, data: bytes, as_built: bytes) -> Self:
        """The model that `to_bytes` stored, for the same design."""
        with np.load(io.BytesIO(data)) as stored:
            model = cls(gravity_design(design), Capacity.from_bytes(stored["built"].item()))
            model.first_capacity = float(stored["first_capacity"])
            for direction, integrator in enumerate(model.slices):
                unpack_integrator(str(direction), integrator, stored)
                model._pushed[direction] = unpack(f"{direction}.rated", MaterialState, stored)
            model._checks = unpack("checks", SideChecks, stored)
            pushovers = json.loads(str(stored["ratings"]))
        model._pushovers = {key: Capacity.from_bytes(text.encode()) for key, text in pushovers.items()}
        return model


def _fingerprint(state: MaterialState) -> str:
    return hashlib.sha256(
        state.elements.tobytes() + state.bars.tobytes() + state.springs.tobytes()
    ).hexdigest()
