"""A run of a whole farm: check everything, then step each turbine, then send the notices."""

from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from basewatch import clock
from basewatch.cases.as_built import solve_designs
from basewatch.cases.design_loads import unusable_design_loads
from basewatch.cases.inputs_stamp import inputs_stamp
from basewatch.config.designs import read_designs, read_maintenance
from basewatch.config.farm import Farm, Turbine
from basewatch.errors import InputError
from basewatch.intake.feed import Run, RunResult
from basewatch.ledger.backup import note_ledger_in_use, refuse_if_lost
from basewatch.ledger.damage import DamageStore, keep_models
from basewatch.ledger.database import Database, DatabaseError, is_damage, open_ledger, transaction
from basewatch.ledger.files import FileLog
from basewatch.ledger.identity import identity_in_file
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.locks import PATIENCE_S, run_lock
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.set_aside import SetAsideStore
from basewatch.ledger.source_counts import SourceCountStore
from basewatch.ledger.turbines import load_state, save_state, stored_turbines
from basewatch.ledger.verify import rebuild_indexes
from basewatch.pipeline import JOB_MODULE, preflight
from basewatch.pipeline.mending import mend, passes_spot_check
from basewatch.pipeline.roster import follow_roster
from basewatch.pipeline.step import Step, isolated_step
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
    new_turbines: Collection[str] = (),
    new_ledger: bool = False,
) -> RunResult:
    """Take in what is new, assess it, and raise and send alerts.

    The turbines named in `reread` drop their stored loads and read their records afresh. That is refused if
    some of the records are gone, unless `allow_loss` is set. InputError means that nothing was changed.
    With the address of a Dask `scheduler`, the jobs run on its cluster. `new_turbines` confirms that these
    ids are not renamed turbines. With `new_ledger`, a ledger that is lost is begun afresh.
    """
    for turbine_id in (*reread, *new_turbines):
        farm.turbine(turbine_id)
    plan = _Plan(reread=reread, allow_loss=allow_loss, new_turbines=new_turbines, new_ledger=new_ledger)
    return _announced(farm, _run(farm, workers, scheduler, progress, plan))


def reassess_farm(
    farm: Farm, *, workers: int = 1, scheduler: str | None = None, progress: Progress | None = None
) -> RunResult:
    """Redo every turbine's damage and capacity from its stored windows. No record is read."""
    return _announced(farm, _run(farm, workers, scheduler, progress, _Plan(take_in=False, reassess=True)))


def advance_farm(
    farm: Farm, *, workers: int, progress: Progress, assess: bool, scheduler: str | None = None
) -> RunResult:
    """A run of the service. It sends nothing, and a mistake in one turbine's source stops no other."""
    return _run(farm, workers, scheduler, progress, _Plan(assess=assess, unattended=True))


def amend_farm(
    farm: Farm, turbine_id: str, amend: Callable[[Database], list[str]], progress: Progress | None
) -> RunResult:
    """Change a turbine's stored history in one transaction, and then assess and alert. No record is read.

    `amend` returns its notes, or raises InputError. A mistake in a source does not stand in its way.
    """
    result = _run(
        farm, 1, None, progress, _Plan(take_in=False, amend=amend, amended=turbine_id, unattended=True)
    )
    return _announced(farm, result)


@dataclass(frozen=True)
class _Plan:
    take_in: bool = True
    amend: Callable[[Database], list[str]] | None = None
    amended: str | None = None
    new_turbines: Collection[str] = ()
    new_ledger: bool = False
    reassess: bool = False
    reread: Collection[str] = ()
    allow_loss: bool = False
    assess: bool = True
    unattended: bool = False


def _run(farm: Farm, count: int, scheduler: str | None, progress: Progress | None, plan: _Plan) -> RunResult:
    progress = progress or (lambda _: None)
    stamps = {turbine.id: inputs_stamp(farm, turbine) for turbine in farm.turbines}  # Before any is read.
    designs = read_designs(farm)
    maintenance = {t.id: read_maintenance(farm, t, designs[t.id].description) for t in farm.turbines}
    path, result = farm.ledger_path, RunResult()
    if not plan.new_ledger:
        refuse_if_lost(farm)
    elif identity_in_file(path):
        raise InputError(
            f"{path}: holds a history, so there is no need for --new-ledger. To drop it, move it."
        )
    wait_s = PATIENCE_S if plan.amend else 0  # The service's runs come and go.
    with closing(open_workers(count, scheduler, JOB_MODULE, progress)) as workers, run_lock(path, wait_s):
        with open_ledger(path, afresh=plan.new_ledger) as db:
            mistakes = _look_before_writing(db, farm, plan, result)
            models = solve_designs(db, designs, workers, progress)
        with open_ledger(path, create=not plan.amend, afresh=plan.new_ledger) as db:
            note_ledger_in_use(farm)
            run = Run(db, farm, clock.now(), progress, result, plan.assess)
            with transaction(db):
                result.notes += plan.amend(db) if plan.amend else ()
                keep_models(db, (model.solved for model in models.values()))
                follow_roster(run, plan.new_turbines)
                for turbine in farm.turbines:
                    _follow_new_kind(db, turbine)
                for turbine_id in models if plan.reassess else plan.reread:
                    _start_over(db, turbine_id, loads_too=not plan.reassess)

            tasks = {}
            for turbine in farm.turbines:
                refusal = mistakes.get(turbine.id) or None
                take_in = plan.take_in and not refusal
                step = Step(
                    run,
                    turbine,
                    models[turbine.id],
                    maintenance[turbine.id],
                    stamps[turbine.id],
                    take_in,
                    refusal,
                )
                tasks[turbine.id] = isolated_step(step)
            _drive(workers, farm, tasks)
    result.notes += workers.notes
    return result


def _look_before_writing(db: Database, farm: Farm, plan: _Plan, result: RunResult) -> dict[str, str]:
    """Get past damage in the ledger, and find each turbine's mistakes. Only an unattended run bears those."""
    if plan.reassess:
        with _leaving_damage_to_its_step(), transaction(db):
            rebuild_indexes(db)
    for turbine_id in dict.fromkeys([*stored_turbines(db), *(turbine.id for turbine in farm.turbines)]):
        with _leaving_damage_to_its_step():
            if plan.reassess or turbine_id == plan.amended or not passes_spot_check(db, turbine_id):
                result.notes += mend(db, turbine_id)
    mistakes = {}
    for turbine in farm.turbines:
        with _leaving_damage_to_its_step():
            mistakes[turbine.id] = "\n".join(_mistakes(db, farm, turbine, plan))
    if any(mistakes.values()) and not plan.unattended:
        raise InputError("\n".join(filter(None, mistakes.values())))
    return mistakes


@contextmanager
def _leaving_damage_to_its_step() -> Iterator[None]:
    """A damaged page cannot be mended. The turbine's step meets it too, and reports it."""
    try:
        yield
    except DatabaseError as error:
        if not is_damage(error):
            raise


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
    if not plan.take_in:
        yield from unusable_design_loads(db, farm, turbine)
        yield from preflight.changed_source(db, farm, turbine)
        return
    if turbine.id not in plan.new_turbines:
        yield from preflight.source_of_another(db, farm, turbine)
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
        SetAsideStore(db, turbine_id).keep_only_withdrawn()
        ScadaStore(db, turbine_id).forget_files()
        state.cursor, state.notes = {}, []
    save_state(db, state)
