"""How often a simulated turbine's true life falls between the forecast's p05 and p95.

Run with: python -m tests.benchmarks.whole_life_forecast [TURBINES [FIRST_SEED]]

Each true foundation has its own concrete strength and fatigue resistance, and is taken to its end by the FE
model at its usual cycle jumps, under weather that changes by the year. basewatch sees the drawings, and the
last 7 to 365 days before some age, through sensors of a wrong gain. The scatter of fatigue resistance and
gain is the one that the forecast assumes, so this tests the method and not those two figures.
"""

import sys
import tempfile
import tomllib
from collections import deque
from pathlib import Path

import numpy as np

from assessment.gravity.design import GravityDesign
from assessment.gravity.slice.capacity import as_built
from assessment.gravity.slice.model import SliceModel
from basewatch import clock
from basewatch.demo.loads import Site
from counting.residue import Residue
from counting.rotation import scaled
from counting.spectrum import LoadSpectrum
from tests.simulated_farm import RECORDS, START_NS, assessed, write_farm, years_of_windows

ELEMENT_MM, HORIZON_YEARS, YEAR_NS = 600, 100, 365.25 * clock.DAY_NS
WINDOWS_A_STEP = 24


def true_life(rng, design, windows, age_years):
    """The age at which it is weaker than the design moment, and the last windows before `age_years`."""
    life, residue, resistance = SliceModel(design, as_built(design)), Residue(), 10 ** rng.normal(0, 0.2)
    seen, step = deque(maxlen=150), []
    while True:
        window = next(windows)
        years = (window.end_ns - START_NS) / YEAR_NS
        if years <= age_years:
            seen.append(window)
        step.append(residue.add(window))
        if len(step) == WINDOWS_A_STEP:
            life.apply(LoadSpectrum.of(step, resistance).scaled_to_duration(1.0))
            step = []
            cracked = min(integrator.state.bars["area"].min() for integrator in life.slices) < 0.9
            suspect = cracked or any(integrator.failure for integrator in life.slices)
            if years > HORIZON_YEARS or (
                suspect and life.assess().capacity_mnm < design.loads.design_moment_mnm
            ):
                return years, list(seen)


def trial(folder, seed):
    """The days seen, the true remaining life and its forecast. None unless it ends inside the horizon."""
    rng = np.random.default_rng(seed)
    farm = write_farm(
        folder, {"T": RECORDS + f"[turbines.forecast]\nhorizon_years = {HORIZON_YEARS}"}, ELEMENT_MM
    )
    data = tomllib.loads((folder / "design.toml").read_text())
    data["concrete"]["fcm_mpa"] = max(rng.normal(48, 4), 40)
    site, age = Site(rng.uniform(0.16, 0.22), rng.uniform(26e6, 34e6)), rng.uniform(1.1, 5)
    days, gain = rng.choice([7, 30, 90, 365]), np.exp(rng.normal(0, 0.05))
    end, seen = true_life(rng, GravityDesign.model_validate(data), years_of_windows(rng, site), age)
    if not age < end < HORIZON_YEARS:
        return None
    seen = [scaled(w, gain) for w in seen if w.end_ns > seen[-1].end_ns - days * clock.DAY_NS]
    forecast = assessed(farm, {"T": seen})["T"]["forecast"]["capacity_life_years"]
    return days, end - (seen[-1].end_ns - START_NS) / YEAR_NS, *forecast.values()


def main(count=100, seed=0):
    rows, first = [], seed
    while len(rows) < count:
        with tempfile.TemporaryDirectory() as name:
            if row := trial(Path(name), seed):
                rows.append(row)
                print(
                    "seed {}: {} days, true {:.1f}, forecast {:.1f} {:.1f} {:.1f}".format(seed, *row),
                    flush=True,
                )
        seed += 1
    days, truth, p05, p50, p95 = np.array(rows).T
    print(f"{(truth < p50).sum()} ended before their p50")
    print(f"{seed - first - count} others ended before their assessment or beyond the horizon")
    for name, these in [("All", days > 0), *((f"{d:.0f} days", days == d) for d in np.unique(days))]:
        below, above = (truth < p05)[these].sum(), (truth > p95)[these].sum()
        print(f"{name}: {these.sum()} turbines, {below} under p05, {above} over p95")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
