"""A simulated turbine through calms, storms, stops and curtailment, with its SCADA and its sensors' faults.

Each window is a few samples of one of the demo's simulated records, so that a year takes about a second.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from basewatch.demo.loads import Site, moments
from basewatch.demo.scada import CUT_IN, RATED, RATED_KW, Weather
from counting.blocks import WINDOW_NS, WINDOWS_PER_DAY
from counting.periods import DAY_NS
from counting.plausibility import Past, ScadaDay, check_day
from counting.window_statistics import WindowStatistics

START_NS = 19_723 * DAY_NS
EXTREME_NM = 123.3e6
DAY = WINDOWS_PER_DAY
SCADA_KINDS = ("yaw", "power", "wind", "none")
"""Each kind has the channels of those after it."""
_WINDS, _TURBULENCE, _REPEATS = np.arange(0, 36, 0.25), np.array([0.05, 0.08, 0.12, 0.18]), 2


@dataclass(frozen=True)
class Record:
    """`mx` and `my` have a row of samples for each window. `working` marks production from 5 m/s on."""

    mx: np.ndarray
    my: np.ndarray
    wind: np.ndarray
    yaw_deg: np.ndarray
    power: np.ndarray
    working: np.ndarray
    extreme_nm: float = EXTREME_NM

    def __getitem__(self, rows):
        return replace(self, **{k: v[rows] for k, v in vars(self).items() if k != "extreme_nm"})


@cache
def _library():
    """Loads along the wind and across it, as one complex number, by wind speed, turbulence and repeat."""
    rng = np.random.default_rng(0)
    found = np.empty((len(_WINDS), len(_TURBULENCE), _REPEATS, 60), np.complex64)
    for place in np.ndindex(found.shape[:3]):
        across, along = moments(rng, Site(_TURBULENCE[place[1]]), _WINDS[place[0]], 0.0)
        found[place] = (along - 1j * across)[rng.choice(len(along), found.shape[3], replace=False)]
    return found


def _wander(rng, count, memory):
    kept = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal(count + 5 * memory))[-count:]


def _spells(rng, count, every_days, longest_hours):
    """A number from 0 to 1 for each spell, and NaN between them."""
    found = np.full(count, np.nan)
    for first in rng.integers(count, size=rng.poisson(count / DAY / every_days)):
        found[first : first + int(6 * longest_hours ** rng.random())] = rng.random()
    return found


def operation(seed, days, axes="tower", size=1.0, scada_faults=True):
    """A sound record. `size` scales the moments: 0.1 is about 0.6 MW, and 3 about 10 MW."""
    rng, count = np.random.default_rng(seed), days * DAY
    weather = Weather.simulated(rng, START_NS, count, rng.uniform(6, 9), rng.uniform(0, 360))
    storms, calms = _spells(rng, count, 40, 30), _spells(rng, count, 30, 72)
    spells = np.nan_to_num(8 + 10 * storms) - np.where(np.isnan(calms), 0, 0.9 * weather.wind)
    wind = np.clip(weather.wind + lfilter([0.1], [1, -0.9], spells), 0.05, 35)
    fronts = np.cumsum(np.where(rng.random(count) < 1 / (5 * DAY), rng.uniform(-120, 120, count), 0))
    bearing = weather.bearing_deg + fronts
    running = np.isnan(_spells(rng, count, 6, 100)) & (wind > CUT_IN) & (wind < 25)
    available = np.clip((wind**3 - CUT_IN**3) / (RATED**3 - CUT_IN**3), 1e-6, 1)
    output = np.fmin(available, 0.1 + 0.7 * _spells(rng, count, 8, 72))
    turbulence = np.clip(np.rint(1.7 + 0.9 * _wander(rng, count, 40)), 0, 3).astype(int)
    loads = _library()[np.rint(4 * wind).astype(int), turbulence, rng.integers(_REPEATS, size=count)]
    season = np.sin(2 * np.pi * (np.arange(count) / DAY / 365 + rng.random()))
    density = 1 + 0.04 * season + 0.04 * _wander(rng, count, 12)
    thrust = loads.real * (density * (output / available) ** rng.uniform(0.6, 1.0))[:, None]
    # Parked, the tower has only drag, and sways across the wind as much as along it, or more.
    sway = (wind / 12) ** 2 * rng.uniform(0.3, 1.2) * 1e6
    gusts = rng.standard_normal((2, *loads.shape), np.float32)
    parked = sway[:, None] * (3 + gusts[0] + 1j * rng.uniform(0.7, 2) * gusts[1])
    torque = 2.5e6 * output / np.clip(wind / RATED, 0.5, 1)
    overhang = rng.uniform(0, 4e6)
    loads = np.where(running[:, None], thrust + 1j * (loads.imag - torque[:, None]), parked) - overhang
    if axes == "tower":
        loads = loads * np.exp(1j * np.radians(bearing))[:, None]
    offset = complex(*rng.normal(0, 4e6, 2))
    warmth = complex(*rng.uniform(-3e6, 3e6, 2)) * (season + 0.3 * np.sin(2 * np.pi * np.arange(count) / DAY))
    loads = size * (loads + (offset + warmth)[:, None] + 2e4 * (gusts[1, :, ::-1] + 1j * gusts[0, :, ::-1]))
    power = np.where(running, RATED_KW * output * np.where(output < 1, density, 1), -10.0)
    readings = (
        wind * (1 + 0.03 * rng.standard_normal(count)),
        bearing + rng.normal(rng.uniform(0, 360), 4, count),
    )
    scada = np.array([*readings, power])
    if scada_faults:
        scada = _with_scada_faults(rng, scada)
    return Record(-loads.imag, loads.real, *scada, running & (wind >= 5), size * EXTREME_NM)


def _with_scada_faults(rng, scada):
    wind, yaw, _ = scada
    count = len(wind)
    wind *= np.nan_to_num(0.1 + 0.8 * _spells(rng, count, 25, 72), nan=1)  # Ice.
    yaw += np.cumsum(np.where(rng.random(count) < 1 / (60 * DAY), rng.uniform(0, 360, count), 0))
    for reading in wind, yaw:
        free = np.isnan(_spells(rng, count, 40, 100))
        reading[:] = reading[np.maximum.accumulate(np.where(free, np.arange(count), 0))]
    scada[:, ~np.isnan(_spells(rng, count, 15, 100))] = np.nan
    return np.roll(scada, rng.integers(-1, 2), axis=1)  # A clock that is ten minutes off.


def plain(seed, windows, steady=True, bearing_deg=0.0, veer_deg=0.0):
    """Unbroken production, from a model that shares nothing with the demo's: a mean, a tone and noise.

    The wind stays near 12 m/s, or swings between 5 and 15 m/s twice a day. It turns by `veer_deg` either way.
    """
    rng, turns = np.random.default_rng(seed), 2 * np.pi * np.arange(windows) / DAY
    wind = 12.0 if steady else 10 + 5 * np.sin(2 * turns + rng.uniform(0, 7))
    wind = wind + rng.normal(0, 0.3, windows)
    mean = (rng.uniform(35e6, 60e6) * np.minimum(wind / 11, 11 / wind) ** np.where(wind < 11, 2, 1))[:, None]
    tone = np.sin(rng.uniform(0, 7, (2, windows, 60))) + 0.4 * rng.standard_normal((2, windows, 60))
    loads = mean * (1 + rng.uniform(0.08, 0.25) * tone[0] + 1j * rng.uniform(0.02, 0.07) * tone[1])
    bearing = bearing_deg + veer_deg * np.sin(1.3 * turns + rng.uniform(0, 7))
    loads = loads * np.exp(1j * np.radians(bearing))[:, None]
    power = RATED_KW * np.minimum(wind / 11, 1) ** 3
    return Record(-loads.imag, loads.real, wind, bearing, power, np.ones(windows, bool))


class Fault(NamedTuple):
    """The doubt that it should raise, and what it makes of mx, my and the extreme."""

    kind: str
    channel: str
    change: Callable


def _on(channel, kind, change):
    def both(mx, my, extreme_nm):
        return (
            mx if channel == "my" else change(mx, extreme_nm),
            my if channel == "mx" else change(my, extreme_nm),
        )

    return Fault(kind, channel, both)


def dead(channel):
    return _on(channel, "dead", lambda values, _: np.random.default_rng(0).normal(0, 2e4, values.shape))


def gain(channel, factor):
    kind = "swapped" if factor < 0 else "lost_gain"
    return _on(channel, kind, lambda values, _: factor * values)


def drift(channel, share):
    """To this share of the extreme in twelve hours."""

    def change(values, extreme_nm):
        return values + share * extreme_nm * np.minimum(np.arange(len(values)) / 72, 1)[:, None]

    return _on(channel, "drift", change)


_CHANNELS = {"mx": "mx", "my": "my", "both": "all"}
FAULTS = {
    **{f"dead {name}": dead(channel) for name, channel in _CHANNELS.items()},
    **{f"tenth {name}": gain(channel, 0.1) for name, channel in _CHANNELS.items()},
    **{f"half {name}": gain(channel, 0.5) for name, channel in _CHANNELS.items()},
    "excess both": gain("all", 1.7),
    **{f"sign {name}": gain(channel, -1) for name, channel in _CHANNELS.items()},
    "channels": Fault("swapped", "all", lambda mx, my, _: (my, mx)),
    **{f"drift {name}": drift(channel, 0.25) for name, channel in _CHANNELS.items()},
}


def with_fault(record, fault, rows):
    mx, my = record.mx.copy(), record.my.copy()
    mx[rows], my[rows] = fault.change(record.mx[rows], record.my[rows], record.extreme_nm)
    return replace(record, mx=mx, my=my)


def statistics_of(record, first=0):
    angles = np.radians(30 * np.arange(6))[:, None, None]
    loads = record.my * np.cos(angles) - record.mx * np.sin(angles)
    starts = START_NS + WINDOW_NS * (first + np.arange(len(record.mx)))
    columns = (reduce(loads, axis=2).T for reduce in (np.mean, np.min, np.max))
    return WindowStatistics(starts, np.full(len(starts), 599.0), *columns)


def scada_of(record, kind, first=0):
    known = np.flatnonzero(~np.isnan(record.wind) & (kind != "none"))
    unknown = np.full(len(known), np.nan)
    return ScadaDay(
        START_NS + WINDOW_NS * (first + known),
        record.wind[known],
        record.yaw_deg[known] if kind == "yaw" else unknown,
        record.power[known] if kind != "wind" else unknown,
    )


def checked(record, scada="yaw", past=None, first=0, statistics=None):
    """The past after a record that begins at window `first`, and its doubts by their row in it."""
    past, doubts, rows = past or Past(), {}, scada_of(record, scada, first)
    statistics = statistics or statistics_of(record, first)
    days = statistics.start_ns // DAY_NS
    for day in np.split(np.arange(len(days)), np.flatnonzero(np.diff(days)) + 1):
        past, found = check_day(past, statistics[day], rows, record.extreme_nm)
        doubts |= {(doubt.start_ns - START_NS) // WINDOW_NS - first: doubt for doubt in found}
    return past, doubts


@dataclass(frozen=True)
class Trial:
    """`hours` of production passed before the first doubt was raised. They are infinite if none was.

    `share` of the faulty production was doubted, and `named` of those doubts gave the fault's kind and
    channel. `hours_after` of production were still doubted after the sensor was mended.
    """

    hours: float
    share: float
    named: float
    hours_after: float


def trial(record, past, first, fault, scada, onset, length):
    """Puts a fault on `length` windows from row `onset` of a record that follows `past`."""
    rows = slice(onset, onset + length)
    faulty = with_fault(record, fault, rows)
    statistics = statistics_of(faulty, first)
    doubts = checked(faulty, scada, past, first, statistics)[1]
    doubted = np.isin(np.arange(len(record.mx)), list(doubts)) & record.working
    during = [doubt for row, doubt in doubts.items() if rows.start <= row < rows.stop]
    hours = np.inf
    if during:
        # Doubts reach back, so the time that counts is the earliest at which a run would have found one.
        def raised(stop):
            return bool(checked(faulty, scada, past, first, statistics[:stop])[1])

        stops = range(min(doubts) + 1, rows.stop + 1, 3)
        hours = record.working[onset : stops.start + 3 * bisect_left(stops, True, key=raised)].sum() / 6
    named = np.mean([doubt[1:] == fault[:2] for doubt in during]) if during else np.nan
    share = doubted[rows].sum() / record.working[rows].sum()
    return Trial(hours, share, named, doubted[rows.stop :].sum() / 6)
