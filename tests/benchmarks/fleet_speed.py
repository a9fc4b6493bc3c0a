"""The cost of scheduled steps and of `reassess`, from 1 to 100 turbines. The loads are simulated.

    python -m tests.benchmarks.fleet_speed [--turbines 1 10 100] [--folder DIR] [--no-reassess]

Each turbine has the same past of 40 days, and then gets 10-minute files of its own at 50 Hz. Each step is one
`basewatch run`, with its start-up. The farm of 100 takes 4 GB of disk.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from basewatch.demo.loads import Site
from tests.benchmarks.farms import copied, cost_of, monitored_farm, scheduled_steps

SITE, DAYS = Site(0.14), 40


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--turbines", type=int, nargs="+", default=[1, 10, 100])
    parser.add_argument("--folder", type=Path, help="keep the simulated past here, for the next time")
    parser.add_argument("--reassess", action=argparse.BooleanOptionalAction, default=True)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        model = monitored_farm((given.folder or Path(scratch)) / "young", SITE, DAYS)
        cost_of("run", model.folder)
        for turbines in given.turbines:
            farm = copied(model, Path(scratch, "fleet"), turbines)
            print(f"{turbines} turbines")
            for name, cost in scheduled_steps(farm, SITE):
                print(f"  {name}: {cost}", flush=True)
            print(f"  status: {cost_of('status', farm.folder)}")
            print(f"  status --json: {cost_of('status', farm.folder, '--json')}")
            if given.reassess:
                print(f"  reassess: {cost_of('reassess', farm.folder)}", flush=True)
            shutil.rmtree(farm.folder)
    print(f"--help: {cost_of('--help')}")


if __name__ == "__main__":
    main()
