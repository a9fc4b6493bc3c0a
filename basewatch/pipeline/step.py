"""One turbine's step in a run, as the coordinator sees it: its stages in order."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from assessment.foundation.maintenance import MaintenanceHistory
from assessment.lifetime.case import Case
from assessment.lifetime.replay import Replayed
from basewatch import clock
from basewatch.cases.as_built import AsBuiltModel
from basewatch.cases.assemble import assemble_case
from basewatch.cases.design_loads import design_load_notes
from basewatch.cases.load_estimate import LoadEstimator
from basewatch.cases.reference_period import ReferencePeriod
from basewatch.config.farm import FileSource, Turbine
from basewatch.errors import BasewatchError, described
from basewatch.intake.feed import Feed, NoFeed, Run, RunResult, shortened
from basewatch.intake.file_feed import FileFeed
from basewatch.intake.scada_feed import take_in_scada
from basewatch.intake.stream_feed import StreamFeed
from basewatch.ledger.checksums import DamagedData
from basewatch.ledger.database import DatabaseError, is_damage, transaction
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.set_aside import SetAsideStore
from basewatch.ledger.turbines import TurbineState, load_state, save_state
from basewatch.ledger.verify import after_spot_check
from basewatch.pipeline.catch_up import AssessmentFailed, catch_up
from basewatch.pipeline.evaluate_alerts import evaluate_alerts
from basewatch.pipeline.mending import mend
from basewatch.pipeline.plausibility import check_plausibility
from basewatch.pipeline.writer import StepWriter
from basewatch.workers.local import Job, Task
from ingest import ReadError


@dataclass(frozen=True)
class Step:
    """A step's inputs. Without `take_in`, only stored windows are assessed, and `refusal` may say why."""

    run: Run
    turbine: Turbine
    as_built: AsBuiltModel
    maintenance: MaintenanceHistory
    inputs_stamp: str
    take_in: bool
    refusal: str | None = None


def isolated_step(step: Step) -> Task:
    """`run_step`, with damaged rows mended on the way. Only a failure that all would share stops the run."""
    run, turbine_id = step.run, step.turbine.id
    try:
        try:
            yield from run_step(step)
        except DamagedData:
            run.result.notes += mend(run.db, turbine_id)
            yield from run_step(step)
    except Exception as error:
        if isinstance(error, DatabaseError | BasewatchError) and not is_damage(error):
            raise  # A full disk or a lock.
        cause = f"its part of the ledger is damaged ({error})" if is_damage(error) else described(error)
        run.result.problems.append(f"{turbine_id}: nothing could be done for it: {cause}")
        with suppress(Exception):  # The same fault may stand in the way.
            _record_failure(step, cause)


def _record_failure(step: Step, cause: str) -> None:
    run = step.run
    with transaction(run.db):
        state = load_state(run.db, step.turbine.id)
        state.failure, state.assessment_pending = cause, True
        save_state(run.db, state)
    with transaction(run.db):
        evaluate_alerts(run.db, run.farm, step.turbine, state, step.as_built, run.now)


def run_step(step: Step) -> Task:
    """Take in what is new, assess it if that is due, and write the result together with its alerts.

    Each `yield from` hands jobs to the workers, and goes on with their results. Only this process writes.
    """
    run, turbine = step.run, step.turbine
    state = load_state(run.db, turbine.id)
    feed = _feed_type(turbine)(run, turbine, state, step.as_built.quality_limits)
    writer = StepWriter(run.db, turbine, state, feed, step.as_built.solved.key)

    # 1. Take in loads and SCADA. The last batch of loads is held back for the step's final transaction.
    if step.take_in:
        yield from feed.take_in(writer.write_held)
        yield from take_in_scada(run, turbine, state, feed.notes)
    state.source_error = step.refusal or state.source_error

    # 2. Check the loads' plausibility, assemble the case, and carry the damage on from the last checkpoint.
    replayed: Replayed | None = None
    try:
        yield from _check_loads(step, writer)
        case = yield from _current_case(step, writer)
        writer.case_key, state.failure = case.key, None
        if _assessment_is_due(run, writer):
            replayed = yield from catch_up(run, turbine, case, writer)
    except AssessmentFailed as failure:
        replayed, state.failure = Replayed(), str(failure)  # Nothing new, and nothing outdated is kept.

    # 3. Write the source's position, the loads, the damage and the alerts, all or nothing.
    with transaction(run.db):
        writer.write(replayed)
        state.assessment_pending, state.run_at = state.failure is not None, clock.iso(run.now)
        source_result = feed.finish() if step.take_in else RunResult()
        state.verified_ns = after_spot_check(run.db, turbine.id, state.verified_ns)
        state.left_out = dict(feed.left_out) if step.take_in else state.left_out
        state.inputs_stamp = step.inputs_stamp
        save_state(run.db, state)
        evaluate_alerts(run.db, run.farm, turbine, state, step.as_built, run.now)

    # 4. Tell the run what was left undone.
    problems = _problems(step, state, source_result)
    run.result.problems += [f"{turbine.id}: {problem}" for problem in problems]
    run.result.notes += [f"{turbine.id}: {note}" for note in feed.summed_notes() + source_result.notes]


def _feed_type(turbine: Turbine) -> type[Feed]:
    if not turbine.monitored:
        return NoFeed
    return FileFeed if isinstance(turbine.source, FileSource) else StreamFeed


def _check_loads(step: Step, writer: StepWriter) -> Task:
    extreme_nm, changed_ns = step.as_built.solved.extreme_moment_nm, writer.first_unchecked_ns
    try:
        checked = yield from check_plausibility(
            step.run.db, step.turbine, extreme_nm, changed_ns, writer.held_windows
        )
    except DatabaseError:
        raise
    except Exception as error:
        raise AssessmentFailed(f"checking that its loads are plausible: {error!r}") from error
    if checked:
        writer.hold_check(checked, clock.to_ns(step.run.now))


def _current_case(step: Step, writer: StepWriter) -> Generator[Job, Any, Case]:
    """The turbine's case. Its load estimate is built anew if its reference period has changed."""
    db, farm, turbine, solved = step.run.db, step.run.farm, step.turbine, step.as_built.solved
    period = ReferencePeriod(db, turbine, writer.spans(), writer.valid_ns(), solved.extreme_moment_nm)
    estimator, estimates = LoadEstimator(db, farm, turbine, period), LoadEstimateStore(db, turbine.id)
    estimate = estimates.load()
    if estimate is None or estimate.plan != estimator.plan or writer.first_changed_ns < estimate.until_ns:
        writer.write_held()
        try:
            estimate = yield from estimator.build()
            step.run.result.notes += [f"{turbine.id}: {note}" for note in design_load_notes(farm, turbine)]
        except DatabaseError:
            raise
        except ReadError as error:  # Its design loads cannot be used.
            raise AssessmentFailed(str(error)) from error
        except Exception as error:
            raise AssessmentFailed(f"estimating its unmonitored time: {error!r}") from error
        with transaction(db):
            estimates.store(estimate)
    return assemble_case(farm, turbine, solved, step.maintenance, estimate)


def _assessment_is_due(run: Run, writer: StepWriter) -> bool:
    """Whether the run asks for one, none is stored for this case, or the loads have a new highest peak."""
    return run.assess or writer.lacks_assessment or writer.has_new_highest_peak()


def _problems(step: Step, state: TurbineState, source_result: RunResult) -> list[str]:
    unread_scada = [file.reason for file in ScadaStore(step.run.db, state.id).files() if file.reason]
    problems = shortened(source_result.problems + unread_scada)
    if source_error := state.source_error if step.take_in else step.refusal:
        problems.append(source_error)
    if any(entry.cause == "damaged" for entry in SetAsideStore(step.run.db, state.id).in_question()):
        problems.append("some of its stored data is damaged, and is not counted. See its alert.")
    if state.failure:
        problems.append(f"the assessment failed, so the capacity is unknown: {state.failure}")
    return problems
