"""The life of concrete under known stresses, where the order of the loads may matter.

The Palmgren-Miner rule ignores order. With the damage-curve rule of `concrete_fatigue.add_cycles`, heavy
cycles followed by light ones fail the concrete sooner, and the reverse order later.
"""

import math
from dataclasses import replace

from pydantic import model_validator
from scipy.optimize import brentq

from assessment.description import LONGEST_RUN
from assessment.materials.concrete_fatigue import ORDER_EXPONENT, ORDER_LIVES, add_cycles
from assessment.members.concrete_life import ConcreteLife, ConcreteLifeModel, analyse_concrete_life
from assessment.members.result import MemberResult


class OrderedModel(ConcreteLifeModel):
    """The `[model]` table, with the key `damage_curve` that switches the damage-curve rule on."""

    damage_curve: bool = False


class OrderedConcrete(ConcreteLife):
    """A model file of kind "concrete" that may ask for the damage-curve rule, if it has no tension."""

    model: OrderedModel = OrderedModel()

    @model_validator(mode="after")
    def _order_is_for_compression(self) -> "OrderedConcrete":
        if self.model.damage_curve and any(block.min_mpa < 0 for block in self.blocks):
            raise ValueError("model.damage_curve is for compression, so no min_mpa may be negative")
        return self


def cycles_left(damage: float, life: float, exponent: float = ORDER_EXPONENT) -> float:
    """The cycles that concrete with this fatigue damage can still take, by the damage-curve rule.

    `life` is the number of such cycles that would fail new concrete. `damage` is as `add_cycles` returns it.
    """
    return life * brentq(lambda share: add_cycles(damage, share * life, life, exponent) - 1, 0, 2)


def analyse_ordered_concrete(point: OrderedConcrete) -> MemberResult:
    """The life of the concrete by the damage-curve rule if the file asks for it, or else by the Miner sum.

    With the damage-curve rule, the figure `life_used` is the fatigue damage, which is 1 at failure.
    `miner_sum` is then the Palmgren-Miner sum of the cycles that were survived, and need not be 1 at failure.
    """
    by_miner = analyse_concrete_life(point)
    if not point.model.damage_curve:
        return by_miner
    damage = elapsed = miner_sum = 0.0
    failed = False
    for block in point.blocks:
        alone = point.model_copy(update={"blocks": (block.model_copy(update={"cycles": 1.0}),)})
        per_cycle = analyse_concrete_life(alone).figures["miner_sum"]
        life, cycles = 1 / per_cycle if per_cycle else math.inf, block.cycles or LONGEST_RUN
        after = add_cycles(damage, cycles, life, ORDER_EXPONENT)
        if failed := after >= 1:
            cycles = cycles_left(damage, life)
        damage, elapsed, miner_sum = min(after, 1.0), elapsed + cycles, miner_sum + cycles / life
        if failed:
            break
    note = "Load order is by the damage-curve rule, a loose fit to tests with lives of {:,.0f} to {:,.0f}."
    figures = {"miner_sum": miner_sum, "life_used": damage, "life_by_miner_cycles": by_miner.life_cycles}
    return replace(
        by_miner,
        failed=failed,
        life_cycles=elapsed if failed else None,
        figures=by_miner.figures | figures,
        notes=(*by_miner.notes, note.format(*ORDER_LIVES)),
    )
