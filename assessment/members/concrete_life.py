"""The fatigue life of concrete at one point under known uniaxial stresses, by any of five S-N models."""

import math
from collections.abc import Callable
from typing import Literal

from pydantic import Field, model_validator

from assessment.codes import en1992, en1992_checks, model_code, ople
from assessment.codes.life_models import aas_jakobsen_log_life
from assessment.description import MOST_BLOCKS, Description
from assessment.materials import concrete_fatigue
from assessment.materials.description import Concrete
from assessment.members.description import Cycles, check_blocks
from assessment.members.miner import MinerSum, beyond_tested_lives, outside
from assessment.members.result import MemberResult


class StressBlock(Cycles):
    """A block of cycles between two stresses. Compression is positive in concrete, and tension in a bar."""

    max_mpa: float = Field(ge=-2500, le=2500)
    min_mpa: float = Field(default=0.0, ge=-2500, le=2500)

    @model_validator(mode="after")
    def _has_a_range(self) -> "StressBlock":
        if self.max_mpa - self.min_mpa < 1e-6:
            raise ValueError("min_mpa must be less than max_mpa")
        return self


class ProbableLife(Description):
    """The choices of the S-N-P model of Ople and Hulsbos (1963).

    `distribution` is the fit of the scatter to use. The life that is reported is the one by which a member
    has failed with the probability `failure_probability`.
    """

    distribution: ople.Form = "mccall"
    failure_probability: float = Field(default=0.5, ge=1e-9, le=0.999)


class ConcreteLifeModel(ProbableLife):
    """The `[model]` table of concrete under known stresses.

    `fck_mpa` is the characteristic strength, for the two codes. `gradient_per_mm` and `size_ratio` are the
    stress gradient and the size of `codes.ople`, and serve that method alone.
    """

    fck_mpa: float | None = Field(default=None, ge=4, le=150)
    gradient_per_mm: float = Field(default=0.0, ge=0, le=1000)
    size_ratio: float = Field(default=1.0, ge=1e-6, le=1e9)


class ConcreteLife(Description):
    """A model file of kind "concrete": one point under blocks of stress, with compression positive."""

    kind: Literal["concrete"] = "concrete"
    method: Literal["isojeh", "aas-jakobsen", "mc2010", "en1992", "ople"] = "isojeh"
    concrete: Concrete
    blocks: tuple[StressBlock, ...] = Field(min_length=1, max_length=MOST_BLOCKS)
    model: ConcreteLifeModel = ConcreteLifeModel()

    @property
    def fck(self) -> float:
        """The characteristic strength in MPa: `model.fck_mpa`, or else fc - 8 but at least 4."""
        return self.model.fck_mpa or max(self.concrete.fc_mpa - 8, 4.0)

    @model_validator(mode="after")
    def _is_possible(self) -> "ConcreteLife":
        check_blocks(self.blocks)
        if self.method in ("en1992", "ople") and any(block.max_mpa <= 0 for block in self.blocks):
            raise ValueError(f"blocks: method {self.method} is for compression, so max_mpa must be positive")
        return self


def analyse_concrete_life(point: ConcreteLife) -> MemberResult:
    """The life of the concrete, by the Palmgren-Miner sum of its blocks on the method's S-N curve.

    Compression and tension have a sum each, and the first to reach 1 governs. A cycle that reverses adds to
    both. The methods "en1992" and "ople" cover compression only. "en1992" also reports the two checks of EN
    1992-1-1, 6.8.7, each for its worst block.
    """
    sums, notes = [], _notes(point)
    for mode, sign in ("concrete crushing", 1), ("concrete cracking", -1):
        log_lives = [_log_life(point, block, sign) for block in point.blocks]
        sums.append((MinerSum.of(point.blocks, log_lives), mode))
        if point.method not in ("mc2010", "en1992"):
            shortest, longest = ople.TESTED_LIVES if point.method == "ople" else (100, 1e7)
            notes += beyond_tested_lives([life for life in log_lives if life < math.inf], shortest, longest)
    miner, mode = min(sums, key=lambda pair: (pair[0].life_cycles or math.inf, -pair[0].damage))
    figures: dict[str, float | None] = {}
    if point.method == "en1992":
        strength = en1992.concrete_fatigue_strength(point.fck)
        peaks = [block.max_mpa / strength for block in point.blocks]
        minima = [block.min_mpa / strength for block in point.blocks]
        checks = {
            "equivalent": float(en1992_checks.equivalent_stress_utilisation(peaks, minima).max()),
            "frequent": float(en1992_checks.frequent_stress_utilisation(peaks, minima, point.fck).max()),
        }
        figures = {f"{name}_stress_utilisation": value for name, value in checks.items()}
        notes += [f"The {name} stress check of EN 1992-1-1 fails." for name in checks if checks[name] > 1]
    return miner.result(mode, figures, notes)


def _log_life(point: ConcreteLife, block: StressBlock, sign: int) -> float:
    """log N of the compressive part of a block's cycle if `sign` is 1, or of its tensile part if it is -1."""
    minimum, peak = sorted((sign * block.min_mpa, sign * block.max_mpa))
    if peak <= 0 or (sign < 0 and point.method in ("en1992", "ople")):
        return math.inf
    concrete, model = point.concrete, point.model
    level = peak / (concrete.fc_mpa if sign > 0 else concrete.tensile_strength)
    ratio = max(minimum, 0.0) / peak
    laws: dict[str, Callable[[], float]] = {
        "isojeh": lambda: concrete_fatigue.log_life(level, ratio, block.frequency_hz, concrete.fibre_percent),
        "aas-jakobsen": lambda: float(aas_jakobsen_log_life(level, ratio)),
        "mc2010": lambda: _model_code_log_life(point, peak, minimum, sign),
        "en1992": lambda: en1992.concrete_log_life(peak / en1992.concrete_fatigue_strength(point.fck), ratio),
        "ople": lambda: ople.log_life(
            level, model.gradient_per_mm, model.failure_probability, model.size_ratio, model.distribution
        ),
    }
    return laws[point.method]()


def _model_code_log_life(point: ConcreteLife, peak: float, minimum: float, sign: int) -> float:
    """log N by the curve of Model Code 2010 that fits the cycle. fctk,min is taken as 70% of the mean."""
    if sign < 0:
        if peak <= -model_code.SLIGHT_TENSION * minimum:
            return math.inf
        return float(model_code.tension_log_life(peak / (0.7 * point.concrete.tensile_strength)))
    strength = model_code.reference_strength(point.fck)
    if minimum < 0:
        return float(model_code.reversal_log_life(peak / strength))
    return float(model_code.compression_log_life(peak / strength, minimum / strength))


def _notes(point: ConcreteLife) -> list[str]:
    kind_of_value = {
        "mc2010": f"Characteristic values: fck is {point.fck:g} MPa, and fctk is 70% of the mean.",
        "en1992": f"Design values: fck is {point.fck:g} MPa. The life is by EN 1992-2.",
        "ople": f"The life is that by which {100 * point.model.failure_probability:g}% of members fail.",
    }
    notes = [kind_of_value.get(point.method, "A best estimate, from the mean strength.")]
    if point.concrete.fibres and point.method != "isojeh":
        notes.append("Fibres are ignored.")
    for number, block in enumerate(point.blocks, 1):
        if block.min_mpa < 0 and point.method in ("en1992", "ople"):
            notes.append("Tension counts as zero stress: cracking is not checked.")
        if point.method == "ople":
            percent = 100 * block.min_mpa / point.concrete.fc_mpa
            notes += outside(f"the minimum stress of block {number}", percent, 9, 16, "% of strength")
            if point.model.gradient_per_mm > ople.steepest_tested_gradient(
                block.max_mpa / point.concrete.fc_mpa
            ):
                notes.append(
                    "The stress gradient is steeper than any tested, and is credited only up to those."
                )
        elif point.method == "isojeh" and block.min_mpa > 0:
            notes += outside(f"R of block {number}", block.min_mpa / block.max_mpa, 0, 0.5)
    return notes
