"""Bringing a turbine's damage up to its last data, in jobs of at most a year each."""

import math
from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import Any

from assessment.errors import DesignError, SolverError
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import Checkpoint
from assessment.lifetime.replay import Replayed, Stretch, replay
from assessment.lifetime.state import unfilled_in
from basewatch import clock
from basewatch.cases.coverage import data_until_ns
from basewatch.config.farm import Turbine
from basewatch.intake.feed import Run
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database
from basewatch.ledger.doubts import DoubtStore
from basewatch.ledger.loads import LoadStore, StoredWindow
from basewatch.ledger.scada import ScadaStore
from basewatch.pipeline.writer import StepWriter
from basewatch.workers.local import Job
from counting.partial_window import partial_windows
from counting.periods import END_OF_TIME
from counting.scada_bins import ScadaBins
from counting.windows import count_window

_STRETCH_WINDOWS = 8000
"""A job takes windows to the end of the month in which it has this many."""


class AssessmentFailed(Exception):
    """This turbine's capacity cannot be given. The message says why, and the other turbines go on."""


def catch_up(run: Run, turbine: Turbine, case: Case, writer: StepWriter) -> Generator[Job, Any, Replayed]:
    """Replay from the last checkpoint that still holds. The last stretch is returned, not yet written."""
    loads, damage = LoadStore(run.db, turbine.id), DamageStore(run.db, turbine.id)
    held_ends = [window.last_ns for window in writer.held_windows.values() if window.samples]
    until_ns = max([data_until_ns(run.db, turbine) or 0, *held_ends])
    from_ns = writer.first_unassessed_ns
    if not until_ns or (from_ns == END_OF_TIME and not writer.lacks_assessment):
        return Replayed()
    if not case.monitored:
        _check_extrapolation(case, until_ns)

    last_start_ns = max([loads.last_start_ns(), *writer.held_windows])
    backlog = _Backlog(case, loads, ScadaStore(run.db, turbine.id), until_ns, last_start_ns)
    start = damage.checkpoint(case.key, from_ns, last_start_ns)
    latest = damage.checkpoint(case.key, END_OF_TIME)
    while True:
        stretch = backlog.stretch_after(start, writer.held_windows, latest)
        reached_ns = stretch.blank_until_ns or (until_ns if stretch.final else stretch.windows[-1].last_ns)
        reached, end = (f"{clock.from_ns(time_ns):%Y-%m-%d}" for time_ns in (reached_ns, until_ns))
        run.progress(f"{turbine.id}: assessing up to {reached} of {end}")
        try:
            replayed: Replayed = yield partial(replay, case, start, stretch, until_ns)
        except Exception as error:
            raise AssessmentFailed(_explained(error)) from error
        if stretch.final:
            return replayed
        writer.write_progress(replayed)
        start = replayed.checkpoints[-1]


def replay_unstored(db: Database, turbine: Turbine, case: Case) -> Generator[Job, Any, Replayed]:
    """Replay the whole life, and return its last stretch. Nothing is written."""
    loads, until_ns = LoadStore(db, turbine.id), data_until_ns(db, turbine) or 0
    backlog, start = _Backlog(case, loads, ScadaStore(db, turbine.id), until_ns, loads.last_start_ns()), None
    while True:
        stretch = backlog.stretch_after(start, {}, None)
        replayed: Replayed = yield partial(replay, case, start, stretch, until_ns)
        if stretch.final:
            return replayed
        start = replayed.checkpoints[-1]


def _check_extrapolation(case: Case, until_ns: int) -> None:
    if not case.load_estimate.uses_capture_matrix:
        raise AssessmentFailed(
            "its reference turbine has no whole ten minutes with valid loads and SCADA yet"
        )
    if until_ns < case.commissioned_ns:
        raise AssessmentFailed("its SCADA ends before it was commissioned")


def _explained(error: Exception) -> str:
    if isinstance(error, DesignError):
        return f"after its events, {error}"
    return str(error) if isinstance(error, SolverError) else repr(error)


@dataclass(frozen=True)
class _Backlog:
    """A turbine's data, which end at `until_ns`. Their last window starts at `last_start_ns`."""

    case: Case
    loads: LoadStore
    scada: ScadaStore
    until_ns: int
    last_start_ns: int

    def stretch_after(
        self, start: Checkpoint | None, held: Mapping[int, StoredWindow], latest: Checkpoint | None
    ) -> Stretch:
        """The next windows, stored or held, up to a year's end."""
        from_ns = start.until_ns if start else -END_OF_TIME
        held = {start_ns: window for start_ns, window in held.items() if start_ns >= from_ns}
        first_ns = min([END_OF_TIME, *held, *(window.start_ns for window in self.loads.windows(from_ns, 1))])
        began_ns = start.until_ns if start else min(self.case.commissioned_ns, first_ns)
        year_end_ns = clock.midnight_ns(date(clock.from_ns(began_ns).year + 1, 1, 1))
        # Windows after the last sample hold nothing, so no blank year may be passed on the way to them.
        windows = self._windows(from_ns, year_end_ns if self.until_ns >= year_end_ns else END_OF_TIME, held)

        if self.case.monitored:
            final = windows[-1].start_ns == self.last_start_ns if windows else first_ns == END_OF_TIME
            blank_until_ns = None if final or windows else year_end_ns
        else:
            final = self.until_ns < year_end_ns
            blank_until_ns = min(self.until_ns + clock.SECOND_NS, year_end_ns)

        scada = ScadaBins.joined()
        if self.case.load_estimate.uses_capture_matrix:
            end_ns = max(blank_until_ns or 0, windows[-1].end_ns if windows else began_ns)
            scada = self.scada.around([*(unfilled_in(start) if start else ()), (began_ns, end_ns)])
        return Stretch(windows, scada, blank_until_ns, final, latest if final and latest != start else None)

    def _windows(self, from_ns: int, stop_ns: int, held: dict[int, StoredWindow]) -> list[StoredWindow]:
        stored = {one.start_ns: one for one in self.loads.windows(from_ns, _STRETCH_WINDOWS, stop_ns)}
        starts = sorted(stored.keys() | held.keys())
        if len(starts) >= _STRETCH_WINDOWS:
            enough_ns = starts[_STRETCH_WINDOWS - 1]
            stop_ns = min(stop_ns, clock.next_month_ns(enough_ns))
            stored |= {one.start_ns: one for one in self.loads.windows(enough_ns, stop_ns=stop_ns)}
        doubts = DoubtStore(self.loads.db, self.loads.turbine).between(from_ns, stop_ns)
        stored |= {d.start_ns: self._as_a_gap(stored[d.start_ns]) for d in doubts if d.start_ns in stored}
        return [window for start_ns, window in sorted((stored | held).items()) if start_ns < stop_ns]

    def _as_a_gap(self, window: StoredWindow) -> StoredWindow:
        """Implausible loads give way to estimated ones. An overload in them may be real, and counts too."""
        if not (self.case.load_estimate.from_valid or self.case.has_design_loads):
            return window  # There is nothing better.
        if window.peak_nm >= self.case.solved.extreme_moment_nm:
            return replace(window, covered_ns=0, valid_ns=0)
        return replace(window, covered_ns=0, valid_ns=0, data=_without_cycles())


@cache
def _without_cycles() -> bytes:
    return count_window(next(partial_windows([0], [math.nan], [math.nan]))).to_bytes()
