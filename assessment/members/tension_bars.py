"""The tension bars of a beam as one chord, for the shear and strut-and-tie methods."""

from typing import NamedTuple

from assessment.errors import DesignError
from assessment.members.description import Beam


class TensionBars(NamedTuple):
    """All the rows of bars in the lower half of a beam, taken as one.

    `area` is their total in mm2, and `depth` that of their centroid below the top face, in mm. `fy` is their
    lowest yield stress in MPa, and `diameter` their largest in mm.
    """

    area: float
    depth: float
    fy: float
    diameter: float

    @classmethod
    def of(cls, beam: Beam) -> "TensionBars":
        """Join the beam's rows that lie below mid-height. Raises DesignError if there is none."""
        rows = [row for row in beam.bars if row.depth_mm > beam.geometry.height_mm / 2]
        if not rows:
            raise DesignError(
                f"bars: method {beam.method} needs a row whose depth_mm is over half the height"
            )
        area = sum(row.area_mm2 for row in rows)
        depth = sum(row.area_mm2 * row.depth_mm for row in rows) / area
        return cls(area, depth, min(row.fy_mpa for row in rows), max(row.diameter_mm for row in rows))

    def block_depth(self, beam: Beam) -> float:
        """The depth in mm of the rectangular stress block that balances the bars at yield.

            As fy / (0.85 fc b)

        basewatch limits it to half of the effective depth, beyond which the concrete is taken to crush first.
        """
        return min(
            self.area * self.fy / (0.85 * beam.concrete.fc_mpa * beam.geometry.width_mm), self.depth / 2
        )

    def chord_force(self, beam: Beam) -> float:
        """The force in N in that stress block: the bars' yield force, unless the concrete crushes first."""
        return 0.85 * beam.concrete.fc_mpa * beam.geometry.width_mm * self.block_depth(beam)
