"""Binary formats through `check`, `count` and whole runs. All records are simulated."""

import struct
from datetime import UTC, datetime

import numpy as np
import pytest
from asammdf import Signal
from nptdms import ChannelObject, TdmsWriter

from basewatch import farm_status, run_farm
from basewatch.intake import new_files
from ingest.formats.arrays import record
from ingest.markov import read_markov
from ingest.scada_channels import Scada
from ingest.scada_readings import read_scada
from tests.ingest.formats import writers

pytestmark = pytest.mark.usefixtures("solve_each_design_once")

START = datetime(2024, 1, 1, tzinfo=UTC)
SECONDS = np.arange(2400) / 20
# In kNm. My makes 30 whole cycles of 30 MNm, from a trough.
LOADS = {"TwrBsMxt": 600 * np.sin(np.pi / 2 * SECONDS), "TwrBsMyt": 40e3 - 15e3 * np.cos(np.pi / 2 * SECONDS)}
MOMENTS = 'mx = { column = "TwrBsMxt", unit = "kN*m" }\nmy = { column = "TwrBsMyt", unit = "kN*m" }'


def mdf(path, seconds, columns):
    return writers.mdf(path, [[Signal(v, seconds, name=name) for name, v in columns.items()]], START)


def netcdf(path, seconds, columns):
    variables = {"time": (seconds, {"units": "seconds since 2024-01-01"})}
    return writers.netcdf(path, variables | {name: (v, {}) for name, v in columns.items()}, "NETCDF4")


def matlab(path, seconds, columns):
    return writers.matlab(path, {"time": START.timestamp() + seconds, **columns}, "7")


def hdf5(path, seconds, columns):
    return writers.hdf5(path, {"time": START.timestamp() + seconds, **columns})


def run(site, problems=0):
    assert len(run_farm(site.farm).problems) == problems
    return farm_status(site.farm)[0]


def assert_counted(turbine):
    assert (turbine["samples"], turbine["rejected_files"]) == (2400, [])
    assert turbine["peak_moment_mnm"] == pytest.approx(55, rel=1e-5)


def test_one_bladed_station_is_assessed_whichever_file_comes_first(site, cli):
    site.edit(MOMENTS, 'mx = { column = "Tower Mx at 0 m" }\nmy = { column = "Tower My at 0 m" }')
    base = 1e3 * np.column_stack(list(LOADS.values()))
    files, folder = writers.bladed("single", np.stack([base, base / 50], axis=1)), site.folder / "records/1"
    (folder / "a.$25").write_bytes(files["a.$25"])
    assert "header a.%25 is not beside it" in run(site, problems=1)["rejected_files"][0]["reason"]
    (folder / "a.%25").write_bytes(files["a.%25"])
    checked = cli("check", site.folder)
    assert (checked.status, "Tower My at 0 m [Nm]" in checked.out) == (0, True)
    assert_counted(run(site))
    counted = cli("count", folder / "a.%25", "--channel", "Tower My at 87.6 m", "--json").json
    assert (counted["cycles"], counted["max_range"]) == (30, pytest.approx(30e6 / 50))


@pytest.mark.parametrize("write", [matlab, hdf5, netcdf, mdf])
def test_named_arrays_are_assessed(site, write):
    write(site.folder / "records/1/a.mat", SECONDS, LOADS)
    assert_counted(run(site))


def test_a_file_is_read_once_its_extra_is_installed(site, monkeypatch):
    hdf5(site.folder / "records/1/a.h5", SECONDS, LOADS)
    with monkeypatch.context() as patch:
        for module in (new_files, record):
            patch.setattr(module, "installed_libraries", tuple)
        assert "basewatch[hdf5]" in run(site, problems=1)["rejected_files"][0]["reason"]
    assert_counted(run(site))


def test_a_file_left_by_a_power_cut_is_read_once_it_has_settled(site, monkeypatch):
    path = site.folder / "records/1/a.tdms"
    clock = {"wf_start_time": np.datetime64("2024-01-01", "us"), "wf_increment": 0.05}
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("g", name, values, clock) for name, values in LOADS.items()])
    with path.open("r+b") as file:
        file.seek(12)
        file.write(struct.pack("<Q", 2**64 - 1))
    assert "still being written" in run(site, problems=1)["rejected_files"][0]["reason"]
    monkeypatch.setattr("basewatch.intake.read_files.SETTLED_NS", -(10**18))
    assert_counted(run(site))


@pytest.mark.parametrize("write", [matlab, hdf5, netcdf, mdf])
def test_named_arrays_serve_as_scada(tmp_path, write):
    path = write(tmp_path / "a.mat", 600.0 * np.arange(3), {"wind": np.array([5.0, 7.5, 9.0])})
    start_ns = int(START.timestamp()) * 10**9
    rows = read_scada(path, Scada(path=path.name, wind={"column": "wind"}), start_ns)
    assert (rows.start_ns - start_ns).tolist() == [0, 600 * 10**9, 1200 * 10**9]
    assert rows.wind.tolist() == [5, 7.5, 9]


def test_named_arrays_serve_as_a_markov_matrix(tmp_path):
    bins = {"range": [10.0, 20.0], "mean": [30.0, 40.0], "count": [5e6, 2e3]}
    rows = read_markov(writers.matlab(tmp_path / "a.mat", bins, "7"), "MNm")
    assert [column.tolist() for column in rows[:3]] == list(bins.values())
