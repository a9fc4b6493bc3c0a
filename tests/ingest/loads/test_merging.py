import numpy as np
import pytest

from ingest import LoadChannels, MissingChannel, QualityLimits, group_files, open_loads, survey

MOMENTS = {name: {"column": name, "unit": "Nm"} for name in ("mx", "my")}
CHANNELS = LoadChannels(**MOMENTS)


def test_a_slower_channel_keeps_every_peak(table, loads, sway):
    seconds, mx, _ = sway
    slow = np.arange(0.03, 1799.8, 1 / 3)
    my = np.random.default_rng(0).normal(0, 1e7, len(slow))
    got = loads([table(slow, "slow", my=my), table(seconds, "fast", mx=mx)], CHANNELS)
    np.testing.assert_array_equal(got.mx, mx)
    turning = my[1:-1][np.diff(my)[:-1] * np.diff(my)[1:] < 0]
    assert np.isin(turning, got.my).all()


def test_a_hole_in_one_file_is_not_bridged(table, loads, sway):
    seconds, mx, my = sway
    kept = (seconds < 100) | (seconds >= 200)
    got = loads([table(seconds, "x", mx=mx), table(seconds[kept], "y", my=my[kept])], CHANNELS, 1e8)
    np.testing.assert_array_equal(got.my, np.where(kept, my, np.nan))
    assert got.kinds == {("gap", "my"), ("incomplete", "all")}


@pytest.mark.parametrize("clockwise", [False, True])
def test_nacelle_moments_rotate_with_the_yaw_through_north(table, loads, clockwise):
    seconds, slow = np.arange(1000) / 10, np.arange(101.0)
    yaw = {"column": "yaw", "unit": "deg", "offset_deg": 10, "clockwise": clockwise}
    paths = [
        table(seconds, mx=0 * seconds, my=1 + 0 * seconds),
        table(slow, "yaw", yaw=(340 + slow / 2) % 360),
    ]
    got = loads(paths, LoadChannels(**MOMENTS, frame="nacelle", yaw=yaw))
    towards = np.radians(350 + seconds / 2) * (-1 if clockwise else 1)
    np.testing.assert_allclose(got.my * np.cos(towards) - got.mx * np.sin(towards), 1, atol=1e-9)


@pytest.mark.parametrize("quality_limits", [None, QualityLimits(characteristic_moment_nm=10)])
def test_an_undated_record_is_placed_in_time(write, quality_limits):
    record = open_loads(write("t,mx,my\n60,1,2\n61,3,4\n62,5,6\n"), CHANNELS, quality_limits=quality_limits)
    chunks = [(chunk.times_ns / 1e9).tolist() for chunk in record.chunks(start_ns=1199 * 10**9)]
    assert chunks == ([[1199], [1200, 1201]] if quality_limits else [[1199, 1200, 1201]])


def test_files_are_grouped_into_records(table):
    def file(name, start, *columns):
        seconds = start + np.arange(600.0)
        return survey(table(seconds, name, **dict.fromkeys(columns, seconds)), CHANNELS)

    files = [file("y0", 0, "my"), file("x1", 600, "mx"), file("x0", 0, "mx"), file("both", 0, "mx", "my")]
    groups = [([path.name for path in group.paths], group.lacks) for group in group_files(files)]
    assert groups == [(["both"], set()), (["x0", "y0"], set()), (["x1"], {"my"})]
    with pytest.raises(MissingChannel):
        file("other", 0, "wind")
