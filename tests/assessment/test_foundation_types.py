"""A second type of foundation goes from its design file to its report, by being listed and nothing else."""

from datetime import date

import pytest

from assessment import foundation_types
from basewatch import InputError, farm_status, load_farm, reassess_farm, run_farm, what_if, write_report
from basewatch.config.scaffold import template
from counting.periods import YEAR_DAYS
from tests.report_farm import page_text
from tests.toy_foundation import DESIGN_MNM, ToyDesign, ToyModel

STRENGTH_MNM, REFERENCE_MNM, RANGE_MNM, CYCLES_A_YEAR = 220, 4000, 20, 80_000
DAMAGE_A_YEAR = CYCLES_A_YEAR * (RANGE_MNM / REFERENCE_MNM) ** 3
AGE_YEARS = (date(2024, 1, 1) - date(2014, 1, 1)).days / YEAR_DAYS
TABLES = """
[turbines.forecast]
horizon_years = 100
[turbines.unmonitored]
kind = "markov"
path = "matrix.csv"
unit = "MN*m"
years = 1
bearing_deg = 0
[[turbines.events]]
date = 2020-06-15
kind = "bar_loss"
bars = "the bar"
lost_percent = 10
"""


@pytest.fixture
def toy_site(site, monkeypatch):
    """Ten years of design loads, and then some minutes of records that do next to no damage."""
    monkeypatch.setattr(foundation_types, "MODELS", [*foundation_types.MODELS, ToyModel])
    design = f'kind = "toy"\nstrength_mnm = {STRENGTH_MNM}\nreference_range_mnm = {REFERENCE_MNM}\n'
    (site.folder / "design.toml").write_text(design)
    (site.folder / "matrix.csv").write_text(f"range,mean,count\n{RANGE_MNM},40,{CYCLES_A_YEAR}\n")
    site.edit("commissioned = 2024-01-01", "commissioned = 2014-01-01")
    with (site.folder / "farm.toml").open("a") as farm_file:
        farm_file.write(TABLES)
    site.record("a.csv", 0, 900, scale=0.05)
    assert run_farm(site.farm).problems == []
    return site


def test_its_capacity_and_life_are_the_closed_forms(toy_site):
    (status,) = farm_status(toy_site.farm)
    damage, strength_mnm = AGE_YEARS * DAMAGE_A_YEAR, 0.9 * STRENGTH_MNM
    assert status["damage"]["rebar"] == pytest.approx(damage, rel=1e-3)
    assert status["capacity_mnm"] == pytest.approx(strength_mnm * (1 - damage), rel=1e-3)
    assert status["open_alerts"]["capacity_ratio"] == "critical"
    # The median of 4,000 samples, which scatter by a factor of 2.
    years = (1 - DESIGN_MNM / strength_mnm - damage) / DAMAGE_A_YEAR
    assert status["forecast"]["capacity_life_years"]["p50"] == pytest.approx(years, rel=0.05)
    derated = what_if(toy_site.farm, "T1", derate_percent=10)["what_if"]
    assert derated["capacity_life_years"]["p50"] == pytest.approx(years / 0.9**3, rel=0.05)


def test_it_resumes_from_its_own_checkpoints(toy_site):
    toy_site.record("b.csv", 900, 1800, scale=0.05)
    said = []
    run_farm(toy_site.farm, progress=said.append)
    assert sum("assessing" in line for line in said) == 1
    (resumed,) = farm_status(toy_site.farm)
    reassess_farm(toy_site.farm)
    assert farm_status(toy_site.farm)[0] | {"last_run": None} == resumed | {"last_run": None}


def test_its_report_shows_its_own_section_and_methods(toy_site, tmp_path):
    report = write_report(load_farm(toy_site.folder), tmp_path / "out")
    text = page_text(report.index.parent, "T1")
    assert report.problems == [] and "slice" not in text
    for part in (
        "gives way first: the bar (bar fracture)",
        "A straight line",
        "model version toy 7",
        "It is a toy.",
    ):
        assert part in text


def test_a_strengthening_cannot_change_the_kind(toy_site):
    (toy_site.folder / "gravity.toml").write_text(template("reference.toml"))
    with (toy_site.folder / "farm.toml").open("a") as farm_file:
        farm_file.write(
            '[[turbines.events]]\ndate = 2021-01-01\nkind = "strengthening"\ndesign = "gravity.toml"\n'
        )
    with pytest.raises(InputError, match=r"gravity\.toml is another kind of foundation"):
        run_farm(toy_site.farm)


def test_a_derived_design_gets_its_own_model_wherever_that_is_listed(monkeypatch):
    class FinerDesign(ToyDesign):
        pass

    class FinerModel(ToyModel):
        design_type = FinerDesign

    monkeypatch.setattr(foundation_types, "MODELS", [ToyModel, FinerModel])
    designs = (kind(strength_mnm=1, reference_range_mnm=1) for kind in (ToyDesign, FinerDesign))
    assert list(map(foundation_types.model_type, designs)) == [ToyModel, FinerModel]


def test_an_unknown_kind_is_named(site, cli):
    site.edit('kind = "foundation"', 'kind = ["piled"]', "design.toml")
    done = cli("run", site.folder)
    assert done.status == 2 and "design.toml: kind: should be 'foundation'" in done.err
