"""Whether derating, curtailing or lighter loads ever shorten a life, on SIMULATED turbines.

Run with: python -m tests.benchmarks.ordered_lives what-if|run solid|corroding|slice [SEEDS [FIRST_SEED]]
"""

import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from tests.ordered_lives import assessed_farm, figures, forecasts, gentler_and_gentler, reversals

RUST = """[[turbines.events]]
date = 2000-01-01
kind = "corrosion"
bars = "bottom radial bars"
mm_per_year = 0.1"""
KINDS = {"solid": {}, "corroding": {"tables": RUST}, "slice": {"edit": lambda text: text + 'kind = "slice"'}}
SIZES = 1.2, 1.1, 1.0, 0.98, 0.9, 0.8


def chains(command, folder, seed, options):
    if command == "run":
        runs = [forecasts(assessed_farm(folder / str(size), seed, size, **options)) for size in SIZES]
        return {turbine: [run[turbine] for run in runs] for turbine in runs[0]}
    rng = np.random.default_rng(seed)
    farm = assessed_farm(folder, seed, rng.uniform(0.9, 1.2), **options)
    return {
        f"{turbine.id}, {name}": chain
        for turbine in farm.turbines
        for name, chain in gentler_and_gentler(farm, turbine.id, rng).items()
    }


def main(command, kind, seeds=3, first=0):
    compared = moved = wrong = 0
    for seed in range(int(first), int(first) + int(seeds)):
        with tempfile.TemporaryDirectory() as folder:
            for name, chain in chains(command, Path(folder), seed, KINDS[kind]).items():
                steps = [(a[key], b[key]) for a, b in pairwise(map(figures, chain)) for key in a]
                compared, moved = compared + len(steps), moved + sum(a != b for a, b in steps)
                for reversal in reversals(chain):
                    wrong += 1
                    print(
                        "seed {}, {}, step {}: {} falls from {:.5g} to {:.5g}".format(seed, name, *reversal)
                    )
        print(
            f"To seed {seed}: {compared} pairs of figures, {moved} differ, {wrong} the wrong way", flush=True
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
