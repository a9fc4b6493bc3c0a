import re

import pytest

from basewatch.validation import concrete_series, slender_beams
from basewatch.validation.comparison import CYCLES, Row, compare
from basewatch.validation.run import Validation
from basewatch.validation.text import print_validation
from counting.rainflow_counter import Rainflow

SLENDER = ",".join(slender_beams.COLUMNS) + "\n200,300,900,600,30,70\n"
VERDICT = re.compile(r"\b(targets?|met|missed)\b", re.IGNORECASE)


def test_a_poor_prediction_is_shown_beside_its_peer_and_is_no_error(cli):
    done = cli("validate", "--only", "prestressed-beams")
    assert done.status == 0
    assert "Run-outs that fail early in the model: 1 of 1." in done.out
    assert "over 525,000" in done.out
    assert "RMS error in log N 0.696" in " ".join(done.out.split())
    assert "The authors' own lives: RMS error in log N of 0.04" in done.out
    assert not VERDICT.search(done.out + cli("validate", "--help").out)


def test_programs_are_told_what_is_outside_its_tolerance(cli):
    found = cli("validate", "--only", "prestressed-beams", "--json").json
    tested = found["comparisons"][-1]
    assert (tested["target"], tested["met"]) == ("each life within a factor of 1.5", False)
    assert tested["name"] in found["missed"]


@pytest.mark.parametrize(
    ("row", "warnings"),
    [
        (Row("b", 10, None, solved=False), ["Not solved"]),
        (Row("b", 10, None), ["Failure not predicted"]),
        (Row("b", 10, 9, run_out=True), ["fail early"]),
        (Row("b", 10, None, run_out=True), []),
    ],
)
def test_the_text_warns_of_what_the_errors_leave_out_even_in_a_long_series(capsys, row, warnings):
    print_validation(Validation({"": [compare("", "", CYCLES, [*[Row("a", 1, 1)] * 20, row])]}, {}))
    out = capsys.readouterr().out
    assert [
        words for words in ("Not solved", "Failure not predicted", "fail early") if words in out
    ] == warnings
    assert "no figure of another model" in out


def test_what_needs_data_is_skipped_by_name(cli):
    found = cli("validate", "--only", "counter", "--only", "fe-deep-beams", "--json").json
    assert [(one["series"], one["met"]) for one in found["comparisons"]] == [("counter", True)]
    assert "deep_beams.csv" in found["skipped"]["fe-deep-beams"]
    assert "Skipped slender-beams" in cli("validate", "--only", "slender-beams").out


def test_a_counter_that_loses_a_chunks_end_disagrees_with_the_rainflow_package(cli, monkeypatch):
    monkeypatch.setattr("basewatch.validation.counter.SAMPLES", 2000)
    assert "disagrees" not in cli("validate", "--only", "counter").out
    feed = Rainflow.feed
    monkeypatch.setattr(Rainflow, "feed", lambda counter, chunk: feed(counter, chunk[:-1]))
    assert "The counter disagrees with the rainflow package." in cli("validate", "--only", "counter").out
    assert cli("validate", "--only", "counter", "--json").json["missed"] == ["Rainflow counter"]


@pytest.mark.parametrize("given", ["", "experiments"])
def test_either_folder_serves_as_data_and_plots_are_written(cli, tmp_path, given):
    (tmp_path / "experiments").mkdir()
    (tmp_path / "experiments" / slender_beams.FILE).write_text(SLENDER, encoding="utf-8-sig")
    only = "--only", "slender-beams", "--only", "fe-deep-beams"
    found = cli("validate", "--data", tmp_path / given, *only, "--json", "--out", tmp_path / "plots").json
    assert [one["rows"][0]["measured"] for one in found["comparisons"]] == [70] * 3
    assert "there is no file" in found["skipped"]["fe-deep-beams"]
    assert len(list((tmp_path / "plots").glob("slender-beams-*.png"))) == 3


@pytest.mark.parametrize(
    ("name", "text", "only", "message"),
    [
        (slender_beams.FILE, SLENDER + "200,300,900,,30,70\n", "slender-beams", "line 3: As_mm2"),
        (slender_beams.FILE, SLENDER.replace("bw_mm", "width"), "slender-beams", "there is no column bw_mm"),
        (slender_beams.FILE, "", "slender-beams", "the file is empty"),
        (
            slender_beams.FILE,
            SLENDER.replace(",70", ",70,doubtful").replace("kN", "kN,note"),
            "slender-beams",
            "holds no tests",
        ),
        (slender_beams.FILE, SLENDER, "slender", "Did you mean slender-beams?"),
        (concrete_series.ONE_LEVEL_FILE, "Smax,Smin\n75,20\n", "concrete-one-level", "line 2: Smax"),
        ("other.csv", "", "counter", "holds any of"),
    ],
)
def test_bad_data_is_named(cli, tmp_path, name, text, only, message):
    (tmp_path / name).write_text(text)
    done = cli("validate", "--data", tmp_path, "--only", only)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
