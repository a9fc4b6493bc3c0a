"""What is drawn of a solid's block test: its curves, and its stages with their fields."""

from dataclasses import dataclass

import numpy as np

from assessment.analysis.curves import Curve, Deflection
from assessment.analysis.fields import group_damage_name
from assessment.fe.dtypes import Vector
from assessment.solid.block_test import SolidBlockTest
from assessment.solid.fields import Fields
from assessment.solid.limits import Limit


@dataclass(frozen=True)
class SolidStage:
    """The solid under one load, at one point in its test.

    `name` is that of its VTU file, and `title` heads its map. `limit` is where it gives way first.
    `damaged` supplies the fatigue damage, and is None for a stage that shows none.
    """

    name: str
    title: str
    fields: Fields
    limit: Limit
    damaged: Fields | None = None

    def named_fields(self) -> dict[str, Vector]:
        """Those of its VTU file. A name means what it does for the plane model."""
        fields, strains, stresses = self.fields, self.fields.principal_strains, self.fields.principal_stresses
        named = {
            "major_strain": strains[:, -1],
            "minor_strain": strains[:, 0],
            "major_stress_mpa": stresses[:, -1],
            "minor_stress_mpa": stresses[:, 0],
            "crack_width_mm": fields.crack_width,
            "crack_normal": fields.crack_normal,
            "cracked": (fields.crack_width > 0).astype(float),
            "crushed": fields.crushed.astype(float),
            "bar_crack_stress_mpa": fields.bar_stress,
        }
        if damaged := self.damaged:
            named |= {
                "life_used_compression": damaged.concrete_damage,
                "life_used_bars": damaged.bar_damage(),
            }
            for group, name in enumerate(fields.structure.bar_names):
                named[group_damage_name(group, name)] = damaged.bar_damage(group)
        return named


def solid_stages(test: SolidBlockTest) -> list[SolidStage]:
    """As built, in the first and the last cycle that it stood, and after the blocks if it survived them."""
    sector, capacity = test.start.weakest()
    as_built = Fields(test.start, sector, capacity.load)
    stages = [SolidStage("as-built", "As built, at its capacity", as_built, capacity.limit)]
    if test.history:
        first, title = Fields(test.start, *test.peak_of(test.blocks[0])), "At the maximum load of"
        stages.append(SolidStage("first-cycle", f"{title} the first cycle", first, capacity.limit))
        peak = test.peak_of(test.blocks[test.history[-1][0]])
        last, end = Fields(test.standing, *peak), Fields(test.end, *peak)
        title += f" cycle {max(test.standing.cycles, 1):,.0f}"
        stages.append(SolidStage("last-cycle", title, last, test.limit, end))
    if test.blocks and not test.end.failure:
        sector, capacity = test.residual
        pushed = Fields(test.end, sector, capacity.load)
        stages.append(
            SolidStage("residual", "After the blocks, at its capacity", pushed, capacity.limit, pushed)
        )
    return stages


def solid_curves(test: SolidBlockTest) -> list[Curve]:
    """Towards the weakest sector: as built, and after the blocks or at the last solution before failure."""
    curves = []
    for integrator in (test.start, test.standing) if round(test.standing.cycles) else (test.start,):
        sector, capacity = integrator.weakest()
        moved, loads = integrator.table.curve(sector, capacity.load)
        degrees = np.degrees(test.as_built.structure.bearing(sector))
        towards = f"towards {degrees:.0f}° anticlockwise from x" if sector else ""
        curves.append(Curve(_counted(integrator.cycles), moved, loads, capacity.load, towards))
    return curves


def solid_deflections(test: SolidBlockTest) -> list[Deflection]:
    """At the start and end of each block, and at each FE solution between. A reversed load's are negative."""
    points = []
    for block, cycles, peak, rest in test.history:
        sign = -1 if test.peak_of(test.blocks[block])[0] else 1
        points.append(Deflection(_counted(cycles), block + 1, sign * peak, sign * rest))
    return list(dict.fromkeys(points))


def _counted(cycles: float) -> float:
    """Without the sliver of a cycle that starts each block."""
    return round(cycles, 3)
