"""The life of a straight reinforcing bar under known stresses, by a code or by Helgason's regression."""

import math
from typing import Literal

from pydantic import Field, model_validator

from assessment.codes import en1992, model_code
from assessment.codes.life_models import RIB_RATIO, aashto_limit_range, helgason_log_life
from assessment.description import MOST_BLOCKS, Description
from assessment.members.concrete_life import StressBlock
from assessment.members.description import Steel, check_blocks
from assessment.members.miner import MinerSum, beyond_tested_lives
from assessment.members.result import MemberResult


class RibbedBar(Steel):
    """A bar with the shape of its ribs: `rib_ratio` is the radius at the root of a rib over its height."""

    rib_ratio: float = Field(default=RIB_RATIO, ge=1e-6, le=1)


class BarLife(Description):
    """A model file of kind "bar": a straight, elastic bar under blocks of stress, with tension positive."""

    kind: Literal["bar"] = "bar"
    method: Literal["en1992", "mc2010", "helgason", "aashto"] = "en1992"
    bar: RibbedBar
    blocks: tuple[StressBlock, ...] = Field(min_length=1, max_length=MOST_BLOCKS)

    @model_validator(mode="after")
    def _is_possible(self) -> "BarLife":
        check_blocks(self.blocks)
        if self.method == "helgason" and self.bar.fu_mpa is None:
            raise ValueError("bar.fu_mpa is needed by method helgason")
        for number, block in enumerate(self.blocks, 1):
            if max(block.max_mpa, -block.min_mpa) > self.bar.fy_mpa:
                raise ValueError(f"blocks[{number}] yields the bar, and these methods need it elastic")
        return self


def analyse_bar_life(point: BarLife) -> MemberResult:
    """The life of the bar, by the Palmgren-Miner sum of its blocks on the method's S-N curve.

    "en1992" uses a design curve, "mc2010" a characteristic curve, and "helgason" a best estimate. "aashto"
    only limits the stress range, so it gives the smallest margin to that limit and no life.
    """
    bar, blocks = point.bar, point.blocks
    ranges, minima = [b.max_mpa - b.min_mpa for b in blocks], [b.min_mpa for b in blocks]
    if point.method == "aashto":
        margin = float((aashto_limit_range(minima, bar.rib_ratio) - ranges).min())
        note = (
            "AASHTO limits the stress range, and gives no life. Failed means that a block is over the limit."
        )
        return MemberResult(
            None, None, margin < 0, "stress range", None, {"range_margin_mpa": margin}, (note,)
        )
    if point.method == "helgason" and bar.fu_mpa:
        log_lives = helgason_log_life(ranges, minima, bar.fu_mpa, bar.diameter_mm, bar.rib_ratio).tolist()
        notes = ["A best estimate. Ranges within the AASHTO limit do no damage, which can be unsafe."]
        notes += beyond_tested_lives(log_lives, 1e4, 1e6)
    else:
        design = point.method == "en1992"
        curve = en1992.bar_curve() if design else model_code.straight_bar_curve(bar.diameter_mm)
        log_lives = [math.log10(en1992.bar_life(stress_range, *curve)) for stress_range in ranges]
        notes = [f"The {'design' if design else 'characteristic'} curve of a straight bar."]
    return MinerSum.of(blocks, log_lives).result("bar fracture", {}, notes)
