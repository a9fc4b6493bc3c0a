import pytest
from pydantic import ValidationError

from assessment.materials.concrete_fatigue import ORDER_EXPONENT
from assessment.members.load_sequence import OrderedConcrete, analyse_ordered_concrete


def aas_jakobsen(*blocks, damage_curve=True):
    """Blocks are (log N, cycles): at R = 0, S = 1 - 0.064 log N."""
    point = OrderedConcrete(
        method="aas-jakobsen",
        concrete={"fc_mpa": 50},
        model={"damage_curve": damage_curve},
        blocks=[{"max_mpa": 50 * (1 - 0.064 * log_life), "cycles": cycles} for log_life, cycles in blocks],
    )
    return analyse_ordered_concrete(point)


@pytest.mark.parametrize(("first", "second"), [(4, 6), (6, 4), (5, 5)])
def test_two_levels_follow_the_closed_form(first, second):
    left = 1 - 0.3 ** (10 ** ((first - second) * ORDER_EXPONENT))
    result = aas_jakobsen((first, 0.3 * 10**first), (second, None))
    assert result.life_cycles == pytest.approx(0.3 * 10**first + left * 10**second)
    assert result.figures["miner_sum"] == pytest.approx(0.3 + left)


def test_order_is_ignored_without_the_option_and_beyond_the_tested_lives():
    assert aas_jakobsen((4, 3e3), (6, None), damage_curve=False).life_cycles == pytest.approx(703e3)
    assert aas_jakobsen((7, 3e6), (9, None)).life_cycles == pytest.approx(703e6)


def test_blocks_that_are_survived_give_no_life():
    result = aas_jakobsen((4, 3e3), (6, 1e5))
    assert (result.failed, result.life_cycles) == (False, None)
    assert result.figures["miner_sum"] == pytest.approx(0.4)


def test_the_option_refuses_tension():
    with pytest.raises(ValidationError, match="for compression"):
        OrderedConcrete(
            concrete={"fc_mpa": 50}, model={"damage_curve": True}, blocks=[{"max_mpa": 9, "min_mpa": -1}]
        )
