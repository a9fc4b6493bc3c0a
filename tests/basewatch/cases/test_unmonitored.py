"""Time without a record. The test site's loads repeat, so a year of them is known from any ten minutes."""

import numpy as np
import pytest

from basewatch import farm_status, reassess_farm, run_farm
from basewatch.cases.design_loads import design_spectrum
from basewatch.config.load_sources import Markov, Simulations
from basewatch.demo.loads import Site
from basewatch.demo.scada import Weather
from counting.design_loads import weibull_shares
from counting.periods import DAY_NS
from ingest import ReadError
from tests.simulated_farm import RECORDS, assessed, extrapolated_from, first_years, scada, write_farm

MARKOV = '[turbines.unmonitored]\nkind = "markov"\npath = "matrix.csv"\nunit = "MN*m"\nyears = 20\n'


def run(site):
    assert run_farm(site.farm).problems == []
    return farm_status(site.farm)[0]


def add(site, tables):
    with (site.folder / "farm.toml").open("a") as farm_file:
        farm_file.write(tables)


def test_an_old_foundation_does_not_look_new_on_the_day_its_sensors_start(new_site, cli):
    new, old = new_site("new"), new_site("old")
    old.edit("commissioned = 2024-01-01", "commissioned = 2023-12-22")
    for site in new, old:
        site.record("a.csv", 0, 3600, scale=0.5)
    fresh, aged = run(new), run(old)
    assert fresh["estimated"] is None
    assert aged["damage"]["miner_rebar"] == pytest.approx(
        241 * fresh["damage"]["miner_rebar"], rel=0.05, abs=0
    )
    assert aged["estimated"]["share"] == pytest.approx(240 / 241, abs=1e-4)
    measured = aged["damage"]["miner_rebar"] - aged["estimated"]["damage"]["miner_rebar"]
    assert measured == pytest.approx(fresh["damage"]["miner_rebar"], rel=0.05, abs=0)
    assert "ESTIMATED: the loads of 99.6% of its life" in cli("status", old.folder).out


@pytest.mark.long
def test_one_run_many_runs_late_files_and_reassess_agree_across_gaps_and_revisions(new_site):
    files = [
        (0, 900),
        (2000, 4000),
        (86_400 * 31 - 700, 86_400 * 31 + 2500),
        (86_400 * 40, 86_400 * 40 + 900),
    ]
    sites = once, in_turn, backwards = [new_site(name) for name in "abc"]
    for site, order in (once, files), (in_turn, files), (backwards, files[::-1]):
        site.edit("commissioned = 2024-01-01", "commissioned = 2023-11-15")
        for first, end in order:
            site.record(f"{first}.csv", first, end, scale=1 + first / 1e7)
            if site is not once:
                run(site)
    keys = "damage", "estimated", "forecast", "remaining_life_years", "capacity_mnm"
    results = [{key: status[key] for key in keys} for status in map(run, sites)]
    reassess_farm(in_turn.farm)
    results.append({key: farm_status(in_turn.farm)[0][key] for key in keys})
    assert results[0]["estimated"]["basis_days"] == pytest.approx(1 / 24)
    assert results == [results[0]] * 4


def test_a_rare_overload_is_not_repeated_in_the_years_before(new_site):
    sums = []
    for scale in 1.0, 2.3:
        site = new_site(str(scale))
        site.edit("commissioned = 2024-01-01", "commissioned = 2023-12-01")
        site.record("a.csv", 0, 3000)
        site.record("b.csv", 3000, 3600, scale=scale)
        sums.append(run(site)["estimated"]["damage"]["miner_rebar"])
    assert sums[1] == pytest.approx(sums[0], rel=0.2, abs=0)


def test_loads_in_a_wrong_unit_enter_no_load_estimate(new_site):
    sums = []
    for name in "sound", "faulty at first":
        site = new_site(name)
        site.edit("commissioned = 2024-01-01", "commissioned = 2023-12-01")
        if name != "sound":
            site.record("a.csv", 0, 4200, scale=0.001)
        site.record("b.csv", 4800, 9000, scale=0.5)
        sums.append(run(site)["estimated"]["damage"]["miner_rebar"])
    assert sums[1] == pytest.approx(sums[0], rel=0.02, abs=0)

    add(
        site,
        scada("A")
        + '[[turbines]]\nid = "B"\ndesign = "design.toml"\ncommissioned = 2023-12-01\n'
        + extrapolated_from("A", "T1"),
    )
    Weather(site.farm.turbines[0].commissioned_ns + 31 * DAY_NS, np.full(6, 9.0), np.zeros(6)).write_scada(
        site.folder / "scada/A.csv"
    )
    assert "no whole ten minutes with valid loads" in run_farm(site.farm).problems[0]


@pytest.mark.long
def test_the_last_year_and_a_patchy_record_recover_the_whole(tmp_path):
    rng = np.random.default_rng(0)
    whole = first_years(rng, Site(0.18), 3)
    pasts = {
        "whole": whole,
        "late": whole[-147:],
        "patchy": [w for w in whole[:-1] if rng.random() > 0.3] + whole[-1:],
    }
    found = assessed(write_farm(tmp_path, dict.fromkeys(pasts, RECORDS)), pasts)
    for key in "miner_rebar", "rebar":
        truth = found["whole"]["damage"][key]
        assert 1 / 1.5 < found["late"]["damage"][key] / truth < 1.5
        assert found["patchy"]["damage"][key] == pytest.approx(truth, rel=0.15, abs=0)


def test_a_markov_matrix_fills_in_its_own_proportion_and_a_bad_one_changes_nothing(site, cli):
    site.edit("commissioned = 2024-01-01", "commissioned = 2023-01-01")
    site.record("a.csv", scale=0.1)
    add(site, MARKOV)
    assert cli("run", site.folder).status == 2
    assert not site.farm.ledger_path.exists()
    sums = []
    for cycles in 1e6, 3e6:
        (site.folder / "matrix.csv").write_text(
            f"Mean;Range;Cycles\n20;30,5;{cycles:.0f}\n10;0;{cycles:.1e}\n".replace(".", ",")
        )
        turbine = run(site)
        sums.append(turbine["estimated"]["damage"]["miner_rebar"])
    assert turbine["estimated"]["source"] == "the Markov matrix"
    assert sums[1] == pytest.approx(3 * sums[0], rel=0.02, abs=0)
    assert cli("report", site.folder, "--out", site.folder / "out").status == 0
    assert any(
        "Data behind it: design loads" in page.read_text() for page in site.folder.glob("out/**/*.html")
    )
    site.edit('"MN*m"', '"kN*m"')
    assert "check their unit" in run_farm(site.farm).problems[0]
    assert farm_status(site.farm)[0]["capacity_mnm"] is None


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("mean,range\n1,2\n", "there is no column 'count'. The file's columns are: 'mean', 'range'"),
        ("mean,range,count\n1,2,3\n1,,3\n", "row 2"),
        ("mean,range,count\nabout 1,2,3\n4,5,6\n7,8,9\n", "line 2"),
        ("mean,range,count\n1,2,0\n", "no cycles"),
        ("mean [kNm],range [kNm],count\n1,2,3\n", "unit says"),
    ],
)
def test_a_faulty_matrix_is_refused_by_its_cause(tmp_path, text, problem):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(ReadError, match=problem):
        design_spectrum(tmp_path, Markov(kind="markov", path="m.csv", unit="MN*m", years=1), 0)


def test_simulations_are_weighted_by_the_wind_distribution(tmp_path):
    """Sines of 0.1 Hz. Under a Rayleigh wind, exp(-pi / 4) of the time is above the mean."""
    for name, size in ("low", 1), ("high", 2):
        rows = "".join(f"{t / 2},0,{size * np.cos(np.pi * t / 10):.6f}\n" for t in range(1201))
        (tmp_path / f"{name}.csv").write_text("Time,TwrBsMxt [MNm],TwrBsMyt [MNm]\n" + rows)
    files = [{"path": "low.csv", "wind_m_s": 4}, *[{"path": "high.csv", "wind_m_s": 12}] * 2]
    given = Simulations(kind="simulations", files=files, mean_wind_m_s=8, bearing_deg=60)
    above = np.exp(-np.pi / 4)
    assert weibull_shares([4, 12, 12], 8, 2) == pytest.approx({4: 1 - above, 12: above})
    wanted = 0.1 * 365.25 * 86_400 * ((1 - above) * 2e6**4 + above * 4e6**4)
    assert design_spectrum(tmp_path, given, 0).pseudo_damage(4)[2] == pytest.approx(wanted, rel=0.02, abs=0)
