"""Giving a turbine a made-up past, as windows that were never read from a record."""

from collections.abc import Iterable

from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import InputError
from basewatch.intake.partial_windows import stored
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import open_ledger, transaction
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import SIMULATED, LoadStore
from basewatch.ledger.locks import run_lock
from basewatch.ledger.turbines import load_state, save_state
from counting.blocks import WINDOW_NS
from counting.periods import END_OF_TIME
from counting.windows import CountedWindow


def store_simulated_history(farm: Farm, turbine_id: str, windows: Iterable[CountedWindow]) -> None:
    """Store windows, all or none, for the next run to assess like any others.

    Each must begin and end on a 10-minute boundary, in time that is not yet covered.
    """
    farm.turbine(turbine_id)
    if not farm.simulated:
        raise InputError(f"{farm.path}: farm.simulated must be true for a farm to hold simulated history")
    with run_lock(farm.ledger_path), open_ledger(farm.ledger_path, create=True) as db, transaction(db):
        record, state = LoadStore(db, turbine_id), load_state(db, turbine_id)
        spans, first_ns = record.spans(), END_OF_TIME
        for window in windows:
            name = f"{turbine_id}: the simulated window from {clock.iso(clock.from_ns(window.start_ns))}"
            if window.start_ns % WINDOW_NS or window.end_ns % WINDOW_NS:
                raise InputError(f"{name} does not begin and end on a 10-minute boundary")
            if spans.overlapping(window.start_ns, window.end_ns - 1):
                raise InputError(f"{name} overlaps loads that are already stored")
            spans.add(window.start_ns, window.end_ns - 1, bridge_ns=1)
            record.store_windows([stored(window, SIMULATED)], state)
            first_ns, state.assessment_pending = min(first_ns, window.start_ns), True
        DamageStore(db, turbine_id).discard_from(first_ns)
        LoadEstimateStore(db, turbine_id).discard_from(first_ns)
        record.store_spans(spans)
        save_state(db, state)
