import os
import re
import sqlite3
from contextlib import closing
from datetime import date

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from assessment.fe import equilibrium
from basewatch import BasewatchError, capacity_history, load_farm, run_farm, write_report
from basewatch.report import write
from basewatch.report.summary import page_names
from basewatch.report.validation_summary import COMPARISONS
from tests.live_farm import moments
from tests.report_farm import (
    BROKEN,
    EMPTY,
    FAILED,
    OVERLOADED,
    RANKED,
    SOUND,
    csv_rows,
    page_text,
    pdf_text,
)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_names_stay_text_and_files_stay_in_the_folder(report):
    names = {path.name for path in report.parent.rglob("*")}
    assert len(names) == 10 and names >= {"out", "index.html", "fleet.pdf", "fleet.xlsx", "fleet.csv"}
    assert all(path.parent == report for path in report.parent.rglob("*") if path != report)
    assert [row["id"] for row in csv_rows(report)] == [name.replace("=", "'=") for name in RANKED]
    book = load_workbook(report / "fleet.xlsx")
    assert [cell.value for cell in book["Fleet"]["B"][1:]] == RANKED
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert [entry.title for entry in PdfReader(report / "fleet.pdf").outline[1:]] == RANKED
    printed = pdf_text(report)
    for name in RANKED:
        assert f"Foundation report {name} " in printed
        assert name in page_text(report) and name in page_text(report, name)


def test_page_names_differ_on_any_file_system():
    names = page_names(["T01", "a", "A", "a/b", "a_b", "a\\b", "..", "CON", "index", "x" * 300, "x" * 301])
    assert names[0] == "turbine-T01.html"
    assert len({name.lower() for name in names}) == len(names)
    assert all(re.fullmatch(r"turbine-[\w.-]{1,60}\.html", name, re.ASCII) for name in names)


def test_numbers_equal_those_of_the_status(report, farm, cli):
    statuses = {status["id"]: status for status in cli("status", farm.path, "--json").json["turbines"]}
    keys, *sheet = CalamineWorkbook.from_path(report / "fleet.xlsx").get_sheet_by_name("Fleet").to_python()
    printed, fleet = pdf_text(report), page_text(report)
    for name, row, cells in zip([BROKEN, *RANKED[1:]], csv_rows(report), sheet, strict=True):
        status, cells = statuses[name], dict(zip(keys, cells, strict=True))
        expected = {
            key: status[key] for key in row if key.endswith(("_mnm", "ratio", "coverage")) and key in status
        }
        expected |= {f"damage_{key}": value for key, value in status["damage"].items()}
        expected |= {
            f"remaining_life_years_{key}": life for key, life in status["remaining_life_years"].items()
        }
        assert len(expected) == 15 and row["level"] == cells["level"] == status["level"]
        for key, value in expected.items():
            assert row[key] == ("" if value is None else str(value))
            assert cells[key] == ("" if value is None else pytest.approx(value, rel=1e-14))
    for name in SOUND, OVERLOADED:
        capacity, demand = statuses[name]["capacity_mnm"], statuses[name]["design_moment_mnm"]
        for text in printed, fleet, page_text(report, name):
            assert f"{capacity / demand:.2f} {capacity:.0f} against {demand:.0f} MN·m" in text
    assert f"Largest moment recorded {statuses[OVERLOADED]['peak_moment_mnm']:.0f} MN·m" in printed


@pytest.mark.parametrize(("name", "level"), [(EMPTY, "No data"), (FAILED, "Warning")])
def test_an_unknown_foundation_never_looks_healthy(report, name, level):
    text = page_text(report, name)
    assert f"{level} This week:" in text and "Do not assume it is sound" in text
    assert "Capacity over demand Unknown" in text and "Capacity now Unknown" in text
    assert not re.search(r"\bOK\b|steady|Fair", text)
    row = csv_rows(report)[RANKED.index(name)]
    assert [row[key] for key in ("capacity_mnm", "change_capacity_mnm", "confidence")] == ["", "", "none"]
    assert "4 of 5 foundations need attention" in page_text(report)


def test_a_farm_that_has_never_run_gets_a_report_and_no_ledger(cli, tmp_path):
    cli("init", tmp_path)
    assert cli("report", tmp_path).status == 0
    assert "1 of 1 foundation needs attention" in page_text(tmp_path / "reports")
    assert not list(tmp_path.glob("ledger*"))


def test_stopped_runs_do_not_leave_a_turbine_ok(own_farm, tmp_path):
    own_farm.path.write_text(
        own_farm.path.read_text("utf-8").replace('"watch" = false', '"watch" = 0.5', 1), "utf-8"
    )
    write_report(load_farm(own_farm.path), tmp_path / "out")
    row = csv_rows(tmp_path / "out")[-1]
    assert (row["id"], row["level"], row["reason"]) == (SOUND, "watch", "The records have stopped.")


def test_every_report_gives_its_basis(report):
    book = " ".join(str(cell) for row in load_workbook(report / "fleet.xlsx")["Basis"].values for cell in row)
    for text in page_text(report), page_text(report, SOUND), pdf_text(report), book:
        assert re.search(
            r"basewatch 0\.\d.* Hash of the inputs [0-9a-f]{32} Data span 2024-01-01 00:00 to", text
        )
        assert "certifies nothing" in text and "FE solid of cracked concrete" in text
        assert COMPARISONS and all(row.figure in text for row in COMPARISONS)


def test_the_hash_follows_the_inputs_alone(report, own_farm, tmp_path):
    moments(1800, 2400).to_file(own_farm.folder / "0/2.csv")
    run_farm(own_farm)
    write_report(own_farm, tmp_path / "out")
    old, new = ({row["id"]: row["inputs_hash"] for row in csv_rows(f)} for f in (report, tmp_path / "out"))
    assert old[SOUND] != new[SOUND] and old["'=1+1"] == new["'=1+1"]


def test_forecasts_estimates_events_and_indicators_are_shown(forecast_report):
    text = page_text(forecast_report, OVERLOADED)
    for part in (
        *("Remaining life 3 to 28 years", "Only the timing is forecast", "design life 23%", "<u>Cracks</u>"),
        *(
            "60% of its life so far is estimated",
            "I is an inspection",
            "<s>tilt",
            "1.23 mrad 1.00 mrad Unknown +23.5%",
        ),
    ):
        assert part in text and part in pdf_text(forecast_report)
    extrapolated = page_text(forecast_report, SOUND)
    assert (
        "ESTIMATED" in extrapolated and "Over 50 years" in extrapolated and "Confidence Low" in extrapolated
    )
    assert f"{SOUND} Estimated" in page_text(forecast_report)
    assert csv_rows(forecast_report)[-1]["monitored"] == "false"


def test_a_period_chooses_the_change_and_the_loads_but_not_the_level(farm, cli, tmp_path):
    before, after = capacity_history(farm, OVERLOADED)[0], capacity_history(farm, OVERLOADED)[-1]
    assert cli("report", farm.path, "--out", tmp_path, "--period", "2024-02").status == 0
    row, text = csv_rows(tmp_path)[2], page_text(tmp_path, OVERLOADED)
    assert float(row["change_capacity_mnm"]) == after.capacity_mnm - before.capacity_mnm
    assert float(row["change_life_used"]) == max(
        after.damage[k] - before.damage[k] for k in ("concrete", "rebar")
    )
    assert "Period 2024-02-01 to 2024-02-29" in text and re.search(r"2024-02-10 00:\d\d 10 minutes", text)
    assert "No assessment in the period" in page_text(tmp_path, SOUND)
    write_report(farm, tmp_path, last=date(2024, 1, 31))
    row, text = csv_rows(tmp_path)[2], page_text(tmp_path, OVERLOADED)
    assert (row["level"], row["change_until"]) == ("warning", "2024-01-01T00:29:59Z")
    assert not re.search(r"2024-02-10 00:\d\d 10 minutes", text)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--period", "2024-13"], "2026-Q3"),
        (["--period", "2024", "--to", "2024-02-01"], "either"),
        (["--from", "1/2/2024"], "--from"),
        (["--to", "0001-01-01"], "1971"),
        (["--from", "2024-03-01", "--to", "2024-02-01"], "after it ends"),
    ],
)
def test_a_bad_period_is_refused(farm, cli, tmp_path, options, cause):
    done = cli("report", farm.path, "--out", tmp_path / "out", *options)
    assert (done.status, cause in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_file_is_refused_as_the_folder(farm, cli):
    assert cli("report", farm.path, "--out", farm.path).status == 2


def test_what_cannot_be_read_is_left_out_and_named(own_farm, cli, tmp_path):
    (own_farm.folder / "design.toml").unlink()
    with closing(sqlite3.connect(own_farm.ledger_path)) as db, db:
        db.execute("UPDATE windows SET data = substr(data, 1, 50) WHERE turbine = ?", (SOUND,))
    done = cli("report", own_farm.path, "--out", tmp_path / "out")
    assert done.status == 1 and "design.toml" in done.err and "damaged" in done.err
    text = page_text(tmp_path / "out", SOUND)
    assert "No section is drawn" in text and "its page cannot be shown" in text


def test_a_failed_report_leaves_the_old_one_and_a_new_one_drops_old_pages(farm, tmp_path, monkeypatch):
    monkeypatch.setattr(equilibrium, "dpbtrf", None)  # No model is solved.
    write_report(farm, tmp_path)
    (tmp_path / "turbine-notes.html").write_text("the user's own")
    (tmp_path / "turbine-gone.html").write_bytes((tmp_path / "index.html").read_bytes())
    old = contents(tmp_path)

    def full_disk(*_):
        raise OSError(28, os.strerror(28))

    with monkeypatch.context() as patch, pytest.raises(BasewatchError, match="free space"):
        patch.setattr(write.sheets, "write_xlsx", full_disk)
        write_report(farm, tmp_path, first=date(2024, 2, 1))
    assert contents(tmp_path) == old
    write_report(farm, tmp_path)
    assert old.keys() - contents(tmp_path).keys() == {"turbine-gone.html"}


def test_long_names_and_messages_fit_the_pdf(own_farm, tmp_path):
    text = own_farm.path.read_text("utf-8").replace(EMPTY, "W" * 3000).replace("Øst", "Ø🌀 " * 1000)
    own_farm.path.write_text(text, "utf-8")
    with closing(sqlite3.connect(own_farm.ledger_path)) as db, db:
        db.execute("UPDATE alerts SET message = ?", ("WORD " * 2000,))
        db.execute("UPDATE findings SET channel = ?", ("W" * 3000,))
    write_report(load_farm(own_farm.path), tmp_path / "out")
    assert "Ø[U+1F300]" in pdf_text(tmp_path / "out")
