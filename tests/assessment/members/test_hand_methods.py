"""The methods without a mesh, each from its example file."""

import json
import tomllib
from dataclasses import asdict
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessment.errors import DesignError
from assessment.members.bar_life import BarLife, analyse_bar_life
from assessment.members.concrete_life import ConcreteLife, analyse_concrete_life
from assessment.members.description import Beam
from assessment.members.measured_life import (
    DeflectionCurves,
    StrainRateLife,
    analyse_deflection_curves,
    analyse_strain_rate,
)
from assessment.members.prestressed import PrestressedBeam, analyse_prestressed
from assessment.members.shear_beam import SHEAR_METHODS, analyse_shear
from assessment.members.strut_and_tie import analyse_strut_and_tie

TRUSS, SHEAR, PRESTRESSED = "beam-strut-and-tie", "beam-shear", "prestressed-beam"
EXAMPLES = {
    TRUSS: (Beam, analyse_strut_and_tie),
    SHEAR: (Beam, analyse_shear),
    PRESTRESSED: (PrestressedBeam, analyse_prestressed),
    "concrete-life": (ConcreteLife, analyse_concrete_life),
    "bar-life": (BarLife, analyse_bar_life),
    "strain-rate": (StrainRateLife, analyse_strain_rate),
    "deflection-curves": (DeflectionCurves, analyse_deflection_curves),
}


def analyse(example, **changes):
    """The example's result, with some keys replaced and some tables updated."""
    data = tomllib.loads((Path(__file__).parents[3] / "examples" / f"{example}.toml").read_text())
    for key, value in changes.items():
        data[key] = data.get(key, {}) | value if isinstance(value, dict) else value
    description, method = EXAMPLES[example]
    result = method(description.model_validate(data))
    json.dumps(asdict(result), allow_nan=False)
    return result


def bars(area, diameter=25, depth=210):
    return [{"depth_mm": depth, "area_mm2": area, "diameter_mm": diameter, "fy_mpa": 500}]


def says(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_runs_to_failure(example):
    result = analyse(example)
    assert result.failed and 1e4 < result.life_cycles < 1e8


def test_truss_capacity_by_hand():
    # 96 kN of tie needs 11.7 mm of concrete. The strut rises 204.1 mm in 247.
    result = analyse(TRUSS, blocks=[])
    assert (result.capacity_kn, result.mode) == (pytest.approx(2 * 96 * 204.1 / 247, rel=1e-3), "tie yield")
    assert result.residual_capacity_kn == result.capacity_kn and not result.failed


def test_the_tie_lasts_as_long_as_a_bare_bar():
    # At a peak of 250 MPa and a range of 200, a 25 mm bar cracks at 345,000 cycles and lasts 501,000 more.
    capacity = analyse(TRUSS, bars=bars(200), blocks=[]).capacity_kn
    result = analyse(TRUSS, bars=bars(200), blocks=[{"max_kn": capacity / 2, "min_kn": capacity / 10}])
    assert (result.life_cycles, result.mode) == (pytest.approx(846_000, rel=0.01), "tie fracture")
    assert result.residual_capacity_kn == pytest.approx(capacity / 2, rel=1e-3)


def test_high_then_low_does_more_harm_to_the_tie():
    high, low = {"max_kn": 75, "cycles": 400_000}, {"max_kn": 46, "cycles": 500_000}
    first, second = analyse(TRUSS, blocks=[high, low]), analyse(TRUSS, blocks=[low, high])
    assert first.residual_capacity_kn < second.residual_capacity_kn - 0.02 * first.capacity_kn


def test_a_heavy_tie_leaves_the_strut_to_fail_and_its_strain_loads_the_stirrups():
    beam = {"bars": bars(1500), "concrete": {"fc_mpa": 30}, "web": {"rho_v": 0.004}}
    peak = 0.75 * analyse(TRUSS, **beam, blocks=[]).capacity_kn
    new = analyse(TRUSS, **beam, blocks=[{"max_kn": peak, "cycles": 1}])
    result = analyse(TRUSS, **beam, blocks=[{"max_kn": peak}])
    damaged = analyse(TRUSS, **beam, blocks=[{"max_kn": peak, "cycles": result.life_cycles / 2}])
    assert result.mode in ("strut crushing", "bearing") and result.residual_capacity_kn <= peak * 1.001
    assert damaged.figures["irreversible_strain"] > 1e-4
    assert damaged.figures["stirrup_stress_mpa"] > new.figures["stirrup_stress_mpa"]
    finer = analyse(TRUSS, **beam, blocks=[{"max_kn": peak}], model={"jump_scale": 0.1})
    assert result.life_cycles == pytest.approx(finer.life_cycles, rel=0.05)


@settings(max_examples=25)
@given(st.floats(30, 3000), st.floats(20, 8000), st.floats(10, 150), st.floats(0, 0.05), st.floats(0.05, 1.5))
def test_any_truss_gives_a_consistent_answer(span, area, fc, rho_v, level):
    beam = {"geometry": {"shear_span_mm": span + 1}, "bars": bars(area), "concrete": {"fc_mpa": fc}}
    beam["web"] = {"rho_v": rho_v}
    capacity = analyse(TRUSS, **beam, blocks=[]).capacity_kn
    result = analyse(TRUSS, **beam, blocks=[{"max_kn": level * capacity, "cycles": 1e6}])
    assert 0 < result.residual_capacity_kn <= capacity
    assert result.failed == (result.residual_capacity_kn <= level * capacity * (1 + 1e-6))


@pytest.mark.parametrize("example", [TRUSS, SHEAR, PRESTRESSED])
def test_an_overload_fails_on_the_first_cycle(example):
    assert analyse(example, blocks=[{"max_kn": 5000}]).life_cycles == 1


def test_shear_blocks_add_by_miners_rule():
    capacity = analyse(SHEAR, method="mc2010", blocks=[]).residual_capacity_kn
    blocks = [{"max_kn": 0.7 * capacity, "cycles": 250}, {"max_kn": 0.6 * capacity}]
    result = analyse(SHEAR, method="mc2010", blocks=blocks)
    assert (result.life_cycles, result.residual_capacity_kn) == (pytest.approx(250 + 7500), None)


@pytest.mark.parametrize("method", [method for method in SHEAR_METHODS if "+" in method])
def test_a_shear_model_reports_the_life_by_each_of_its_rules(method):
    model, rule = method.replace("-", "_").split("+")
    assert (
        analyse(SHEAR, method=method).life_cycles
        == analyse(SHEAR, method=model).figures[f"life_{rule}_cycles"]
    )


def test_a_beam_below_the_endurance_limit_does_not_fail():
    result = analyse(SHEAR, blocks=[{"max_kn": 50}])
    assert (result.failed, result.life_cycles) == (False, None)


def test_use_outside_the_tests_is_noted():
    assert not says(analyse(SHEAR), "Extrapolated")
    assert says(analyse(SHEAR, geometry={"shear_span_mm": 400}), "a/d is 1.333")
    assert says(analyse(SHEAR, bars=bars(150, depth=300)), "bending first")
    assert says(analyse(SHEAR, web={"rho_v": 0.002, "fy_v_mpa": 500}), "ignored")
    assert says(analyse(TRUSS, geometry={"shear_span_mm": 900}), "flatter")
    assert not says(analyse(PRESTRESSED), "Extrapolated")
    assert says(analyse(PRESTRESSED, blocks=[{"max_kn": 60, "min_kn": 19.6}]), "life lies outside")
    assert says(analyse(PRESTRESSED, strands={"area_mm2": 100, "force_kn": 100}), "held there")


def test_the_prestressed_example_is_appendix_b():
    result = analyse(PRESTRESSED)
    assert result.capacity_kn == pytest.approx(2 * 620 / 36 * 4.448, rel=0.03)
    assert 1 / 1.5 < result.life_cycles / 320_000 < 1.5
    assert analyse(PRESTRESSED, model={"failure_probability": 0.01}).life_cycles < result.life_cycles / 4


@pytest.mark.parametrize(
    ("method", "peak", "minimum", "log_life", "mode"),
    [
        ("isojeh", 0.74 * 48, 0.016 * 0.74 * 48, 3.80, "crushing"),
        ("aas-jakobsen", 0.68 * 48, 0, 5, "crushing"),
        ("aas-jakobsen", 1, -0.68 * 3, 5, "cracking"),
        ("mc2010", 0.725 * 30.6, 0, 4, "crushing"),
        ("mc2010", 0.5 * 30.6, -0.1, 4.5, "crushing"),
        ("mc2010", 5, -0.5 * 2.1, 6, "cracking"),
        ("en1992", 0.5 * 19.04, -1, 7, "crushing"),
        ("ople", 0.7 * 48, 4.8, 5.44, "crushing"),
    ],
)
def test_concrete_lives_by_hand(method, peak, minimum, log_life, mode):
    blocks = [{"max_mpa": peak, "min_mpa": minimum}]
    result = analyse("concrete-life", method=method, concrete={"ft_mpa": 3}, blocks=blocks)
    assert (result.life_cycles, result.mode) == (pytest.approx(10**log_life, rel=0.03), f"concrete {mode}")


def test_a_failed_ec2_check_is_noted_even_if_the_miner_sum_is_under_1():
    result = analyse("concrete-life", method="en1992", blocks=[{"max_mpa": 0.55 * 19.04, "cycles": 10}])
    assert result.figures["frequent_stress_utilisation"] == pytest.approx(1.1)
    assert result.figures["equivalent_stress_utilisation"] == pytest.approx(0.98)
    assert says(result, "frequent stress check") and not says(result, "equivalent") and not result.failed


def test_bar_lives_by_hand():
    assert analyse("bar-life", method="en1992").life_cycles == pytest.approx(1e6 * (162.5 / 1.15 / 200) ** 5)
    assert analyse("bar-life", method="mc2010").life_cycles == pytest.approx(1e6 * (191.25 / 200) ** 5)
    result = analyse("bar-life", method="aashto")
    assert result.failed and result.figures["range_margin_mpa"] == pytest.approx(145 - 200)


@pytest.mark.parametrize(
    ("example", "changes", "key"),
    [
        (TRUSS, {"bars": bars(200, depth=40)}, "depth_mm"),
        (SHEAR, {"method": "mc2010+ec2"}, "method"),
        (PRESTRESSED, {"strands": {"depth_mm": 400}}, "strands.depth_mm"),
        (PRESTRESSED, {"strands": {"force_kn": 700}}, "strands.force_kn"),
        (PRESTRESSED, {"concrete": {"fc_mpa": 12}}, "strands.force_kn"),
        ("concrete-life", {"method": "ople", "blocks": [{"max_mpa": 0, "min_mpa": -2}]}, "max_mpa"),
        ("bar-life", {"bar": {"fu_mpa": None}}, "fu_mpa"),
        ("bar-life", {"blocks": [{"max_mpa": 600}]}, "yields"),
        (
            "deflection-curves",
            {"blocks": [{"curve_cycles": [1, 2], "curve_deflection_mm": [2, 1]}]},
            "must rise",
        ),
    ],
)
def test_impossible_input_is_named(example, changes, key):
    with pytest.raises((DesignError, ValueError), match=key):
        analyse(example, **changes)
