"""The gravity foundation as one solid, whose damage serves every wind direction."""

import copy
import io
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from assessment.fe.storage import archived, pack, unpack
from assessment.foundation.design import Design
from assessment.foundation.events import Cracking
from assessment.foundation.interface import FoundationModel, GaugeDirection, Snapshot
from assessment.foundation.maps import Maps
from assessment.foundation.result import Assessment
from assessment.foundation.section_view import SectionView
from assessment.gravity import section
from assessment.gravity.design import GravityDesign, gravity_design
from assessment.gravity.side_checks import SideChecks
from assessment.gravity.slab_shear import full_width_shear
from assessment.gravity.solid import as_built as built
from assessment.gravity.solid import locations, views
from assessment.gravity.solid.damage import plate_levels, sector_damage, worst_damage
from assessment.gravity.solid.fe_model import cached_sectors
from assessment.gravity.solid.notes import notes
from assessment.gravity.solid.sensor_response import strain_per_moment
from assessment.gravity.solid.snapshot import SolidSnapshot
from assessment.gravity.solid.state_transfer import transferred
from assessment.gravity.units import MNM, in_millimetres
from assessment.model_versions import MODEL_VERSIONS
from assessment.solid.cycle_jump import SolidIntegrator
from assessment.solid.storage import pack_integrator, unpack_integrator
from counting.blocks import DIRECTIONS, SECTORS, Block

EQUALLY_WEAK = 1e-6
"""Among sectors whose capacities lie within this share of the least, the most loaded one is named."""


class SolidModel(FoundationModel):
    """The weakest of 12 sectors governs. Ratios refer to `first_capacity`, the first design's, in N mm."""

    design_type = GravityDesign
    version = MODEL_VERSIONS["solid"]
    methods: ClassVar[Mapping[str, str]] = {
        "Capacity": "The least of flexure, crushing, bar fracture, anchor yield, shear, punching and "
        "pull-out, in a nonlinear FE solid of cracked concrete.",
        "Fatigue damage": "Isojeh's fatigue laws for concrete, and crack initiation and growth in the bars.",
        "Palmgren-Miner sums": "By EN 1992-1-1, EN 1992-2 and EN 1993-1-9, without a national annex.",
    }

    design: GravityDesign

    def __init__(self, design: GravityDesign, integrator: SolidIntegrator) -> None:
        self.design, self.integrator = design, integrator
        self.first_capacity = integrator.as_built.capacity.load
        self._checks = SideChecks.new()
        self._later_as_built = b""
        """The stored pushovers of today's design, once that is no longer the first."""

    @classmethod
    def suits(cls, design: Design) -> bool:
        """It is the default."""
        return gravity_design(design).model_kind == "solid"

    @classmethod
    def solve_as_built(cls, design: Design) -> bytes:
        """The pushovers of the undamaged solid."""
        return built.to_bytes(built.solve(gravity_design(design), None))

    @classmethod
    def new(cls, design: Design, as_built: bytes) -> Self:
        """An unloaded solid."""
        design = gravity_design(design)
        return cls(design, built.unloaded(design, built.from_bytes(design, as_built)))

    @property
    def failed(self) -> bool:
        """Whether a load has reached a limit."""
        return self.integrator.failure is not None

    def apply(self, blocks: Sequence[Block], directions: Sequence[int] = range(DIRECTIONS)) -> None:
        """Take one window's blocks, one for each direction. If the solver fails, nothing changes."""
        if not self.failed:
            integrator, by_axis = (
                self.integrator.copy(),
                dict(zip(directions, in_millimetres(blocks), strict=True)),
            )
            integrator.apply(by_axis)
            self._keep(integrator, by_axis)

    def absorb(self, direction: int, block: Block) -> bool:
        """Take a block only if it needs no FE solution, and say whether it did so."""
        integrator, (block,) = self.integrator.copy(), in_millimetres([block])
        if absorbed := integrator.absorb(direction, block):
            self._keep(integrator, {direction: block})
        return absorbed

    def _keep(self, integrator: SolidIntegrator, blocks: Mapping[int, Block]) -> None:
        self.integrator, self._checks, slab = integrator, self._checks.copy(), full_width_shear(self.design)
        for axis, block in blocks.items():
            self._checks.add(slab, axis, plate_levels(integrator, axis), block)

    def copy(self) -> Self:
        """A model that goes on by itself."""
        return copy.copy(self)

    def changed(self, design: Design, cracks: Sequence[Cracking], rebuilt: bool) -> Self:
        """The same damage in a changed design. All its concrete is cracked, so `cracks` add nothing."""
        design, model = gravity_design(design), self.copy()
        if design != self.design:
            model.design = design
            model._later_as_built = built.to_bytes(built.solve(design, self.integrator.as_built))
            as_built = built.from_bytes(design, model._later_as_built)
        elif rebuilt:
            as_built = self.integrator.as_built
        else:
            return model
        model.integrator = transferred(self.integrator, built.unloaded(design, as_built), rebuilt)
        return model

    def damage(self) -> dict[str, float]:
        """The largest value of each damage measure."""
        return {key: worst.value for key, worst in worst_damage(self.integrator).items()}

    def assess(self, open_blocks: Sequence[Block] = ()) -> Assessment:
        """Capacity and damage, with the open half cycles counted but not committed."""
        now = self.copy()
        if open_blocks:
            # Their peaks were carried when they came, and must not be applied to today's structure.
            now.apply([Block(block.bins, 0.0, 0.0) for block in open_blocks])
        integrator, loads = now.integrator, self.design.loads
        if limit := integrator.failure:
            sector, moments = integrator.failure_sector, np.zeros(SECTORS)
        else:
            capacities = integrator.capacities()
            moments = np.array([capacity.load for capacity in capacities])
            sector = int(
                np.where(moments <= (1 + EQUALLY_WEAK) * moments.min(), integrator.peaks, -1).argmax()
            )
            limit = capacities[sector].limit
        governing = locations.governing(self.design, limit, sector)
        checked, check_notes = now._checks.results(self.design, full_width_shear(self.design))
        return Assessment(
            capacity_mnm=float(moments.min()) / MNM,
            as_built_capacity_mnm=self.first_capacity / MNM,
            sector_capacities_mnm=tuple((moments / MNM).tolist()),
            characteristic_moment_mnm=loads.extreme_moment_mnm,
            design_moment_mnm=loads.design_moment_mnm,
            stability_mnm=section.overturning_moment(self.design) / MNM,
            failed=now.failed,
            governing=governing,
            damage=worst_damage(integrator) | checked,
            notes=(*notes(self.design, integrator, governing.mode), *check_notes),
            sector_damage=sector_damage(integrator),
            pushover=() if now.failed else _curve(integrator, sector, moments[sector]),
        )

    def snapshot(self) -> SolidSnapshot:
        """The solid as it is. Later loads replace it, and do not change it."""
        return SolidSnapshot(self.design, self.integrator, self._checks)

    def needs_new_snapshot(self, snapshot: Snapshot) -> bool:
        """Whether there has been an FE solution since."""
        assert isinstance(snapshot, SolidSnapshot)
        return snapshot.integrator.table is not self.integrator.table

    def snapshot_from_bytes(self, data: bytes) -> SolidSnapshot:
        """Today's solid with the stored fatigue damage, since no FE solution lies between the two."""
        return self.snapshot().with_stored_damage(data)

    def section_view(self, sector_deg: int, damage_threshold: float) -> SectionView:
        """The vertical section towards this sector."""
        fields = views.drawn_fields(self.design, self.integrator, sector_deg)
        return views.section_view(fields, damage_threshold)

    def maps(self, sector_deg: int) -> Maps:
        """With the tower leaning towards this sector."""
        return views.maps(self.design, views.drawn_fields(self.design, self.integrator, sector_deg))

    def strain_per_moment(
        self, bearing_deg: float, radius: float, height: float, direction: GaugeDirection, side: float
    ) -> float | None:
        """From the element that the gauge lies in, with the tower leaning to the nearest sector."""
        sectors = cached_sectors(self.design)
        return strain_per_moment(self.integrator, sectors, bearing_deg, (radius, height), direction, side)

    def to_bytes(self) -> bytes:
        """The integrator's arrays and the side checks, as an .npz file."""
        stored: dict[str, Any] = pack_integrator(self.integrator) | pack("checks", self._checks)
        stored["first_capacity"] = np.array(self.first_capacity)
        return archived(stored | {"later_as_built": np.frombuffer(self._later_as_built, np.uint8)})

    @classmethod
    def from_bytes(cls, design: Design, data: bytes, as_built: bytes) -> Self:
        """The model that `to_bytes` stored, for the same design."""
        with np.load(io.BytesIO(data)) as stored:
            later = stored["later_as_built"].tobytes()
            model = cls.new(design, later or as_built)
            unpack_integrator(model.integrator, stored)
            model.first_capacity, model._later_as_built = float(stored["first_capacity"]), later
            model._checks = unpack("checks", SideChecks, stored)
        return model


def _curve(integrator: SolidIntegrator, sector: int, capacity: float) -> tuple[tuple[float, float], ...]:
    """The tower base's rotation in mrad against the moment in MNm, from rest to the capacity."""
    rotations, loads = integrator.table.curve(sector, capacity)
    return tuple(map(tuple, np.column_stack([1e3 * rotations, loads / MNM]).round(2).tolist()))
