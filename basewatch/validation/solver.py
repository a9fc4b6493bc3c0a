"""Analysing many beams side by side."""

from collections.abc import Iterable
from functools import partial

from assessment.analysis.methods import analyse
from assessment.errors import SolverError
from assessment.members.description import Beam
from assessment.members.result import MemberResult
from basewatch.workers.local import Progress, Task, Workers


class Solver:
    """Gives each beam's result, or None where its solver failed. No beam is analysed twice."""

    def __init__(self, workers: Workers, progress: Progress = lambda _: None) -> None:
        self._workers, self._progress = workers, progress
        self._known: dict[Beam, MemberResult | None] = {}

    def __call__(self, beams: Iterable[Beam]) -> list[MemberResult | None]:
        beams = list(beams)
        new = [beam for beam in dict.fromkeys(beams) if beam not in self._known]

        def solve(number: int, beam: Beam) -> Task:
            """Analyse one beam and keep its result. An FE beam is handed to a worker."""
            if beam.method != "fe":  # Quicker than starting a worker.
                self._known[beam] = _result(beam)
                return
            if beam.blocks or number % 10 == 1:
                self._progress(f"FE beam {number} of {len(new)}")
            self._known[beam] = yield partial(_result, beam)

        self._workers.drive(solve(number, beam) for number, beam in enumerate(new, 1))
        return [self._known[beam] for beam in beams]


def _result(beam: Beam) -> MemberResult | None:
    try:
        return analyse(beam).result
    except SolverError:
        return None
