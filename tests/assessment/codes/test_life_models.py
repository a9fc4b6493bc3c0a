import numpy as np
import pytest

from assessment.codes import en1992, en1992_checks, life_models, model_code
from assessment.codes.equivalent_deflection import Stage, follow_deflection


def test_model_code_compression_by_hand():
    assert model_code.reference_strength(40) == pytest.approx(30.6)
    # With no minimum stress Y = 0.45, and a tenth of that adds 8 ln(10) 0.45/0.55 to log N.
    assert model_code.compression_log_life([1.2, 0.725, 0.45, 0.045], 0) == pytest.approx(
        [0, 4, 8, 23.07], abs=0.01
    )


@pytest.mark.parametrize("minimum", [0, 0.4, 0.8, 0.9])
def test_model_code_compression_is_smooth_and_falls(minimum):
    steps = np.diff(model_code.compression_log_life(np.linspace(minimum + 0.02, 0.999, 2000), minimum))
    assert (steps < 0).all() and steps[1:] / steps[:-1] == pytest.approx(1, abs=0.03)


def test_model_code_bars():
    assert [model_code.straight_bar_curve(d).knee_range for d in (10, 28, 50)] == [210, 185, 160]


def test_the_equivalent_stress_check_is_the_bridge_curve_at_a_million_cycles():
    peak = 1 - 6 / 14 * np.sqrt(1 - 0.3)
    assert en1992.concrete_log_life(peak, 0.3) == pytest.approx(6)
    assert en1992_checks.equivalent_stress_utilisation(peak, 0.3 * peak) == pytest.approx(1, abs=0.002)


def test_the_frequent_stress_check_has_a_floor_and_a_ceiling():
    check = en1992_checks.frequent_stress_utilisation
    assert check([0.5, 0.68, 0.9], [-0.2, 0.4, 0.89], 50) == pytest.approx(1)
    assert check(0.8, 0.79, 55) == pytest.approx(1)


def test_aas_jakobsen_by_hand():
    assert life_models.aas_jakobsen_log_life([0.68, 0.68, 1.1], [0, 0.5, 0]) == pytest.approx([5, 10, 0])


def test_strain_rate_by_hand():
    assert 10 ** life_models.compression_rate_log_life(1e-8) == pytest.approx(53_733, rel=1e-3)


def test_helgason_equals_the_same_regression_in_pounds_and_inches():
    psi, inch = 1 / 0.00689476, 1 / 25.4
    of_bar = 0.71e-5 * 650 * psi - 0.0566 * np.pi * (25 * inch) ** 2 / 4 + 0.3233 * 25 * inch * 0.3
    expected = 6.1044 - 4.07e-5 * 200 * psi - 1.38e-5 * 50 * psi + of_bar
    assert life_models.helgason_log_life([200, 145], 50, 650, 25) == pytest.approx(
        [expected, np.inf], abs=0.005
    )


HEAVY, LIGHT = ([0, 100], [2, 4]), ([0, 1000], [1, 3.5])


@pytest.mark.parametrize(
    ("stages", "expected"),
    [
        ([Stage(*HEAVY, 30), Stage(*HEAVY, 20)], (3, None)),
        ([Stage(*HEAVY, 50), Stage(*LIGHT)], (3.5, 250)),
        ([Stage(*LIGHT, 600), Stage(*HEAVY)], (4, 675)),
        ([Stage(*LIGHT, 100), Stage(*HEAVY)], (4, 200)),
        ([Stage(*HEAVY, 90), Stage(*LIGHT)], (3.8, 90)),
    ],
)
def test_equivalent_deflection_on_straight_curves(stages, expected):
    assert follow_deflection(stages) == pytest.approx(expected)
