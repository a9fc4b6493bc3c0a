"""The pushover of deep beams, 14 elements deep, beside the same pushover by the plain secant method.

The plain method factorises the secant stiffness at every iteration and takes its whole move. It has the
same stepping rule, starting guesses, error norm, tolerances and limit of iterations. A step that reaches
the limit is "unconverged" for both: all its iterations count, its best one stands if that is within 2%, and
otherwise the step is lost. The limit flatters the plain method, which is also run with ten times as many
iterations allowed. Times are the least of three runs on one core, once the kernels are compiled.

Run with: python -m tests.benchmarks.pushover_speed
"""

import math
import time
import tomllib
from collections import Counter
from functools import partial
from pathlib import Path
from unittest.mock import patch

from assessment.errors import SolverError
from assessment.fe import equilibrium, pushover
from assessment.fe.block_test import push_from_rest
from assessment.fe.equilibrium import (
    BFGS_RUN,
    ITERATIONS,
    LOOSE_TOLERANCE,
    TOLERANCE,
    TOLERANCE_FACTOR,
    Solution,
)
from assessment.fe.model import MaterialState, Response
from assessment.members.beam import beam_model
from assessment.members.description import Beam
from basewatch.validation import isojeh_beams as isojeh

EXAMPLE = Path(__file__).parents[2] / "examples" / "beam-fe.toml"
SPECIMENS = "CS", "C'S", "C75-0-2", "A80-0F1.5", "A70-0N0.75"


def plain_secant(
    model, state, u, forces, held=None, tolerance=TOLERANCE, iterations=ITERATIONS, min_energy=0.0
):
    response, error, load, best = Response(model), math.inf, 0.0, (math.inf, u, 0.0)
    min_energy += equilibrium._energy_floor(model, state)
    for iteration in range(iterations):
        secant = equilibrium.SecantStiffness(model, response.evaluate(model, state, u), held)
        if not secant.usable:
            break
        residual = forces - response.forces
        load, move = -secant.load(residual), secant.move(residual)
        error = math.sqrt(abs(move @ secant.unbalanced(residual)) / (abs(u @ response.forces) + min_energy))
        if error < tolerance * (1 if iteration < BFGS_RUN else TOLERANCE_FACTOR):
            return Solution(u, load, response, True, iteration, error)
        if error < best[0]:
            best = error, u, load
        u = u + move
    if best[0] < LOOSE_TOLERANCE:
        error, u, load = best
    return Solution(u, load, response.evaluate(model, state, u), False, iteration + 1, error)


METHODS = {
    "L-BFGS": equilibrium.solve_equilibrium,
    "plain secant": plain_secant,
    "plain, limit x 10": partial(plain_secant, iterations=10 * ITERATIONS),
}


def capacity_kn(model, method):
    with patch.object(pushover, "solve_equilibrium", method):
        try:
            return push_from_rest(model, MaterialState.new(model)).capacity / 1e3
        except SolverError:
            return math.nan


def seconds(model, method):
    started = time.process_time()
    capacity_kn(model, method)
    return time.process_time() - started


def work(model, method):
    counts = Counter()

    def counted(*arguments, **options):
        solution = method(*arguments, **options)
        held = len(arguments) > 4
        counts.update(iterations=solution.iterations, steps=held, unconverged=held and not solution.converged)
        return solution

    with (
        patch.object(equilibrium, "dpbtrf", wraps=equilibrium.dpbtrf) as factorise,
        patch.object(Response, "evaluate", autospec=True, side_effect=Response.evaluate) as evaluate,
    ):
        capacity = capacity_kn(model, counted)
    counts.update(factorisations=factorise.call_count, evaluations=evaluate.call_count)
    return capacity, counts


def beams():
    yield "example", Beam.model_validate(tomllib.loads(EXAMPLE.read_text(encoding="utf-8")))
    for test in isojeh.CONTROLS + isojeh.TABLE_6_1 + isojeh.FIBRE_OF_TABLE_5_2:
        if test.name in SPECIMENS:
            yield test.name, test.beam("fe")


if __name__ == "__main__":
    columns = "steps", "unconverged", "iterations", "factorisations", "evaluations"
    totals = {name: Counter() for name in METHODS}
    print(f"{'beam':11} {'method':18} {'kN':>6} {'seconds':>8}", *columns, sep="  ")
    for specimen, beam in beams():
        model = beam_model(beam)
        for name, method in METHODS.items():
            capacity, counts = work(model, method)
            counts["seconds"] = min(seconds(model, method) for _ in range(3))
            totals[name].update(counts)
            figures = (f"{counts[column]:{len(column)}}" for column in columns)
            print(f"{specimen:11} {name:18} {capacity:6.1f} {counts['seconds']:8.2f}", *figures, sep="  ")
    ours = totals.pop("L-BFGS")
    for name, theirs in totals.items():
        ratios = (f"{key} {ours[key] / theirs[key]:.2f}" for key in (*columns[2:], "seconds"))
        print(f"L-BFGS over {name}, in all:", ", ".join(ratios))
