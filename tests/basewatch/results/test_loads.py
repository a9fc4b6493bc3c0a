from datetime import date, timedelta

import numpy as np
import pytest
import rainflow

from basewatch.intake.partial_windows import stored
from basewatch.ledger.database import open_ledger
from basewatch.ledger.loads import MEASURED, LoadStore
from basewatch.ledger.turbines import TurbineState
from basewatch.results import loads
from basewatch.results.period import Period, named_period
from counting.partial_window import partial_windows
from counting.windows import count_window

DAY = Period(date(2024, 1, 1), date(2024, 1, 1))


@pytest.fixture
def half_a_day(tmp_path):
    """Simulated moments that lean towards sector 180, with one large swing in the eleventh window."""
    rng, seconds = np.random.default_rng(0), np.arange(43_200)
    my = -4e7 + np.repeat(rng.uniform(1e6, 4e6, 72), 600) * rng.standard_normal(len(seconds))
    my[6300:6302] = -7e7, -1e7
    my = my.astype(np.float32).astype(float)
    windows = map(count_window, partial_windows(DAY.start_ns + seconds * 10**9, 0 * my, my))
    with open_ledger(tmp_path / "none") as db:
        LoadStore(db, "T").store_windows([stored(w, MEASURED) for w in windows], TurbineState("T"))
        yield db, np.array([cycle[:3] for cycle in rainflow.extract_cycles(my / 1e6)]).T


def test_the_spectrum_is_that_of_another_counter(half_a_day):
    db, (ranges, means, counts) = half_a_day
    spectrum = loads.period_spectrum(db, "T", DAY, every_window=False)
    assert (spectrum.sector_deg, spectrum.read, spectrum.windows) == (180, 72, 72)
    assert spectrum.counts.sum() == pytest.approx(counts.sum())
    assert spectrum.counts @ spectrum.ranges**4 == pytest.approx(counts @ ranges**4, rel=0.01)
    assert spectrum.counts @ spectrum.means == pytest.approx(-counts @ means, rel=0.01)
    worst = spectrum.events[0]
    assert (worst.peak_ns - DAY.start_ns, worst.peak, worst.largest_range) == (6300 * 10**9, 70, 60)


def test_a_sample_stands_for_all_windows_and_keeps_the_highest(half_a_day, monkeypatch):
    db, (ranges, _, counts) = half_a_day
    monkeypatch.setattr(loads, "HIGHEST", 6)
    monkeypatch.setattr(loads, "SAMPLED", 18)
    spectrum = loads.period_spectrum(db, "T", DAY, every_window=False)
    assert (spectrum.read, spectrum.ranges.max()) == (24, 60)
    assert spectrum.counts.sum() == pytest.approx(counts.sum(), rel=0.03)
    assert (spectrum.counts @ spectrum.ranges**4) ** 0.25 == pytest.approx(
        (counts @ ranges**4) ** 0.25, rel=0.03
    )
    assert loads.period_spectrum(db, "T", DAY, every_window=True).read == 72


def test_coverage_shows_the_time_without_records(half_a_day):
    coverage = loads.period_coverage(half_a_day[0], "T", DAY.start_ns, DAY.stop_ns + 86_400 * 10**9)
    assert coverage.shares == pytest.approx([0.5, 0], abs=0.002)


def test_named_periods():
    assert named_period("2024-q1") == Period(date(2024, 1, 1), date(2024, 3, 31))
    assert named_period("2024-02").last == date(2024, 2, 29)
    assert named_period("2023").last - named_period("2023").first == timedelta(364)
