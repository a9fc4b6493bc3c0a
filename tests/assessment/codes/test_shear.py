import numpy as np
import pytest
from structuralcodes.codes import ec2_2004, mc2010

from assessment.codes import shear_fatigue
from assessment.codes.shear import ShearSpan, cccm_strength, ec2_strength, mc2010_strength

RNG = np.random.default_rng(0)
WIDTH, DEPTH, FC, AGGREGATE = RNG.uniform([100, 80, 15, 4], [1000, 2000, 110, 32], (60, 4)).T
AREA, LENGTH = WIDTH * DEPTH * 10 ** RNG.uniform(-3.2, -1.3, 60), DEPTH * RNG.uniform(2.4, 8, 60)
SPANS = ShearSpan(WIDTH, DEPTH, LENGTH, AREA, FC, AGGREGATE)


def test_ec2_equals_structuralcodes():
    expected = [
        ec2_2004.VRdc(fc, d, area, b, 0, b * d, fc, gamma_c=1)
        for b, d, area, fc in zip(WIDTH, DEPTH, AREA, FC, strict=True)
    ]
    assert ec2_strength(SPANS) == pytest.approx(expected)


def test_mc2010_is_the_shear_at_which_structuralcodes_gives_the_same_resistance():
    for i, shear in enumerate(mc2010_strength(SPANS)):
        loads = mc2010.create_load_dict(shear * (LENGTH[i] - DEPTH[i]), shear, 0, 0)
        arguments = FC[i], 0.9 * DEPTH[i], WIDTH[i], AGGREGATE[i], 200_000, AREA[i], loads
        assert shear == pytest.approx(mc2010.v_rdc_approx2(*arguments, gamma_c=1))


@pytest.mark.parametrize("area", [1200, 60])
def test_cccm_by_hand(area):
    # E = 30,590, fct = 2.896, zeta = 0.9586. x/d = 0.3971, or 0.1080, when the minimum governs.
    by_hand = {1200: 0.9586 * 0.3971, 60: 0.833 * (0.9586 * 0.1080 + 20 / 300)}[area] * 2.896 * 60_000
    assert cccm_strength(ShearSpan(200, 300, 1200, area, 30)) == pytest.approx(by_hand, rel=2e-3)


def test_the_ec2_rule_is_the_goodman_line_at_five_million_cycles():
    minimum = np.array([0.1, 0.4, 0.7])
    # The line's constants are rounded to two decimals.
    below, above = (
        shear_fatigue.ec2_log_life(0.5 + 0.45 * minimum + off, minimum) for off in (-0.005, 0.005)
    )
    assert (below > np.log10(5e6)).all() and (above < np.log10(5e6)).all()


def test_the_fernandez_ruiz_rule_inverts_equation_19():
    peak = 1 / (0.3 + 1e5 ** (1 / 17) * 0.7)
    assert shear_fatigue.fernandez_ruiz_log_life(peak, 0.3 * peak) == pytest.approx(5)


@pytest.mark.parametrize(
    ("rule", "at_half", "at_three_quarters"),
    [
        (shear_fatigue.ec2_log_life, np.inf, 2.5),
        (shear_fatigue.fernandez_ruiz_log_life, np.inf, 2.124),
        (shear_fatigue.chord_tension_log_life, np.inf, 3),
        (shear_fatigue.mc2010_log_life, 5, 2.5),
    ],
)
def test_rules_from_the_endurance_limit_to_overload(rule, at_half, at_three_quarters):
    lives = rule(np.array([0.5, 0.75, 1, 3]), np.array([0, 0, 0.95, 2]))
    assert lives == pytest.approx([at_half, at_three_quarters, 0, 0], abs=1e-3)
