"""A made-up foundation with a closed-form life, which has nothing in common with the slices.

Its one bar follows the S-N curve N = (reference range / range)^3, and capacity falls linearly with damage.
"""

import json
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from assessment.foundation.design import Design
from assessment.foundation.events import BarLoss
from assessment.foundation.interface import FoundationModel, Snapshot
from assessment.foundation.projection import SIZES, Life
from assessment.foundation.result import CAPACITY, MEASURES, SIDE_CHECKS, Assessment, Governing, Worst
from assessment.foundation.section_view import SectionView
from counting.blocks import COUNT, DIRECTIONS, MAXIMUM, MINIMUM, SECTORS

EXTREME_MNM, DESIGN_MNM = 100.0, 110.0


class ToyDesign(Design):
    kind: Literal["toy"] = "toy"
    strength_mnm: float
    reference_range_mnm: float

    @property
    def bar_names(self):
        return ["the bar"]

    @property
    def rocking_stiffness(self):
        return 1e14

    def contains(self, radius, height):
        return True

    def after(self, events, corroded_until):
        lost = [0, *(event.lost_percent for event in events if isinstance(event, BarLoss))][-1]
        return self.model_copy(update={"strength_mnm": self.strength_mnm * (1 - lost / 100)})

    def event_errors(self, event):
        yield from ()

    def damage_of(self, block):
        ranges_mnm = (block.bins[:, MAXIMUM] - block.bins[:, MINIMUM]) / 1e6
        return float(block.bins[:, COUNT] @ (ranges_mnm / self.reference_range_mnm) ** 3)


@dataclass(frozen=True)
class ToySnapshot(Snapshot):
    design: ToyDesign
    damage: float

    def project(self, future):
        a_year = max(map(self.design.damage_of, future.year))
        limits = {CAPACITY: 1 - future.required_mnm / self.design.strength_mnm, "miner_rebar": 1}
        return {
            end: Life([(limit - self.damage) / a_year / size**3 for size in SIZES], self.damage / limit, 3)
            for end, limit in limits.items()
        }

    def same_as(self, other):
        return self == other

    def to_bytes(self):
        return repr(self.damage).encode()


@dataclass
class ToyModel(FoundationModel):
    design_type = ToyDesign
    version = "toy 7"
    methods: ClassVar = {"Capacity": "A straight line from the strength to zero."}

    design: ToyDesign
    first_strength_mnm: float
    by_direction: tuple = (0.0,) * DIRECTIONS

    @classmethod
    def solve_as_built(cls, design):
        return b""

    @classmethod
    def new(cls, design, as_built):
        return cls(design, design.strength_mnm)

    @classmethod
    def from_bytes(cls, design, data, as_built):
        first_strength_mnm, by_direction = json.loads(data)
        return cls(design, first_strength_mnm, tuple(by_direction))

    def to_bytes(self):
        return json.dumps([self.first_strength_mnm, self.by_direction]).encode()

    def copy(self):
        return replace(self)

    def apply(self, blocks, directions=range(DIRECTIONS)):
        added = dict(zip(directions, map(self.design.damage_of, blocks), strict=False))
        self.by_direction = tuple(old + added.get(k, 0.0) for k, old in enumerate(self.by_direction))

    def changed(self, design, cracks, rebuilt):
        return replace(self, design=design)

    @property
    def failed(self):
        return max(self.by_direction) >= 1

    def damage(self):
        return dict.fromkeys(MEASURES, max(self.by_direction))

    def assess(self, open_blocks=()):
        now = self.copy()
        now.apply(open_blocks)
        capacity_mnm = self.design.strength_mnm * max(1 - max(now.by_direction), 0.0)
        damage = now.damage() | dict.fromkeys(SIDE_CHECKS, 0.0)
        return Assessment(
            capacity_mnm,
            self.first_strength_mnm,
            (capacity_mnm,) * SECTORS,
            EXTREME_MNM,
            DESIGN_MNM,
            stability_mnm=300.0,
            failed=now.failed,
            governing=Governing(0, "the bar", "bar fracture", 0.0, 500.0),
            damage={key: Worst(value, 0, "the bar") for key, value in damage.items()},
            notes=("It is a toy.",),
        )

    def snapshot(self):
        return ToySnapshot(self.design, max(self.by_direction))

    def needs_new_snapshot(self, snapshot):
        return False

    def snapshot_from_bytes(self, data):
        return ToySnapshot(self.design, float(data))

    def section_view(self, sector_deg, damage_threshold):
        top, none = np.array([[[-9000.0, 2000.0], [9000.0, 2000.0]]]), np.empty((0, 2, 2))
        return SectionView(top, top / [1, 4], none, none, self.failed)

    def strain_per_moment(self, bearing_deg, radius, height, direction, side):
        return None
