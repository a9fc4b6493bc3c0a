import math

import numpy as np
import pytest
from scipy.optimize import brentq

from assessment.materials import concrete_fatigue as law
from assessment.materials.concrete import CompressionCurve
from assessment.materials.description import Concrete

PARABOLA = CompressionCurve.of(Concrete(fc_mpa=30, peak_strain=0.002))


@pytest.mark.parametrize(
    ("level", "ratio", "hertz", "log_life"), [(0.74, 0.016, 5.0, 3.80), (0.6, 0.4, 0.3, 7.25)]
)
def test_lives_match_the_check_values(level, ratio, hertz, log_life):
    assert law.log_life(level, ratio, hertz) == pytest.approx(log_life, abs=0.005)


def test_the_closed_form_solves_eq_2_9():
    level, ratio, hertz = 0.7, 0.3, 2.0
    cf, beta = 0.249 * 0.92 ** -math.log10(hertz) + 0.796, 0.0661 - 0.0226 * ratio

    def excess(log_n):
        return cf * (1 - beta * (1 - ratio) * log_n - 0.0247 * math.log10(0.15 * 10**log_n / hertz)) - level

    assert law.log_life(level, ratio, hertz) == pytest.approx(brentq(excess, 0, 20))


@pytest.mark.parametrize("ratio", [0.0, 0.25, 0.5, 0.9, 0.999])
def test_the_exponents_stay_near_those_of_the_tests_at_any_stress_ratio(ratio):
    assert law.damage_exponents(ratio) == pytest.approx((10.5, 1.22), rel=0.02)


def test_strength_falls_late_and_stiffness_steadily():
    assert law.strength_damage([0.8, 1.0, 5.0]) == pytest.approx([0.03, 0.35, 0.35], abs=0.005)
    assert law.stiffness_damage([0.5, 1.0]) == pytest.approx([0.4 * 0.5**1.22, 0.4], abs=0.001)


def test_the_equivalent_cycle_rule_is_miners():
    assert law.add_cycles(law.add_cycles(0.0, 300, 1e3, 0.0), 2e4, 1e5, 0.0) == pytest.approx(0.5)


def test_the_damage_curve_rule_carries_damage_between_levels_as_its_equation_says():
    short, long = law.ORDER_LIVES[0] * 1.5, law.ORDER_LIVES[1] / 1.5
    damage = law.add_cycles(0.0, 0.3 * short, short, 0.25)
    left = 1 - 0.3 ** ((short / long) ** 0.25)
    assert law.add_cycles(damage, left * long, long, 0.25) == pytest.approx(1.0)


def test_irreversible_strain_by_hand():
    """At half the life, from zero to 22.5 MPa, where the parabola's secant is 22,500 MPa."""
    lost_stiffness, lost_strength = 0.4 * 0.5**1.2218, 0.35 * 0.5**10.586
    modulus = 1.45 * 22_500 * (1 - lost_stiffness)
    expected = 30 / modulus - 0.0006 + 2 * 0.0006 * lost_strength / math.sqrt(lost_stiffness)
    assert law.irreversible_strain(PARABOLA, 0.5, 22.5) == pytest.approx(expected, rel=1e-3)


def test_irreversible_strain_starts_by_eq_3_5_and_never_falls():
    strains = law.irreversible_strain(PARABOLA, np.linspace(0, 1, 101), 22.5)
    assert strains[0] == 0
    assert strains[3] == pytest.approx(strains[30] * 0.1**0.3)
    assert (np.diff(strains) > 0).all()
