"""A SIMULATED year through `run_farm`: false alerts on a sound turbine, and the days to flag a 15% loss.

    python -m tests.benchmarks.structure_checks_year [--seeds 5] [--hours 2] [--no-thermometer]

Each seed runs a sound turbine, and a twin in the same weather that is 15% softer all year. A day's values
depend on that day's data alone. So the ledger as of any day is the sound one cut off there, with the twin's
values from the day of the loss on, and the product's own review and rules judge each such ledger.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from alerts.levels import Level
from alerts.shm_rules import check_fault, shm_verdicts
from basewatch import clock, farm_alerts, run_farm
from basewatch.cases.as_built import AsBuiltModel
from basewatch.config.designs import read_designs
from basewatch.ledger.damage import load_model
from basewatch.ledger.database import open_ledger
from basewatch.shm.evaluate import evaluate_shm
from tests.live_farm import COMMISSIONED_NS, from_files, write_farm
from tests.simulated_structure import Structure, channels, to_parquet

DAYS, FIRST_LOSS, LOSS_EVERY, LONGEST_WAIT = 366, 42, 5, 21
DAY_ZERO = COMMISSIONED_NS // clock.DAY_NS


def judged(db, farm, model, today, loss_from=DAYS):
    """The rules past a limit and the measures, at the end of a day."""
    turbine = farm.turbines[0]
    db.execute("BEGIN")
    db.execute(
        "DELETE FROM check_days WHERE turbine = 'sound' AND day >= ?", (DAY_ZERO + min(today + 1, loss_from),)
    )
    db.execute(
        "UPDATE check_days SET turbine = 'sound' WHERE turbine = 'soft' AND day BETWEEN ? AND ?",
        (DAY_ZERO + loss_from, DAY_ZERO + today),
    )
    checks = evaluate_shm(db, turbine, model, farm.scales(turbine), {}, x_is_north=False)
    db.execute("ROLLBACK")
    raised = {rule for rule, level, *_ in shm_verdicts(checks, farm.scales(turbine), {}) if level != Level.OK}
    return raised | ({"check_fault"} if check_fault(checks).level != Level.OK else set()), checks.measures


def study(folder, seed, hours, checks):
    farm = write_farm(folder, {name: from_files(name) for name in ("sound", "soft")}, checks)
    structure = Structure(seed, hours)
    for day in range(DAYS):
        for name, stiffness in ("sound", 1.0), ("soft", 0.85):
            to_parquet(structure.day(day, stiffness), folder / name / f"{day:03}.parquet")
    assert run_farm(farm).problems == []
    design = read_designs(farm)["sound"]
    with open_ledger(farm.ledger_path) as db:
        model = AsBuiltModel(design.description, load_model(db, design.key))
        year = [judged(db, farm, model, day) for day in range(DAYS)]
        waits = {}
        for start in range(FIRST_LOSS, DAYS - LONGEST_WAIT, LOSS_EVERY):
            ahead = range(start, start + LONGEST_WAIT)
            flagged = (day for day in ahead if "stiffness_loss" in judged(db, farm, model, day, start)[0])
            waits[start] = next(flagged, np.inf) + 1 - start
        size = db.execute("SELECT total(length(data)) FROM readings WHERE turbine = 'sound'").fetchone()[0]
    largest = {
        rule: max(m.value for _, measures in year for m in measures if m.rule == rule)
        for rule in ("stiffness_loss", "frequency_drop", "strain_rise")
    }
    print(
        f"seed {seed}: sound days with an alert: {sum(bool(raised) for raised, _ in year)} of {DAYS}",
        f"{sorted(set().union(*(raised for raised, _ in year)))};",
        f"alerts of the run: {[a['rule'] for a in farm_alerts(farm) if a['turbine'] == 'sound']};",
        *(f"largest {rule} {value:.2%};" for rule, value in largest.items()),
        f"{size / (DAYS * hours * 6):.0f} bytes a window",
        flush=True,
    )
    return [(wait, (structure.wind[start : start + 7] <= 3).sum()) for start, wait in waits.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--hours", type=float, default=2, help="of records in each day")
    parser.add_argument("--no-thermometer", action="store_true")
    options = parser.parse_args()
    checks = channels(temperature=None) if options.no_thermometer else channels()
    losses = []
    for seed in range(1, options.seeds + 1):
        with tempfile.TemporaryDirectory() as folder:
            losses += study(Path(folder), seed, options.hours, checks)
    waits, calm = np.array(losses).T
    for name, rows in ("all", calm >= 0), ("up to 2 calm days in the week", calm <= 2), ("more", calm > 2):
        print(
            f"{name}: {(waits[rows] <= 7).sum()} of {rows.sum()} losses flagged within 7 days;",
            f"median {np.median(waits[rows]):g} days, longest {waits[rows].max():g}",
        )


if __name__ == "__main__":
    main()
