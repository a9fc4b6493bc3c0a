import csv

import numpy as np
import pytest
import rainflow
from openfast_io.FAST_output_reader import load_binary_output

from ingest import ReadError, open_record


def counted(values):
    ranges, counts = np.array([(c[0], c[2]) for c in rainflow.extract_cycles(values) if c[0] > 0]).T
    return ranges, counts


def test_every_expected_count(shared, read):
    rows = list(csv.DictReader((shared / "records/expected.csv").read_text().splitlines()))
    assert len(rows) == 11
    for row in rows:
        options = {"rate_hz": 100} if "strain_signal" in row["file"] else {}
        got = read(shared / "records" / row["file"], [row["channel"]], **options)
        ranges, counts = counted(got.values[:, 0])
        assert (len(got.times), counts.sum()) == (int(row["samples"]), float(row["cycles"])), row
        assert ranges.max() == pytest.approx(float(row["max_range"]), rel=1e-6), row
        for m in (4, 9) if row["del_m4"] else ():
            load = (counts @ ranges**m / (np.ptp(got.times) / 1e9)) ** (1 / m)
            assert load == pytest.approx(float(row[f"del_m{m}"]), rel=1e-6), row


@pytest.mark.parametrize("name", ["test.sel", "test.dat"])
def test_hawc2(shared, read, name):
    got = read(shared / "records/hawc2" / name, [3, 1])
    ranges, counts = counted(got.values[:, 0])
    assert (len(got.times), counts.sum()) == (2440, 97)
    assert ranges.max() == pytest.approx(4.8228, abs=5e-5)
    assert got.times / 1e9 == pytest.approx(got.values[:, 1], abs=0.002)


@pytest.mark.parametrize("name", ["AOC_WSt.outb", "Test18_v8.outb", "step_0.outb"])
def test_outb_equals_openfast_io(shared, read, name):
    path = shared / "records/openfast" / name
    expected = load_binary_output(str(path))[0]
    np.testing.assert_allclose(read(path, range(1, expected.shape[1] + 1)).values, expected, rtol=1e-12)


def test_damaged_tdms(shared):
    with pytest.raises(ReadError, match="damaged"):
        open_record(shared / "records/tdms/faulty_tdms_01.tdms")


def test_daqmx_data_are_scaled(shared, read):
    got = read(shared / "records/tdms/raw1.tdms", ["first channel"])
    assert got.values[0, 0] == pytest.approx(-603 * 10 / 32767)
    assert got.record.find(1).unit == "Volts"


@pytest.mark.parametrize(
    ("name", "channel", "first", "step_s", "value"),
    [
        (
            "text/data_loads_example_first5rows.csv",
            "TB_ForeAft",
            "2017-03-01T01:28:41",
            0.02,
            -330.4107788179,
        ),
        ("text/air-sensor-data-annotated.csv", "co,sensor_id=TLM0100", "2022-11-10T11:08:12", 10, 0.51518121),
        ("ten-minute/greenbyte_penmanshiel_excerpt.csv", "Long Term Wind", "2016-06-06T18:10", 600, 5.8),
        ("ten-minute/openoa_scada_10min_4cols.csv", "kw", "2010-02-17T19:30", 600, -2.07),
        ("toa5/campbell_scientific_demo_data1.csv", "Spd80mN", "2016-01-09T15:30", 600, 8.37),
    ],
)
def test_first_rows(shared, read, name, channel, first, step_s, value):
    got = read(shared / "records" / name, [channel])
    assert got.times[0] == np.datetime64(first, "ns").astype(int)
    assert (got.times[1] - got.times[0]) / 1e9 == step_s
    assert got.values[0, 0] == pytest.approx(value)


@pytest.mark.parametrize("mark", "$%")
@pytest.mark.parametrize(
    ("form", "samples", "cycles", "largest"),
    [("ascii", 200, 2, 1_330_329.5), ("binary", 600, 5, 1_334_483.5)],
)
def test_bladed(shared, read, mark, form, samples, cycles, largest):
    got = read(shared / f"records/bladed/Bladed_out_{form}.{mark}41", ["Blade 1 My at 0.0 m"])
    ranges, counts = counted(got.values[:, 0])
    assert (len(got.times), counts.sum(), ranges.max()) == (samples, cycles, largest)
