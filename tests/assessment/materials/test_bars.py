import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assessment.materials import bars

DIAMETER = 25.0
START = bars.initial_depth(DIAMETER)


def test_the_geometry_of_a_crack():
    assert pytest.approx(0.801, abs=0.001) == START
    assert bars.shape_factor(0.0, DIAMETER) == pytest.approx(0.656, abs=0.001)
    assert bars.shape_factor(6.25, DIAMETER) == pytest.approx(0.874, abs=0.001)
    assert bars.area_factor(6.25, DIAMETER) == pytest.approx(0.856, abs=0.001)
    assert bars.area_factor(0.0, DIAMETER) == pytest.approx(1.0)


def test_the_life_of_the_check_bar():
    assert bars.initiation_life(250.0, 200.0) == pytest.approx(345_000, rel=0.005)
    breaking = bars.breaking_depth(250.0, 500.0, DIAMETER)
    assert bars.paris_integral_to(START, breaking, DIAMETER) / 200**3 == pytest.approx(501_000, rel=0.005)
    assert bars.grow(START, DIAMETER, 200.0, 498_000) < breaking < bars.grow(START, DIAMETER, 200.0, 504_000)


def test_order_matters_because_of_the_threshold():
    high, low = (200.0, 1e5), (140.0, 5e5)
    assert bars.grow(bars.grow(START, DIAMETER, *high), DIAMETER, *low) == pytest.approx(1.76, abs=0.005)
    assert bars.grow(bars.grow(START, DIAMETER, *low), DIAMETER, *high) == pytest.approx(1.03, abs=0.005)


def test_a_bar_that_is_never_in_tension_starts_no_crack():
    assert bars.initiation_life(-10.0, 300.0) == math.inf


@pytest.mark.parametrize("cycles", [100_000, 345_000, 700_000])
def test_fatigue_damage_is_the_share_of_cycles_under_constant_amplitude(cycles):
    to_start = bars.initiation_life(250.0, 200.0)
    depth = bars.grow(START, DIAMETER, 200.0, cycles - to_start) if cycles > to_start else 0.0
    initiating = min(cycles, to_start)
    damage = bars.fatigue_damage(initiating / to_start, initiating * 200.0**3, depth, 250.0, 500.0, DIAMETER)
    assert damage == pytest.approx(cycles / 846_000, rel=0.005)


@given(st.floats(0.0, 1.0), st.floats(155, 300))
def test_growth_does_not_depend_on_where_a_block_is_cut(share, stress_range):
    cycles = 3e12 / stress_range**3
    first = bars.grow(START, DIAMETER, stress_range, share * cycles)
    whole = bars.grow(START, DIAMETER, stress_range, cycles)
    assert bars.grow(first, DIAMETER, stress_range, (1 - share) * cycles) == pytest.approx(whole, rel=1e-3)
