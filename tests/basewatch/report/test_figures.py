from datetime import date, timedelta

import numpy as np
import pytest
import rainflow

from assessment.fe.failure import Cause, Failure
from assessment.gravity.slice import locations
from basewatch.config.designs import read_designs
from basewatch.intake.partial_windows import stored
from basewatch.ledger.database import open_ledger
from basewatch.ledger.loads import MEASURED, LoadStore
from basewatch.ledger.turbines import TurbineState
from basewatch.report import wording
from basewatch.report.charts.axes import calendar
from basewatch.report.charts.fleet import east_and_north_km
from basewatch.report.charts.section import governing_spot
from basewatch.results import loads
from basewatch.results.period import Period, named_period
from counting.partial_window import partial_windows
from counting.windows import count_window
from tests.report_farm import SOUND, lives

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


@pytest.mark.parametrize(("x", "sign", "downwind_m"), [(3500, 1, 3.5), (3500, -1, -3.5), (-3500, -1, 3.5)])
def test_the_section_marks_the_governing_spot(farm, x, sign, downwind_m):
    design = read_designs(farm)[SOUND].description
    governing = locations.governing(design, Failure(Cause.YIELD, "bars", x, 400), 1, sign)
    assert governing_spot(governing) == (downwind_m, 0.4)


def test_the_map_is_to_scale_across_the_date_line():
    west, east = east_and_north_km(np.array([59.995, 60.005]), np.array([179.99, -179.99]))
    assert east - west == pytest.approx([1.112, 1.112], abs=0.001)  # A degree of latitude is 111.2 km.


def test_any_span_of_time_has_a_few_ticks():
    for days in np.geomspace(0.001, 60_000, 150):
        for width in 440, 920:
            ticks = calendar(DAY.start_ns, DAY.start_ns + days * 86_400e9, width).ticks
            assert 1 <= len(ticks) <= width / 60, days


def test_named_periods():
    assert named_period("2024-q1") == Period(date(2024, 1, 1), date(2024, 3, 31))
    assert named_period("2024-02").last == date(2024, 2, 29)
    assert named_period("2023").last - named_period("2023").first == timedelta(364)


def test_rounding_shows_few_digits_and_crosses_no_limit():
    assert [wording.moment(value) for value in (139.24, 9.996, 0, None)] == [
        "139 MN·m",
        "10.0 MN·m",
        "0 MN·m",
        "Unknown",
    ]
    assert [wording.percent(share) for share in (0, 1e-9, 0.936, 0.9999, 1)] == [
        "0%",
        "<1%",
        "94%",
        ">99%",
        "100%",
    ]
    assert (wording.margin(0.9999), wording.damage("miner_rebar", 3.123)) == ("0.99", "3.1")
    ranges = {
        (0.44, 2, 12.3): "0.4 to 12 years",
        (31, 50, 50): "31 to over 50 years",
        (50, 50, 50): "Over 50 years",
        (0, 0, 0): "None left",
        (None, None, None): "No forecast",
    }
    assert {years: wording.life_range(lives(*years), 50) for years in ranges} == ranges
