"""A run of a whole farm: check everything, then step each turbine, then send the notices."""

from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass

from alerts.lifecycle import supersede
from basewatch import clock
from basewatch.cases.as_built import solve_designs
from basewatch.cases.design_loads import unusable_design_loads
from basewatch.config.designs import read_designs, read_maintenance
from basewatch.config.farm import Farm, Turbine
from basewatch.errors import InputError
from basewatch.intake.feed import Run, RunResult
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.damage import DamageStore, keep_models
from basewatch.ledger.database import Database, open_ledger, run_lock, transaction
from basewatch.ledger.files import FileLog
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.source_counts import SourceCountStore
from basewatch.ledger.turbines import load_state, save_state, stored_turbines
from basewatch.pipeline import JOB_MODULE, preflight
from basewatch.pipeline.step import Step, run_step
from basewatch.publish.notices import deliver_notices
from basewatch.workers.choose import open_workers
from basewatch.workers.local import Progress, Task, Workers


def run_farm(
    farm: Farm,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    reread: Collection[str] = (),
    allow_loss: bool = False,
) -> RunResult:
    """Take in what is new, assess it, and raise and send alerts.

    The turbines named in `reread` drop their stored loads and read their records afresh. That is refused if
    some of the records are gone, unless `allow_loss` is set. InputError means that nothing was changed.
    With the address of a Dask `scheduler`, the jobs run on its cluster.
    """
    for turbine_id in reread:
        farm.turbine(turbine_id)
    plan = _Plan(reread=reread, allow_loss=allow_loss)
    return _announced(farm, _run(farm, workers, scheduler, progress, plan))


def reassess_farm(
    farm: Farm, *, workers: int = 1, scheduler: str | None = None, progress: Progress | None = None
) -> RunResult:
    """Redo every turbine's damage and capacity from its stored windows. No record is read."""
    return _announced(farm, _run(farm, workers, scheduler, progress, _Plan(reassess=True)))


def advance_farm(
    farm: Farm, *, workers: int, progress: Progress, assess: bool, scheduler: str | None = None
) -> RunResult:
    """A run of the service. It sends nothing, and a mistake in one turbine's source stops no other."""
    return _run(farm, workers, scheduler, progress, _Plan(assess=assess, unattended=True))


@dataclass(frozen=True)
class _Plan:
    reassess: bool = False
    reread: Collection[str] = ()
    allow_loss: bool = False
    assess: bool = True
    unattended: bool = False


def _run(farm: Farm, count: int, scheduler: str | None, progress: Progress | None, plan: _Plan) -> RunResult:
    progress = progress or (lambda _: None)
    designs = read_designs(farm)
    maintenance = {t.id: read_maintenance(farm, t, designs[t.id].description) for t in farm.turbines}
    with closing(open_workers(count, scheduler, JOB_MODULE, progress)) as workers, run_lock(farm.ledger_path):
        with open_ledger(farm.ledger_path) as db:
            mistakes = {t.id: "\n".join(_mistakes(db, farm, t, plan)) for t in farm.turbines}
            if any(mistakes.values()) and not plan.unattended:
                raise InputError("\n".join(filter(None, mistakes.values())))
            models = solve_designs(db, designs, workers, progress)
        with open_ledger(farm.ledger_path, create=True) as db:
            run = Run(db, farm, clock.now(), progress, RunResult(), plan.assess)
            with transaction(db):
                keep_models(db, (model.solved for model in models.values()))
                _retire_removed(run)
                for turbine in farm.turbines:
                    _follow_new_kind(db, turbine)
                for turbine_id in models if plan.reassess else plan.reread:
                    _start_over(db, turbine_id, loads_too=not plan.reassess)

            tasks = {}
            for turbine in farm.turbines:
                refusal = mistakes[turbine.id] or None
                take_in = not (plan.reassess or refusal)
                step = Step(run, turbine, models[turbine.id], maintenance[turbine.id], take_in, refusal)
                tasks[turbine.id] = run_step(step)
            _drive(workers, farm, tasks)
    run.result.notes += workers.notes
    return run.result


def _drive(workers: Workers, farm: Farm, tasks: dict[str, Task]) -> None:
    """A turbine whose loads are extrapolated starts as soon as its reference turbine is done."""
    followers: dict[Task, list[Task]] = {tasks[t.id]: [] for t in farm.turbines if t.monitored}
    for turbine in farm.turbines:
        if turbine.reference_turbine is not None:
            followers[tasks[turbine.reference_turbine]].append(tasks[turbine.id])
    workers.drive(list(followers), followers=followers)


def _announced(farm: Farm, result: RunResult) -> RunResult:
    result.problems += deliver_notices(farm)
    if farm.file.influxdb:
        from basewatch.publish.influxdb import export_results  # Its client is slow to import.

        result.problems += export_results(farm, farm.file.influxdb)
    return result


def _mistakes(db: Database, farm: Farm, turbine: Turbine, plan: _Plan) -> Iterator[str]:
    if plan.reassess:
        yield from unusable_design_loads(db, farm, turbine)
        yield from preflight.changed_source(db, farm, turbine)
        return
    afresh = turbine.id in plan.reread
    if afresh and turbine.monitored and not plan.allow_loss:
        yield from preflight.losses_on_rereading(db, farm, turbine)
    yield from preflight.mistakes(db, farm, turbine, afresh=afresh)


def _follow_new_kind(db: Database, turbine: Turbine) -> None:
    """The stored loads stay, but the old source's position means nothing to the new one."""
    state = load_state(db, turbine.id)
    if state.source_fingerprint and not turbine.same_kind(state.source_fingerprint):
        SourceCountStore(db, turbine.id).seal()
        state.cursor = {}
        save_state(db, state)


def _start_over(db: Database, turbine_id: str, loads_too: bool) -> None:
    state = load_state(db, turbine_id)
    DamageStore(db, turbine_id).discard_from()
    LoadEstimateStore(db, turbine_id).discard_from(-1)
    state.assessment_pending, state.alert_fingerprint = True, ""
    if loads_too:
        FileLog(db, turbine_id).clear()
        SourceCountStore(db, turbine_id).clear()
        LoadStore(db, turbine_id).clear_measured(state)
        ScadaStore(db, turbine_id).forget_files()
        state.cursor, state.notes = {}, []
    save_state(db, state)


def _retire_removed(run: Run) -> None:
    """Close the alerts of turbines that have left the farm file. Their record is kept for their return."""
    log, listed = AlertLog(run.db), {turbine.id for turbine in run.farm.turbines}
    for turbine_id in stored_turbines(run.db):
        if turbine_id not in listed:
            why = "The turbine is no longer in the farm file, and is NOT MONITORED."
            changes = [supersede(alert, why) for alert in log.open_alerts(turbine_id)]
            log.record(changes, run.now, run.farm.title, run.farm.file.notify)
            run.result.notes.append(f"{turbine_id}: in the ledger but not in the farm file, so not monitored")
