import numpy as np
import pytest

from counting.equivalent import EquivalentLoads
from counting.rainflow_counter import Rainflow

ASTM_EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def parts(signal):
    counter = Rainflow()
    return [counter.feed([value]) for value in signal] + [counter.open_cycles()]


@pytest.mark.parametrize("unit", [1.0, 1e-200, 1e200])
def test_equivalent_load_of_the_astm_example_in_any_unit(unit):
    loads = EquivalentLoads([4, 40])
    for cycles in parts(np.multiply(ASTM_EXAMPLE, unit)):
        loads.add(cycles)
    table = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    expected = {m: (sum(n * r**m for r, n in table.items()) / 8) ** (1 / m) for m in (4, 40)}
    assert {m: load / unit for m, load in loads.loads(8).items()} == pytest.approx(expected)
    assert loads.cycles == 4


def test_no_cycles_is_no_load():
    loads = EquivalentLoads([4])
    loads.add(Rainflow().feed([1, 1]))
    assert loads.loads(1) == {4: 0}


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf])
def test_slopes_and_durations_must_be_positive(bad):
    with pytest.raises(ValueError, match="slope"):
        EquivalentLoads([bad])
    with pytest.raises(ValueError, match="equivalent cycles"):
        EquivalentLoads([4]).loads(bad)
