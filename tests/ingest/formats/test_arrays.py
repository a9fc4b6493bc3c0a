"""MATLAB, HDF5, NetCDF and MDF files, as their own libraries write them."""

import sys
from datetime import UTC, datetime, timedelta, timezone

import h5py
import netCDF4
import numpy as np
import pytest
from asammdf import Signal

from ingest import LoadChannels, MissingChannel, ReadError, open_loads, open_record
from ingest.formats.arrays.reader_process import LibraryFailure, in_reader_process
from tests.ingest.formats import misbehaving, writers

SECONDS = np.arange(6) / 4
MX, MY = np.array([1.0, -2, 3, -4, 5, -6]), np.array([10.0, 30, 20, 50, 40, 60])
BOTH = np.column_stack([MX, MY])
NOON = datetime(2026, 7, 1, 12, tzinfo=UTC)
NOON_NS = int(NOON.timestamp()) * 10**9
ELAPSED_NS = np.arange(6) * 250_000_000
MATLAB, NETCDF = ["7", "7.3"], ["NETCDF3_64BIT_OFFSET", "NETCDF4"]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr("ingest.formats.arrays.record.CHUNK_ROWS", 4)


def assert_loads(got, times_ns=ELAPSED_NS, values=BOTH):
    np.testing.assert_array_equal(got.times, times_ns)
    np.testing.assert_allclose(got.values, values)


def cells(*texts):
    return np.array(texts, object)


def structs(fields, *rows):
    return np.array(list(rows), [(name, object) for name in fields])


@pytest.mark.parametrize("version", MATLAB)
@pytest.mark.parametrize(
    ("variables", "names", "unit"),
    [
        (
            {"T": MY[::-1], "t": SECONDS[:, None], "mx": MX, "my": MY, "fs": 4.0, "note": "hi"},
            ["mx", "my"],
            None,
        ),
        ({"time": SECONDS, "run": {"tower": {"mx": MX, "my": MY}}}, ["run.tower.mx", "tower/my"], None),
        ({"time": SECONDS, "m": BOTH}, ["m:1", "m:2"], None),
        ({"time": SECONDS, "m": np.tile(BOTH.T, (4, 1))}, ["m:7", "m:8"], None),
        (
            {
                "d": np.c_[SECONDS, BOTH],
                "names": cells("Time", "mx", "my"),
                "units": cells("s", "kNm", "kNm"),
            },
            ["mx", "my"],
            "kNm",
        ),
        (
            {"time": SECONDS, "s": structs(("name", "unit", "data"), ("mx", "kNm", MX), ("my", "kNm", MY))},
            ["mx", "my"],
            "kNm",
        ),
        ({"rows": structs(("time", "mx", "my"), *zip(SECONDS, MX, MY, strict=True))}, ["mx", "my"], None),
    ],
    ids=["vectors", "structs", "matrix", "wide matrix", "named matrix", "signals", "rows"],
)
def test_matlab_layouts(tmp_path, read, version, variables, names, unit):
    got = read(writers.matlab(tmp_path / "a.mat", variables, version), names)
    assert_loads(got)
    assert got.record.find(names[0]).unit == unit


@pytest.mark.parametrize("version", MATLAB)
def test_matlab_times(tmp_path, read, version):
    datenum = NOON.toordinal() + 366.5 + SECONDS / 86_400
    path = writers.matlab(tmp_path / "a.mat", {"m": np.c_[datenum, BOTH]}, version)
    assert not open_record(path).timed
    assert_loads(read(path, [2, 3], rate_hz=4))
    assert_loads(read(path, [2, 3], time_column=1, timezone="+01:00"), NOON_NS - 3600 * 10**9 + ELAPSED_NS)


def test_a_matlab_object_is_named_with_what_to_save_instead(tmp_path):
    path = writers.matlab(tmp_path / "a.mat", {"time": np.arange(6, dtype="u4"), "my": MY}, "7.3")
    with h5py.File(path, "r+") as file:
        file["time"].attrs.update({"MATLAB_class": b"datetime", "MATLAB_object_decode": 3})
    with pytest.raises(ReadError, match=r"'time' is a MATLAB object.*datenum"):
        open_record(path)


STAMPS = np.array([(NOON + timedelta(seconds=s)).isoformat() for s in SECONDS], "S")


@pytest.mark.parametrize(
    ("datasets", "start_ns"),
    [
        ({"time": (SECONDS * 1e3, {"units": "ms"}), "tower/mx": MX, "tower/my": MY}, 0),
        ({"clock/stamp": STAMPS, "tower/mx": MX, "other/my": MY}, NOON_NS),
        ({"time": NOON_NS // 10**6 + np.arange(6) * 250, "mx/values": MX, "my/values": MY}, NOON_NS),
        ({"log": np.rec.fromarrays([SECONDS, MX, MY.astype(">i2")], names="Time,mx,my")}, 0),
        ({"log": (np.c_[SECONDS, BOTH], {"columns": ["time [s]", "mx [kNm]", "my [kNm]"]})}, 0),
    ],
    ids=["groups", "stamps", "signals", "table", "matrix"],
)
def test_hdf5_layouts(tmp_path, read, datasets, start_ns):
    assert_loads(read(writers.hdf5(tmp_path / "a.h5", datasets)), start_ns + ELAPSED_NS)


def test_each_group_has_its_own_times_and_a_shared_name_is_refused(tmp_path, read):
    datasets = {"T1/time": SECONDS, "T1/my": MY, "T2/time": SECONDS * 2, "T2/my": MX, "T3/my": MX}
    path = writers.hdf5(tmp_path / "a.h5", datasets)
    assert_loads(read(path, ["T2/my"]), 2 * ELAPSED_NS, MX[:, None])
    assert_loads(read(path, ["T1/my"], time_column="time"), ELAPSED_NS, MY[:, None])
    with pytest.raises(MissingChannel, match="1 'T1/my', 3 'T2/my', 5 'T3/my'"):
        read(path, ["my"])
    with pytest.raises(ReadError, match="no times were found for the 6 values of 'T3/my'"):
        read(path, ["T3/my"])


def test_hawc2_results_in_hdf5_are_unpacked_block_by_block(tmp_path, read):
    datasets = {"attribute_names": np.array(["mx", "my"], "S"), "attribute_units": np.array(["kNm"] * 2, "S")}
    for block, rows, gain in (("block0000", slice(3), 0.5), ("block0001", slice(3, 6), 0.25)):
        datasets[f"{block}/data"] = ((BOTH[rows] + 8) / gain).astype("u2")
        datasets |= {f"{block}/gains": [gain, gain], f"{block}/offsets": [-8.0, -8.0]}
    datasets["block0001/data"][2, 1] = 65_535
    with h5py.File(writers.hdf5(tmp_path / "a.hdf5", datasets), "r+") as file:
        file.attrs["type"] = "General time series data format"
        file["block0000"].attrs.update({"time_start": 0.0, "time_step": 0.25})
        file["block0001"].attrs.update({"time_start": 0.75, "time_step": 0.25})
    got = read(tmp_path / "a.hdf5", [1, "my"])
    assert_loads(got, values=np.where(BOTH == 60, np.nan, BOTH))
    assert got.record.find("my").unit == "kNm"


def test_a_pandas_frame_has_its_names_and_its_index(tmp_path, read):
    index = {"kind": "datetime64[us]", "tz": "Europe/Berlin"}
    stored = {"df/axis0": np.array([b"mx", b"my"]), "df/axis1": ((NOON_NS + ELAPSED_NS) // 1000, index)}
    for block, (name, values) in enumerate({b"my": MY, b"mx": MX}.items()):
        stored |= {f"df/block{block}_items": np.array([name]), f"df/block{block}_values": values[:, None]}
    path = writers.hdf5(tmp_path / "a.h5", stored)
    with h5py.File(path, "r+") as file:
        file["df"].attrs["pandas_type"] = "frame"
    assert_loads(read(path, timezone="Europe/Berlin"), NOON_NS + ELAPSED_NS)


def test_other_files_are_never_read(tmp_path, read, write):
    other, raw = writers.hdf5(tmp_path / "other.h5", {"g/my": MY}), write(MY.tobytes(), "raw")
    with h5py.File(writers.hdf5(tmp_path / "a.h5", {"mx": MX}), "r+") as file:
        file["linked"] = h5py.ExternalLink(str(other), "/g")
        file["soft"] = h5py.SoftLink("/linked/my")
        file.create_dataset("stored", (6,), "f8", external=[(str(raw), 0, 48)])
        layout = h5py.VirtualLayout((6,), "f8")
        layout[:] = h5py.VirtualSource(str(other), "g/my", (6,))
        file.create_virtual_dataset("virtual", layout)
        file["loop"] = file["/"]
    assert [channel.name for channel in open_record(tmp_path / "a.h5").channels] == ["mx"]
    for name, why in {
        "linked": "link",
        "soft": "link",
        "stored": "other files",
        "virtual": "other files",
    }.items():
        with pytest.raises(MissingChannel, match=f"'{name}' [a-z ]+{why}"):
            read(tmp_path / "a.h5", [name])


def test_a_small_file_cannot_declare_a_huge_array(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("my", (10**12,), "f8", chunks=(1000,))
    with pytest.raises(ReadError, match="'my' declares 1,000,000,000,000 values"):
        open_record(tmp_path / "a.h5")


@pytest.mark.parametrize("form", NETCDF)
def test_netcdf_values_are_unpacked_as_its_own_library_does(tmp_path, read, form):
    packing = {
        "scale_factor": 0.5,
        "add_offset": 100.0,
        "_FillValue": np.int16(-1),
        "valid_max": np.int16(900),
    }
    variables = {
        "time": (SECONDS, {"units": "s"}),
        "mx": (np.array([2, -1, 4, 901, 8, 10], "i2"), packing),
        "my": (
            np.array([1, -999.9, 3, 9.969209968386869e36, 5, 6], "f4"),
            {"missing_value": np.float32(-999.9)},
        ),
    }
    path = writers.netcdf(tmp_path / "a.nc", variables, form)
    with netCDF4.Dataset(path) as file:
        expected = np.column_stack([file[name][:].astype(float).filled(np.nan) for name in ("mx", "my")])
    assert np.isnan(expected).sum() == 4
    assert_loads(read(path), values=expected)


@pytest.mark.parametrize(
    ("units", "calendar"),
    [
        ("seconds since 1970-01-01T00:00:00Z", "standard"),
        ("minutes since 2026-7-1 6:30:0.5 -6:00", "gregorian"),
        ("hours since 1900-01-01 00:00:00.0", "standard"),
        ("days since 2026-01-01", "standard"),
        ("hours since 1-1-1 00:00:0.0", "standard"),
        ("hours since 0001-01-01", "proleptic_gregorian"),
    ],
)
def test_cf_times_agree_with_the_netcdf_library(tmp_path, read, units, calendar):
    times = [NOON.replace(tzinfo=None) + timedelta(minutes=10 * row) for row in range(6)]
    stored = np.asarray(netCDF4.date2num(times, units.replace("-6:00", "-06:00"), calendar), float)
    variables = {"time": (stored, {"units": units, "calendar": calendar}), "my": (MY, {})}
    got = read(writers.netcdf(tmp_path / "a.nc", variables, "NETCDF4"), ["my"], timezone="Europe/Berlin")
    assert_loads(got, NOON_NS + np.arange(6) * 600 * 10**9, MY[:, None])
    assert "timezone was not applied" in got.notes


def test_an_impossible_cf_time_costs_its_row_alone(tmp_path, read):
    seconds, since = (
        np.where(SECONDS[2] == SECONDS, 1e20, SECONDS),
        {"units": "seconds since 2026-07-01 12:00"},
    )
    got = read(writers.hdf5(tmp_path / "a.h5", {"time": (seconds, since), "mx": MX, "my": MY}))
    assert_loads(got, NOON_NS + np.delete(ELAPSED_NS, 2), np.delete(BOTH, 2, axis=0))
    assert "row 3" in got.notes


def test_a_model_calendar_is_refused(tmp_path):
    variables = {"time": (SECONDS, {"units": "days since 2026-01-01", "calendar": "360_day"}), "my": (MY, {})}
    with pytest.raises(ReadError, match="calendar is '360_day'"):
        open_record(writers.netcdf(tmp_path / "a.nc", variables, "NETCDF4"))


@pytest.mark.parametrize("form", NETCDF)
def test_netcdf_dimensions_tell_stations_from_times(tmp_path, read, form):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format=form) as file:
        file.mode = "production"
        for name, length in {"turbine": 2, "obs": 2, "slow": 2, "letters": 3}.items():
            file.createDimension(name, length)
        file.createVariable("turbine", "S1", ("turbine", "letters"))[:] = np.array(
            [list("T01"), list("T02")], "S1"
        )
        for name, step in {"obs": 1, "slow": 60}.items():
            file.createVariable(name, "i4", (name,))[:] = [0, step]
            file[name].units = "seconds since 2026-07-01 12:00"
        file.createVariable("wind", "f4", ("turbine", "obs"))[:] = [[5, 6], [7, 8]]
        file.createVariable("yaw", "f4", ("slow",))[:] = [90, 91]
    assert_loads(read(tmp_path / "a.nc", ["wind at T02"]), [NOON_NS, NOON_NS + 10**9], [[7], [8]])
    assert_loads(read(tmp_path / "a.nc", ["yaw"]), [NOON_NS, NOON_NS + 60 * 10**9], [[90], [91]])
    with pytest.raises(MissingChannel, match=r"'wind at T01', \d 'wind at T02'"):
        read(tmp_path / "a.nc", ["wind"])


@pytest.mark.parametrize("steps", [1, 3])
def test_a_grid_is_left_out_by_name_and_costs_no_other_variable(tmp_path, read, steps):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format="NETCDF3_CLASSIC") as file:
        for name, length in {"time": steps, "lat": 2, "lon": 4}.items():
            file.createDimension(name, length)
        file.createVariable("time", "f8", ("time",))[:] = SECONDS[:steps]
        file.createVariable("my", "f8", ("time",))[:] = MY[:steps]
        file.createVariable("wind", "f4", ("time", "lat", "lon"))[:] = 8
    assert_loads(read(tmp_path / "a.nc", ["my"]), ELAPSED_NS[:steps], MY[:steps, None])
    with pytest.raises(MissingChannel, match=r"'wind' cannot be used.*besides time"):
        read(tmp_path / "a.nc", ["wind"])


def test_mdf_values_are_converted_and_invalid_ones_are_missing(tmp_path, read):
    with_a_fault = {"val_0": 255, "text_0": b"no signal", "default_addr": {"a": 10.0, "b": 0.0}}
    signals = [
        Signal((2 * MX - 6).astype("i2"), SECONDS, name="mx", conversion={"a": 0.5, "b": 3.0, "unit": "kNm"}),
        Signal(MY, SECONDS, name="my", invalidation_bits=MY == 40),
        Signal(np.array([1, 255, 3, 4, 255, 255], "u1"), SECONDS, name="wind", conversion=with_a_fault),
    ]
    got = read(writers.mdf(tmp_path / "a.mf4", [signals], NOON), ["mx", "my", "wind"])
    wind = [10, np.nan, 30, 40, np.nan, np.nan]
    assert_loads(got, NOON_NS + ELAPSED_NS, np.c_[MX, np.where(MY == 40, np.nan, MY), wind])
    assert got.record.find("mx").unit == "kNm"


@pytest.mark.parametrize(
    ("start", "version", "start_ns"),
    [
        (NOON.astimezone(timezone(timedelta(hours=-5))), "4.10", NOON_NS),
        (datetime.fromisoformat("2026-07-01T14:00"), "4.10", NOON_NS),
        (datetime(1970, 1, 1, tzinfo=UTC), "4.10", 0),
        (NOON, "3.30", NOON_NS),
    ],
)
def test_the_start_of_an_mdf_file(tmp_path, read, start, version, start_ns):
    path = writers.mdf(tmp_path / "a.mdf", [[Signal(MY, SECONDS, name="my")]], start, version)
    got = read(path, ["my"], timezone="Europe/Berlin")
    assert_loads(got, start_ns + ELAPSED_NS, MY[:, None])
    assert got.record.dated == bool(start_ns)


def test_mdf_groups_of_different_rates_make_one_load_record(tmp_path):
    groups = [
        [Signal(MX[::2], SECONDS[::2], name="mx", unit="Nm")],
        [Signal(MY, SECONDS, name="my", unit="kNm")],
    ]
    channels = LoadChannels(mx={"column": "mx"}, my={"column": "my"})
    (chunk,) = open_loads(writers.mdf(tmp_path / "a.mf4", groups, NOON), channels).chunks()
    assert (chunk.mx[:5].tolist(), chunk.my.tolist()) == ([1, 2, 3, 4, 5], (1e3 * MY).tolist())


def test_an_mdf_file_that_was_not_closed_waits_and_is_never_changed(samples, signal, write, read):
    data = b"UnFinMF " + samples["mdf4"][8:60] + b"\1\0" + samples["mdf4"][62:]
    with pytest.raises(ReadError, match="finished = true"):
        read(path := write(data))
    np.testing.assert_array_equal(read(path, finished=True).values, signal)
    assert path.read_bytes() == data


@pytest.mark.parametrize(
    ("form", "extra"), [("mat7.3", "matlab"), ("hdf5", "hdf5"), ("netcdf4", "netcdf"), ("mdf4", "mdf")]
)
def test_a_missing_library_is_named_with_its_extra(samples, write, monkeypatch, form, extra):
    monkeypatch.setattr("ingest.formats.arrays.record.installed_libraries", tuple)
    with pytest.raises(ReadError, match=rf"pip install 'basewatch\[{extra}\]'"):
        open_record(write(samples[form]))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the memory")
@pytest.mark.parametrize(
    ("work", "message"),
    [(misbehaving.crash, "crashed"), (misbehaving.loop, "too long"), (misbehaving.hoard, "more memory")],
)
def test_a_library_that_misbehaves_costs_only_that_file(samples, write, read, monkeypatch, work, message):
    path = write(samples["hdf5"])
    with monkeypatch.context() as patch, pytest.raises(LibraryFailure, match=message):
        patch.setattr("ingest.formats.arrays.reader_process.READER_SECONDS", 0.2)
        list(in_reader_process(work, path))
    assert len(read(path).times) == 40


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_reader_that_is_stopped_from_outside_does_not_blame_the_file(write):
    with pytest.raises(OSError, match="was stopped"):
        list(in_reader_process(misbehaving.be_stopped, write(b"x")))
