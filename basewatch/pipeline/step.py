"""One turbine's step, as the coordinator sees it: what to hand to the jobs, and what to write."""

from collections.abc import Generator
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from assessment.errors import DesignError, SolverError
from assessment.foundation.events import MaintenanceHistory
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import Checkpoint, case_key, model_key
from assessment.lifetime.history import unfilled_in
from assessment.lifetime.replay import Replayed, Stretch, replay
from basewatch import clock
from basewatch.cases.as_built import AsBuiltModel
from basewatch.cases.coverage import data_until_ns
from basewatch.cases.load_estimate import LoadEstimator
from basewatch.config.farm import FileSource, Turbine
from basewatch.intake.feed import Feed, NoFeed, Run, RunResult
from basewatch.intake.file_feed import FileFeed
from basewatch.intake.scada_feed import take_in_scada
from basewatch.intake.stream_feed import StreamFeed
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import DatabaseError, transaction
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore, StoredWindow
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import load_state, save_state
from basewatch.pipeline.evaluate_alerts import evaluate_alerts
from basewatch.workers.local import Job, Task
from counting.periods import END_OF_TIME
from counting.scada_bins import ScadaBins
from ingest import ReadError

_NOTES_KEPT = 20
_STRETCH_WINDOWS = 8000
"""A job takes windows to the end of the month in which it has this many."""


class _JobFailed(Exception):
    pass


class Step:
    """An ordinary step is written in one transaction.

    A backlog is written in several, to bound memory and keep the work done. Between them the turbine is
    marked as behind, so that it shows no capacity, and the next run goes on from there.
    """

    def __init__(
        self, run: Run, turbine: Turbine, model: AsBuiltModel, maintenance: MaintenanceHistory
    ) -> None:
        self._run, self._turbine, self._model, self._maintenance = run, turbine, model, maintenance
        self._load_estimates, self._scada = (
            LoadEstimateStore(run.db, turbine.id),
            ScadaStore(run.db, turbine.id),
        )
        self._record = LoadStore(run.db, turbine.id)
        self._damage = DamageStore(run.db, turbine.id)
        self._state = load_state(run.db, turbine.id)
        # Loads may be written before the case is known. That must not cost the checkpoints ahead of them.
        same_design = model_key(self._state.case_key) == model.solved.key
        self._key = self._state.case_key if same_design else case_key(model.solved.key, "")
        kind: type[Feed] = FileFeed if isinstance(turbine.source, FileSource) else StreamFeed
        self._feed = (kind if turbine.monitored else NoFeed)(run, turbine, self._state, model.quality_limits)

    def task(self, *, take_in: bool, refusal: str | None = None) -> Task:
        """Without `take_in`, the stored windows alone are assessed. `refusal` says why none may be added."""
        state = self._state
        if take_in:
            yield from self._feed.take_in(self._write_held)
            yield from take_in_scada(self._run, self._turbine, state, self._feed.notes)
        state.source_error = refusal or state.source_error
        replayed: Replayed | None = Replayed()
        try:
            case = yield from self._find_case()
        except ReadError as error:  # Its given loads.
            state.failure = str(error)
        except _JobFailed as error:
            state.failure = f"estimating its unmonitored time: {error}"
        else:
            self._key = case.key
            replayed = None if self._may_wait() else (yield from self._catch_up(case))
        with transaction(self._run.db):
            self._write(replayed)
            state.assessment_pending, state.run_at = state.failure is not None, clock.iso(self._run.now)
            left = self._feed.finish() if take_in else RunResult()
            evaluate_alerts(self._run.db, self._run.farm, self._turbine, state, self._model, self._run.now)
            save_state(self._run.db, state)
        self._report(left, state.source_error if take_in else refusal)

    @property
    def _new_windows(self) -> dict[int, StoredWindow]:
        return self._feed.held.update.windows if self._feed.held else {}

    def _may_wait(self) -> bool:
        """Between assessments the last one stands, unless it cannot or a load is the largest yet."""
        state, peak_nm = self._state, self._record.peak_nm() or 0.0
        if self._run.assess or state.assessment_pending or state.case_key != self._key:
            return False
        return all(window.peak_nm <= peak_nm for window in self._new_windows.values())

    def _first_changed_ns(self) -> int:
        changed = (start for start, new in sorted(self._new_windows.items()) if not self._record.holds(new))
        return next(changed, END_OF_TIME)

    def _unassessed_ns(self) -> int:
        """The start of the first window that is not as it was when last assessed."""
        return min(self._first_changed_ns(), self._state.unassessed_ns or END_OF_TIME)

    def _find_case(self) -> Generator[Job, Any, Case]:
        """With the basis of its estimates, which is built anew if what it rests on has changed."""
        run, turbine, solved, held = self._run, self._turbine, self._model.solved, self._feed.held
        spans = held.update.spans if held else self._record.spans()
        valid_ns = self._state.valid_ns + self._record.valid_gain_ns(self._new_windows.values())
        extreme_nm = 1e6 * solved.baseline.characteristic_moment_mnm
        estimator = LoadEstimator(run.db, run.farm, turbine, spans, valid_ns, extreme_nm)
        load_estimate = self._load_estimates.load()
        if (
            load_estimate is None
            or load_estimate.plan != estimator.plan
            or self._first_changed_ns() < load_estimate.until_ns
        ):
            self._write_held()
            try:
                load_estimate = yield from estimator.build()
            except (ReadError, DatabaseError):
                raise
            except Exception as error:
                raise _JobFailed(repr(error)) from error
            with transaction(run.db):
                self._load_estimates.store(load_estimate)
        return Case.of(run.farm, turbine, solved, self._maintenance, load_estimate)

    def _catch_up(self, case: Case) -> Generator[Job, Any, Replayed]:
        """Replay from the last checkpoint that still holds. The last part is returned, not yet written."""
        state, from_ns = self._state, self._unassessed_ns()
        new = [window.last_ns for window in self._new_windows.values() if window.samples]
        until_ns = max([data_until_ns(self._run.db, self._turbine) or 0, *new])
        state.failure = None
        if not until_ns or not (
            from_ns < END_OF_TIME or state.assessment_pending or state.case_key != case.key
        ):
            return Replayed()
        if not (self._turbine.monitored or case.load_estimate.uses_capture_matrix):
            state.failure = "its lender has no whole ten minutes with sound loads and SCADA yet"
        elif not self._turbine.monitored and until_ns < self._turbine.commissioned_ns:
            state.failure = "its SCADA ends before it was commissioned"
        if state.failure:
            return Replayed()
        last_start_ns = max([self._record.last_start_ns(), *self._new_windows])
        start = self._damage.checkpoint(case.key, from_ns, last_start_ns)
        latest = self._damage.checkpoint(case.key, END_OF_TIME)
        while True:
            stretch = self._next_stretch(case, start, until_ns, last_start_ns)
            if stretch.final and latest != start:
                stretch = replace(stretch, latest=latest)
            reached = clock.from_ns(
                stretch.blank_until_ns or (until_ns if stretch.final else stretch.windows[-1].last_ns)
            )
            self._run.progress(
                f"{state.id}: assessing up to {reached:%Y-%m-%d} of {clock.from_ns(until_ns):%Y-%m-%d}"
            )
            try:
                replayed: Replayed = yield partial(replay, case, start, stretch, until_ns)
            except Exception as error:
                state.failure = _explained(error)
                return Replayed()
            if stretch.final:
                return replayed
            self._write_progress(replayed)
            start = replayed.checkpoints[-1]

    def _next_stretch(
        self, case: Case, start: Checkpoint | None, until_ns: int, last_start_ns: int
    ) -> Stretch:
        """The next windows, stored or about to be, up to a year's end."""
        from_ns = start.until_ns if start else -END_OF_TIME
        new = {start_ns: window for start_ns, window in self._new_windows.items() if start_ns >= from_ns}
        first_ns = min([END_OF_TIME, *new, *(window.start_ns for window in self._record.windows(from_ns, 1))])
        began_ns = start.until_ns if start else min(self._turbine.commissioned_ns, first_ns)
        year_end_ns = clock.midnight_ns(date(clock.from_ns(began_ns).year + 1, 1, 1))
        # Windows after the last sample hold nothing, so no blank year may be passed on the way to them.
        stop_ns = year_end_ns if until_ns >= year_end_ns else END_OF_TIME
        windows = self._windows_ahead(from_ns, stop_ns, new)
        if self._turbine.monitored:
            final = windows[-1].start_ns == last_start_ns if windows else first_ns == END_OF_TIME
            blank_ns = None if final or windows else year_end_ns
        else:
            final, blank_ns = until_ns < year_end_ns, min(until_ns + clock.SECOND_NS, year_end_ns)
        scada = ScadaBins.joined()
        if case.load_estimate.uses_capture_matrix:
            end_ns = max(blank_ns or 0, windows[-1].end_ns if windows else began_ns)
            scada = self._scada.around([*(unfilled_in(start) if start else ()), (began_ns, end_ns)])
        return Stretch(windows, scada, blank_ns, final)

    def _windows_ahead(self, from_ns: int, stop_ns: int, new: dict[int, StoredWindow]) -> list[StoredWindow]:
        ahead = {
            window.start_ns: window for window in self._record.windows(from_ns, _STRETCH_WINDOWS, stop_ns)
        }
        starts = sorted(ahead.keys() | new.keys())
        if len(starts) >= _STRETCH_WINDOWS:
            enough_ns = starts[_STRETCH_WINDOWS - 1]
            stop_ns = min(stop_ns, clock.next_month_ns(enough_ns))
            ahead |= {window.start_ns: window for window in self._record.windows(enough_ns, stop_ns=stop_ns)}
        return [window for start_ns, window in sorted((ahead | new).items()) if start_ns < stop_ns]

    def _write_held(self) -> None:
        if self._feed.held:
            self._write_progress(Replayed())

    def _write_progress(self, replayed: Replayed) -> None:
        with transaction(self._run.db):
            self._write(replayed)
            self._state.assessment_pending = True
            save_state(self._run.db, self._state)

    def _write(self, replayed: Replayed | None) -> None:
        """With None, the loads are stored and the last assessment stays until the next."""
        state, feed, unassessed_ns = self._state, self._feed, self._unassessed_ns()
        if self._new_windows or feed.notes:
            state.notes = self._notes()
        if batch := feed.held:
            self._load_estimates.discard_from(self._first_changed_ns())
            feed.held, state.source_fingerprint = None, self._turbine.source_fingerprint
            batch.mark_read()
            self._record.store_spans(batch.update.spans)
            self._record.store_window_parts(batch.update.window_parts)
            self._record.store_windows(batch.update.windows.values(), state)
        if replayed is None:
            state.unassessed_ns = unassessed_ns if unassessed_ns < END_OF_TIME else None
            return
        self._damage.discard_from(unassessed_ns if state.case_key == self._key else -END_OF_TIME)
        state.case_key, state.unassessed_ns = self._key, None
        self._damage.store(replayed.checkpoints, replayed.assessments)

    def _notes(self) -> list[str]:
        """Each remark once, the rarest first, so that what all files share does not drown the rest."""
        noted: dict[str, list[str]] = {}
        for name, note in self._feed.notes:
            noted.setdefault(note, []).append(name)
        lines = []
        for note, names in sorted(noted.items(), key=lambda item: len(item[1])):
            others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
            lines.append(f"{names[0]}{others}: {note}")
        return _shortened(lines)

    def _report(self, left: RunResult, source_error: str | None) -> None:
        state, result = self._state, self._run.result
        unread = [file.reason for file in self._scada.files() if file.reason]
        problems = _shortened(left.problems + unread) + ([source_error] if source_error else [])
        if state.failure:
            problems.append(f"the assessment failed, so the capacity is unknown: {state.failure}")
        result.problems += [f"{state.id}: {problem}" for problem in problems]
        result.notes += [f"{state.id}: {note}" for note in self._notes() + left.notes]


def _explained(error: Exception) -> str:
    if isinstance(error, DesignError):
        return f"after its events, {error}"
    return str(error) if isinstance(error, SolverError) else repr(error)


def _shortened(lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _NOTES_KEPT:,} more of the kind"] if len(lines) > _NOTES_KEPT else []
    return lines[:_NOTES_KEPT] + more
