"""Partial windows, windows and the life-long residue, held to `rainflow` on the whole projected signal."""

from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from counting.blocks import WINDOW_NS
from counting.compression import EXACT_BINS, MAX_BINS
from counting.partial_window import PartialWindow, merge, partial_windows
from counting.residue import Residue
from counting.windows import CountedWindow, count_window, scaled_window

SECOND = 10**9
START = 1_767_225_600 * SECOND
STRESS_SPANS = (0.3, 0.31), (0.05, 0.2), (0.4, 0.5), (0.2, 0.6), (0.1, 0.8)
levels = st.sampled_from([-3.0, -1.0, 0.0, 1.0, 2.0, 5.0, np.nan])
cuts = st.lists(st.integers(0, 60), max_size=8).map(sorted)


def records(steps_s):
    rows = st.lists(st.tuples(st.sampled_from(steps_s), levels, levels), min_size=1, max_size=60)
    return rows.map(np.transpose).map(lambda r: (START + r[0].cumsum().astype(np.int64) * SECOND, *r[1:]))


def turbulent(windows=1, seed=0):
    """Simulated 50 Hz moments: gusts, a resonating tower and sensor noise."""
    rng, size = np.random.default_rng(seed), 30_000 * windows

    def mode(hz, damping):
        angle = 2 * np.pi * hz / 50
        radius = np.exp(-damping * angle)
        response = lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], rng.normal(size=size))
        return response / response.std()

    mx = 2e6 * mode(0.33, 0.01) + rng.normal(0, 5e4, size)
    my = 4e7 + 8e6 * mode(0.01, 0.7) + 2e6 * mode(0.33, 0.05) + rng.normal(0, 5e4, size)
    return START + np.arange(size) * (SECOND // 50), mx, my


def along_my(seconds, my):
    return START + np.array(seconds, np.int64) * SECOND, np.zeros(len(my)), my


def counted(record):
    return [count_window(partial_window) for partial_window in partial_windows(*record)]


def all_bins(windows):
    residue = Residue()
    blocks = [residue.add(window) for window in windows] + [residue.open_blocks()]
    return [np.vstack([block.bins for block in direction]) for direction in zip(*blocks, strict=True)]


def reference_bins(record, direction):
    times, mx, my = record
    angle = np.radians(30 * direction)
    load = (my * np.cos(angle).round(12) - mx * np.sin(angle).round(12)).astype(np.float32).astype(float)
    times, load = times[np.isfinite(load)], load[np.isfinite(load)]
    bins = [
        (*sorted(load[[start, end]]), count, 2e-9 * (times[end] - times[start]))
        for size, _, count, start, end in rainflow.extract_cycles(load)
        if size > 0
    ]
    return np.reshape(bins, (-1, 4))


def histogram(bins):
    counts = Counter()
    for low, high, count, _ in bins:
        counts[low, high] += count
    return counts


def steel_sums(bins):
    return np.array([bins[:, 2] @ (bins[:, 1] - bins[:, 0]) ** m for m in range(3, 10)])


def concrete_damage(bins, at_rest, per_load):
    """Miner's sum by Isojeh's eq. 2.9, for a stress over strength that is linear in the load."""
    low, high = np.sort(at_rest + per_load * bins[:, :2], axis=1).T
    ratio, hz = low / high, 1 / bins[:, 3]
    rate_factor = 0.249 * 0.92 ** -np.log10(hz) + 0.796
    slope = (0.0661 - 0.0226 * ratio) * (1 - ratio) + 0.0247
    return bins[:, 2] @ 10 ** -((1 - high / rate_factor - 0.0247 * np.log10(0.15 / hz)) / slope)


def assert_same_damage(record, windows, stress_spans=STRESS_SPANS):
    for direction, bins in enumerate(all_bins(windows)):
        exact = reference_bins(record, direction)
        assert bins[:, 2].sum() == pytest.approx(exact[:, 2].sum())
        assert steel_sums(bins) == pytest.approx(steel_sums(exact), rel=0.01, abs=0)
        lowest, highest = exact[:, 0].min(), exact[:, 1].max()
        for stresses in stress_spans:
            for at_lowest, at_highest in stresses, stresses[::-1]:
                per_load = (at_highest - at_lowest) / (highest - lowest)
                law = at_lowest - per_load * lowest, per_load
                assert concrete_damage(bins, *law) / concrete_damage(exact, *law) == pytest.approx(
                    1, abs=0.05
                )


@given(records([1, 2, 3]), cuts, st.randoms())
def test_a_partial_window_does_not_depend_on_the_split_or_the_order(record, cuts, random):
    partials = [
        f for part in zip(*(np.split(c, cuts) for c in record), strict=True) for f in partial_windows(*part)
    ]
    random.shuffle(partials)
    (whole,) = partial_windows(*record)
    assert (
        merge(PartialWindow.from_bytes(partial.to_bytes()) for partial in partials).to_bytes()
        == whole.to_bytes()
    )


@given(records([1]).filter(lambda record: len(record[0]) > 9))
def test_a_late_part_fills_a_gap_exactly(record):
    early, late, last = (
        next(partial_windows(*(column[part] for column in record))) for part in np.s_[:4, 4:8, 8:]
    )
    assert merge([merge([early, last]), late]).to_bytes() == next(partial_windows(*record)).to_bytes()


@given(records([1, 1, 100, 700]))
def test_closed_and_open_cycles_equal_rainflow_across_windows(record):
    windows = [CountedWindow.from_bytes(window.to_bytes()) for window in counted(record)]
    for direction, bins in enumerate(all_bins(windows)):
        assert histogram(bins) == histogram(reference_bins(record, direction))


def test_a_window_describes_its_data():
    times = START + np.array([598, 599, 600, 601, 602, 603, 610, 611, 1200]) * SECOND
    _, window, empty = counted((times, [0, 0, 0, 3, 0, -3, 0, 0, np.nan], [1, 1, 1, 4, np.inf, 4, 2, 1, 1]))
    assert (window.start_ns, window.end_ns) == (START + WINDOW_NS, START + 2 * WINDOW_NS)
    assert (window.samples, window.missing, window.covered_ns) == (5, 1, 4 * SECOND)
    assert (window.first_ns, window.last_ns, window.peak, window.peak_ns) == (times[2], times[7], 5, times[3])
    assert (empty.samples, empty.missing, empty.covered_ns, empty.peak) == (0, 1, 0, 0)


def test_cycles_close_in_order_and_keep_their_period_over_a_gap():
    day = 86_400
    first, second, third = counted(
        along_my([0, 1, day, *range(2 * day, 2 * day + 7)], [0, 9, 1, 5, 4, 10, 7, 8, 6, 6])
    )
    residue = Residue()
    residue.add(first)
    residue.add(second)
    saved, twin = residue.to_bytes(), residue.copy()
    block = residue.add(third)[0]
    assert block.bins.tolist() == [[4, 5, 1, 2], [1, 9, 1, pytest.approx(2 * (day - 1))], [7, 8, 1, 2]]
    assert (block.minimum, block.maximum) == (4, 10)
    for other in twin, Residue.from_bytes(saved):
        assert np.array_equal(other.add(third)[0].bins, block.bins)
    with pytest.raises(ValueError, match="time order"):
        residue.add(second)


@pytest.mark.parametrize(
    "name", ["Test1.outb", "Test2.outb", "Test18_v8.outb", "step_0.outb", "DLC2.3_2.out"]
)
def test_compression_keeps_the_damage_of_the_openfast_records(tower_base, name):
    time, mx, my = tower_base(f"openfast/{name}")
    record = START + np.round((time - time[0]) * 1e9).astype(np.int64), 1e3 * mx, 1e3 * my
    windows = counted(record)
    assert_same_damage(record, windows)
    assert len(windows[0].to_bytes()) < 3500


def test_compression_keeps_the_damage_and_the_largest_cycles_of_noisy_data():
    record = turbulent(windows=3)
    windows = counted(record)
    assert_same_damage(record, windows)
    assert max(len(window.to_bytes()) for window in windows) < 3600
    assert max(len(count.bins) for window in windows for count in window.directions) == MAX_BINS
    bins, exact = all_bins(windows)[0], reference_bins(record, 0)
    bins, exact = bins[bins[:, 2] >= 1], exact[exact[:, 2] == 1]
    largest = exact[np.sort(np.argsort(exact[:, 0] - exact[:, 1])[:EXACT_BINS])]
    kept = bins[np.isin(bins[:, 0], largest[:, 0]) & np.isin(bins[:, 1], largest[:, 1])]
    assert kept == pytest.approx(largest, rel=1e-4)


def test_storing_a_window_changes_nothing():
    (window,) = counted(turbulent())
    stored = CountedWindow.from_bytes(window.to_bytes())
    assert {**vars(stored), "directions": None} == {**vars(window), "directions": None}
    np.testing.assert_equal(stored.directions, window.directions)


@pytest.mark.parametrize("scale", [1e-30, 1e300])
def test_absurd_loads_and_shared_time_stamps_give_finite_bins(scale):
    _, mx, my = turbulent()
    for bins in all_bins(counted((np.full(len(mx), START), scale * mx, scale * (my - 4e7)))):
        assert np.isfinite(bins).all() and (bins[:, 1] > bins[:, 0]).all() and (bins[:, 2:] > 0).all()


def test_a_scaled_window_has_the_cycles_of_its_windows_repeated():
    calm, gusty = turbulent(seed=1), turbulent(seed=2)
    calm = calm[0], calm[1] / 2, calm[2] / 2
    times = START + np.arange(5 * 30_000) * (SECOND // 50)
    record = times, *(np.concatenate([calm[i]] * 2 + [gusty[i]] * 3) for i in (1, 2))
    window = scaled_window(counted(calm) + counted(gusty), START, START + 5 * WINDOW_NS, shares=[2, 3])
    # Concrete damage goes by period too, which is ambiguous between peaks that recur exactly.
    assert_same_damage(record, [CountedWindow.from_bytes(window.to_bytes())], stress_spans=())
    assert (window.samples, window.first_ns, window.last_ns) == (len(times), times[0], times[-1])
    assert window.peak == pytest.approx(np.hypot(*gusty[1:]).max())


def test_a_scaled_window_keeps_the_periods_within_and_between_repeats():
    (window,) = counted(along_my([0, 10, 12, 100], [0, 5, 4, 9]))
    (day, *_) = scaled_window(window, START, START + 144 * WINDOW_NS).directions
    assert day.bins.tolist() == [[4, 5, 144, 4], [0, 9, 143, 1000]]
    assert day.residue.tolist() == [0, 9]


def test_bad_input_is_named():
    first, second = partial_windows(*along_my([0, 600], [1, 2]))
    window = count_window(first)
    data = window.to_bytes()
    for message, call in [
        ("goes back at position 1", lambda: partial_windows([2, 1], [0, 0], [0, 0])),
        ("whole nanoseconds", lambda: partial_windows([0.5], [0], [0])),
        ("differ in shape", lambda: partial_windows([1, 2], [0], [0, 0])),
        ("same window", lambda: merge([first, second])),
        ("same window", lambda: merge([])),
        ("at least as long", lambda: scaled_window(window, 0, SECOND)),
        ("positive share", lambda: scaled_window(window, 0, WINDOW_NS, [0])),
        ("not a stored window", lambda: CountedWindow.from_bytes(first.to_bytes())),
        ("version 9", lambda: CountedWindow.from_bytes(data[:3] + b"\x09" + data[4:])),
        ("damaged", lambda: CountedWindow.from_bytes(data[:-3])),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
