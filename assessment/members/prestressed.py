"""Fatigue of the compressed concrete of a prestressed beam (Ople and Hulsbos 1963, chapter 4).

Units are N, mm and MPa. Compression is positive. E is a strain over the peak strain, and F = 2E - E^2 is the
stress over k3 fc (eq. 4.10). Stresses are those of the first cycle, as in the tests behind the S-N-P curves.
"""

import math
from typing import Literal, NamedTuple

from pydantic import Field, model_validator
from scipy.optimize import brentq

from assessment.codes import ople
from assessment.description import Description, Positive
from assessment.errors import DesignError
from assessment.materials.description import Concrete
from assessment.members.concrete_life import ProbableLife
from assessment.members.description import LoadBlock, check_blocks
from assessment.members.miner import MinerSum, beyond_tested_lives, outside
from assessment.members.result import MemberResult

LINEAR_SHARE = 0.8
"""Strand is linear up to this share of its strength (eq. 4.12), and is given no more."""


class PrestressedGeometry(Description):
    width_mm: float = Field(ge=10, le=50_000)
    height_mm: float = Field(ge=30, le=20_000)
    shear_span_mm: Positive


class Strands(Description):
    """All the bonded strands, at their centre. `force_kn` is the prestress after losses.

    `decompression_strain` is their strain when the concrete beside them has none, if it was measured.
    """

    depth_mm: Positive
    area_mm2: Positive
    force_kn: Positive
    fu_mpa: float = Field(default=1860.0, ge=500, le=2500)
    modulus_mpa: float = Field(default=195_000.0, ge=150_000, le=220_000)
    decompression_strain: float | None = Field(default=None, gt=0, le=0.01)


class PrestressedModel(ProbableLife):
    """`k3` is the concrete's strength in the beam over that of a cylinder."""

    k3: float = Field(default=0.85, ge=0.5, le=1.1)


class PrestressedBeam(Description):
    """A weightless, simply supported rectangular beam under one central load or two equal loads."""

    kind: Literal["prestressed-beam"] = "prestressed-beam"
    method: Literal["ople"] = "ople"
    geometry: PrestressedGeometry
    concrete: Concrete
    strands: Strands
    blocks: tuple[LoadBlock, ...] = ()
    model: PrestressedModel = PrestressedModel()

    @model_validator(mode="after")
    def _is_possible(self) -> "PrestressedBeam":
        shape, strands = self.geometry, self.strands
        if not shape.height_mm / 2 <= strands.depth_mm < shape.height_mm:
            raise ValueError("strands.depth_mm must lie in the lower half of geometry.height_mm")
        if strands.area_mm2 > 0.1 * shape.width_mm * shape.height_mm:
            raise ValueError("strands.area_mm2 is over a tenth of the section")
        if 1000 * strands.force_kn > LINEAR_SHARE * strands.fu_mpa * strands.area_mm2:
            raise ValueError("strands.force_kn is over 80% of the strands' strength")
        check_blocks(self.blocks)
        return self


class SectionState(NamedTuple):
    """E at the top and bottom faces, extended across any crack, the strands' stress, and the moment."""

    top: float
    bottom: float
    strand_stress: float
    moment: float

    @property
    def top_level(self) -> float:
        return self.top * (2 - self.top)


class Section:
    """The section under its greatest moment, before and after its cracks open."""

    def __init__(self, beam: PrestressedBeam) -> None:
        self.width, self.height = beam.geometry.width_mm, beam.geometry.height_mm
        self.strands = strands = beam.strands
        self.strength, self.peak_strain = beam.model.k3 * beam.concrete.fc_mpa, beam.concrete.strain_at_peak
        modulus = 2 * beam.concrete.fc_mpa / self.peak_strain
        self.modular_ratio = strands.modulus_mpa / modulus
        self.force, self.eccentricity = 1000 * strands.force_kn, strands.depth_mm - self.height / 2
        self.area, self.gross_inertia = self.width * self.height, self.width * self.height**3 / 12
        # The transformed section's centroid, measured up from the strands, and its inertia (eqs 8.1, 8.2).
        added = (self.modular_ratio - 1) * strands.area_mm2
        self.centroid = self.eccentricity * self.area / (self.area + added)
        self.inertia = self.gross_inertia + self.area * (self.eccentricity - self.centroid) ** 2
        self.inertia += added * self.centroid**2
        self.decompression_strain = strands.decompression_strain or (
            self.force / (strands.area_mm2 * strands.modulus_mpa)
            + self.elastic_stress(0, strands.depth_mm) / modulus
        )
        if self.elastic_stress(0, self.height) >= self.strength or self.cracked(1.0).bottom > 0:
            raise DesignError("strands.force_kn is more prestress than this section's concrete can carry")

    def elastic_stress(self, moment: float, depth: float) -> float:
        """The uncracked concrete's stress at a depth below the top (eqs 4.1, 4.2)."""
        prestress = 1 / self.area + self.eccentricity * (depth - self.height / 2) / self.gross_inertia
        return (
            self.force * prestress + moment * (self.strands.depth_mm - self.centroid - depth) / self.inertia
        )

    def cracking_moment(self, tensile_strength: float = 0.0) -> float:
        """The moment that cracks the soffit (eq. 4.4), or with no strength reopens its cracks (eq. 4.5)."""
        to_soffit = self.height - self.strands.depth_mm + self.centroid
        return (tensile_strength + self.elastic_stress(0, self.height)) * self.inertia / to_soffit

    def cracked(self, top: float) -> SectionState:
        """The state with a given E at the top, with full bond (eqs 4.6 to 4.9)."""
        strands, strain = self.strands, top * self.peak_strain
        # The concrete's force is `block` times k, where kd is the depth of the neutral axis.
        block = self.width * strands.depth_mm * self.strength * (top - top**2 / 3)
        stiffness = strands.modulus_mpa * strands.area_mm2 / block
        half = stiffness * (self.decompression_strain - strain) / 2
        k = half + math.sqrt(half**2 + stiffness * strain)
        k = min(k, LINEAR_SHARE * strands.fu_mpa * strands.area_mm2 / block)
        lever = strands.depth_mm * (1 - k * (1 - top / 4) / (3 - top))
        bottom = top * (1 - self.height / (k * strands.depth_mm))
        return SectionState(top, bottom, block * k / strands.area_mm2, block * k * lever)

    def under(self, moment: float) -> SectionState:
        """The state under a moment, or at failure if the section cannot carry it."""
        if moment >= self.cracked(1.0).moment:
            return self.cracked(1.0)
        if moment > self.cracking_moment():
            return self.cracked(brentq(lambda top: self.cracked(top).moment - moment, 1e-9, 1.0))
        top, bottom = (
            1 - math.sqrt(max(1 - self.elastic_stress(moment, depth) / self.strength, 0.0))
            for depth in (0.0, self.height)
        )
        gain = self.modular_ratio * moment * self.centroid / self.inertia
        return SectionState(top, bottom, self.force / self.strands.area_mm2 + gain, moment)

    def gradient(self, peak: SectionState, minimum: SectionState) -> float:
        """theta over k'd, midway between the neutral axis and the depth that does not cycle (eq. 4.19)."""
        curvature, change = peak.top - peak.bottom, peak.top - peak.bottom - (minimum.top - minimum.bottom)
        if min(peak.top, curvature, change) <= 0:
            return 0.0
        depth = self.height * (peak.top / curvature + max(peak.top - minimum.top, 0.0) / change) / 2
        return ople.stress_gradient(peak.top_level, depth)


def analyse_prestressed(beam: PrestressedBeam) -> MemberResult:
    """The bending capacity, and the life of the top fibre under the blocks by Miner's rule."""
    section, model = Section(beam), beam.model
    moment_per_kn = 500 * beam.geometry.shear_span_mm
    ultimate = section.cracked(1.0)
    figures: dict[str, float | None] = {"crack_opening_kn": section.cracking_moment() / moment_per_kn}
    notes = ["Only the top face is checked for fatigue: not the strands or shear. Self-weight is ignored."]
    if ultimate.strand_stress >= LINEAR_SHARE * beam.strands.fu_mpa * (1 - 1e-9):
        notes.append("The strands reach 80% of their strength and are held there, so the capacity is low.")
    if beam.concrete.fibres:
        notes.append("Fibres are ignored.")
    log_lives, size = [], beam.geometry.width_mm / ople.PRISM_WIDTH
    for number, block in enumerate(beam.blocks, 1):
        peak, minimum = (
            section.under(moment_per_kn * block.max_kn),
            section.under(moment_per_kn * block.min_kn),
        )
        level, gradient = max(peak.top_level, 0.0), section.gradient(peak, minimum)
        log_lives.append(ople.log_life(level, gradient, model.failure_probability, size, model.distribution))
        figures |= {
            f"block_{number}_peak_level": level,
            f"block_{number}_least_level": minimum.top_level,
            f"block_{number}_gradient_per_mm": gradient,
            f"block_{number}_strand_range_mpa": peak.strand_stress - minimum.strand_stress,
        }
        notes += outside(
            f"the least stress of block {number}", 100 * minimum.top_level, 9, 16, "% of strength"
        )
        if gradient > ople.steepest_tested_gradient(level):
            notes.append("A stress gradient is steeper than any tested, and is credited only up to those.")
        if minimum.bottom > peak.top:
            notes.append("The soffit under the least load is more compressed than the top ever is: check it.")
    if beam.blocks:
        notes.append(f"The life is that by which {100 * model.failure_probability:g}% of such beams fail.")
        notes += beyond_tested_lives(log_lives, *ople.TESTED_LIVES)
        notes += outside("fc", beam.concrete.fc_mpa, 33, 42, " MPa")
    miner = MinerSum.of(beam.blocks, log_lives)
    return miner.result("concrete crushing", figures, notes, ultimate.moment / moment_per_kn)
