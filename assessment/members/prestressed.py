"""The fatigue life of the compressed concrete at the top of a prestressed beam.

Source: Ople and Hulsbos (1963), chapter 4 and appendix B. Units are N, mm and MPa. A sagging moment,
compression in the concrete and tension in the strands are positive.

E is the strain of the concrete over its strain at peak stress. Its stress level, the stress over k3 fc, is
F = 2 E - E^2 (eq. 4.10). Stresses are those of the first cycle, as in the tests behind the S-N-P curves.
"""

import math
from typing import Literal, NamedTuple

from pydantic import Field, model_validator
from scipy.optimize import brentq

from assessment.codes import ople
from assessment.description import MOST_BLOCKS, Area, Description, Force, Length
from assessment.errors import DesignError
from assessment.materials.description import Concrete
from assessment.members.concrete_life import ProbableLife
from assessment.members.description import LoadBlock, check_blocks
from assessment.members.miner import MinerSum, beyond_tested_lives, outside
from assessment.members.result import MemberResult

LINEAR_SHARE = 0.8
"""Strands are linear up to this share of their strength (eq. 4.12). basewatch allows them no more stress."""


class PrestressedGeometry(Description):
    """The rectangular section, and the distance `shear_span_mm` from a support to the nearest load."""

    width_mm: float = Field(ge=10, le=50_000)
    height_mm: float = Field(ge=30, le=20_000)
    shear_span_mm: Length


class Strands(Description):
    """All the bonded strands as one, at their centroid, which lies `depth_mm` below the top face.

    `force_kn` is the prestress after losses. `decompression_strain` is the strain of the strands when the
    concrete beside them has none. If it was not measured, it follows from the prestress.
    """

    depth_mm: Length
    area_mm2: Area
    force_kn: Force
    fu_mpa: float = Field(default=1860.0, ge=500, le=2500)
    modulus_mpa: float = Field(default=195_000.0, ge=150_000, le=220_000)
    decompression_strain: float | None = Field(default=None, ge=1e-9, le=0.01)


class PrestressedModel(ProbableLife):
    """The `[model]` table of a prestressed beam. `k3` is the concrete's strength in it over a cylinder's."""

    k3: float = Field(default=0.85, ge=0.5, le=1.1)


class PrestressedBeam(Description):
    """A model file of kind "prestressed-beam": a simply supported rectangular beam, without self-weight.

    It carries one central load or two equal loads. Its maximum moment is half the total load times the shear
    span.
    """

    kind: Literal["prestressed-beam"] = "prestressed-beam"
    method: Literal["ople"] = "ople"
    geometry: PrestressedGeometry
    concrete: Concrete
    strands: Strands
    blocks: tuple[LoadBlock, ...] = Field(default=(), max_length=MOST_BLOCKS)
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
    """The strains and the strands' stress in the section under one moment.

    `top` and `bottom` are E at the two faces. In a cracked section, `bottom` continues the straight line of
    strain across the crack, and is negative. `strand_stress` is in MPa, and `moment` in N mm.
    """

    top: float
    bottom: float
    strand_stress: float
    moment: float

    @property
    def top_level(self) -> float:
        """The stress at the top face over k3 fc: F = 2 E - E^2 (eq. 4.10)."""
        return self.top * (2 - self.top)


class Section:
    """The cross-section at the beam's maximum moment, before and after its cracks open.

    The modulus of the concrete is 2 fc over its strain at peak stress. Making a section raises DesignError if
    the concrete cannot carry the prestress.
    """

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
        """The stress in the uncracked concrete at `depth` below the top face (eqs 4.1 and 4.2).

            P (1/A + e (depth - h/2) / Ig) + moment y / I

        The prestress P acts on the gross section, of area A, height h and inertia Ig, at the eccentricity e.
        The moment acts on the transformed section of inertia I, and y is the height above its centroid. Eq.
        4.1 is printed with h/e for the h/2 that appendix B has.
        """
        prestress = 1 / self.area + self.eccentricity * (depth - self.height / 2) / self.gross_inertia
        return (
            self.force * prestress + moment * (self.strands.depth_mm - self.centroid - depth) / self.inertia
        )

    def cracking_moment(self, tensile_strength: float = 0.0) -> float:
        """The moment in N mm at which the tension at the soffit reaches `tensile_strength` (eq. 4.4).

        With the default of zero, it is the moment that reopens existing cracks (eq. 4.5).
        """
        to_soffit = self.height - self.strands.depth_mm + self.centroid
        return (tensile_strength + self.elastic_stress(0, self.height)) * self.inertia / to_soffit

    def cracked(self, top: float) -> SectionState:
        """The state of the cracked section when E at the top face is `top` (eqs 4.6 to 4.9).

            Ap fp = b d k3 fc k (E - E^2/3)                   the forces balance
            fp = Ep (decompression strain + ec (1 - k) / k)   the strands are fully bonded
            M = Ap fp d (1 - k (1 - E/4) / (3 - E))

        Ap, fp and Ep are the area, stress and modulus of the strands, and d is their depth. k d is the depth
        of the neutral axis, and ec the strain at the top face. The concrete takes no tension. basewatch holds
        fp at 80% of the strands' strength or less. A `top` of 1 gives the bending capacity.
        """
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
        """The state under a moment in N mm, or the state at failure if the section cannot carry it.

        The beam is taken to have cracked before, so its cracks open as soon as the soffit is in tension.
        """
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
        """The stress gradient per mm at the top face, for a cycle between two states (eqs 4.16 to 4.19).

        It is `ople.stress_gradient` over the depth k'd. That is the mean of two depths: that of the neutral
        axis at the peak, and that at which the strain does not change during the cycle.
        """
        curvature, change = peak.top - peak.bottom, peak.top - peak.bottom - (minimum.top - minimum.bottom)
        if min(peak.top, curvature, change) <= 0:
            return 0.0
        depth = self.height * (peak.top / curvature + max(peak.top - minimum.top, 0.0) / change) / 2
        return ople.stress_gradient(peak.top_level, depth)


def analyse_prestressed(beam: PrestressedBeam) -> MemberResult:
    """The bending capacity of the beam, and the fatigue life of the concrete at its top face.

    Each block's stress level and gradient give a life by the S-N-P curves of `codes.ople`, and the
    Palmgren-Miner sum joins the blocks. The size effect is that of the beam's width over the prisms' (eq.
    4.14). Shear and the fatigue of the strands are not checked.
    """
    section, model = Section(beam), beam.model
    # Each support carries half of the load: 500 N for each kN.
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
        peak = section.under(moment_per_kn * block.max_kn)
        minimum = section.under(moment_per_kn * block.min_kn)
        level, gradient = max(peak.top_level, 0.0), section.gradient(peak, minimum)
        log_lives.append(ople.log_life(level, gradient, model.failure_probability, size, model.distribution))
        figures |= {
            f"block_{number}_peak_level": level,
            f"block_{number}_least_level": minimum.top_level,
            f"block_{number}_gradient_per_mm": gradient,
            f"block_{number}_strand_range_mpa": peak.strand_stress - minimum.strand_stress,
        }
        notes += outside(
            f"the minimum stress of block {number}", 100 * minimum.top_level, 9, 16, "% of strength"
        )
        if gradient > ople.steepest_tested_gradient(level):
            notes.append("A stress gradient is steeper than any tested, and is credited only up to those.")
        if minimum.bottom > peak.top:
            notes.append(
                "The soffit under the minimum load is more compressed than the top ever is: check it."
            )
    if beam.blocks:
        notes.append(f"The life is that by which {100 * model.failure_probability:g}% of such beams fail.")
        notes += beyond_tested_lives(log_lives, *ople.TESTED_LIVES)
        notes += outside("fc", beam.concrete.fc_mpa, 33, 42, " MPa")
    miner = MinerSum.of(beam.blocks, log_lives)
    return miner.result("concrete crushing", figures, notes, ultimate.moment / moment_per_kn)
