"""Whatever ends a life shows in the remaining life, the terminal and the report, under its own name."""

import re
from dataclasses import replace

import pytest

from assessment.foundation.result import Worst
from basewatch import run_farm, write_report
from basewatch.results.read import farm_results
from tests.design_load_farm import AGE_YEARS, without_links, write_farm
from tests.report_farm import csv_rows, page_text

pytestmark = pytest.mark.usefixtures("solve_each_design_once")


def assessments(farm):
    assert run_farm(farm, workers=1).problems == []
    return {result.id: result.assessment for result in farm_results(farm)}


def flowing(text):
    return " ".join(text.split())


@pytest.mark.parametrize(("kind", "cycle", "count"), [("solid", (80, 40), 2e3), ("slice", (50, 25), 7e2)])
def test_the_miner_sum_in_shear_ends_a_life(tmp_path, cli, kind, cycle, count):
    matrices = {"worn": [(*cycle, count)], "spent": [(*cycle, 200 * count)]}
    # Strong concrete gains less than weak concrete loses, which moves the median off the closed form.
    tables = "[turbines.forecast]\nconcrete_uncertainty_percent = 0"
    farm = write_farm(tmp_path, matrices, lambda design: f'{without_links(design)}kind = "{kind}"\n', tables)
    worn, spent = assessments(farm).values()
    for one in worn, spent:
        assert one.governing_measure[0] == one.forecast.ended_by == "miner_shear"
    assert 0 < worn.life_used < 0.1 and spent.life_used > 1 > 20 * spent.fatigue_damage
    # A Miner sum grows in proportion to the time.
    years = AGE_YEARS * (1 - worn.life_used) / worn.life_used
    assert worn.forecast.life_years.p50 == pytest.approx(years, rel=0.15)
    assert worn.forecast.code_life_years.p50 == pytest.approx(years, rel=0.15)
    assert spent.forecast.life_years.p95 == spent.forecast.code_life_years.p95 == 0

    assert "Its life is ended by: Slab shear, Miner sum." in flowing(cli("status", tmp_path).out)
    status = cli("status", tmp_path, "--json").json["turbines"][1]
    assert status["governing_measure"] == status["life_ended_by"] == "miner_shear"
    assert status["life_used"] == status["checks"]["miner_shear"]
    write_report(farm, tmp_path / "out")
    assert f"None left Slab shear, Miner sum: {spent.life_used:.2g}" in page_text(tmp_path / "out")
    row = csv_rows(tmp_path / "out")[0]
    assert (row["id"], row["governing_measure"], row["life_ended_by"]) == ("spent", *["miner_shear"] * 2)


@pytest.fixture(scope="module")
def light(tmp_path_factory):
    """The reference design with a slab of 13.5 m. It is strong, but tips over."""

    def narrowed(design):
        design = re.sub(r"to_radius_mm = 9\d+", "to_radius_mm = 6600", design.replace("19500", "13500"))
        return design + 'kind = "slice"'

    farm = write_farm(tmp_path_factory.mktemp("light"), {"T": [(10, 20, 1e4)]}, narrowed)
    return farm, assessments(farm)["T"]


def test_a_foundation_that_overturns_has_no_strength_to_spare(light, cli):
    farm, now = light
    assert now.stability_mnm < now.design_moment_mnm < now.capacity_mnm
    assert now.overturns_first and now.margin == now.stability_mnm / (1.1 * 123.3)
    forecast = now.forecast
    assert (forecast.ended_by, forecast.life_years.p95, forecast.failure_probability) == ("stability", 0, 1)
    assert forecast.capacity_life_years.p95 == 0
    assert f"It overturns at {now.margin:.2f} times the design moment" in flowing(
        cli("status", farm.path).out
    )
    write_report(farm, farm.folder / "out")
    for page in page_text(farm.folder / "out"), page_text(farm.folder / "out", "T"):
        assert f"{now.margin:.2f} Overturns at" in page and "None left" in page
    assert csv_rows(farm.folder / "out")[0]["margin_governed_by"] == "stability"


@pytest.mark.parametrize(
    ("key", "value", "governs", "ends"),
    [
        *((key, 0.6, True, False) for key in ("concrete", "rebar", "miner_anchor", "miner_shear")),
        *((key, 1.0, True, True) for key in ("concrete", "rebar", "miner_concrete", "miner_rebar")),
        ("shear_utilisation", 0.9, False, False),
        ("shear_utilisation", 1.02, True, True),
        ("plate_failure_probability", 0.1, False, False),
        ("plate_failure_probability", 0.6, True, True),
    ],
)
def test_which_measure_governs_and_which_ends_the_life(light, key, value, governs, ends):
    worst = Worst(value, 30, "somewhere")
    now = replace(light[1], damage=light[1].damage | {key: worst})
    assert (now.governing_measure == (key, worst)) == governs
    assert now.ends_reached(required_mnm=1) == [key] * ends
