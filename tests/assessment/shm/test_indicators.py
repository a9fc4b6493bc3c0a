"""Estimators against closed forms and simulated signals."""

import numpy as np
import pytest
from scipy.signal import welch

from assessment.shm.baseline import Baseline, Daily
from assessment.shm.response import Response, strain_per_moment, tilt_per_moment
from assessment.shm.strain_rate import LONGEST_YEARS, rate_life
from assessment.shm.tower_frequency import first_frequency
from ingest import open_record
from ingest.samples import joined
from tests.simulated_structure import ringing, wander


def picked(across, seed):
    random = np.random.default_rng(seed)
    along = 40 + 5 * wander(random, 2400, 100)
    return first_frequency(np.array([across(random) + 0.2 * random.standard_normal(2400), along]), 0.25, 0.33)


def mode(random):
    return ringing(random, 2400, 0.31, 0.01, rate_hz=4)


def rotor(random, hz=0.12, spread=0.0):
    return 2 * np.pi * np.cumsum(hz * (1 + spread * wander(random, 2400, 400))) / 4


def family(turn):
    return np.sin(turn) + 3 * np.sin(3 * turn)


@pytest.mark.parametrize(
    "lines",
    [lambda r: 0, lambda r: 4 * np.sin(3 * rotor(r)), lambda r: family(rotor(r, spread=0.02))],
    ids=["alone", "steady 3P", "wandering 1P and 3P"],
)
def test_the_mode_is_found_beside_stronger_lines_of_the_rotor(lines):
    found = [hz for seed in range(30) if (hz := picked(lambda r: mode(r) + lines(r), seed))]
    assert len(found) >= 24
    assert np.median(found) == pytest.approx(0.31, rel=0.005)


@pytest.mark.parametrize(
    "lines",
    [lambda r: 0, lambda r: np.sin(rotor(r, 0.28)), lambda r: family(rotor(r, spread=0.02))],
    ids=["noise", "1P", "wandering 1P and 3P"],
)
def test_without_a_mode_there_is_no_frequency(lines):
    assert [hz for seed in range(30) if (hz := picked(lines, seed))] == []


@pytest.mark.parametrize("name", ["Test1", "Test2"])
def test_openfast_towers_give_the_peak_that_welch_shows_across_the_wind(shared, name):
    record = open_record(shared / f"records/openfast/{name}.outb")
    moments = joined(list(record.chunks(["TwrBsMxt", "TwrBsMyt"]))).values[:6000].T
    hz, power = welch(moments[0], 10, nperseg=1500)
    peak = hz[hz > 0.3][power[hz > 0.3].argmax()]
    assert first_frequency(moments, 0.1, 0.55) == pytest.approx(peak, abs=hz[1])


def responses(heading_deg, bearings, reading):
    random = np.random.default_rng(0)
    load = 40 + 5 * random.standard_normal((12, 20))
    mx, my = -load * np.sin(np.radians(heading_deg)), load * np.cos(np.radians(heading_deg))
    drift = 3 + 0.5 * np.arange(240).reshape(12, 20)
    return [
        Response.of(mx, my, reading(b, load * np.cos(np.radians(heading_deg - b))) + drift, b, 1.0)
        for b in bearings
    ]


@pytest.mark.parametrize("heading", [0, 45, 100, 200, 315])
def test_two_axes_give_the_slope_in_any_wind_whatever_their_drift_and_signs(heading):
    axes = responses(heading, (10, 100), lambda bearing, load: (0.2 if bearing == 10 else -0.2) * load)
    assert tilt_per_moment(axes) == pytest.approx(0.2)


@pytest.mark.parametrize(("heading", "slope"), [(25, pytest.approx(0.2)), (45, None), (90, None)])
def test_a_dead_axis_leaves_the_other_to_winds_along_it(heading, slope):
    noise = np.random.default_rng(1).standard_normal((12, 20))
    axes = responses(heading, (0, 90), lambda bearing, load: noise if bearing else 0.2 * load)
    assert tilt_per_moment(axes) == slope
    assert not axes[0].ignores_load
    assert axes[1].ignores_load is (None if heading == 25 else True)


def test_a_gauge_has_a_slope_for_the_side_that_the_load_is_on():
    (gauge,) = responses(180, (0,), lambda _, load: -2 * load)
    assert (strain_per_moment(gauge, 1), strain_per_moment(gauge, -1)) == (None, pytest.approx(2))


def seasons(per_degc, loss_from=999):
    degc = 10 - 12 * np.cos(np.arange(365) / 58) + 3 * wander(np.random.default_rng(0), 365, 3)
    values = 200 * np.exp(per_degc * degc) * np.where(np.arange(365) < loss_from, 1, 0.85)
    return [Daily(day, *pair) for day, pair in enumerate(zip(values, degc, strict=True))]


def change(days):
    baseline = Baseline.of(days, 28, 0.06)
    return baseline.present(days) / baseline.value - 1


def test_temperature_is_taken_out_but_a_loss_in_spring_is_not():
    assert change(seasons(-0.002)[:180]) == pytest.approx(0, abs=0.002)
    assert change(seasons(-0.002, loss_from=90)[:180]) == pytest.approx(-0.15, abs=0.002)


def test_a_faulty_thermometer_moves_a_value_by_no_more_than_the_bound():
    days = seasons(-0.002)[:100]
    baseline = Baseline.of(days, 28, 0.06)
    assert baseline.corrected(Daily(101, 200, -70)) == pytest.approx(200 / 1.06)


def test_a_young_baseline_leaves_out_the_days_that_it_is_compared_with():
    days = [Daily(day, 100 if day < 5 else 85) for day in range(10)]
    assert Baseline.of(days[:9], 28, 0.06).value is None
    assert change(days) == pytest.approx(-0.15)


def strains(per_year, count=365, jump=0.0):
    random, day = np.random.default_rng(0), np.arange(count)
    degc, load = 10 - 12 * np.cos(day / 58.1) + wander(random, count, 3), 30 * random.standard_normal(count)
    strain = per_year * day / 365.25 + 3 * degc + 20 * np.sin(day / 58.1) - load + jump * (day > 200)
    strain += 0.5 * random.standard_normal(count)
    return [Daily(*row) for row in zip(day.tolist(), 1e-6 * strain, degc, load, strict=True)]


@pytest.mark.parametrize(("per_year", "count"), [(-100, 365), (-3000, 40)])
def test_a_steady_shortening_gives_isojehs_life_and_says_if_it_is_extrapolated(per_year, count):
    cycles_a_year = 0.3 * 365.25 * 86_400
    cycles = 0.0009 * (-1e-6 * per_year / cycles_a_year) ** -0.972
    life = rate_life(strains(per_year, count), 0.3)
    assert life.years == pytest.approx(cycles / cycles_a_year, rel=0.05)
    note = "Extrapolated: this life lies outside the tested 40 to 10,000,000 cycles."
    assert life.notes == ((note,) if cycles > 1e7 else ())


def test_seasons_and_a_jump_of_the_zero_are_no_growth():
    life = rate_life(strains(0, jump=-400), 0.3)
    assert (life.years, life.notes) == (LONGEST_YEARS, ())
    assert rate_life(strains(0, 230, jump=-400), 0.3) is None
    assert rate_life([], 0.3) is None
