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

import pytest

from basewatch import capacity_history, clock, farm_status, load_farm, run_farm, write_report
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


def nearly(document):
    """Another processor may round differently."""
    return {
        key: pytest.approx(value, rel=1e-6) if isinstance(value, float) else value
        for key, value in figures(document).items()
    }


def test_the_status_and_the_alerts_are_as_released(farm, cli):
    assert cli("status", farm.path, "--json").json == RELEASED["status"]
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
    released = list(csv.DictReader(RELEASED["fleet_csv"]))
    assert figures(csv_rows(tmp_path / "out")).items() >= figures(released).items()


def test_what_if_runs_from_the_stored_state(farm, cli):
    found = cli("what-if", farm.path, "--turbine", "T1", "--derate", 10, "--curtail", 30, "--json").json
    assert found.keys() == RELEASED["what_if"].keys()
    assert figures(found) == nearly(RELEASED["what_if"])


def test_a_further_run_resumes_without_replaying_a_life(farm):
    for turbine in "T1", "T3":
        moments(2400, 3600).to_file(farm.folder / f"records/{turbine}/2.csv")
    said = []
    (problem,) = run_farm(farm, progress=said.append).problems
    assert "notes.csv" in problem
    # A replay reports each year that it passes, and a design that is solved again reports that.
    assert [line for line in said if "reading records" not in line] == [
        f"{turbine}: assessing up to 2024-01-01 of 2024-01-01" for turbine in ("T1", "T3")
    ]
    assert figures(farm_status(farm)) == nearly(RELEASED["status_after_run"]["turbines"])
