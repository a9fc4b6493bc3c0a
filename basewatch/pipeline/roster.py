"""Following the turbines that enter and leave the farm file."""

import getpass
from collections.abc import Collection
from dataclasses import replace

from alerts.lifecycle import supersede
from basewatch import clock
from basewatch.cases.succession import predecessors
from basewatch.intake.feed import Run
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.amendments import Amendment, AmendmentLog
from basewatch.ledger.turbines import load_state, save_state, stored_turbines


def follow_roster(run: Run, confirmed_new: Collection[str]) -> None:
    """Inside the caller's transaction. The turbines that are `confirmed_new` continue no other's history.

    One that has left keeps its record for its return. Its alerts close, unless a new id may stand for it.
    """
    listed, stored = {turbine.id for turbine in run.farm.turbines}, stored_turbines(run.db)
    claimed, released = _note_predecessors(run, confirmed_new)
    for turbine_id in (released - claimed - listed) | listed.intersection(stored):
        state = load_state(run.db, turbine_id)
        if state.retired == (turbine_id in listed):
            state.retired = not state.retired
            save_state(run.db, state)

    log = AlertLog(run.db)
    for turbine_id in stored:
        if turbine_id not in listed:
            run.result.notes.append(f"{turbine_id}: in the ledger but not in the farm file, so not monitored")
        if turbine_id not in listed and turbine_id not in claimed:
            why = "The turbine is no longer in the farm file, and is NOT MONITORED."
            changes = [supersede(alert, why) for alert in log.open_alerts(turbine_id)]
            log.record(changes, run.now, run.farm.title, run.farm.file.notify)


def _note_predecessors(run: Run, confirmed_new: Collection[str]) -> tuple[set[str], set[str]]:
    """Returns the turbines that a listed one may be, and those that a confirmation has ruled out."""
    claimed: set[str] = set()
    released: set[str] = set()
    states = [load_state(run.db, turbine.id) for turbine in run.farm.turbines]
    pairs = list(zip(run.farm.turbines, states, strict=True))
    doubts = {turbine.id: predecessors(run.db, run.farm, turbine, state) for turbine, state in pairs}
    for turbine_id in filter(doubts.get, confirmed_new):
        former_ids = doubts.pop(turbine_id)
        confirmed = Amendment("confirm", clock.iso(run.now), user_name(), former_id=", ".join(former_ids))
        AmendmentLog(run.db, turbine_id).add(confirmed)
        released.update(former_ids)
    claimed.update(*doubts.values())
    for turbine, state in pairs:
        before, former_ids = replace(state), doubts.get(turbine.id, [])
        if not former_ids or not state.source_key:
            state.predecessors = former_ids
        if not former_ids and (turbine.id not in claimed or turbine.id in confirmed_new):
            state.source_key = turbine.source_key
        if state != before:
            save_state(run.db, state)
    return claimed, released


def user_name() -> str:
    """That of whoever runs this process, for the record."""
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # A container's user may have no name.
        return "an unnamed user"
