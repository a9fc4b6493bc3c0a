"""`reassess`, a scheduled step and the ledger's size with 20 years of 10-minute windows, all simulated.

    python -m tests.benchmarks.long_life_speed [--folder DIR] [--case NAME ...]

Simulating each case takes some minutes, and 8 GB of disk. A turbine with 40 days stands beside them.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from basewatch import capacity_history, farm_status
from basewatch.demo.farm import with_bars
from basewatch.demo.loads import Site
from tests.benchmarks.farms import MODEL, copied, cost_of, monitored_farm, scheduled_steps

CASES = {
    "young": (Site(0.14), 40),
    "sound": (Site(0.14), 7305),
    "failing": (Site(0.2, imbalance=16.5e6), 7305),
}
FAILING_BARS = {"bottom radial bars": 26, "bottom ring bars": 18, "bottom central grid": 22}


def measure(farm, site, days, fails, scratch):
    if fails:
        design = farm.folder / "design.toml"
        design.write_text(with_bars(design.read_text(), FAILING_BARS))
    cost_of("run", farm.folder)  # Takes in the SCADA.
    print(f"  reassess: {cost_of('reassess', farm.folder)}", flush=True)
    (turbine,) = farm_status(farm)
    ends = [point.time.date() for point in capacity_history(farm, MODEL) if not point.capacity_mnm]
    print(f"  capacity {turbine['capacity_ratio']:.1%}" + (f", failed by {ends[0]}" if ends else ""))
    assert bool(ends) == fails
    print(f"  ledger: {farm.ledger_path.stat().st_size / 1e6 * 365.25 / days:.0f} MB a year")
    copy = copied(farm, scratch / "copy", 1)
    for name, cost in scheduled_steps(copy, site):
        print(f"  {name}: {cost}", flush=True)
    print(f"  status: {cost_of('status', copy.folder)}")
    shutil.rmtree(copy.folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--folder", type=Path, help="keep the simulated years here, for the next time")
    parser.add_argument("--case", nargs="+", choices=CASES, default=list(CASES))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.case:
            print(name, flush=True)
            farm = monitored_farm((given.folder or Path(scratch)) / name, *CASES[name])
            measure(farm, *CASES[name], name == "failing", Path(scratch))


if __name__ == "__main__":
    main()
