"""Farms whose loads are simulated as counted windows, for the whole-life tests and studies."""

import json
from datetime import date
from itertools import islice

import numpy as np

from basewatch import clock, farm_status, load_farm, run_farm
from basewatch.config.scaffold import template
from basewatch.demo import past
from basewatch.demo.store import store_simulated_history
from counting.rotation import scaled
from counting.windows import scaled_window

START = date(2000, 1, 1)
START_NS = clock.midnight_ns(START)
HEADING = """
[farm]
simulated = true
[alerts]
stale_data = { watch = false }
"""
RECORDS = """
[turbines.source]
path = "records/*.csv"
[turbines.channels]
mx = { column = "Mx", unit = "kN*m" }
my = { column = "My", unit = "kN*m" }
"""


def scada(name):
    columns = "".join(f'{key} = {{ column = "{key}" }}\n' for key in ("wind", "yaw", "power"))
    return f'[turbines.scada]\npath = "scada/{name}*.csv"\n{columns}'


def extrapolated_from(name, reference_turbine):
    return f'[turbines.source]\nkind = "borrowed"\nturbine = "{reference_turbine}"\n{scada(name)}'


def write_farm(folder, turbines, element_mm=600, commissioned=START):
    """`turbines` has the tables of each turbine, by its id."""
    (folder / "records").mkdir(parents=True, exist_ok=True)
    (folder / "scada").mkdir(exist_ok=True)
    (folder / "design.toml").write_text(
        template("reference.toml") + f"\n[model]\nelement_mm = {element_mm}\n"
    )
    text = HEADING
    for name, tables in turbines.items():
        text += f'[[turbines]]\nid = {json.dumps(name)}\ndesign = "design.toml"\n'
        text += f"commissioned = {commissioned}\n{tables}\n"
    (folder / "farm.toml").write_text(text)
    return load_farm(folder)


def assessed(farm, pasts=None, workers=1):
    for name, windows in (pasts or {}).items():
        store_simulated_history(farm, name, windows)
    assert run_farm(farm, workers=workers).problems == []
    return {turbine["id"]: turbine for turbine in farm_status(farm)}


def years_of_windows(rng, site, spells=4, yearly_scatter=0.03):
    """Windows of some 15-hour spells of weather each, without end. Each year's loads have their own size."""
    start_ns, size = START_NS, 1.0
    for period in past.weather(rng, site):
        for first in range(0, len(period), spells):
            end_ns = start_ns + spells * past.SPELL_NS
            yield scaled(scaled_window(period[first : first + spells], start_ns, end_ns), size)
            if clock.from_ns(end_ns).year != clock.from_ns(start_ns).year:
                size = float(np.exp(yearly_scatter * rng.standard_normal()))
            start_ns = end_ns


def first_years(rng, site, years, spells=4, **options):
    count = round(years * 365.25 * clock.DAY_NS / (spells * past.SPELL_NS))
    return list(islice(years_of_windows(rng, site, spells, **options), count))
