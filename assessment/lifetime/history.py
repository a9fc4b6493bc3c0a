"""A foundation taken through time: measured windows, filled gaps and dated events, each in its turn."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from assessment.errors import SolverError
from assessment.lifetime.assess import assess
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import DatedAssessment
from assessment.lifetime.gaps import SHORTEST_GAP_NS, fill_gaps
from assessment.lifetime.merging import FEWEST_WINDOWS, apply_windows
from assessment.lifetime.state import LifeState, with_events
from counting.periods import DAY_NS, SECOND_NS, from_ns, next_month_ns
from counting.scada_bins import ScadaBins

_QUARTERLY_LOOKBACK_NS = 400 * DAY_NS
"""The history has an assessment for each quarter in the data's last 400 days, and for each year before."""


class StoredWindow(Protocol):
    """A counted window in its stored form. `first_ns` and `last_ns` are its first and last samples."""

    start_ns: int
    end_ns: int
    first_ns: int
    last_ns: int
    samples: int
    covered_ns: int
    valid_ns: int
    data: bytes


@dataclass
class LifeHistory:
    """Carries `state` forward in time.

    Time is cut into periods. One ends with each month, and before each day on which the foundation changes.
    Measured windows do their damage as they come. Gaps wait for their period's end, and are filled together.
    """

    case: Case
    state: LifeState
    scada: ScadaBins
    data_until_ns: int
    """The end of all the turbine's data, which may lie beyond the windows that this history is given."""
    assessments: list[DatedAssessment] = field(default_factory=list)
    """Those made along the way: at the ends of years and quarters, and before and after each event."""

    def add_period(self, windows: Sequence[StoredWindow], end_ns: int) -> None:
        """Take windows of one period. No other window starts before `end_ns`."""
        loaded = [window for window in windows if window.samples]
        batches = [loaded] if len(loaded) >= FEWEST_WINDOWS else [[window] for window in loaded]
        for batch in batches:
            self._cross_gap(batch[0].first_ns, close_until_ns=batch[0].first_ns)
            self._apply(batch)
        self.state.until_ns = max(windows[-1].end_ns, end_ns)

    def skip_to(self, time_ns: int) -> None:
        """Go on to a time before which there is no further window."""
        self._cross_gap(time_ns, close_until_ns=time_ns - 1)
        self.state.until_ns = max(self.state.until_ns, time_ns)

    def _cross_gap(self, time_ns: int, close_until_ns: int) -> None:
        """Go through time without a record, and close each period that ends by `close_until_ns`."""
        while (end_ns := self.case.period_end_ns(self.state.totals.period_start_ns)) <= close_until_ns:
            self._note_missing_until(end_ns)
            self._close_period(end_ns)
        self._note_missing_until(time_ns)

    def _note_missing_until(self, time_ns: int) -> None:
        totals = self.state.totals
        if self._note_gap(totals.now_ns, time_ns):
            self.state.last_ns = time_ns - SECOND_NS
        totals.now_ns = max(totals.now_ns, time_ns)

    def _note_gap(self, start_ns: int, end_ns: int) -> bool:
        """Returns whether this time will be filled."""
        will_be_filled = end_ns - start_ns >= SHORTEST_GAP_NS and self.case.gap_loads is not None
        if will_be_filled:
            self.state.totals.add_gap(start_ns, end_ns)
        return will_be_filled

    def _close_period(self, end_ns: int) -> None:
        """Close a period: fill its gaps, and then apply the events of the day that begins."""
        case, state = self.case, self.state
        state.totals = fill_gaps(case, state.totals, state.model, self.scada)
        if end_ns == next_month_ns(state.totals.period_start_ns) and self._assessment_due_at(end_ns):
            self._assess_as_of(state.last_ns)

        day_before, state.totals.period_start_ns = state.day, end_ns
        has_events = any(event.date == state.day for event in case.maintenance.events)
        if has_events:
            self._assess_as_of(state.last_ns)
        state.model = with_events(state.model, case.maintenance, day_before, state.day)
        if has_events:
            self._assess_as_of(max(state.last_ns, end_ns))
        state.renew_snapshot()

    def _assessment_due_at(self, month_start_ns: int) -> bool:
        month = from_ns(month_start_ns).month
        return month == 1 or (month % 3 == 1 and self.data_until_ns - month_start_ns < _QUARTERLY_LOOKBACK_NS)

    def _assess_as_of(self, time_ns: int) -> None:
        if self.state.last_ns:
            with suppress(SolverError):  # Skip this point. The current assessment does not depend on it.
                found = assess(self.case, self.state, self.scada)
                self.assessments.append(replace(found, data_until_ns=time_ns))

    def _apply(self, windows: Sequence[StoredWindow]) -> None:
        """Count measured windows on from the rainflow residue, and add their damage."""
        state, totals = self.state, self.state.totals
        series = state.residue.add_stored([window.data for window in windows])
        days = np.array([window.start_ns // DAY_NS for window in windows])
        state.model = apply_windows(state.model, series, days)

        totals.pseudo_damage = totals.pseudo_damage_with([direction.whole() for direction in series])
        for window in windows:
            totals.covered_s += window.covered_ns / SECOND_NS
            known_ns = window.valid_ns if self.case.load_estimate.from_valid else window.covered_ns
            self._note_gap(totals.now_ns, window.first_ns)
            self._note_gap(window.first_ns + known_ns, window.last_ns)
            totals.now_ns, state.last_ns = max(totals.now_ns, window.last_ns), window.last_ns
        if state.model.needs_new_snapshot(state.snapshot):
            state.renew_snapshot()
