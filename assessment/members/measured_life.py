"""Fatigue lives from deformation that was measured or computed: a strain rate, or curves of deflection."""

import math
from itertools import pairwise
from typing import Literal

from pydantic import Field, model_validator

from assessment.codes.equivalent_deflection import Stage, follow_deflection
from assessment.codes.life_models import (
    COMPRESSION_RATE_LIVES,
    TENSION_RATE_LIVES,
    compression_rate_log_life,
    tension_rate_log_life,
)
from assessment.description import MOST_BLOCKS, Description, NotNegative
from assessment.members.description import Cycles, check_blocks
from assessment.members.miner import MinerSum, beyond_tested_lives
from assessment.members.result import MemberResult


class RateBlock(Cycles):
    """A block in which the peak strain grows steadily by `strain_per_cycle`, a positive number in m/m."""

    strain_per_cycle: float = Field(ge=1e-20, le=1e-3)


class StrainRateLife(Description):
    """A model file of kind "strain-rate": concrete whose secondary strain rate is known for each block."""

    kind: Literal["strain-rate"] = "strain-rate"
    method: Literal["compression", "tension"] = "compression"
    fibre_percent: float = Field(default=0.0, ge=0, le=1.5)
    blocks: tuple[RateBlock, ...] = Field(min_length=1, max_length=MOST_BLOCKS)

    @model_validator(mode="after")
    def _is_possible(self) -> "StrainRateLife":
        check_blocks(self.blocks)
        return self


def analyse_strain_rate(point: StrainRateLife) -> MemberResult:
    """The life of the concrete, by the Palmgren-Miner sum of the lives that the blocks' strain rates imply.

    Source: Isojeh (2017), eq. 2.1 in compression and eq. 4.3 in tension. See `codes.life_models`.
    """
    rates = [block.strain_per_cycle for block in point.blocks]
    notes = ["The rate must be from the steady second stage, between about 10% and 80% of life."]
    if point.method == "tension":
        log_lives = tension_rate_log_life(rates, point.fibre_percent)
        mode, tested_lives = "concrete cracking", TENSION_RATE_LIVES
    else:
        log_lives = compression_rate_log_life(rates)
        mode, tested_lives = "concrete crushing", COMPRESSION_RATE_LIVES
        notes += ["Fibres are ignored."] if point.fibre_percent else []
    notes += beyond_tested_lives(log_lives.tolist(), *tested_lives)
    return MinerSum.of(point.blocks, log_lives.tolist()).result(mode, {}, notes)


class CurveBlock(Cycles):
    """A block of one load, with the curve of deflection against cycles that this load alone would give.

    The curve runs from the new member to its failure, and must rise throughout.
    """

    curve_cycles: tuple[NotNegative, ...] = Field(min_length=2)
    curve_deflection_mm: tuple[NotNegative, ...]

    @model_validator(mode="after")
    def _is_a_rising_curve(self) -> "CurveBlock":
        if len(self.curve_cycles) != len(self.curve_deflection_mm):
            raise ValueError("curve_cycles and curve_deflection_mm must have the same length")
        for key in "curve_cycles", "curve_deflection_mm":
            if any(later <= earlier for earlier, later in pairwise(getattr(self, key))):
                raise ValueError(f"{key} must rise from each value to the next")
        return self


class DeflectionCurves(Description):
    """A model file of kind "deflection-curves": a member that is known only by how it deflects."""

    kind: Literal["deflection-curves"] = "deflection-curves"
    method: Literal["equivalent-deflection"] = "equivalent-deflection"
    blocks: tuple[CurveBlock, ...] = Field(min_length=1, max_length=MOST_BLOCKS)

    @model_validator(mode="after")
    def _is_possible(self) -> "DeflectionCurves":
        check_blocks(self.blocks)
        return self


def analyse_deflection_curves(member: DeflectionCurves) -> MemberResult:
    """The life by the equivalent-deflection rule (Isojeh 2017, section 8.6).

    For comparison, the figure `life_miner_cycles` is the life by the Palmgren-Miner rule.
    """
    blocks = member.blocks
    deflection, life = follow_deflection(
        Stage(block.curve_cycles, block.curve_deflection_mm, block.cycles or math.inf) for block in blocks
    )
    miner = MinerSum.of(blocks, [math.log10(block.curve_cycles[-1]) for block in blocks])
    figures = {"deflection_mm": deflection, "life_miner_cycles": miner.life_cycles}
    note = (
        "The rule has not been tested. It reads elastic deflection as damage, so it is harsh when the load "
        "falls and forgets damage when it rises: compare Miner's life."
    )
    return MemberResult(None, None, life is not None, "end of the deflection curve", life, figures, (note,))
