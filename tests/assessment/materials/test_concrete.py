import numpy as np
import pytest

from assessment.materials.concrete import CompressionCurve
from assessment.materials.description import Concrete, Fibres
from assessment.materials.fibres import bridging_stress


def curve(fc, **more):
    return CompressionCurve.of(Concrete(fc_mpa=fc, peak_strain=0.002, **more))


def test_normal_concrete_follows_hognestads_parabola():
    assert curve(30).stress([0.001, 0.002, 0.003, 0.005]) == pytest.approx([22.5, 30, 22.5, 0])
    assert curve(30).modulus == pytest.approx(30_000)


def test_high_strength_concrete_follows_popovics():
    n, k = 0.8 + 62 / 17, 0.67 + 1
    expected = [62 * n * 0.5 / (n - 1 + 0.5**n), 62, 62 * n * 1.2 / (n - 1 + 1.2 ** (n * k))]
    assert curve(62).stress([0.001, 0.002, 0.0024]) == pytest.approx(expected)


def test_the_damaged_parabola_peaks_where_eq_3_13_says():
    assert curve(30).damaged_peak_strain(0.16, 0.0005) == pytest.approx(0.002 * 1.4 - 0.0005)


@pytest.mark.parametrize("fc", [25, 55, 90])
def test_the_damaged_peak_lies_on_the_falling_branch(fc):
    total = curve(fc).damaged_peak_strain(0.2, 0.0)
    assert total > 0.002
    assert curve(fc).stress(total) == pytest.approx(0.8 * fc)


def test_the_area_under_the_falling_parabola():
    past_peak = np.sqrt(0.8)
    assert curve(30).falling_area() == pytest.approx(30 * 0.002 * (past_peak - past_peak**3 / 3), rel=1e-4)


def test_a_member_keeps_the_modulus_and_loses_strength():
    member = curve(60).in_a_member()
    assert member.strength == pytest.approx(0.9 * 60 * 0.5 ** (1 / 3))
    assert member.modulus == pytest.approx(curve(60).modulus)


def test_fibre_concrete_is_like_that_of_the_thesis():
    """Section 8.4.1 gives a peak strain of about 0.003 and a modulus of 28,000 MPa at 55 MPa."""
    fibres = Fibres(volume_percent=0.75, length_mm=30, diameter_mm=0.38)
    tough = CompressionCurve.of(Concrete(fc_mpa=55, fibres=fibres))
    assert tough.peak_strain == pytest.approx(0.003, rel=0.1)
    assert tough.modulus == pytest.approx(28_000, rel=0.05)
    assert tough.falling_area() > 5 * curve(55).falling_area()


def test_fibre_stress_is_continuous_and_ends_when_the_fibres_are_out():
    def stress(width):
        return bridging_stress(width, 55.0, 0.015, 30.0, 0.38, 24.0)

    for joint in (0.01, 0.1, 3.0):
        assert stress(joint - 1e-7) == pytest.approx(stress(joint + 1e-7), rel=1e-3)
    friction = (1 - (1 - 0.67 / 3) * 0.1**0.5) * 0.396 * 30 * (1 - 0.2 / 30) ** 2
    hooks = 0.76 * 7 / 15 * 0.429 * 2 * 23.8
    assert stress(0.1) == pytest.approx(0.5 * 0.015 * 55**0.5 * (friction + hooks) / 0.38)
    assert stress(0.0) == stress(15.0) == 0
