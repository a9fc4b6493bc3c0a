import numpy as np
from pytest import approx

from basewatch.demo.loads import WINDOW_SAMPLES, Site, moments
from basewatch.demo.past import STEP_NS
from counting.blocks import WINDOW_NS
from counting.partial_window import partial_windows
from counting.window_statistics import window_statistics
from counting.windows import count_window


def stored(window, mx, my):
    times = window * WINDOW_NS + STEP_NS * np.arange(len(mx))
    return count_window(next(partial_windows(times, mx, my))).to_bytes()


def test_levels_and_extremes_are_those_of_the_samples():
    rng = np.random.default_rng(0)
    records = [moments(rng, Site(0.14), wind, 37.0 * wind) for wind in range(4, 24)]
    found = window_statistics([stored(k, *record) for k, record in enumerate(records)])
    samples = np.array([(my, -mx) for mx, my in records])
    assert found.start_ns.tolist() == [k * WINDOW_NS for k in range(20)]
    assert found.seconds == approx((WINDOW_SAMPLES - 1) / 5)
    assert found.minima[:, [0, 3]] == approx(samples.min(axis=2), rel=1e-6)
    assert found.maxima[:, [0, 3]] == approx(samples.max(axis=2), rel=1e-6)
    assert np.all(np.abs(found.levels[:, [0, 3]] - samples.mean(axis=2)) < 0.1 * np.ptp(samples, axis=2))


def test_a_window_without_samples_has_no_row_and_one_sample_is_its_own_level():
    empty, single = stored(0, [np.nan], [np.nan]), stored(1, [2.0], [5.0])
    found = window_statistics([empty, single, empty])
    assert (found.start_ns.tolist(), found.seconds.tolist()) == ([WINDOW_NS], [0.0])
    assert found.levels[0, [0, 3]].tolist() == [5.0, -2.0]
    assert len(window_statistics([empty])) == len(window_statistics([])) == 0
