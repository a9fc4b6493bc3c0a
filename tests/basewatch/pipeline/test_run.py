"""Whole runs, through the real assessment on a coarse mesh."""

import gc
import shutil
from itertools import pairwise

import numpy as np
import pytest

from assessment.errors import SolverError
from assessment.gravity.solid.model import SolidModel
from assessment.lifetime.state import LifeState
from basewatch import InputError, capacity_history, farm_alerts, farm_status, reassess_farm, run_farm
from basewatch.demo.store import store_simulated_history
from basewatch.ledger.database import open_ledger
from counting.partial_window import partial_windows
from counting.windows import count_window, scaled_window

pytestmark = pytest.mark.usefixtures("solve_each_design_once")


def figures(site):
    """All that must depend on the data alone."""
    (turbine,) = farm_status(site.farm)
    with open_ledger(site.farm.ledger_path) as db:
        windows = [tuple(row) for row in db.execute("SELECT * FROM windows ORDER BY start_ns")]
    return {key: value for key, value in turbine.items() if key not in ("last_run", "notes")}, windows


def open_rules(site):
    return {alert["rule"]: alert["level"] for alert in farm_alerts(site.farm) if alert["open"]}


def failing(monkeypatch, method, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(SolidModel, method, fail)


def test_openfast_records_run_as_a_farm(new_site, shared, cli):
    site = new_site(ids=("[red]", "../T3", "empty"))
    site.edit("element_mm = 600", "", "design.toml")
    for name, turbine in ("Test1", 1), ("Test2", 1), ("step_0", 2):
        shutil.copy(shared / f"records/openfast/{name}.outb", site.folder / f"records/{turbine}")
    done = cli("run", site.folder, "--workers", 2)
    assert "empty: NO FILE matches records/3/*" in done.err
    assert max(map(len, done.out.splitlines())) <= 80
    sound, overloaded, empty = cli("status", site.folder, "--json").json["turbines"]
    assert (sound["samples"], sound["data_until"][:21]) == (12002, "2024-01-01T00:20:00.1")
    # These are the loads of a 5 MW turbine, so they may pass the design's extreme and shorten its life.
    assert sound["open_alerts"].keys() <= {"peak_load", "remaining_life"}
    assert sound["quality"] == overloaded["quality"] == []
    assert sound["capacity_mnm"] > sound["design_moment_mnm"] > sound["peak_moment_mnm"]
    assert sound["capacity_ratio"] == pytest.approx(1, abs=0.01)
    assert sound["coverage"] == pytest.approx(1, abs=0.001)
    assert 0 < sound["damage"]["miner_rebar"] < 1e-3
    assert (overloaded["level"], empty["level"]) == ("critical", "no-data")
    worst = cli("alerts", site.folder, "--json").json["alerts"][0]
    assert (worst["turbine"], worst["level"], worst["state"]) == ("../T3", "critical", "raised")
    assert not worst["unconfirmed"]
    assert done.status == 0


def test_one_run_many_runs_a_late_file_and_reassess_agree(new_site):
    whole, pieces = new_site("whole"), new_site("pieces")
    whole.record("all.csv", 0, 3300, scale=1.5)
    assert run_farm(whole.farm).problems == []
    expected = figures(whole)
    assert expected[0]["samples"] == 3300
    assert expected[0]["damage"]["miner_rebar"] > 0
    for first_s, end_s in (0, 1500), (1900, 3100), (1500, 1900), (3100, 3300):
        pieces.record(f"{first_s}.csv", first_s, end_s, scale=1.5)
        run_farm(pieces.farm)
    assert figures(pieces) == expected
    shutil.rmtree(pieces.folder / "records")
    assert reassess_farm(pieces.farm).problems == []
    assert figures(pieces) == expected


def test_an_interrupted_backlog_shows_no_capacity_and_the_next_run_finishes_it(new_site, monkeypatch):
    steady, interrupted = new_site("steady"), new_site("interrupted")
    for site in (steady, interrupted):
        for first_s in (0, 500, 1000):
            site.record(f"{first_s}.csv", first_s, first_s + 500)
    run_farm(steady.farm)
    monkeypatch.setattr("basewatch.intake.file_groups._BATCH_FILES", 1)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        failing(patch, "apply", KeyboardInterrupt)
        run_farm(interrupted.farm)
    (turbine,) = farm_status(interrupted.farm)
    assert (turbine["samples"], turbine["level"], turbine["capacity_mnm"]) == (1500, "warning", None)
    run_farm(interrupted.farm)
    assert figures(interrupted) == figures(steady)
    failing(monkeypatch, "assess", AssertionError("a run with nothing new assesses nothing"))
    assert run_farm(interrupted.farm).problems == []


def test_a_backlog_in_several_batches_keeps_the_history_before_it(site, monkeypatch):
    site.record("a.csv", 0, 4200)
    run_farm(site.farm)
    site.record("b.csv", 86400, 87000)
    run_farm(site.farm)
    before = capacity_history(site.farm, "T1")
    monkeypatch.setattr("basewatch.intake.file_groups._BATCH_FILES", 1)
    for first_s in 172800, 173400, 174000:
        site.record(f"{first_s}.csv", first_s, first_s + 600)
    run_farm(site.farm)
    assert len(before) == 2
    assert capacity_history(site.farm, "T1")[:-1] == before


def test_a_run_leaves_no_model_state_to_the_garbage_collector(site):
    site.record("a.csv")
    gc.collect()
    before = {id(found) for found in gc.get_objects() if isinstance(found, LifeState)}
    gc.disable()
    try:
        assert run_farm(site.farm).problems == []
        assert {id(found) for found in gc.get_objects() if isinstance(found, LifeState)} <= before
    finally:
        gc.enable()


def test_a_solver_failure_is_never_a_capacity(site, cli, monkeypatch):
    site.record("a.csv", 0, 600)
    run_farm(site.farm)
    site.record("b.csv", 600, 1200, scale=2.6)
    with monkeypatch.context() as patch:
        failing(patch, "assess", SolverError("no convergence"))
        done = cli("run", site.folder)
    (turbine,) = farm_status(site.farm)
    assert (done.status, turbine["level"], turbine["capacity_mnm"], turbine["samples"]) == (
        1,
        "critical",
        None,
        1200,
    )
    assert open_rules(site) == {"assessment_failed": "warning", "peak_load": "critical"}
    assert cli("run", site.folder).status == 0
    assert "assessment_failed" not in open_rules(site)


def test_a_bad_file_is_named_holds_up_no_other_and_is_tried_again(site, cli):
    site.record("a.csv", 0, 600)
    (site.folder / "records/1/b.csv").write_text("time,other\n1,2\n")
    site.record("c.csv", 1200, 1800)
    assert cli("run", site.folder).status == cli("run", site.folder).status == 1
    (turbine,) = farm_status(site.farm)
    assert [file["file"] for file in turbine["rejected_files"]] == ["records/1/b.csv"]
    assert (turbine["samples"], open_rules(site)) == (1200, {"unreadable_file": "warning"})
    assert (
        "ESTIMATED: the loads of 33.4% of its life, from its own loads, on 10 minutes of data."
        in turbine["notes"]
    )
    site.record("b.csv", 600, 1200)
    assert cli("run", site.folder).status == 0
    assert (farm_status(site.farm)[0]["samples"], open_rules(site)) == (1800, {})


BAD_INPUT = [
    ("farm.toml", '"TwrBsMyt"', '"TwrBsMzt"', "turbines[2].channels (turbine T2): records/2/a.csv"),
    ("farm.toml", '"kN*m"', '"kN"', "turbines[2].channels (turbine T2): records/2/a.csv"),
    ("farm.toml", "start =", "# start =", "turbines[2].source.start"),
    ("farm.toml", '"design.toml"', '"other.toml"', "turbines[1].design"),
    ("design.toml", "pedestal_diameter_mm = ", "pedestal_diameter_mm = 9", "pedestal_diameter_mm"),
    ("design.toml", "weight_kn = ", "weight_kn = 900", "design.toml"),
]


@pytest.mark.parametrize(("name", "old", "new", "message"), BAD_INPUT)
def test_bad_input_changes_nothing(new_site, cli, name, old, new, message):
    site = new_site(ids=("T1", "T2"))
    ledger = site.farm.ledger_path
    run_farm(site.farm)
    before = ledger.read_bytes()
    site.record("a.csv", turbine=2, dated=False)
    site.edit(old, new, name)
    done = cli("run", site.folder)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert ledger.read_bytes() == before


def test_bad_input_creates_no_ledger(site, cli):
    site.record("a.csv")
    site.edit("TwrBsMxt", "Mx")
    assert cli("run", site.folder).status == 2
    assert not site.farm.ledger_path.exists()


def test_a_corrected_unit_needs_a_reread_which_clears_the_false_alerts(site, cli):
    path = site.record("a.csv", scale=1000)
    run_farm(site.farm)
    assert open_rules(site) == {"sensor_fault": "warning", "no_data": "watch"}
    site.edit("kN*m", "N*m")
    assert "run --reread T1" in cli("run", site.folder).err
    path = path.rename(site.folder / "elsewhere.csv")
    with pytest.raises(InputError, match="would lose stored loads"):
        run_farm(site.farm, reread=["T1"])
    path.rename(site.folder / "records/1/renamed.csv")
    assert cli("run", site.folder, "--reread", "T1").status == 0
    assert (farm_status(site.farm)[0]["level"], farm_status(site.farm)[0]["samples"]) == ("ok", 600)
    assert {alert["state"] for alert in farm_alerts(site.farm)} == {"cleared"}


def test_a_changed_design_is_reassessed_and_a_removed_turbine_is_kept(site):
    site.record("a.csv")
    run_farm(site.farm)
    site.edit("extreme_moment_mnm = ", "extreme_moment_mnm = 58 # ", "design.toml")
    run_farm(site.farm)
    assert farm_status(site.farm)[0]["characteristic_moment_mnm"] == 58
    assert open_rules(site) == {"peak_load": "warning"}
    site.edit('"T1"', '"T2"')
    shutil.rmtree(site.folder / "records/1")
    result = run_farm(site.farm)
    assert "T1: in the ledger but not in the farm file" in result.notes[0]
    assert "matches no file" in result.problems[0]
    assert open_rules(site).keys() == {"source_failed", "no_data", "id_changed", "peak_load"}
    run_farm(site.farm, new_turbines=["T2"])
    assert open_rules(site) == {"source_failed": "warning", "no_data": "watch"}
    site.edit('"T2"', '"T1"')
    run_farm(site.farm)
    assert open_rules(site) == {"source_failed": "warning", "peak_load": "warning"}


def test_simulated_history_is_assessed_at_year_and_quarter_ends(new_site):
    site = new_site(extra="[farm]\nsimulated = true\n")
    seconds = np.arange(600)
    (partial_window,) = partial_windows(seconds * 10**9, np.zeros(600), 4e7 + 1e7 * np.sin(seconds))
    months = np.array(["2024-01", "2024-04", "2025-01", "2025-04", "2025-07"], "M8[ns]").astype(int).tolist()
    windows = [scaled_window(count_window(partial_window), *ends) for ends in pairwise(months)]
    store_simulated_history(site.farm, "T1", windows)
    with pytest.raises(InputError, match="overlaps"):
        store_simulated_history(site.farm, "T1", windows[:1])
    run_farm(site.farm)
    history = capacity_history(site.farm, "T1")
    assert [f"{point.time:%Y-%m-%d}" for point in history] == ["2024-12-31", "2025-03-31", "2025-06-30"]
    sums = [point.damage["miner_rebar"] for point in history]
    # A Miner sum grows with the days of each quarter.
    assert (sums[2] - sums[1]) / (sums[1] - sums[0]) == pytest.approx(91 / 90, rel=0.005)
    (turbine,) = farm_status(site.farm)
    assert turbine["equivalent_loads_mnm"]["4"] == pytest.approx(20 * (2 * np.pi) ** -0.25, rel=0.05)
    site.edit("stale_data = { watch = false }", "")
    assert (turbine["level"], farm_status(site.farm)[0]["level"]) == ("ok", "watch")
