"""Simulated records with a counted window for every ten minutes, as a monitored turbine's ledger has."""

from dataclasses import replace

import numpy as np

from basewatch.demo.loads import RATE_HZ, WINDOW_SAMPLES, moments
from basewatch.demo.scada import Weather
from counting.blocks import WINDOW_NS
from counting.partial_window import partial_windows
from counting.windows import count_window

A_DAY = 144
A_YEAR = round(365.25 * A_DAY)
BEARING_STEP, REPEATS = 15, 12


def moved(window, start_ns):
    shift = start_ns - window.start_ns
    times = {name: getattr(window, name) + shift for name in vars(window) if name.endswith("_ns")}
    counts = tuple(count._replace(residue_ns=count.residue_ns + shift) for count in window.directions)
    return replace(window, **times | {"covered_ns": window.covered_ns}, directions=counts)


def ten_minute_windows(site, start_ns, count, seed=0):
    """The weather never repeats. Each class of wind and bearing has a dozen records to draw on."""
    rng, records = np.random.default_rng(seed), {}
    weather = Weather.simulated(rng, start_ns, count)
    times = WINDOW_NS // (600 * RATE_HZ) * np.arange(WINDOW_SAMPLES)
    bearings = BEARING_STEP * np.rint(weather.bearing_deg / BEARING_STEP) % 360
    kinds = np.rint(weather.wind).clip(1, 25), bearings, rng.integers(REPEATS, size=count)
    for number, kind in enumerate(zip(*(column.tolist() for column in kinds), strict=True)):
        if kind not in records:
            records[kind] = count_window(next(partial_windows(times, *moments(rng, site, *kind[:2]))))
        yield moved(records[kind], start_ns + number * WINDOW_NS)
