"""Records that disagree about one time, and rows with an impossible date."""

from dataclasses import replace

import numpy as np
import pytest

from tests.live_farm import Samples, moments
from tests.toy_farm import at, shifted, with_swell

HOUR = 3600
FAST_CLOCK = shifted(moments(0, HOUR), HOUR)
TRUE_HOUR = with_swell(moments(HOUR, 2 * HOUR), 1.5 * HOUR + 100)


def joined(*parts):
    columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
    return Samples(np.concatenate([part.times_ns for part in parts]), columns)


def assert_unconfirmed_overload(toy):
    alerts = toy.alerts()
    assert (alerts["peak_load"]["level"], alerts["peak_load"]["unconfirmed"]) == ("critical", True)
    assert toy.status()["unconfirmed_peak_mnm"] == pytest.approx(155, rel=0.01)


@pytest.mark.parametrize("runs_between", [True, False])
@pytest.mark.parametrize("order", [1, -1])
def test_an_overload_in_either_of_two_records_of_one_hour_is_raised(toy, order, runs_between):
    first, second = [FAST_CLOCK, TRUE_HOUR][::order]
    toy.deliver("a.csv", first)
    if runs_between:
        toy.run()
    toy.deliver("b.csv", second)
    toy.run()
    assert_unconfirmed_overload(toy)
    disputed = toy.alerts()["disputed_records"]
    assert disputed["level"] == "warning"
    assert "from 2024-01-01 01:00 UTC to 2024-01-01 02:00 UTC" in disputed["message"]
    assert "b.csv is NOT" in disputed["message"]
    assert toy.status()["samples"] == HOUR


@pytest.mark.parametrize("off_the_grid_s", [0, 0.37])
def test_a_clock_that_steps_back_within_a_file_is_two_records(toy, off_the_grid_s):
    later = shifted(joined(TRUE_HOUR, moments(2 * HOUR, 3 * HOUR)), off_the_grid_s)
    toy.deliver("day.csv", joined(FAST_CLOCK, later))
    assert toy.run().problems == []
    assert_unconfirmed_overload(toy)
    assert "disputed_records" in toy.alerts()
    assert toy.status()["samples"] == pytest.approx(2 * HOUR, abs=1)


def test_copies_that_overlap_or_are_rounded_or_thinned_dispute_nothing(toy):
    toy.deliver("a.csv", moments(0, 2000, rate_hz=4))
    toy.run()
    toy.deliver("b.csv", moments(1250, 3000, rate_hz=4))
    whole = moments(0, 3000, rate_hz=4)
    toy.deliver("c.csv", replace(whole, columns={name: np.round(v, -2) for name, v in whole.columns.items()}))
    toy.deliver("d.csv", whole[::2])
    toy.run()
    assert toy.status()["level"] == "ok"


def test_a_file_that_is_rewritten_with_other_loads_is_disputed(toy):
    toy.deliver("a.csv", moments(HOUR, 2 * HOUR))
    toy.run()
    toy.deliver("a.csv", TRUE_HOUR)
    toy.run()
    assert_unconfirmed_overload(toy)


def test_withdrawing_the_counted_record_counts_the_other(toy, new_toy_farm, cli):
    toy.deliver("a.csv", FAST_CLOCK)
    toy.deliver("b.csv", TRUE_HOUR)
    toy.run()
    toy.archive()
    assert (
        cli("withdraw", toy.folder, "--turbine", "T1", "--from", at(HOUR), "--to", at(2 * HOUR)).status == 0
    )
    clean = new_toy_farm()
    clean.deliver("b.csv", TRUE_HOUR)
    clean.run()
    assert toy.figures() == clean.figures()
    assert toy.status()["open_alerts"] == clean.status()["open_alerts"]
    assert not toy.alerts()["peak_load"]["unconfirmed"]


def test_withdrawing_the_uncounted_record_ends_the_dispute_for_good(toy, cli):
    toy.deliver("a.csv", FAST_CLOCK)
    toy.deliver("b.csv", TRUE_HOUR)
    toy.run()
    cli("withdraw", toy.folder, "--turbine", "T1", "--from", at(0), "--to", at(3 * HOUR), "--uncounted")
    toy.deliver("b again.csv", TRUE_HOUR[5:])
    toy.run()
    assert (toy.status()["level"], toy.status()["samples"]) == ("ok", HOUR)


def test_the_advice_on_two_disputes_spares_the_loads_between_them(toy, cli):
    toy.deliver("a.csv", with_swell(moments(0, HOUR), 1500))
    toy.deliver("b.csv", moments(0, 600, scale=0.5))
    toy.deliver("c.csv", moments(3000, HOUR, scale=0.5))
    toy.run()
    for _ in range(2):
        command = toy.alerts()["disputed_records"]["message"].split("`")[1].split()
        assert cli(*(toy.folder if word == "FARM" else word for word in command[1:])).status == 0
    assert ("disputed_records" in toy.alerts(), toy.alerts()["peak_load"]["level"]) == (False, "critical")


def misdated(samples, rows, year):
    times_ns = samples.times_ns.copy()
    times_ns[rows] = np.datetime64(year, "ns").astype(np.int64) + 10**9 * np.arange(len(times_ns[rows]))
    return replace(samples, times_ns=times_ns)


@pytest.mark.parametrize("rows", [[0, 1, 2], [700, 900, 2500], [-3, -2, -1]])
@pytest.mark.parametrize("year", ["1970", "2099"])
def test_a_few_misdated_rows_cost_those_rows_alone(toy, cli, rows, year):
    toy.deliver("a.csv", misdated(with_swell(moments(0, HOUR), 1500), rows, year))
    assert cli("check", toy.folder).status == 0
    assert toy.run().problems == []
    status, alerts = toy.status(), toy.alerts()
    assert (status["samples"], status["peak_moment_mnm"]) == (HOUR - 3, pytest.approx(155))
    assert (alerts["peak_load"]["level"], alerts["peak_load"]["unconfirmed"]) == ("critical", False)
    assert "rows with an impossible date on all (samples: 3," in alerts["sensor_fault"]["message"]
    assert any(f"NOT COUNTED: 3 (the first at {year}-01-01" in note for note in status["notes"])
    assert all(flag["samples"] <= 3 for flag in status["quality"])


def test_an_overload_in_the_misdated_rows_is_raised(toy):
    toy.deliver("a.csv", misdated(with_swell(moments(0, HOUR), 1500), slice(1400, 1600), "1970"))
    toy.run()
    assert_unconfirmed_overload(toy)


@pytest.mark.parametrize("row", ["2024-13-45T00:10:00Z,1,2", ",6000,155000", "2024-01-01T00:10:00Z,1,2,3,4"])
def test_a_row_that_cannot_be_read_shows_in_the_level(toy, row):
    toy.deliver("a.csv", moments(0, HOUR))
    lines = (toy.folder / "1/a.csv").read_text().splitlines()
    (toy.folder / "1/a.csv").write_text("\n".join([*lines[:601], row, *lines[602:], ""]))
    assert toy.run().problems == []
    assert (toy.status()["level"], toy.status()["samples"]) == ("watch", HOUR - 1)
    assert "rows that cannot be read on all (samples: 1," in toy.alerts()["sensor_fault"]["message"]


def test_a_file_that_is_mostly_misdated_is_refused(toy):
    toy.deliver("a.csv", misdated(moments(0, HOUR), slice(100, None), "1970"))
    assert "before the turbine was commissioned" in toy.run().problems[0]
