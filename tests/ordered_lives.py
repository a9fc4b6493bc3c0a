"""A SIMULATED farm with each source of future loads, and the check that lighter loads never cost life."""

from itertools import pairwise

import numpy as np

from basewatch import farm_status, what_if
from basewatch.demo.loads import Site
from basewatch.demo.scada import Weather
from counting.rotation import scaled
from tests.simulated_farm import RECORDS, START_NS, assessed, extrapolated_from, scada, write_farm

LIVES = "life_years", "capacity_life_years", "code_life_years"
_MARKOV = '[turbines.unmonitored]\nkind = "markov"\npath = "matrix.csv"\nunit = "MN*m"\nyears = 1\n'
_TURBINES = {
    "own": RECORDS,
    "matrix": RECORDS + scada("matrix"),
    "borrowed": extrapolated_from("borrowed", "matrix"),
    "design": RECORDS + _MARKOV,
}


def assessed_farm(folder, seed, size=1.0, edit=lambda design: design, tables="", hours=26):
    """Its weather and its age follow from the seed. All its loads are multiplied by `size`."""
    rng = np.random.default_rng(seed)
    horizon = "\n[turbines.forecast]\nhorizon_years = 100\n"
    farm = write_farm(folder, {name: own + horizon + tables for name, own in _TURBINES.items()})
    (folder / "design.toml").write_text(edit((folder / "design.toml").read_text()))
    start_ns = START_NS + int(rng.integers(20, 400)) * 86_400 * 10**9
    weather = Weather.simulated(rng, start_ns, 144 * 8)
    weather.write_scada(folder / "scada/matrix.csv")
    Weather(start_ns, weather.wind[::-1], weather.bearing_deg + 100).write_scada(
        folder / "scada/borrowed.csv"
    )
    recorded = Weather(start_ns, weather.wind[: 6 * hours], weather.bearing_deg[: 6 * hours])
    windows = [scaled(window, size) for window in recorded.windows(rng, Site(rng.uniform(0.1, 0.2)))]
    mean = size * rng.uniform(35, 50)
    rows = (f"{size * span},{mean},{count * rng.uniform(0.3, 3)}\n" for span, count in ((70, 2e3), (30, 1e6)))
    (folder / "matrix.csv").write_text("range,mean,count\n" + "".join(rows))
    assessed(farm, dict.fromkeys(("own", "matrix", "design"), windows))
    return farm


def forecasts(farm):
    return {
        turbine["id"]: turbine["forecast"] | {"life_years": turbine["remaining_life_years"]}
        for turbine in farm_status(farm)
    }


def gentler_and_gentler(farm, turbine, rng):
    """Chains of forecasts. Each begins with the turbine as it is, and derates or curtails more each step."""
    percents = np.sort([rng.uniform(0.1, 2), rng.uniform(2, 15), rng.uniform(15, 90)]).tolist()
    chains = {"derate": [{"derate_percent": percent} for percent in percents]}
    if turbine != "design":
        sectors = rng.permutation(range(0, 360, 30)).tolist()
        steps = [{"curtail_deg": sectors[:count]} for count in (1, 3, 6, 12)]
        chains["curtail"] = [*steps, steps[-1] | {"derate_percent": percents[0]}]
    as_is = forecasts(farm)[turbine]
    return {
        name: [as_is, *(what_if(farm, turbine, **changes)["what_if"] for changes in steps)]
        for name, steps in chains.items()
    }


def figures(forecast):
    """Each grows as the outlook gets better."""
    lives = {f"{life}.{key}": years for life in LIVES for key, years in forecast[life].items()}
    return lives | {"survival": 1 - forecast["failure_probability"]}


def reversals(chain):
    """The step, the name and both values of each figure that gets worse along a chain of forecasts."""
    return [
        (step, key, before[key], after[key])
        for step, (before, after) in enumerate(pairwise(map(figures, chain)))
        for key in before
        if after[key] < before[key] * (1 - 1e-9)
    ]
