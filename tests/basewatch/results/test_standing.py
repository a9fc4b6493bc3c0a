"""`ok` has to be earned: each way in which a result can be unsound shows in the level."""

import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from alerts.data_rules import FAULT_NAMES
from basewatch import clock, farm_alerts, farm_status, run_farm, write_report
from basewatch.pipeline.run import advance_farm
from counting import plausibility
from tests.live_farm import from_files, moments
from tests.toy_farm import at

HOUR = 3600
SCADA = '"scada" = {path = "scada.csv", wind = {column = "wind"}, power = {column = "power"}}, "design"'


@pytest.fixture
def assessed(toy):
    toy.deliver("0.csv", moments(0, HOUR))
    toy.run()
    assert (toy.status()["level"], toy.status()["out_of_date"]) == ("ok", [])
    return toy


def test_an_hour_of_records_gives_low_confidence(assessed, cli):
    assert assessed.status()["confidence"] == "low"
    assert "Confidence: low (only 1 hour of loads)." in cli("status", assessed.folder).out


def test_an_edited_design_is_out_of_date_until_the_next_run(assessed, cli, tmp_path):
    assessed.redesign(115)
    assert (assessed.status()["level"], assessed.status()["out_of_date"]) == ("warning", ["design"])
    assert "OUT OF DATE" in cli("status", assessed.folder).out
    write_report(assessed.farm, tmp_path / "out")
    assert "out of date" in (tmp_path / "out" / "index.html").read_text()
    assert "OUT OF DATE" in (tmp_path / "out" / "turbine-T1.html").read_text()
    assessed.run()
    assert (assessed.status()["out_of_date"], list(assessed.alerts())) == ([], ["capacity_margin"])


def test_a_comment_in_the_design_outdates_nothing_but_its_loss_does(assessed):
    design = assessed.folder / "design.toml"
    design.write_text(f"{design.read_text()}# Checked against the drawings.\n")
    assert assessed.status()["level"] == "ok"
    design.unlink()
    assert assessed.status()["level"] == "warning"


@pytest.mark.parametrize(
    ("old", "new", "cause", "level"),
    [
        ('"kN*m"', '"MN*m"', "source", "warning"),
        ("2024-01-01", "2023-01-01", "settings", "watch"),
        ('"design"', '"forecast" = {design_life_years = 40}, "design"', "settings", "watch"),
        (
            '"design"',
            '"unmonitored" = {kind="markov", path="m.csv", unit="kN*m", years=20}, "design"',
            "design_loads",
            "watch",
        ),
    ],
)
def test_edited_settings_are_out_of_date(assessed, old, new, cause, level):
    assessed.edit(old, new)
    assert (assessed.status()["level"], assessed.status()["out_of_date"]) == (level, [cause])


def test_a_tightened_limit_holds_at_once(assessed):
    assessed.edit('"low_coverage"', '"capacity_margin" = {watch = 2.0}, "low_coverage"')
    assert (assessed.status()["reasons"], assessed.alerts()) == ({"capacity_margin": "watch"}, {})


def test_loads_that_wait_too_long_for_their_assessment_are_out_of_date(new_toy_farm, monkeypatch):
    toy = new_toy_farm(alerts={"low_coverage": {"watch": False}})
    monkeypatch.setattr(
        clock, "now", lambda: clock.from_ns(toy.farm.turbines[0].commissioned_ns) + timedelta(hours=61)
    )
    toy.deliver("0.csv", moments(0, HOUR))
    toy.run()
    toy.deliver("1.csv", moments(60 * HOUR, 60 * HOUR + 60, scale=0.5))
    advance_farm(toy.farm, workers=1, progress=print, assess=False)
    assert (toy.status()["reasons"], toy.status()["out_of_date"]) == ({"out_of_date": "watch"}, ["loads"])


def test_a_clock_that_is_ahead_is_watched(assessed, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: clock.from_ns(assessed.farm.turbines[0].commissioned_ns))
    assert assessed.status()["reasons"] == {"clock_ahead": "watch"}


@pytest.mark.parametrize("later_s", [0, 30 * 24 * HOUR])
def test_a_channel_that_is_flat_for_most_of_the_record_is_a_warning(toy, later_s):
    samples = moments(0, 5 * HOUR)
    toy.deliver("0.csv", replace(samples, columns=samples.columns | {"my": np.full(5 * HOUR, 40_000.0)}))
    toy.deliver("1.csv", moments(5 * HOUR + later_s, 6 * HOUR + later_s))
    toy.run()
    assert (toy.status()["level"], toy.alerts()["sensor_fault"]["level"]) == ("warning", "warning")


def test_a_dead_channel_with_noise_is_a_sensor_alert_and_its_time_is_estimated(toy, new_toy_farm):
    """Simulated: six sound hours, five in which `my` reads 0 +- 20 kN*m, and one more sound one."""
    with_a_gap = new_toy_farm()
    for farm in toy, with_a_gap:
        rows = [f"{at(600 * k)},14,3400\n" for k in range(72)]
        (farm.folder / "scada.csv").write_text("".join(["time,wind,power\n", *rows]))
        farm.edit('"design"', SCADA)
        farm.deliver("0.csv", moments(0, 6 * HOUR))
        farm.deliver("2.csv", moments(11 * HOUR, 12 * HOUR))
    samples, noise = moments(6 * HOUR, 11 * HOUR), np.random.default_rng(1).normal(0, 20, 5 * HOUR).round(3)
    toy.deliver("1.csv", replace(samples, columns=samples.columns | {"my": noise}))
    for farm in toy, with_a_gap:
        farm.run()
    status = toy.status()
    assert "a dead channel" in toy.alerts()["sensor_fault"]["message"]
    assert (status["level"], status["coverage"]) == ("warning", pytest.approx(7 / 12, abs=0.001))
    assert [(doubt["kind"], doubt["first"], doubt["last"]) for doubt in status["implausible"]] == [
        ("dead", at(6 * HOUR), at(11 * HOUR))
    ]
    assert status["estimated"]["share"] == pytest.approx(5 / 12, abs=0.001)
    assert status["damage"] == pytest.approx(with_a_gap.status()["damage"], rel=1e-3)


@pytest.mark.parametrize(("wind", "power", "alerts"), [(1, 0, []), (14, 3400, ["sensor_fault"])])
def test_tiny_loads_are_no_fault_in_a_calm(toy, wind, power, alerts):
    rows = [f"{at(600 * k)},{f'{wind},{power}' if k >= 12 else '14,3400'}\n" for k in range(15)]
    (toy.folder / "scada.csv").write_text("".join(["time,wind,power\n", *rows]))
    toy.edit('"design"', SCADA)
    toy.deliver("0.csv", moments(0, 2 * HOUR))
    toy.deliver("1.csv", moments(2 * HOUR, 2 * HOUR + 1800, scale=0.002))
    toy.run()
    assert list(toy.alerts()) == alerts


def test_every_kind_of_doubt_has_its_words():
    assert set(plausibility.KINDS) <= FAULT_NAMES.keys()


@pytest.mark.usefixtures("solve_each_design_once")
@pytest.mark.parametrize("has_loads", [True, False])
def test_a_design_that_overturns_under_its_design_moment_alerts(site, has_loads):
    for old, new in (
        ("19500", "14000"),
        ("9650", "6900"),
        ("9300", "6600"),
        ("[model]", '[model]\nkind = "slice"'),
    ):
        site.edit(old, new, "design.toml")
    if has_loads:
        site.record("a.csv", scale=0.5)
    run_farm(site.farm)
    (status,) = farm_status(site.farm)
    assert status["stability_mnm"] < status["design_moment_mnm"] < status["as_built_capacity_mnm"]
    assert (status["level"], status["open_alerts"]["capacity_margin"]) == ("critical", "critical")
    assert any("the foundation overturns at" in alert["message"] for alert in farm_alerts(site.farm))


READER = """
import os, sys
import basewatch.cli, basewatch.report.console, basewatch.results.status, basewatch.results.alerts
import basewatch.cases.changed_inputs
from basewatch.cli import main
for leave_root in False, True:  # The first round imports all that is needed, wherever Python is installed.
    if leave_root and os.geteuid() == 0:
        os.setgid(65534), os.setuid(65534)
    for command in "status", "alerts":
        try:
            main([command, sys.argv[1]])
        except SystemExit as ended:
            assert not ended.code
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it takes POSIX permissions")
def test_a_user_who_may_only_read_sees_the_status_and_the_alerts(new_farm):
    farm = new_farm({"T1": from_files()})
    moments(0, 600).to_file(farm.folder / "records/1.csv")
    run_farm(farm)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(farm.folder, folder, dirs_exist_ok=True)
        for path in Path(folder), *Path(folder).rglob("*"):
            path.chmod(0o555 if path.is_dir() else 0o444)
        done = subprocess.run(
            [sys.executable, "-c", READER, folder], capture_output=True, text=True, check=False
        )
    assert (done.returncode, done.stdout.count("No foundation has an open alert")) == (0, 2), done.stderr
