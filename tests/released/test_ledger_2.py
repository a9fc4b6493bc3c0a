"""A SIMULATED farm as commit a5b9211 left it, with what that commit printed. Never rebuild either file.

| Turbine | Has |
|---|---|
| T1 | Two years of loads after unmonitored months, SCADA, and an event of every kind |
| T2 | SCADA alone, with T1 as its reference turbine |
| T3 | Design loads, an unreadable file, and an unconfirmed overload |
| T4 | A tiltmeter, an embedded gauge and a tower frequency |
| T5 | No data |
| T6 | Loads under which the model failed, and an acknowledged alert |
"""

import csv
import json
import tarfile
from pathlib import Path
from unittest.mock import ANY

import pytest

from basewatch import capacity_history, clock, farm_alerts, farm_status, load_farm, run_farm, write_report
from basewatch.results.read import farm_results
from tests.live_farm import moments
from tests.report_farm import csv_rows

RELEASED = json.loads(Path(__file__).with_name("results-a5b9211.json").read_text(encoding="utf-8"))
SENTENCES = ("notes", "assumptions", "next_step", "reason", "last_run")


@pytest.fixture
def farm(tmp_path):
    with tarfile.open(Path(__file__).with_name("farm-a5b9211.tar.xz")) as archive:
        archive.extractall(tmp_path / "farm", filter="data")
    return load_farm(tmp_path / "farm")


def figures(document, path=""):
    """Flattened, and without the sentences, which may be reworded whenever they are made anew."""
    if not isinstance(document, dict | list):
        return {path: document}
    items = document.items() if isinstance(document, dict) else enumerate(document)
    parts = (figures(value, f"{path}.{key}") for key, value in items if key not in SENTENCES)
    return {key: value for part in parts for key, value in part.items()}


def released_part(status):
    """Without the keys that were added since, and the notes on what the next run will change."""
    turbines = []
    for now, released in zip(status["turbines"], RELEASED["status"]["turbines"], strict=True):
        notes = [note for note in now["notes"] if note in released["notes"]]
        turbines.append({key: now[key] for key in released} | {"notes": notes})
    return status | {"turbines": turbines}


def test_the_status_and_the_alerts_are_as_released(farm, cli):
    status = cli("status", farm.path, "--json").json
    assert released_part(status) == RELEASED["status"]
    assert {tuple(one["out_of_date"]) for one in status["turbines"] if one["capacity_mnm"]} == {("model",)}
    assert cli("alerts", farm.path, "--json").json == RELEASED["alerts"]
    history = capacity_history(farm, "T1")
    points = [[clock.iso(p.time), p.capacity_mnm, p.capacity_ratio, p.damage] for p in history]
    assert points == RELEASED["capacity_history"]


def test_the_upgrade_makes_a_field_of_the_governing_point(farm):
    governing = {result.id: result.assessment.governing for result in farm_results(farm) if result.assessment}
    assert len(governing) == 5
    for point in governing.values():
        side = "upwind" if point.downwind_mm < 0 else "downwind"
        radius_m, height_m = abs(point.downwind_mm) / 1000, point.height_mm / 1000
        assert point.location.endswith(
            f"{radius_m} m from the axis and {height_m} m above the underside, {side}"
        )


def test_the_report_has_the_released_columns_and_figures(farm, tmp_path):
    assert write_report(farm, tmp_path / "out").problems == []
    # The hash covers the forecast's settings, of which there are more now. An hour's loads were once "fair".
    rows = csv.DictReader(RELEASED["fleet_csv"])
    released = [
        row | {"inputs_hash": ANY, "confidence": row["confidence"].replace("fair", "low")} for row in rows
    ]
    found, released = figures(csv_rows(tmp_path / "out")), figures(released)
    assert {key: found[key] for key in released} == released


def test_what_if_replays_the_life_on_the_solid_as_the_next_run_does(farm, cli):
    def what_if():
        return cli("what-if", farm.path, "--turbine", "T1", "--derate", 10, "--curtail", 30, "--json").json

    before = what_if()
    assert figures(before).keys() == figures(RELEASED["what_if"]).keys()
    assert "The model has changed" in before["notes"][0]
    assert released_part(cli("status", farm.path, "--json").json) == RELEASED["status"]
    run_farm(farm)
    assert what_if() == before | {"notes": []}


def test_a_further_run_replays_each_life_on_the_solid_and_keeps_the_alerts(farm):
    for turbine in "T1", "T3":
        moments(2400, 3600).to_file(farm.folder / f"records/{turbine}/2.csv")
    before = {alert["id"]: alert for alert in farm_alerts(farm)}
    (problem,) = run_farm(farm).problems
    assert "notes.csv" in problem
    for now, released in zip(farm_status(farm), RELEASED["status_after_run"]["turbines"], strict=True):
        for key in "samples", "data_until", "coverage", "peak_moment_mnm", "equivalent_loads_mnm", "events":
            assert figures(now[key]) == pytest.approx(figures(released[key]))
        assert now["capacity_mnm"] is None or any("is a solid" in note for note in now["assumptions"])

    after = {alert["id"]: alert for alert in farm_alerts(farm)}
    assert "acknowledged" in {alert["state"] for alert in before.values()}
    assert {id: after[id]["state"] for id in before} == {id: alert["state"] for id, alert in before.items()}
    # The slice found T3 weakened. The solid does not, but nobody has seen that alert yet.
    t3 = farm_status(farm)[2]
    assert t3["capacity_ratio"] > 0.99 and "capacity_ratio" in t3["open_alerts"]
    run_farm(farm)
    assert {alert["id"]: alert["state"] for alert in farm_alerts(farm)} == {
        id: one["state"] for id, one in after.items()
    }
