"""One turbine's step in a run, as the coordinator sees it: its stages in order."""

from collections.abc import Generator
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
from basewatch.intake.feed import Feed, NoFeed, Run, RunResult, shortened
from basewatch.intake.file_feed import FileFeed
from basewatch.intake.scada_feed import take_in_scada
from basewatch.intake.stream_feed import StreamFeed
from basewatch.ledger.database import DatabaseError, transaction
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import TurbineState, load_state, save_state
from basewatch.pipeline.catch_up import AssessmentFailed, catch_up
from basewatch.pipeline.evaluate_alerts import evaluate_alerts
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
    take_in: bool
    refusal: str | None = None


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

    # 2. Assemble the case, and carry the damage on from the last checkpoint that is still valid.
    replayed: Replayed | None = None
    try:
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
            raise  # The ledger's fault ends the whole run.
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
    if state.failure:
        problems.append(f"the assessment failed, so the capacity is unknown: {state.failure}")
    return problems
