import io
import struct

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from ingest import ReadError

NOON = np.datetime64("2026-03-01T12:00", "us")
HOUR = np.timedelta64(1, "h")
NO_START = np.datetime64("1904-01-01", "us")
VALUES = np.array([1.0, -2.0, 3.0])


def tdms(*segments):
    """Each segment maps a channel's name to its values and its properties."""
    buffer = io.BytesIO()
    with TdmsWriter(buffer) as writer:
        for segment in segments:
            writer.write_segment([ChannelObject("g", name, *given) for name, given in segment.items()])
    return buffer.getvalue()


def seconds(got):
    start_ns = NOON.astype("datetime64[ns]").astype(int) if got.record.dated else 0
    return ((got.times - start_ns) / 1e9).tolist()


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({"wf_start_time": NOON + HOUR}, [3600, 3602, 3604]),
        ({"wf_start_time": NOON + HOUR, "wf_increment": 0.5}, [3600, 3600.5, 3601]),
        ({"wf_start_offset": 60.0}, [60, 62, 64]),
        ({"wf_increment": 0.5}, [6, 6.5, 7]),
        ({"wf_start_time": NOON, "wf_increment": 2.0}, [6, 8, 10]),
        ({"wf_start_time": NOON + np.timedelta64(5990, "ms")}, [6, 8, 10]),
        ({}, [6, 8, 10]),
    ],
)
def test_a_property_holds_from_its_own_segment_on(write, read, monkeypatch, later, expected):
    monkeypatch.setattr("ingest.formats.tdms.CHUNK_ROWS", 2)
    first = {"wf_start_time": NOON, "wf_increment": 2.0, "wf_start_offset": 0.0}
    got = read(write(tdms({"my": (VALUES, first)}, {"my": (VALUES * 2, later)})), ["my"])
    assert seconds(got) == [0, 2, 4, *expected]
    assert got.values[:, 0].tolist() == [1, -2, 3, 2, -4, 6]


def test_pieces_come_out_in_time_order(write, read):
    pieces = [
        {"my": (VALUES + h, {"wf_start_time": NOON + h * HOUR, "wf_increment": 2.0})} for h in (2, 0, 1)
    ]
    got = read(write(tdms(*pieces)), ["my"])
    assert (seconds(got)[::3], got.values[::3, 0].tolist()) == ([0, 3600, 7200], [1, 2, 3])


def test_a_unit_holds_from_its_own_segment_on(write, read, monkeypatch):
    monkeypatch.setattr("ingest.formats.tdms.CHUNK_ROWS", 2)

    def path(name, first, second):
        return write(tdms(*({"my": (VALUES, {name: value})} for value in (first, second))))

    got = read(path("unit_string", "kNm", "MNm"), ["my"])
    assert (got.record.find("my").unit, got.values[:, 0].tolist()) == ("kNm", [1, -2, 3, 1e3, -2e3, 3e3])
    with pytest.raises(ReadError, match="from 'kNm' to 'V' after 3 samples"):
        read(path("unit_string", "kNm", "V"), ["my"])
    with pytest.raises(ReadError, match="changes its scaling after 3 samples"):
        read(path("NI_Scale[0]_Linear_Slope", 1.0, 2.0), ["my"])


@pytest.mark.parametrize(("unit", "size"), [("ms", 1e-3), ("µs", 1e-6), ("min", 60), ("Seconds", 1), ("", 1)])
def test_the_unit_of_the_step(write, read, unit, size):
    properties = {"wf_increment": 20.0, "wf_start_offset": 5.0, "wf_xunit_string": unit}
    got = read(write(tdms({"my": (VALUES, properties)})), ["my"])
    assert seconds(got) == pytest.approx([5 * size, 25 * size, 45 * size])


def test_raw_values_never_pass_for_scaled_ones(write, read):
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Reciprocal"}
    path = write(tdms({"mx": (VALUES, scale | {"NI_Scaling_Status": "scaled"}), "my": (VALUES, scale)}))
    np.testing.assert_array_equal(read(path, ["mx"]).values[:, 0], VALUES)
    with pytest.raises(ReadError, match="scaling 'Reciprocal', which is not read"):
        read(path, ["my"])


def test_a_files_raw_bytes_are_not_logged(write, read, caplog):
    data = tdms({"my": (VALUES, {"note": "20 degC"})}).replace(b"degC", b"\xb0C  ")
    np.testing.assert_array_equal(read(write(data), ["my"]).values[:, 0], VALUES)
    assert not caplog.records


def test_a_spectrum_has_no_times(write, read):
    got = read(write(tdms({"my": (VALUES, {"wf_increment": 2.0, "wf_xunit_string": "Hz"})})), ["my"])
    assert not got.record.timed


@pytest.mark.parametrize("start", [NO_START, NOON])
@pytest.mark.parametrize(
    ("name", "times", "unit"),
    [
        ("Time", [0, 0.02, 0.05], "s"),
        ("t", [0, 20.0, 50.0], "ms"),
        ("Time (ms)", [0, 20, 50], ""),
        ("time_ms", [0, 20, 50], ""),
        ("when", NOON + np.array([0, 20, 50], "timedelta64[ms]"), ""),
    ],
)
def test_a_time_channel_outranks_a_placeholder_step(write, read, start, name, times, unit):
    placeholder = {"wf_increment": 1.0, "wf_start_time": start}
    segment = {"my": (VALUES, placeholder), name: (np.array(times), {**placeholder, "unit_string": unit})}
    got = read(write(tdms(segment)), ["my"])
    assert seconds(got) == pytest.approx([0, 0.02, 0.05], abs=2e-6)
    assert got.record.dated == (start == NOON or name == "when")


@pytest.mark.parametrize("bad", [NO_START, np.datetime64("1970-01-01"), np.datetime64("2099-01-01"), np.nan])
def test_a_few_impossible_times_cost_those_samples_alone(write, read, monkeypatch, bad):
    monkeypatch.setattr("ingest.formats.tdms.CHUNK_ROWS", 16)
    values = np.arange(60.0)
    times = values.copy() if bad is np.nan else NOON + values.astype("m8[s]")
    times[[7, 40]] = bad
    got = read(write(tdms({"time": (times, {}), "my": (values, {})})), ["my"])
    assert seconds(got) == got.values[:, 0].tolist() == np.delete(values, [7, 40]).tolist()
    assert "sample 8" in got.notes
    times[30:] = bad
    with pytest.raises(ReadError, match="31 of 60 rows cannot be read"):
        read(write(tdms({"time": (times, {}), "my": (values, {})})), ["my"])


def unfinished(data, at):
    return data[: at + 12] + struct.pack("<Q", 2**64 - 1) + data[at + 20 :]


@pytest.mark.parametrize(
    ("lost_bytes", "mx_rows", "my_rows"), [(0, 6, 6), (11, 6, 4), (32, 5, 3), (60, 3, 3)]
)
def test_a_file_left_by_a_power_cut(write, read, lost_bytes, mx_rows, my_rows):
    segment = dict.fromkeys(("mx", "my"), (VALUES, {"wf_increment": 0.5}))
    data = tdms(segment, segment)
    path = write(unfinished(data, data.rfind(b"TDSm"))[: len(data) - lost_bytes])
    with pytest.raises(ReadError, match="finished = true reads it"):
        read(path)
    got, whole = read(path, finished=True), np.tile(VALUES, 2)
    np.testing.assert_array_equal(got.values[:, 0], whole[:mx_rows])
    np.testing.assert_array_equal(got.values[:, 1], [*whole[:my_rows], *[np.nan] * (mx_rows - my_rows)])
    assert "as far as it goes" in got.notes


def test_later_segments_never_pass_for_the_samples_of_an_unfinished_one(write, read):
    data = tdms(*[{"my": (VALUES, {"wf_increment": 0.5})}] * 2)
    with pytest.raises(ReadError, match="more segments follow"):
        read(write(unfinished(data, 0)), ["my"], finished=True)
