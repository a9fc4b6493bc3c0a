"""Concrete under known stresses, with the damage-curve rule as an option in place of Miner's."""

import math
from dataclasses import replace

from pydantic import model_validator
from scipy.optimize import brentq

from assessment.description import LONGEST_RUN
from assessment.materials.concrete_fatigue import ORDER_EXPONENT, ORDER_LIVES, add_cycles
from assessment.members.concrete_life import ConcreteLife, ConcreteLifeModel, analyse_concrete_life
from assessment.members.result import MemberResult


class OrderedModel(ConcreteLifeModel):
    damage_curve: bool = False


class OrderedConcrete(ConcreteLife):
    model: OrderedModel = OrderedModel()

    @model_validator(mode="after")
    def _order_is_for_compression(self) -> "OrderedConcrete":
        if self.model.damage_curve and any(block.min_mpa < 0 for block in self.blocks):
            raise ValueError("model.damage_curve is for compression, so no min_mpa may be negative")
        return self


def cycles_left(used: float, life: float, exponent: float = ORDER_EXPONENT) -> float:
    """The cycles of a given life that bring `used`, as `add_cycles` states it, to 1."""
    return life * brentq(lambda share: add_cycles(used, share * life, life, exponent) - 1, 0, 2)


def analyse_ordered_concrete(point: OrderedConcrete) -> MemberResult:
    """With the option, `miner_sum` is that of the cycles survived, so at failure it need not be 1."""
    by_miner = analyse_concrete_life(point)
    if not point.model.damage_curve:
        return by_miner
    used = elapsed = miner_sum = 0.0
    failed = False
    for block in point.blocks:
        alone = point.model_copy(update={"blocks": (block.model_copy(update={"cycles": 1.0}),)})
        per_cycle = analyse_concrete_life(alone).figures["miner_sum"]
        life, cycles = 1 / per_cycle if per_cycle else math.inf, block.cycles or LONGEST_RUN
        after = add_cycles(used, cycles, life, ORDER_EXPONENT)
        if failed := after >= 1:
            cycles = cycles_left(used, life)
        used, elapsed, miner_sum = min(after, 1.0), elapsed + cycles, miner_sum + cycles / life
        if failed:
            break
    note = "Load order is by the damage-curve rule, a loose fit to tests with lives of {:,.0f} to {:,.0f}."
    figures = {"miner_sum": miner_sum, "life_used": used, "life_by_miner_cycles": by_miner.life_cycles}
    return replace(
        by_miner,
        failed=failed,
        life_cycles=elapsed if failed else None,
        figures=by_miner.figures | figures,
        notes=(*by_miner.notes, note.format(*ORDER_LIVES)),
    )
