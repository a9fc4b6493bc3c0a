"""Faulty, simple and disordered records through whole runs. All are simulated."""

import os
import shutil

import numpy as np
import pytest

from basewatch import farm_alerts, farm_status, run_farm
from basewatch.ledger.database import open_ledger
from ingest import open_record

pytestmark = pytest.mark.usefixtures("solve_each_design_once")

SECONDS = np.arange(13_000) / 10
MX = 6000 * np.sin(1.9 * SECONDS)
MY = 40_000 + 15_000 * np.sin(2.1 * SECONDS)
MOMENTS = 'mx = { column = "TwrBsMxt", unit = "kN*m" }\nmy = { column = "TwrBsMyt", unit = "kN*m" }'
BEARINGS = (20, 110, 200, 290)


def text(seconds=SECONDS, rows=slice(None), **columns):
    times = np.datetime64("2024-01-01") + np.rint(seconds * 1000).astype("m8[ms]")
    cells = [times.astype(str), *(np.char.mod("%.9g", column) for column in columns.values())]
    return "\n".join([",".join(["time", *columns]), *map(",".join, np.column_stack(cells)[rows])]) + "\n"


def write(site, name="a.csv", my=MY, mx=MX, seconds=SECONDS, rows=slice(None)):
    columns = {name: values for name, values in (("TwrBsMxt", mx), ("TwrBsMyt", my)) if values is not None}
    path = site.folder / "records/1" / name
    path.write_text(text(seconds, rows, **columns))
    return path


def run(site, problems=0):
    assert len(run_farm(site.farm).problems) == problems
    return farm_status(site.farm)[0]


def stored(site):
    with open_ledger(site.farm.ledger_path) as db:
        return [
            list(map(tuple, db.execute(f"SELECT * FROM {t} ORDER BY 2"))) for t in ("windows", "findings")
        ]


def unconfirmed(site):
    return {alert["rule"] for alert in farm_alerts(site.farm) if alert["unconfirmed"]}


def changed(values, rows, value):
    values = values.copy()
    values[rows] = value
    return values


@pytest.mark.parametrize(
    ("rows", "value", "kind"),
    [
        (slice(5000, 5001), 6e5, "spike"),
        (slice(5000, 5003), -999_999, "sentinel"),
        (slice(5000, 5001), 1e30, "out_of_range"),
        (slice(5000, 5600), 6e5, "stuck"),
    ],
)
def test_a_sensor_fault_is_a_data_alert_and_no_damage(site, cli, rows, value, kind):
    write(site, my=changed(MY, rows, value))
    turbine = run(site)
    assert turbine["open_alerts"] == {"sensor_fault": "watch"}
    assert turbine["peak_moment_mnm"] < 56
    assert turbine["equivalent_loads_mnm"]["9"] == pytest.approx(30 * (2.1 / 2 / np.pi) ** (1 / 9), rel=0.01)
    (found,) = [found for found in turbine["quality"] if found["channel"] == "TwrBsMyt"]
    assert (found["kind"], found["removed"]) == (kind, rows.stop - rows.start)
    assert "on TwrBsMyt, samples" in cli("status", site.folder).out


def test_a_pulse_that_could_be_real_raises_both_alerts(site):
    write(site, my=changed(MY, 5000, 2e5)[::5], mx=MX[::5], seconds=SECONDS[::5])
    turbine = run(site)
    assert (turbine["level"], turbine["open_alerts"]["suspect_overload"]) == ("critical", "warning")
    assert unconfirmed(site) >= {"peak_load", "suspect_overload"}
    assert turbine["peak_moment_mnm"] < 56 < 200 <= turbine["unconfirmed_peak_mnm"]


def test_the_doubt_from_a_jump_is_carried_to_later_files(site):
    my = MY * np.where(SECONDS > 1200, 1.8, 1) + 30_000 * (SECONDS > 100)
    write(site, my=my, rows=slice(12_001))
    assert run(site)["open_alerts"].keys() - {"remaining_life"} == {"offset_jump"}
    write(site, "b.csv", my=my, rows=slice(12_001, None))
    assert run(site)["open_alerts"]["peak_load"] == "warning"
    assert unconfirmed(site) >= {"peak_load", "suspect_overload"}


@pytest.mark.parametrize(("mx", "my"), [(0 * MX, MY), (MX / 1e3, MY / 1e3)])
def test_stuck_or_tiny_loads_are_assessed_but_are_not_coverage(site, mx, my):
    write(site, my=my, mx=mx)
    turbine = run(site)
    assert (turbine["samples"], turbine["open_alerts"]) == (13_000, {"sensor_fault": "warning"})
    assert turbine["coverage"] < 0.001 < turbine["capacity_mnm"]


@pytest.mark.parametrize("every", [1, 10])
@pytest.mark.parametrize(
    "shape",
    [
        lambda t: np.sin(np.pi / 2 * t),
        lambda t: np.round(15 * np.sin(t / 150)) / 15,
        lambda t: np.where(t % 4 < 2, 1, -1),
        lambda t: np.where(t % 20 < 10, 1, -1),
        lambda t: np.where(t % 120 < 60, 1, -1),
        lambda t: np.round(t * 10) % 110 / 50 - 1,
    ],
    ids=["sine", "rounded", "square 4 s", "square 20 s", "square 120 s", "sawtooth"],
)
def test_simple_test_signals_are_assessed_whole(site, shape, every):
    seconds = SECONDS[::every]
    my = 40_000 + 15_000 * shape(seconds)
    write(site, my=my, mx=0 * my, seconds=seconds)
    turbine = run(site)
    assert (turbine["samples"], turbine["peak_moment_mnm"]) == (len(my), pytest.approx(my.max() / 1e3))
    assert not any(found["removed"] for found in turbine["quality"])
    assert (turbine["level"], turbine["open_alerts"]["sensor_fault"]) == (
        "warning",
        "warning",
    )  # Its mx is flat.
    assert turbine["capacity_mnm"] > 0


def test_disorder_changes_nothing(new_site):
    tidy, untidy = new_site("tidy"), new_site("untidy")
    my = changed(MY, [2000, 8000], 5e5)
    write(tidy, my=my)
    run(tidy)
    write(untidy, "c.csv", my=my, rows=slice(9000, None))
    run(untidy)
    path = write(untidy, my=my, rows=np.random.default_rng(0).permutation(np.r_[:4000, 100:200]))
    shutil.copy(path, path.with_name("a copy.csv"))
    run(untidy)
    write(untidy, "b.csv", my=my, rows=slice(3500, 9500))
    run(untidy)
    assert stored(untidy) == stored(tidy)


def test_a_file_read_while_it_is_written_gives_the_result_of_the_finished_file(new_site):
    finished, growing = new_site("finished"), new_site("growing")
    content = write(finished, my=changed(MY, slice(5900, 6400), 9e4)).read_text()
    run(finished)
    for row, beyond in (3000, 33), (6050, 38), (6200, 5), (12_500, 39):
        cut = len("".join(content.splitlines(keepends=True)[: row + 1])) + beyond
        (growing.folder / "records/1/a.csv").write_text(content[:cut])
        turbine = run(growing)
        assert turbine["samples"] + turbine["missing"] == row
    (growing.folder / "records/1/a.csv").write_text(content)
    run(growing)
    assert stored(growing) == stored(finished)


@pytest.mark.parametrize("dated", [True, False])
def test_a_last_row_without_a_line_end_is_read_once_the_file_has_settled(site, dated):
    path = site.record("a.csv", dated=dated)
    path.write_text(path.read_text()[:-2])
    assert run(site)["samples"] == 599
    if dated:
        os.utime(path, (0, 0))
    else:
        site.record("b.csv", 600, 700, dated=False)
    assert run(site)["samples"] == (600 if dated else 700)


def test_channels_in_separate_files_wait_for_each_other(new_site):
    together, apart = new_site("together"), new_site("apart")
    write(together)
    run(together)
    write(apart, "x1.csv", my=None, rows=slice(9000))
    write(apart, "y1.csv", mx=None, rows=slice(4000))
    assert "NOT COUNTED until" in " ".join(run(apart)["notes"])
    write(apart, "y2.csv", mx=None, rows=slice(4000, 9000))
    write(apart, "y3.csv", mx=None, rows=slice(9000, None))
    (waiting,) = run(apart, problems=1)["rejected_files"]
    assert "holds TwrBsMxt" in waiting["reason"]
    write(apart, "x2.csv", my=None, rows=slice(9000, None))
    assert run(apart)["open_alerts"] == {}
    assert stored(apart) == stored(together)


def test_hawc2_results_are_one_record_whichever_file_comes_first(site, shared):
    site.edit(MOMENTS, "mx = { column = 3 }\nmy = { column = 3 }")
    shutil.copy(shared / "records/hawc2/test.dat", site.folder / "records/1")
    run(site, problems=1)
    # These results hold no moment, so another channel is labelled as one.
    listing = (shared / "records/hawc2/test.sel").read_text(encoding="latin-1").splitlines(keepends=True)
    listing = [f"{line[:43]}{'MNm':11}{line[54:]}" if line[:12].strip() == "3" else line for line in listing]
    (site.folder / "records/1/test.sel").write_text("".join(listing), encoding="latin-1")
    turbine = run(site)
    assert turbine["samples"] + turbine["missing"] == 2440


def test_damaged_files_are_named_and_the_others_go_on(site, shared, cli):
    site.record("a.csv")
    shutil.copy(shared / "records/tdms/faulty_tdms_01.tdms", site.folder / "records/1/b.tdms")
    whole = (shared / "records/tdms/good_tdms_1.tdms").read_bytes()
    (site.folder / "records/1/c.tdms").write_bytes(whole[: len(whole) // 2])
    assert cli("run", site.folder).status == 1
    (turbine,) = farm_status(site.farm)
    damaged, truncated = (file["reason"] for file in turbine["rejected_files"])
    assert "damaged" in damaged
    assert "truncated" in truncated
    assert (turbine["samples"], turbine["open_alerts"]) == (600, {"unreadable_file": "warning"})


def gauged(site, seconds, mx, my, spikes=0, **more):
    """Four drifting, noisy gauges, by beam theory from moments in kN*m."""
    gauges = ", ".join(f'{{ column = "g{b}", unit = "microstrain", bearing_deg = {b} }}' for b in BEARINGS)
    section = 'section = { outer_diameter_m = 6, wall_mm = 35, surface = "outer" }'
    site.edit(MOMENTS, f'{section}\ngauges = [{gauges}]\nyaw = {{ column = "yaw", unit = "deg" }}')
    rng, rows, columns = np.random.default_rng(0), len(seconds), {}
    for bearing in BEARINGS:
        x, y = 3 * np.cos(np.radians(bearing)), 3 * np.sin(np.radians(bearing))
        strain = (mx * y - my * x) / (np.pi / 64 * (6**4 - 5.93**4)) / 210
        strain += rng.normal(0, 1, rows) + bearing / 10 + np.linspace(0, rng.uniform(-5, 5), rows)
        strain[rng.integers(0, rows, spikes)] += rng.choice([-1, 1], spikes) * rng.uniform(200, 5000, spikes)
        columns[f"g{bearing}"] = strain
    path = site.folder / "records/1/a.csv"
    path.write_text(text(seconds, **columns | more))
    return path


@pytest.mark.parametrize(("spikes", "within"), [(0, 0.01), (20, 0.02)])
def test_gauges_give_back_the_equivalent_loads(new_site, shared, spikes, within):
    direct, measured = new_site("direct"), new_site("gauged")
    path = shutil.copy(shared / "records/openfast/Test2.outb", direct.folder / "records/1")
    (chunk,) = open_record(path).chunks(["TwrBsMxt", "TwrBsMyt"])
    gauged(measured, (chunk.times_ns - chunk.times_ns[0]) / 1e9, *chunk.values.T, spikes)
    expected, got = run(direct), run(measured)
    assert got["equivalent_loads_mnm"] == pytest.approx(expected["equivalent_loads_mnm"], rel=within)
    assert got["open_alerts"] == expected["open_alerts"] | ({"sensor_fault": "watch"} if spikes else {})


def test_losing_one_gauge_of_four_warns(site):
    gauged(site, SECONDS, MX, MY, g110=0 * MX)
    turbine = run(site)
    assert (turbine["samples"], turbine["open_alerts"]) == (13_000, {"sensor_fault": "warning"})


def test_the_zero_command_finds_the_offsets(site, cli):
    yaw = np.linspace(0, 360, len(SECONDS))
    path = gauged(site, SECONDS, 2e4 * np.sin(np.radians(yaw)), -2e4 * np.cos(np.radians(yaw)), yaw=yaw)
    found = cli("zero", site.folder, path, "--turbine", "T1", "--json").json["gauges"]
    assert [gauge["offset_microstrain"] for gauge in found] == pytest.approx([2, 11, 20, 29], abs=2.5)
    assert "anticlockwise from x (stated 110)" in cli("zero", site.folder, path, "--turbine", "T1").out
    assert cli("zero", site.folder, path.with_name("none"), "--turbine", "T1").status == 2


@pytest.mark.parametrize("name", ["Test18_v8.outb", "DLC2.3_2.out"])
def test_real_transients_lose_nothing_and_are_not_doubted(site, shared, name):
    path = shutil.copy(shared / "records/openfast" / name, site.folder / "records/1")
    turbine = run(site)
    assert (turbine["quality"], unconfirmed(site)) == ([], set())
    values = np.concatenate([chunk.values for chunk in open_record(path).chunks(["TwrBsMxt", "TwrBsMyt"])])
    assert turbine["samples"] == len(values)
    assert turbine["peak_moment_mnm"] == pytest.approx(np.hypot(*values.T).max() / 1e3)
