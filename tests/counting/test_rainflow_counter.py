import csv
from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from counting.equivalent import EquivalentLoads
from counting.rainflow_counter import Rainflow

# Small integers make ties and plateaus, where counters differ.
signals = st.lists(st.integers(-4, 4).map(float), max_size=60) | st.lists(
    st.floats(-1e9, 1e9, width=32), max_size=60
)
cuts = st.lists(st.integers(0, 60), max_size=8).map(sorted)


def rows(cycles):
    return list(zip(cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end, strict=True))


def count(*chunks):
    counter = Rainflow()
    return [row for chunk in chunks for row in rows(counter.feed(chunk))] + rows(counter.open_cycles())


def reference(signal):
    return [cycle for cycle in rainflow.extract_cycles(signal) if cycle[0] > 0]


@given(signals, cuts)
def test_equals_rainflow_however_the_signal_is_split(signal, cuts):
    assert count(*np.split(np.array(signal), cuts)) == reference(signal)


def test_equals_rainflow_on_a_long_signal():
    signal = np.random.default_rng(1).normal(size=50_000).cumsum().round(1)
    assert count(*np.array_split(signal, 7)) == reference(signal)


@pytest.mark.parametrize("seed", range(40))
def test_long_plateaus_and_missing_values_anywhere_in_a_long_signal(seed):
    rng = np.random.default_rng(seed)
    levels = rng.integers(-4, 5, 600) * rng.choice([0.1, 1e15] if seed % 2 else [1.0], 600)
    signal = np.repeat(levels, rng.choice([1, 2, 3, 64, 150], 600, p=[0.7, 0.15, 0.11, 0.02, 0.02]))
    signal[rng.integers(0, len(signal), seed)] = rng.choice([np.nan, np.inf], seed)
    valid = np.flatnonzero(np.isfinite(signal))
    expected = [(*cycle[:3], valid[cycle[3]], valid[cycle[4]]) for cycle in reference(signal[valid])]
    assert count(*np.split(signal, np.sort(rng.integers(0, len(signal), 4)))) == expected


@given(signals)
def test_open_cycles_end_the_signal_at_any_point_and_change_nothing(signal):
    counter, closed = Rainflow(), []
    for length, value in enumerate(signal, 1):
        closed += rows(counter.feed([value]))
        assert closed + rows(counter.open_cycles()) == reference(signal[:length])


@given(st.lists(st.sampled_from([0.0, 1.0, 2.0, 5.0, np.nan, np.inf, -np.inf]), max_size=60), cuts)
def test_missing_values_are_skipped_but_keep_their_positions(signal, cuts):
    signal = np.array(signal)
    valid = np.flatnonzero(np.isfinite(signal))
    expected = [(*cycle[:3], valid[cycle[3]], valid[cycle[4]]) for cycle in reference(signal[valid])]
    assert count(*np.split(signal, cuts)) == expected
    counter = Rainflow()
    counter.feed(signal)
    assert (counter.samples, counter.missing) == (len(valid), len(signal) - len(valid))


def test_cases_that_other_counters_got_wrong_at_every_split(shared):
    cases = list(csv.reader((shared / "records/counting-cases.csv").read_text().splitlines()))[1:]
    assert len(cases) >= 13
    for name, text, cycles in cases:
        signal = np.array(text.split(), float).astype(np.int16 if "16-bit" in name else float)
        expected = dict(map(float, cycle.split("x")) for cycle in cycles.split())
        for cut in range(len(signal) + 1):
            found = Counter()
            for size, _, number, _, _ in count(signal[:cut], signal[cut:]):
                found[size] += number
            assert found == expected, name


def test_openfast_records_give_the_published_counts(shared, tower_base):
    table = csv.DictReader((shared / "records/expected.csv").read_text().splitlines())
    expected = [row for row in table if row["file"].startswith("openfast")]
    assert len(expected) == 5
    for row in expected:
        time, _, my = tower_base(row["file"])
        counter, loads = Rainflow(), EquivalentLoads([4, 9])
        for chunk in np.array_split(my, 11):
            loads.add(counter.feed(chunk))
        loads.add(counter.open_cycles())
        found = [counter.samples, loads.cycles, loads.max_range, *loads.loads(time[-1] - time[0]).values()]
        keys = "samples", "cycles", "max_range", "del_m4", "del_m9"
        assert found == pytest.approx([float(row[key]) for key in keys], rel=1e-6)


@pytest.mark.parametrize(
    "signal",
    [
        np.array([-30000, 30000, 30000], np.int16),
        [-30000, None, 30000],
        np.ma.array([-30000, 99999, 30000], mask=[0, 1, 0]),
        np.array([-30000.0, 9e9, 0, 9e9, 30000])[::2],
        np.array([-30000, 0, 30000], ">f4"),
    ],
)
def test_any_row_of_numbers_is_a_signal(signal):
    assert count(signal) == [(60000, 0, 0.5, 0, 2)]


@pytest.mark.parametrize("signal", [3.0, [[1, 2], [3, 4]], [[1], [2, 3]], ["a", "b"], [1j, 2j], None])
def test_anything_else_is_refused(signal):
    with pytest.raises(ValueError, match="the signal must be"):
        Rainflow().feed(signal)
