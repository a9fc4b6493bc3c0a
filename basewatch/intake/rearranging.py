"""Taking counted windows out of a turbine's history, and putting windows into it, without their records."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from basewatch.intake.disputes import Disputes, adds_nothing
from basewatch.intake.partial_windows import WindowPart, counted_window, one_per_stream
from basewatch.intake.windows import BRIDGE_BETWEEN_NS
from basewatch.ledger.database import Database
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.set_aside import LooseWindow
from basewatch.ledger.source_counts import SourceCountStore
from basewatch.ledger.turbines import TurbineState, load_state, save_state
from counting.periods import END_OF_TIME, from_ns, midnight_ns

_WINDOWS_AT_ONCE = 1000


class Rearranger:
    """Works inside the caller's transaction, through `rearranging`."""

    def __init__(self, db: Database, state: TurbineState) -> None:
        self._db, self.state = db, state
        self._loads, self._counts = LoadStore(db, state.id), SourceCountStore(db, state.id)
        self._spans, self._changed_ns = self._loads.spans(), END_OF_TIME

    def take_out(self, starts: Sequence[int]) -> Iterator[LooseWindow]:
        """Remove these stored windows. Their time becomes a gap."""
        for first in range(0, len(starts), _WINDOWS_AT_ONCE):
            page, taken = starts[first : first + _WINDOWS_AT_ONCE], []
            for start_ns in page:
                window = self._loads.with_details(self._loads.windows(start_ns, 1)[0])
                count = self._counts.between(start_ns, start_ns + 1).get(start_ns)
                spans = self._spans.remove(start_ns, window.end_ns - 1)
                taken.append(LooseWindow(window, self._loads.window_parts(start_ns), spans, count))
            self._remove(page)
            yield from taken

    def uncover(self, start_ns: int, end_ns: int) -> None:
        """Make a gap of a window that cannot be read."""
        self._spans.remove(start_ns, end_ns - 1)
        self._remove([start_ns])

    def seal(self, start_ns: int, end_ns: int) -> None:
        """Let no more samples join a window whose parts are lost."""
        self._loads.store_window_parts({start_ns: []})
        self._spans.add(start_ns, end_ns - 1, bridge_ns=1)

    def offer(self, loose: LooseWindow, stream: str) -> None:
        """Count a window as if it had just come: in a gap, beside other samples, or else as a rival."""
        start_ns = loose.window.start_ns
        present = self._loads.window_at(start_ns)
        is_free = not any(self._spans.overlapping(*span) for span in loose.spans)
        if is_free and present is None:
            self._store(loose)
        elif is_free and loose.parts and (parts := self._loads.window_parts(start_ns)):
            joined = one_per_stream(map(WindowPart.from_stored, [*parts, *loose.parts]))
            stored_parts = [part.to_stored() for part in joined]
            self._store(replace(loose, window=counted_window(joined), parts=stored_parts))
        elif (
            present
            and present.start_ns == start_ns
            and present.covered_ns < loose.window.covered_ns
            and adds_nothing(present, loose.window)
        ):
            self._store(loose)  # It is the same record, with more of the window.
        else:
            Disputes(self._db, self.state.id).settle(loose, stream)

    def finish(self) -> None:
        """Store the covered time and the totals, and leave all that rests on the changes to be redone."""
        state = self.state
        self._loads.store_spans(self._spans)
        self._loads.recount(state)
        if (changed_ns := self._changed_ns) < END_OF_TIME:
            LoadEstimateStore(self._db, state.id).discard_from(changed_ns)
            if (last_ns := self._loads.last_ns() or 0) < changed_ns:
                # The record now ends sooner, so its last month is open again.
                changed_ns = max(1, midnight_ns(from_ns(last_ns).date().replace(day=1)))
            state.unassessed_ns = min(state.unassessed_ns or END_OF_TIME, changed_ns)
            state.assessment_pending = True
        save_state(self._db, state)

    def _remove(self, starts: Sequence[int]) -> None:
        self._loads.remove_windows(starts, self.state)
        self._counts.forget(starts)
        self._changed_ns = min(self._changed_ns, *starts)

    def _store(self, loose: LooseWindow) -> None:
        start_ns = loose.window.start_ns
        self._loads.store_windows([loose.window], self.state)
        self._loads.store_window_parts({start_ns: loose.parts})
        if loose.source_count is not None:
            self._counts.store({start_ns: loose.source_count})
        for first_ns, last_ns in loose.spans:
            self._spans.add(first_ns, last_ns, BRIDGE_BETWEEN_NS)
        self._changed_ns = min(self._changed_ns, start_ns)


@contextmanager
def rearranging(db: Database, turbine_id: str) -> Iterator[Rearranger]:
    rearranger = Rearranger(db, load_state(db, turbine_id))
    yield rearranger
    rearranger.finish()
