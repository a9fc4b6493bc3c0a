import numpy as np
import pytest

from ingest import LoadChannels

CHANNELS = LoadChannels(**{name: {"column": name, "unit": "kNm"} for name in ("mx", "my")})
MOMENT = 1e8


@pytest.fixture
def screened(table, loads):
    return lambda seconds, mx, my: loads(table(seconds, mx=mx / 1e3, my=my / 1e3), CHANNELS, MOMENT)


@pytest.mark.parametrize(
    "name", ["Test18_v8.outb", "DLC2.3_2.out", "step_0.outb", "Test1.outb", "Test2.outb"]
)
@pytest.mark.parametrize("moment", [2e7, 1.2e8])
def test_real_transients_are_untouched(shared, loads, name, moment):
    path = shared / "records/openfast" / name
    channels = LoadChannels(mx={"column": "TwrBsMxt"}, my={"column": "TwrBsMyt"})
    got, raw = loads(path, channels, moment), loads(path, channels)
    np.testing.assert_array_equal([got.mx, got.my], [raw.mx, raw.my])
    assert got.quality_flags == []


@pytest.mark.parametrize("every", [1, 2, 5, 10])
def test_an_emergency_stop_from_calm_survives_at_any_rate(screened, sway, every):
    seconds, mx, my = (array[::every] for array in sway)
    after = np.maximum(seconds - 700, 0)
    my = 1.6e8 * np.exp(-0.06 * after) * np.cos(2 * after) + (my - my.mean()) / 100
    np.testing.assert_allclose(screened(seconds, mx, my).my, my)


@pytest.mark.parametrize(
    ("rows", "value", "kind", "left"),
    [
        (slice(5000, 5001), 3e8, "spike", "mended"),
        (slice(5999, 6001), -3e8, "spike", "mended"),
        (slice(0, 1), 3e8, "spike", "mended"),
        (slice(17_999, None), 3e8, "spike", "mended"),
        (slice(0, 2), [3e8, 3.01e8], "spike", "mended"),
        (slice(17_998, None), [3e8, 3.01e8], "spike", "mended"),
        (slice(5000, 5001), -9999e3, "sentinel", "nan"),
        (slice(5000, 5400), -9999e3, "sentinel", "nan"),
        (slice(5000, 5002), 3.4e38, "out_of_range", "nan"),
        (slice(5000, 5010), np.nan, "missing", "nan"),
        (slice(5000, 5020), 3e8, "stuck", "nan"),
        (slice(5000, 5020), 0, "stuck", "nan"),
        (slice(5000, None), 3e8, "stuck", "nan"),
    ],
)
def test_sensor_faults_are_removed_and_reported(screened, sway, rows, value, kind, left):
    seconds, mx, my = sway
    faulty = my.copy()
    faulty[rows] = value
    got = screened(seconds, mx, faulty)
    own = [flag for flag in got.quality_flags if flag.channel == "my" and flag.removed]
    assert {flag.kind for flag in own} == {kind}
    assert sum(flag.samples for flag in own) == len(my[rows])
    assert not any(f.could_be_real and f.peak_nm > MOMENT for f in got.quality_flags)
    if left == "nan":
        my[rows] = np.nan
    np.testing.assert_allclose(got.my, my, atol=7e6 if isinstance(value, list) else 4e6)


def test_a_signal_passing_through_a_sentinel_is_kept(screened, sway):
    seconds, mx, my = sway
    mx[np.argmin(np.abs(mx + 999e3))] = -999e3
    assert screened(seconds, mx, my).quality_flags == []


def test_a_pulse_in_slow_data_could_be_real(screened, sway):
    seconds, mx, my = (array[::5] for array in sway)
    my[900] = 4e8
    (flag,) = screened(seconds, mx, my).quality_flags
    assert (flag.kind, flag.removed, flag.could_be_real) == ("spike", True, True)
    assert flag.peak_nm == pytest.approx(np.hypot(mx[900], 4e8))


def test_jumps_and_clipping_are_kept_and_doubted(screened, sway):
    seconds, mx, my = sway
    for kind, faulty in (("jump", my + 8e7 * (seconds > 700)), ("clipped", np.minimum(my, 5e7))):
        got = screened(seconds, mx, faulty)
        np.testing.assert_allclose(got.my, faulty)
        assert got.kinds == {(kind, "my")}
        assert all(flag.could_be_real for flag in got.quality_flags)


def test_held_and_rounded_values_are_not_faults(screened, sway):
    seconds, mx, my = sway
    assert screened(seconds, np.round(mx, -5), np.repeat(my[::5], 5)).quality_flags == []


def test_frozen_channels(screened, sway):
    seconds, mx, my = sway
    one = screened(seconds, 0 * mx, my)
    np.testing.assert_allclose(one.my, my)
    assert {(f.kind, f.channel, f.removed) for f in one.quality_flags} == {("stuck", "mx", False)}
    assert np.isnan(screened(seconds, 0 * mx, 0 * my + 4e7).my).all()


def test_wrong_units(screened, sway):
    seconds, mx, my = sway
    large = screened(seconds, mx * 1e3, my * 1e3)
    assert np.isnan([large.mx, large.my]).all()
    assert large.kinds == {("wrong_unit", "mx"), ("wrong_unit", "my")}
    assert screened(seconds, mx / 1e3, my / 1e3).kinds == {("wrong_unit", "all")}


def test_gaps(screened, sway):
    kept = (sway[0] < 500) | (sway[0] >= 1300)
    (gap,) = screened(*(array[kept] for array in sway)).quality_flags
    assert (gap.kind, gap.samples, gap.end_ns - gap.start_ns) == ("gap", 8000, 800_100_000_000)


def test_chunks_and_files_change_nothing(table, loads, sway, monkeypatch):
    seconds, mx, my = sway
    my[[10, 4000, 5999, 9000]] = 4e8
    mx[7000:7600] = mx[7000]
    my[13_000:] += 3e7

    def part(name, rows):
        return table(seconds[rows], name, mx=mx[rows] / 1e3, my=my[rows] / 1e3)

    whole = loads(part("whole", slice(None)), CHANNELS, MOMENT)
    assert whole.kinds == {("spike", "my"), ("stuck", "mx"), ("jump", "my")}
    monkeypatch.setattr("ingest.formats.parquet.CHUNK_ROWS", 173)
    for paths in ([part("whole", slice(None))], [part("b", slice(7100, None)), part("a", slice(7300))]):
        got = loads(paths, CHANNELS, MOMENT)
        np.testing.assert_array_equal([got.times_ns, got.mx, got.my], [whole.times_ns, whole.mx, whole.my])
        assert got.quality_flags == whole.quality_flags
