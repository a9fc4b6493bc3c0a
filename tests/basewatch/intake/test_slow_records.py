"""Records too slow to hold the tower's cycles, such as ten-minute means. All data is made up."""

import numpy as np
import pytest

from basewatch import farm_status, run_farm
from counting.partial_window import MAX_STEP_NS
from ingest.loads.record import LONGEST_STEP_NS
from tests.live_farm import from_influx, moments

pytestmark = pytest.mark.usefixtures("solve_each_design_once")


def write(site, seconds):
    times = np.datetime64("2024-01-01T00:00:00") + seconds
    rows = [
        f"{time}Z,{900 * np.sin(k):.1f},{40_000 + 9000 * np.cos(k):.1f}\n" for k, time in enumerate(times)
    ]
    (site.folder / "records/1/slow.csv").write_text("".join(["time,TwrBsMxt,TwrBsMyt\n", *rows]))


@pytest.mark.parametrize(("step_s", "rows"), [(600, 36), (600, 2), (3600, 24), (60, 60), (3, 400)])
def test_check_and_run_refuse_a_slow_record_and_say_why(site, cli, step_s, rows):
    write(site, step_s * np.arange(rows))
    site.record("raw.csv", 86_400, 87_000)
    checked, [problem] = cli("check", site.folder), run_farm(site.farm).problems
    reason = f"slow.csv: is not a load record. Its samples are {step_s} s apart"
    assert checked.status == 1 and reason in " ".join(checked.err.split()) and reason in problem
    assert farm_status(site.farm)[0]["samples"] == 600


def test_a_record_that_is_slow_only_in_part_is_taken_in(site):
    write(site, np.append(600 * np.arange(10), 6000 + 2 * np.arange(300)))
    assert run_farm(site.farm).problems == []
    assert farm_status(site.farm)[0]["samples"] == 310


def test_the_limit_is_the_step_that_counting_takes_for_a_gap():
    assert LONGEST_STEP_NS == MAX_STEP_NS


def test_means_in_a_database_fail_the_check_and_cover_no_time(new_farm, influx, database, cli):
    farm = new_farm({"T1": from_influx(influx.url, database)})
    influx.write(database, moments(0, 7200)[::600].lines())
    checked = cli("check", farm.path)
    assert checked.status == 1 and "600 s apart" in " ".join(checked.err.split())
    assert any("600 s apart" in note for note in run_farm(farm).notes)
