import pytest

from basewatch.validation import (
    deep_beams,
    isojeh_beams,
    ople_beams,
    slender_beams,
    small_specimens,
    strut_and_tie,
)
from basewatch.validation.comparison import CYCLES, Row, Tolerance, compare
from basewatch.validation.solver import Solver
from basewatch.workers.local import Workers

ANYTHING = Tolerance("anything", lambda figures: True)


def test_statistics_by_hand():
    lives = compare("", "", CYCLES, [Row("a", 10, 100), Row("b", 1000, 10), Row("c", 50, None, run_out=True)])
    assert [
        lives.statistics[key] for key in ("mean_log_error", "rms_log_error", "worst_factor")
    ] == pytest.approx([-0.5, 2.5**0.5, 100])
    loads = compare("", "", "kN", [Row("a", 1, 1), Row("b", 3, 1)]).statistics
    assert (loads["mean_ratio"], loads["cov"]) == pytest.approx((2, 2**-0.5))


@pytest.mark.parametrize(
    ("row", "met"),
    [
        (Row("", 10, None), False),
        (Row("", 10, 9, run_out=True), False),
        (Row("", 10, 11, run_out=True), True),
        (Row("", 10, None, run_out=True), True),
        (Row("", 10, None, run_out=True, solved=False), False),
    ],
)
def test_an_unpredicted_failure_or_a_failed_run_out_is_outside_any_tolerance(row, met):
    assert compare("", "", CYCLES, [Row("", 1, 1), row], ANYTHING).met is met


def test_the_thesis_has_ten_plain_and_seven_fibre_beams_that_failed():
    plain = isojeh_beams.PLAIN_OF_TABLE_5_2 + isojeh_beams.TABLE_6_1
    for series, failures in (plain, 10), (isojeh_beams.FIBRE_OF_TABLE_5_2, 7):
        assert sum(test.beam("fe", 1.0).blocks[0].cycles is None for test in series) == failures


def test_strut_and_tie_predicts_table_6_1():
    table = strut_and_tie.comparisons(Solver(Workers(1)))[0]
    assert table.met and table.statistics["count"] == 6
    assert "0.10 on 6 beams" in table.peer and "0.27 on 5 beams, and no failure for 1" in table.peer


def test_every_deep_beam_of_the_data_folder_is_described(shared):
    beams = deep_beams.read_beams(shared / "experiments" / deep_beams.FILE, "fe")
    name, (beam, load) = beams[0]
    assert (len(beams), name, load) == (349, "139", 2 * 156.4)
    assert beam.bars[0].area_mm2 == pytest.approx(0.0377 * 125 * 215)


def test_cccm_predicts_the_slender_beams(shared):
    cccm = slender_beams.comparisons(shared / "experiments" / slender_beams.FILE)[0]
    assert cccm.met and cccm.statistics["count"] == 391


def test_oples_example_and_chart_are_reproduced():
    example, stresses, from_chart, computed, _ = ople_beams.comparisons()
    assert example.met and from_chart.met
    for comparison, tolerance in (stresses, 0.03), (computed, 0.33):
        rows = [row for row in comparison.rows if row.specimen.startswith("Beam 2")]
        assert rows and [row.predicted / row.measured for row in rows] == pytest.approx(
            [1] * len(rows), tolerance
        )


def test_small_specimens_are_all_compared_and_the_fitted_models_are_unbiased():
    found = {comparison.name: comparison.statistics for comparison in small_specimens.comparisons()}
    assert found["Cylinders, residual strength"]["count"] == 22
    for name, count in (
        ("Cylinders, Isojeh", 16),
        ("Dogbones, secondary strain rate", 26),
        ("Prisms, Ople and Hulsbos", 13),
    ):
        assert found[name]["count"] == count and abs(found[name]["mean_log_error"]) < 0.1
