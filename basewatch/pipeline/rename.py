"""Giving a turbine's history and alerts a new id. No record is read."""

from dataclasses import replace

from alerts.lifecycle import Change, supersede
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import InputError
from basewatch.intake.feed import RunResult
from basewatch.intake.read_stream import spool_path
from basewatch.intake.rearranging import rearranging
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.amendments import Amendment, AmendmentLog
from basewatch.ledger.backup import refuse_if_lost
from basewatch.ledger.database import Database, open_ledger, transaction
from basewatch.ledger.files import FileLog
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.locks import run_lock, service_lock
from basewatch.ledger.renaming import move_turbine
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.turbines import (
    is_stored,
    load_state,
    save_state,
    stored_turbines,
    turbines_with_history,
)
from basewatch.pipeline.roster import user_name
from basewatch.pipeline.run import amend_farm
from basewatch.workers.local import Progress
from counting.blocks import WINDOW_NS
from counting.periods import END_OF_TIME


def rename_turbine(
    farm: Farm,
    old: str,
    new: str,
    *,
    join: bool = False,
    by: str | None = None,
    note: str = "",
    progress: Progress | None = None,
) -> RunResult:
    """The farm file may have either id. What runs have stored under the new one joins the old history.

    If the new id has a history that may be another foundation's, that takes `join`.
    """
    listed = {turbine.id for turbine in farm.turbines}
    amendment = Amendment("rename", clock.iso(clock.now()), by or user_name(), note, former_id=old)

    def rename(db: Database) -> list[str]:
        _refuse_mistakes(db, farm, old, new, listed)
        if not join:
            _refuse_another_history(db, old, new)
        _move(db, farm, new, amendment)
        return [f"The history and the alerts of {old} are now those of {new}.", *_move_spool(farm, old, new)]

    with service_lock(farm.ledger_path):  # The service would go on writing to the old id's spool.
        if new in listed:
            return amend_farm(farm, old, rename, progress)
        refuse_if_lost(farm)
        with run_lock(farm.ledger_path), open_ledger(farm.ledger_path) as db, transaction(db):
            return RunResult(
                notes=[*rename(db), f"Now change {old!r} to {new!r} wherever {farm.path} names it."]
            )


def _refuse_mistakes(db: Database, farm: Farm, old: str, new: str, listed: set[str]) -> None:
    if not is_stored(db, old):
        known = ", ".join(stored_turbines(db)) or "none"
        raise InputError(f"{farm.ledger_path}: no turbine has the id {old!r}. Its turbines are: {known}.")
    if old == new or new != new.strip() or not new.isprintable() or not new:
        raise InputError(f"{new!r} cannot be the new id of {old}: it must be another name, on one line.")
    if not listed & {old, new}:
        raise InputError(f"{farm.path}: no turbine has the id {old!r} or {new!r}.")
    if old in listed and new in turbines_with_history(db, also_retired=True):
        raise InputError(
            f"{new} has a history of its own, and {old} is still in {farm.path}. If both are one turbine, "
            f"list it only as {new}, and rename it then."
        )


def _refuse_another_history(db: Database, old: str, new: str) -> None:
    """Joined histories cannot be parted again."""
    known = turbines_with_history(db, also_retired=True)
    same_source = known.get(new) and known[new] == known.get(old)
    if new in known and not same_source and old not in load_state(db, new).predecessors:
        raise InputError(
            f"{new} has a history of its own, which may be another foundation's. If so, rename {new} first. "
            f"If it is that of {old} too, add --join."
        )


def _move(db: Database, farm: Farm, new: str, amendment: Amendment) -> None:
    old, log, now = amendment.former_id or "", AlertLog(db), clock.now()
    closed = [supersede(alert, f"It now has the history of {old}.") for alert in log.open_alerts(new)]
    readdressed = [
        Change(replace(alert, message=new + alert.message.removeprefix(old)), "renamed", f"It was {old}.")
        for alert in log.open_alerts(old)
    ]
    log.record([*closed, *readdressed], now, farm.title, ())

    later = load_state(db, new)
    with rearranging(db, old) as history, rearranging(db, new) as joining:
        if "next_ns" in later.cursor:
            FileLog(db, new).clear()  # Undated files have their right times only after the old id's.
        for loose in joining.take_out(LoadStore(db, new).starts(0, END_OF_TIME)):
            history.offer(loose, f"the loads that were read as {new}")
    move_turbine(db, old, new)

    state = load_state(db, new)
    state.retired, state.predecessors = False, []
    if later.scada_ns:
        state.scada_ns = ScadaStore(db, new).count(END_OF_TIME) * WINDOW_NS
        LoadEstimateStore(db, new).discard_from(-1)
        state.unassessed_ns, state.unchecked_ns, state.assessment_pending = 1, 0, True
    save_state(db, state)
    AmendmentLog(db, new).add(amendment)


def _move_spool(farm: Farm, old: str, new: str) -> list[str]:
    source, target = spool_path(farm, old), spool_path(farm, new)
    if source.exists() and target.exists():
        return [f"{new} already has an MQTT spool. Messages of {old} that no run took in stay in {source}."]
    for path in source.parent.glob(f"{source.name}*"):
        path.replace(target.with_name(path.name.replace(source.name, target.name)))
    return []
