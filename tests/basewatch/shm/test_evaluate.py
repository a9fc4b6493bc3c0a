"""Structural health monitoring through whole runs. All data is simulated."""

import shutil
from datetime import date

import numpy as np
import pytest

from basewatch import InputError, acknowledge_alert, farm_alerts, reassess_farm, run_farm
from basewatch.ledger.database import open_ledger
from basewatch.shm.trends import trends
from tests.live_farm import MOMENTS, Samples, from_files, results, status_of, write_farm
from tests.simulated_structure import FREQUENCY_HZ, GAUGE, TILT, Structure, channels, to_parquet

pytestmark = pytest.mark.usefixtures("solve_each_design_once")

STIFFNESS = "Rotational stiffness"
LOADS, SENSORS = ("mx", "my"), ("tilt0", "tilt90", "G1", "heat")
OWN_FILES = {"path": "records/checks*"}


def steady_wind(hours=1.7):
    structure = Structure(1, hours, calm=False)
    structure.wind[:], structure.heading[:] = 8.5, 0.1
    return structure


def farm_in(folder, checks=None, **keys):
    return write_farm(folder, {"T1": from_files() | keys}, checks or channels())


def add_days(farm, structure, days, spoil=dict, **shares):
    for day in days:
        samples = structure.day(day, **shares)
        to_parquet(Samples(samples.times_ns, spoil(samples.columns)), farm.folder / f"records/{day}.parquet")
    assert run_farm(farm).problems == []


def monitors(farm):
    return {indicator["name"]: indicator for indicator in status_of(farm, "T1")["monitors"]}


def alerts(farm):
    return {alert["rule"]: alert for alert in farm_alerts(farm) if alert["open"]}


def readings(farm):
    with open_ledger(farm.ledger_path) as db:
        return [tuple(row) for row in db.execute("SELECT channel, day_ns, data FROM readings ORDER BY 1, 2")]


@pytest.fixture(scope="module")
def baselines():
    return []


@pytest.fixture
def sound(tmp_path, baselines, tmp_path_factory):
    """A farm with ten sound days behind it."""
    if not baselines:
        baselines.append(tmp_path_factory.mktemp("sound"))
        add_days(farm_in(baselines[0]), steady_wind(), range(10))
    return farm_in(shutil.copytree(baselines[0], tmp_path / "farm"))


@pytest.mark.long
def test_a_sound_year_raises_nothing_and_a_loss_of_15_percent_is_flagged_within_a_week(tmp_path, cli):
    """The first month whole, then every sixth day. tests/benchmarks has every day of several years."""
    farm, structure = farm_in(tmp_path), Structure(2, hours_per_day=1.2)
    for days in np.array_split([*range(30), *range(30, 366, 6)], 8):
        add_days(farm, structure, days.tolist())
    assert farm_alerts(farm) == []
    found = monitors(farm)
    assert found[STIFFNESS]["baseline"] == pytest.approx(230, rel=0.04)
    assert found[STIFFNESS]["model"] == pytest.approx(8 * 0.08 * 9.75**3 / 2.1)
    assert found["Tower frequency"]["value"] == pytest.approx(FREQUENCY_HZ, rel=0.01)
    assert (found[STIFFNESS]["level"], found["Strain at G1, upwind"]["level"]) == ("ok", "no-data")

    add_days(farm, structure, range(366, 373), stiffness=0.85)
    ((rule, alert),) = alerts(farm).items()
    assert (rule, alert["level"]) == ("stiffness_loss", "warning")
    assert (
        alert["message"].startswith("T1: the foundation's rotational stiffness")
        and "inspect" in alert["message"]
    )
    assert monitors(farm)[STIFFNESS]["change"] == pytest.approx(-0.15, abs=0.03)
    assert "- Rotational stiffness (warning): " in cli("status", tmp_path).out
    trend = trends(farm, "T1")
    assert trend.keys() == found.keys()
    assert monitors(farm)[STIFFNESS]["value"] in [value for _, value in trend[STIFFNESS][-5:]]


def test_a_drop_in_frequency_and_a_rise_in_strain_alert_until_a_repair_resets_the_baseline(sound):
    gauge = monitors(sound)["Strain at G1, downwind"]
    # Under the flange, the ring's line load M / (pi a^2) spread over 0.6 to 2 m of concrete gives 0.5 to 1.7.
    assert -1.7 < gauge["model"] < -0.5
    add_days(sound, steady_wind(), range(10, 13), lambda c: c | {"G1": 1.4 * c["G1"]}, frequency=0.97)
    assert {rule: alert["level"] for rule, alert in alerts(sound).items()} == {
        "frequency_drop": "watch",
        "strain_rise": "watch",
    }
    place = "G1 (vertical, towards sector 0 deg (anticlockwise from x), 3.0 m from the axis"
    assert place in alerts(sound)["strain_rise"]["message"]
    repaired = farm_in(sound.folder, channels(baseline_from=str(date(2024, 1, 14))))
    assert run_farm(repaired).problems == []
    assert alerts(repaired) == {}
    assert {indicator["level"] for indicator in monitors(repaired).values()} == {"no-data"}
    assert len(trends(repaired, "T1")[STIFFNESS]) == 13


def test_a_loss_that_grows_beyond_belief_does_not_clear_its_alert(sound):
    add_days(sound, steady_wind(), range(10, 13), stiffness=0.7)
    before = alerts(sound)["stiffness_loss"]
    acknowledge_alert(sound, before["id"], "operator")
    add_days(sound, steady_wind(), range(13, 16), stiffness=0.05)
    assert alerts(sound)["check_fault"]["level"] == "warning"
    assert alerts(sound)["stiffness_loss"]["level"] == before["level"]


def test_a_passing_loss_waits_to_be_seen_also_while_assessments_fail(sound, monkeypatch):
    monkeypatch.setattr("basewatch.pipeline.catch_up.replay", lambda *_: 1 / 0)
    reassess_farm(sound)
    for days, share in (range(10, 13), 0.7), (range(13, 16), 1.0):
        for day in days:
            to_parquet(steady_wind().day(day, stiffness=share), sound.folder / f"records/{day}.parquet")
        run_farm(sound)
        assert {"assessment_failed", "stiffness_loss"} <= alerts(sound).keys()


def test_concrete_that_shortens_fast_is_given_a_short_life(tmp_path):
    farm, structure = farm_in(tmp_path, channels(tilt=None, tower_frequency_hz=None)), steady_wind(1)
    for day in range(300, 330):
        samples = structure.day(day)
        samples.columns["G1"] -= 10 * (day - 300)
        to_parquet(samples, tmp_path / f"records/{day}.parquet")
    run_farm(farm)
    name, a_year = "Life from the strain rate at G1", 0.3 * 86_400 * 365.25
    years = 0.0009 * (10e-6 * 365.25 / a_year) ** -0.972 / a_year
    assert monitors(farm)[name]["value"] == pytest.approx(years, rel=0.05) == trends(farm, "T1")[name][-1][1]
    assert alerts(farm)["strain_rate_life"]["level"] == "warning"


def noise(columns):
    return np.random.default_rng(0).standard_normal(len(columns["mx"]))


@pytest.mark.parametrize(
    ("spoil", "level", "said"),
    [
        (lambda c: {name: c[name] for name in LOADS}, "watch", "tilt0 has no valid readings"),
        (lambda c: c | dict.fromkeys(SENSORS, 0 * c["mx"] - 9999), "watch", "G1 has no valid readings"),
        (lambda c: c | dict.fromkeys(SENSORS, 0 * c["mx"] + 1.5), "watch", "tilt0 is stuck"),
        (lambda c: c | dict.fromkeys(SENSORS, 20 * noise(c)), "watch", "G1 does not follow the moment"),
        (lambda c: c | {n: 17.5 * c[n] for n in SENSORS[:2]}, "warning", "is the unit right?"),
        (lambda c: c | {"G1": 0.3 * c["G1"]}, "watch", "come loose"),
    ],
    ids=["absent", "error codes", "stuck", "noise", "wrong unit", "loose gauge"],
)
def test_a_faulty_sensor_costs_no_load_and_raises_no_structural_alert(sound, spoil, level, said):
    add_days(sound, steady_wind(), range(10, 13), spoil)
    ((rule, alert),) = alerts(sound).items()
    assert (rule, alert["level"]) == ("check_fault", level) and said in alert["message"]
    assert status_of(sound, "T1")["samples"] == 13 * steady_wind().count
    add_days(sound, steady_wind(), range(13, 16))
    assert alerts(sound) == {}


@pytest.mark.long
def test_any_split_order_and_number_of_runs_give_the_same_and_the_loads_are_as_without_checks(tmp_path):
    days = [steady_wind().day(day) for day in range(3)]
    whole, bare = farm_in(tmp_path / "whole"), farm_in(tmp_path / "bare", MOMENTS)
    for farm in whole, bare:
        add_days(farm, steady_wind(), range(3))
    split = farm_in(tmp_path / "split", channels(files=OWN_FILES))
    for cuts in [(5017, None)], [(0, 1333), (1300, 1351)], [(1351, 5100)]:
        for number, day in enumerate(days):
            for first, end in cuts:
                to_parquet(day[first:end], split.folder / f"records/loads{number}-{first}.parquet", LOADS)
                to_parquet(
                    day[::-1][first:end][::-1], split.folder / f"records/checks{number}-{first}", SENSORS
                )
        assert run_farm(split).problems == []
    assert readings(split) == readings(whole)
    assert monitors(whole)[STIFFNESS]["value"]
    assert results(split, "T1") == results(whole, "T1")
    reassess_farm(split)
    assert results(split, "T1") == results(whole, "T1")
    run_farm(split, reread=["T1"])
    assert (readings(split), trends(split, "T1")) == (readings(whole), trends(whole, "T1"))
    assert results(bare, "T1") == results(whole, "T1") | {"monitors": []}
    assert (readings(bare), trends(bare, "T1")) == ([], {})
    (split.folder / "records/checks0-0").unlink()
    with pytest.raises(InputError, match="would lose SHM readings"):
        run_farm(split, reread=["T1"])


def test_a_slow_logger_with_its_own_zone_and_a_broken_file_still_gives_the_stiffness(tmp_path):
    farm = farm_in(tmp_path, channels(files=OWN_FILES | {"timezone": "+01:00"}))
    for day in range(3):
        samples = steady_wind(3).day(day)
        to_parquet(samples, tmp_path / f"records/{day}.parquet", LOADS)
        path = tmp_path / f"records/checks{day}.csv"
        Samples(samples.times_ns + 3601 * 10**9, samples.columns)[::10].to_file(path)
        path.write_text(path.read_text().replace("Z,", ","))
    (tmp_path / "records/checks9.csv").write_bytes(b"\x1f\x8b\x08 cut short")
    outcome = run_farm(farm)
    assert outcome.problems == [] and "checks9.csv: NOT USED" in outcome.notes[0]
    assert monitors(farm)[STIFFNESS]["value"] == pytest.approx(230, rel=0.05)
    assert alerts(farm) == {}


def test_files_without_dates_place_their_check_channels_with_their_loads(tmp_path):
    samples = steady_wind().day(0)
    dated = farm_in(tmp_path / "dated")
    undated = farm_in(tmp_path / "undated", start="2024-01-01T00:00:00Z", rate_hz=2)
    add_days(dated, steady_wind(), [0])
    (undated.folder / "records").mkdir()
    for number, part in enumerate([samples[:3001], samples[3001:]]):
        table = np.column_stack(list(part.columns.values()))
        path = undated.folder / f"records/{number}.csv"
        np.savetxt(path, table, delimiter=",", header=",".join(part.columns), comments="")
        run_farm(undated)
    assert readings(undated) == readings(dated)


def test_sensors_can_be_added_and_moved_without_reading_the_loads_again(tmp_path):
    add_days(farm_in(tmp_path, channels(tilt=None, embedded=None)), steady_wind(), range(3))
    for bearing, side in (0, "downwind"), (180, "upwind"):
        farm = farm_in(tmp_path, channels(embedded=[GAUGE | {"bearing_deg": bearing}]))
        assert run_farm(farm).problems == []
        valued = {name for name, indicator in monitors(farm).items() if indicator["value"]}
        assert valued == {STIFFNESS, "Tower frequency", f"Strain at G1, {side}"}


def test_a_gauge_can_be_placed_by_the_compass_and_is_then_named_by_it(tmp_path):
    """The rotor faces west, so the gauge in the east is downwind. It reads far more than the model."""
    heading = {"column": "yaw", "unit": "deg", "clockwise": True, "offset_deg": 180}
    checks = channels(clockwise=True, tilt=None, embedded=[GAUGE | {"bearing_deg": 90}])
    farm = farm_in(tmp_path, checks | {"frame": "nacelle", "yaw": heading})
    add_days(farm, steady_wind(), range(3), lambda c: c | {"yaw": 270 + 0 * c["mx"], "G1": 20 * c["G1"]})
    message = alerts(farm)["strain_ratio"]["message"]
    assert "G1 (vertical, towards the east (compass 90 deg), 3.0 m" in message and "when downwind" in message


def test_a_frequency_that_the_rotor_speed_explains_is_not_used(tmp_path):
    farm = farm_in(tmp_path, channels(rotor_speed={"column": "rpm", "unit": "rpm"}))
    add_days(farm, steady_wind(), [0])
    add_days(farm, steady_wind(), [1], lambda c: c | {"rpm": 0 * c["rpm"] + 20 * FREQUENCY_HZ})
    assert [time.day for time, _ in trends(farm, "T1")["Tower frequency"]] == [1]


def test_check_names_a_missing_channel_a_wrong_unit_and_a_gauge_outside_the_concrete(tmp_path, cli):
    tilt = [TILT[0] | {"column": "tilt_0"}, TILT[1] | {"unit": "kN*m"}]
    farm_in(tmp_path, channels(tilt=tilt, embedded=[GAUGE | {"radius_mm": 8000}]))
    to_parquet(steady_wind(0.2).day(0), tmp_path / "records/a.parquet")
    outcome = cli("check", tmp_path)
    said = " ".join((outcome.out + outcome.err).split())
    assert outcome.status == 1
    for words in (
        "Did you mean 'tilt0'",
        "not a unit of tilt",
        "G1 outside",
        "heat in records/a.parquet: 1,440",
    ):
        assert words in said


@pytest.mark.parametrize(
    ("checks", "said"),
    [
        ({"tilt": [TILT[0], TILT[1] | {"bearing_deg": 170}]}, "60 to 120 degrees"),
        ({"tilt": None, "embedded": None, "tower_frequency_hz": None}, "nothing to monitor"),
        ({"clockwise": True}, "say where north is"),
        ({"baseline_form": "2024-01-01"}, "Did you mean baseline_from"),
        ({"temperature": {"column": "G1"}}, "the same column"),
    ],
)
def test_mistakes_in_the_table_are_named(tmp_path, checks, said):
    with pytest.raises(InputError, match=said):
        farm_in(tmp_path, channels(**checks))
