"""Getting past damage in one turbine's part of the ledger.

What was derived is dropped, and made again. Damaged loads become a gap, and stay on record with an alert.
"""

import math
from collections import Counter
from typing import Any

from basewatch.intake.rearranging import Rearranger, rearranging
from basewatch.ledger import verify
from basewatch.ledger.checksums import DamagedData
from basewatch.ledger.database import Database, transaction
from basewatch.ledger.loads import SIMULATED, LoadStore
from basewatch.ledger.scada import ScadaStore
from basewatch.ledger.set_aside import SetAsideStore
from basewatch.ledger.turbines import load_state
from counting.blocks import WINDOW_NS
from counting.periods import DAY_NS, END_OF_TIME


def passes_spot_check(db: Database, turbine_id: str) -> bool:
    try:
        return verify.spot_check(db, turbine_id, load_state(db, turbine_id).verified_ns)
    except DamagedData:
        return False


def mend(db: Database, turbine_id: str) -> list[str]:
    """Verify all of a turbine's rows, and remove the damaged ones. Returns a note on each kind."""
    if not (rows := verify.damaged_rows(db, turbine_id)):
        return [] if verify.is_all_there(db, turbine_id) else _find_hidden_rows(db, turbine_id)
    with transaction(db):
        withdrawals = {row.rowid: verify.withdrawal_of(db, row) for row in rows if row.table == "set_aside"}
        for row in rows:
            verify.delete_row(db, row)
        with rearranging(db, turbine_id) as history:
            history.state.assessment_pending = True
            for row in rows:
                withdrawal = withdrawals[row.rowid] if row.table == "set_aside" else None
                _make_good(db, history, row, withdrawal)
    return [
        f"{turbine_id}: the ledger held damaged {verify.CONTENTS[table]} ({count:,}). Check its disk."
        for table, count in Counter(row.table for row in rows).items()
    ]


def _find_hidden_rows(db: Database, turbine_id: str) -> list[str]:
    """Windows that are still missing after that could be from any of its covered time."""
    with transaction(db):
        verify.rebuild_indexes(db)
        with rearranging(db, turbine_id) as history:
            expected, history.state.assessment_pending = history.state.samples, True
        if load_state(db, turbine_id).samples < expected:
            spans = LoadStore(db, turbine_id).spans().pairs() or [(0, 0)]
            SetAsideStore(db, turbine_id).add_damaged((spans[0][0], spans[-1][1] + WINDOW_NS), "windows")
    return [f"{turbine_id}: the ledger held a damaged key or index. Check its disk."]


def _make_good(db: Database, history: Rearranger, row: verify.DamagedRow, withdrawal: int | None) -> None:
    state, values = history.state, row.values
    if row.table == "turbines":
        state.scada_ns = ScadaStore(db, state.id).count(END_OF_TIME) * WINDOW_NS
        state.unchecked_ns = 0
    if row.table not in ("windows", "pieces", "readings", "set_aside"):
        return
    start_ns = int(_number(values.get("start_ns", values.get("day_ns")))) // WINDOW_NS * WINDOW_NS
    end_ns = start_ns + (DAY_NS if row.table == "readings" else WINDOW_NS)
    if values.get("origin") == SIMULATED:
        end_ns = max(end_ns, int(_number(values["end_ns"])))
    if row.table == "windows":
        history.uncover(start_ns, end_ns)
    elif row.table == "pieces":
        history.seal(start_ns, end_ns)
    found = values.get("data", values.get("content"))
    content, peak_nm = found if isinstance(found, bytes) else b"", _number(values.get("peak_nm"))
    SetAsideStore(db, state.id).add_damaged((start_ns, end_ns), row.table, peak_nm, content, withdrawal)


def _number(value: Any) -> float:
    """Damage can turn a number into anything."""
    return value if isinstance(value, int | float) and math.isfinite(value) and 0 < value < END_OF_TIME else 0
