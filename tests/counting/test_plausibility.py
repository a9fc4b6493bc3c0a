"""Simulated faults of load sensors are doubted, and simulated sound operation is not."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from counting.plausibility import Past
from tests.simulated_operation import (
    DAY,
    FAULTS,
    SCADA_KINDS,
    checked,
    gain,
    operation,
    plain,
    trial,
    with_fault,
)

HOUR = 6


def doubted(record, name, rows, scada):
    return checked(with_fault(record, FAULTS[name], rows), scada)[1]


@cache
def after_ten_days():
    record = operation(1, 16, scada_faults=False)
    past, doubts = checked(record[: 10 * DAY])
    assert doubts == {}
    return record[10 * DAY :], past


@pytest.mark.parametrize(("seed", "scada"), list(enumerate(SCADA_KINDS)))
def test_sound_operation_raises_no_doubt(seed, scada):
    record = operation(seed, 45, "nacelle" if seed == 2 else "tower")
    assert (record.power < 0).sum() > DAY and checked(record, scada)[1] == {}


@pytest.mark.parametrize("hours_before", [0, 3])
def test_five_hours_of_noise_at_full_power_are_doubted_on_a_new_turbine(hours_before):
    rows = range(hours_before * HOUR, (hours_before + 5) * HOUR)
    doubts = doubted(plain(0, rows.stop + 2 * HOUR), "dead my", rows, "power")
    assert list(doubts) == list(rows) and {doubt[1:] for doubt in doubts.values()} == {("dead", "my")}


@pytest.mark.parametrize(
    "name", [name for name in FAULTS if name not in ("half mx", "half my", "excess both")]
)
def test_a_fault_is_caught_within_a_day_of_production(name):
    record, past = after_ten_days()
    length = record.working.cumsum().searchsorted(DAY) + 1
    result = trial(record[: length + DAY], past, 10 * DAY, FAULTS[name], "yaw", 0, length)
    assert result.hours < 24 and result.share > 0.5 and result.named > 0.5


@pytest.mark.parametrize("scada", SCADA_KINDS)
@pytest.mark.parametrize("name", ["dead my", "dead both", "tenth both", "sign my", "channels", "drift mx"])
def test_six_sound_hours_are_past_enough(name, scada):
    rows = slice(6 * HOUR, DAY)
    doubts = doubted(plain(0, DAY), name, rows, scada)
    assert min(doubts) >= rows.start and set(doubts) >= set(range(18 * HOUR, DAY))
    assert doubts[DAY - 1][1:] == FAULTS[name][:2]


def test_too_high_a_gain_is_doubted_unless_it_shows_an_overload():
    record, past = after_ten_days()
    record = with_fault(record[:DAY], FAULTS["excess both"], slice(None))
    doubts = checked(record, "power", past, 10 * DAY)[1]
    peaks = np.hypot(record.mx, record.my).max(axis=1) / record.extreme_nm
    assert {doubt[1:] for doubt in doubts.values()} == {("lost_gain", "all")}
    assert peaks[list(doubts)].max() < 0.95 < peaks.max()
    assert np.isin(np.flatnonzero(record.working & (peaks < 0.9)), list(doubts)).mean() > 0.8


def test_a_brief_fault_raises_nothing():
    assert doubted(plain(0, 8 * HOUR), "dead my", slice(30, 33), "yaw") == {}


def test_a_yaw_sensor_that_is_zeroed_again_is_no_swapped_sign():
    record = plain(0, 4 * DAY, bearing_deg=60, veer_deg=50)
    yaw_deg = record.yaw_deg - np.where(np.arange(4 * DAY) < 2 * DAY, 0, 120)
    assert checked(replace(record, yaw_deg=yaw_deg))[1] == {}


@pytest.mark.parametrize("scada", SCADA_KINDS)
def test_the_end_of_curtailment_on_a_new_turbine_is_no_fault(scada):
    record = plain(0, 5 * DAY, steady=False)
    held = np.where(np.arange(5 * DAY) < 3 * DAY, np.minimum(1500 / record.power, 1), 1)
    loads = {"mx": record.mx * held[:, None], "my": record.my * held[:, None]}
    assert checked(replace(record, **loads, power=record.power * held), scada)[1] == {}


def test_no_fault_hides_an_overload():
    record = with_fault(plain(0, 8 * HOUR), FAULTS["dead mx"], slice(None))
    record.my[20, 0] = 155e6
    assert list(checked(record)[1]) == [row for row in range(8 * HOUR) if row != 20]


def test_a_fault_does_not_become_the_normal():
    record = with_fault(plain(0, 12 * DAY, steady=False), gain("all", 0.5), slice(2 * DAY, None))
    assert sum(row >= 11 * DAY for row in checked(record)[1]) > 0.9 * DAY


def test_a_stored_past_gives_the_same_doubts_in_the_middle_of_a_fault():
    record = with_fault(plain(0, 3 * DAY, veer_deg=40), FAULTS["sign my"], slice(2 * DAY - 20, -50))
    past, first = checked(record[: 2 * DAY])
    last, second = checked(record[2 * DAY :], past=Past.from_bytes(past.to_bytes()), first=2 * DAY)
    whole, doubts = checked(record)
    assert first and second and last == whole and [*first.values(), *second.values()] == list(doubts.values())


def test_a_long_stop_is_no_loss_of_gain_with_wind_alone():
    """This turbine parks for days with a tenth of its sway along the wind, and all of that across it."""
    record = operation(302, 365, "nacelle", scada_faults=False)
    past = checked(record[: 30 * DAY], "wind")[0]
    stop = record[118 * DAY : 122 * DAY]
    assert (stop.power < 0).sum() > 2 * DAY and checked(stop, "wind", past, 118 * DAY)[1] == {}


def turned(record, degrees):
    """The loads turned by an angle for each sample, without a yaw reading."""
    loads = (record.my - 1j * record.mx) * np.exp(1j * np.radians(degrees)).reshape(record.mx.shape)
    return replace(record, mx=-loads.imag, my=loads.real)


@pytest.mark.parametrize("name", ["sign my", "sign both", "channels"])
@pytest.mark.parametrize("samples_late", [0, 25])
def test_a_swap_shows_by_its_jump_in_a_turning_wind_until_it_jumps_back(name, samples_late):
    record = plain(0, 2 * DAY, bearing_deg=20, veer_deg=20)
    faulty = with_fault(record, FAULTS[name], slice(100, 200))
    faulty.mx[100, :samples_late] = record.mx[100, :samples_late]
    faulty.my[100, :samples_late] = record.my[100, :samples_late]
    doubts = checked(faulty, "none")[1]
    assert set(range(101, 200)) <= set(doubts) <= set(range(100, 200))
    assert doubts[150][1:] == FAULTS[name][:2]


@pytest.mark.parametrize(("degrees", "minutes"), [(90, 60), (180, 60), (180, 7), (-90, 15)])
def test_a_steady_wind_that_turns_to_a_mirror_image_is_no_swap(degrees, minutes):
    turn = degrees * np.clip((np.arange(60 * DAY) / 6 - 362) / minutes, 0, 1)
    assert checked(turned(plain(0, DAY), turn), "power")[1] == {}


def test_jumps_prove_nothing_once_one_has_matched_no_swap():
    record = plain(0, DAY, veer_deg=20)
    stepped = turned(record, np.where(np.arange(60 * DAY) < 60 * 30, 50, 0))
    assert doubted(record, "sign my", slice(80, None), "none")
    assert doubted(stepped, "sign my", slice(80, None), "none") == {}


@pytest.mark.parametrize("zeroed_again", [False, True])
def test_both_signs_swapped_in_a_stop_show_unless_the_yaw_reading_leapt(zeroed_again):
    record, rows = plain(0, 2 * DAY, veer_deg=50), np.arange(2 * DAY)
    running = (rows < DAY) | (rows >= DAY + 12)
    scale = np.where(running, 1, 0.1)[:, None]
    record = replace(record, mx=record.mx * scale, my=record.my * scale, power=record.power * running)
    if zeroed_again:
        record = replace(record, yaw_deg=record.yaw_deg + 180 * (rows > DAY + 5))
    else:
        record = with_fault(record, FAULTS["sign both"], slice(DAY + 5, None))
    assert list(checked(record)[1]) == ([] if zeroed_again else list(range(DAY + 12, 2 * DAY)))
