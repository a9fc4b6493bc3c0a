"""Checking a turbine's new loads for plausibility, day by day from the last past that still holds."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from basewatch import clock
from basewatch.config.farm import Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.database import Database
from basewatch.ledger.doubts import DoubtedWindow, DoubtStore
from basewatch.ledger.loads import MEASURED, LoadStore, StoredWindow
from basewatch.ledger.scada import Row, ScadaStore
from basewatch.workers.local import Job
from counting import plausibility
from counting.periods import DAY_NS, END_OF_TIME
from counting.window_statistics import window_statistics

_DAYS_AT_ONCE = 30
_MOSTLY = 0.9
_DAYS_KEPT = 3


@dataclass
class Checked:
    """The doubts from `since_ns` on, and the pasts to store, by the start of their day."""

    since_ns: int
    settings: str
    doubts: list[DoubtedWindow] = field(default_factory=list)
    pasts: dict[int, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class _Settings:
    extreme_nm: float
    relearn_ns: tuple[int, ...]


def check_plausibility(
    db: Database, turbine: Turbine, extreme_nm: float, changed_ns: int, held: Mapping[int, StoredWindow]
) -> Generator[Job, Any, Checked | None]:
    """Check the stored and the `held` windows from the first change on. None if there is nothing to do."""
    store, loads = DoubtStore(db, turbine.id), LoadStore(db, turbine.id)
    settings = _Settings(extreme_nm, tuple(sorted(map(clock.midnight_ns, turbine.relearn_on))))
    key = fingerprint(plausibility.VERSION, vars(settings))
    if store.past_settings() not in (None, key):
        changed_ns = 0
    if changed_ns == END_OF_TIME:
        return None
    since_ns, past = store.past_by(changed_ns) or (0, plausibility.Past().to_bytes())
    checked, from_ns, day_before_ns = Checked(since_ns, key), since_ns, since_ns

    while (
        first_ns := min([loads.next_measured_ns(from_ns), *(s for s in held if s >= from_ns)])
    ) < END_OF_TIME:
        from_ns = first_ns - first_ns % DAY_NS
        stop_ns = from_ns + _DAYS_AT_ONCE * DAY_NS
        windows = {window.start_ns: window for window in loads.windows(from_ns, stop_ns=stop_ns)}
        windows |= {start_ns: window for start_ns, window in held.items() if from_ns <= start_ns < stop_ns}
        usable = [window for _, window in sorted(windows.items()) if _can_be_judged(window)]
        scada = sorted(ScadaStore(db, turbine.id).rows(from_ns, stop_ns), key=lambda row: row[0])
        doubts, pasts, past = yield partial(_check_days, settings, day_before_ns, past, usable, scada)
        checked.doubts += doubts
        checked.pasts = _thinned(checked.pasts | pasts)
        from_ns, day_before_ns = stop_ns, max(pasts, default=day_before_ns)
    return checked


def _can_be_judged(window: StoredWindow) -> bool:
    return window.origin == MEASURED and window.valid_ns >= _MOSTLY * window.covered_ns > 0


def _thinned(pasts: dict[int, bytes]) -> dict[int, bytes]:
    """The last days, and the first day of each month."""
    firsts = {clock.next_month_ns(day_ns): day_ns for day_ns in sorted(pasts, reverse=True)}
    return {day_ns: pasts[day_ns] for day_ns in {*firsts.values(), *sorted(pasts)[-_DAYS_KEPT:]}}


def _check_days(
    settings: _Settings, day_before_ns: int, stored: bytes, windows: Sequence[StoredWindow], scada: list[Row]
) -> tuple[list[DoubtedWindow], dict[int, bytes], bytes]:
    """The job. Returns the doubts, the past before each day, and the past after the last."""
    starts = np.array([row[0] for row in scada], np.int64)
    readings = np.array([row[1:4] for row in scada], np.float64).reshape(-1, 3)
    doubted, pasts = [], {}
    for day, same_day in groupby(windows, lambda window: window.start_ns // DAY_NS):
        day_ns, by_start = day * DAY_NS, {window.start_ns: window for window in same_day}
        if any(day_before_ns < time_ns <= day_ns for time_ns in settings.relearn_ns):
            stored = plausibility.Past().to_bytes()
        pasts[day_ns], day_before_ns = stored, day_ns
        rows = slice(*starts.searchsorted([day_ns, day_ns + DAY_NS]))
        past, doubts = plausibility.check_day(
            plausibility.Past.from_bytes(stored),
            window_statistics([window.data for window in by_start.values()]),
            plausibility.ScadaDay(starts[rows], *readings[rows].T),
            settings.extreme_nm,
        )
        stored = past.to_bytes()
        for doubt in doubts:
            window = by_start[doubt.start_ns]
            doubted.append(
                DoubtedWindow(doubt.start_ns, doubt.kind, doubt.channel, window.samples, window.valid_ns)
            )
    return doubted, pasts, stored
