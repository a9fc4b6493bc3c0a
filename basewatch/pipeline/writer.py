"""What one turbine's step has read but not yet stored, and writing it to the ledger."""

from assessment.lifetime.checkpoint import case_key, model_key
from assessment.lifetime.replay import Replayed
from basewatch.config.farm import Turbine
from basewatch.intake.feed import Feed
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database, transaction
from basewatch.ledger.doubts import DoubtStore
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore, StoredWindow
from basewatch.ledger.turbines import TurbineState, save_state
from basewatch.pipeline.plausibility import Checked
from counting.periods import END_OF_TIME
from counting.spans import Spans


class StepWriter:
    """An ordinary step is written in one transaction.

    A backlog is written in several, to bound memory and keep the work done. Between them the turbine's
    assessment is marked as pending, so that it shows no capacity, and the next run goes on from there.
    """

    def __init__(
        self, db: Database, turbine: Turbine, state: TurbineState, feed: Feed, design_key: str
    ) -> None:
        self._db, self._turbine, self._state, self._feed = db, turbine, state, feed
        self._loads, self._damage = LoadStore(db, turbine.id), DamageStore(db, turbine.id)
        # Loads may be written before the case is known. That must not cost the checkpoints ahead of them.
        same_design = model_key(state.case_key) == design_key
        self._checked: Checked | None = None
        self.case_key = state.case_key if same_design else case_key(design_key, "")

    @property
    def held_windows(self) -> dict[int, StoredWindow]:
        """The windows that are read but not yet stored, by their starts."""
        return self._feed.held.update.windows if self._feed.held else {}

    @property
    def first_changed_ns(self) -> int:
        """The start of the first held window that is not stored as it is."""
        return self._feed.held.first_changed_ns if self._feed.held else END_OF_TIME

    @property
    def first_unassessed_ns(self) -> int:
        """The start of the first window, held or stored, that is not as it was when last assessed."""
        return min(self.first_changed_ns, self._state.unassessed_ns or END_OF_TIME)

    @property
    def first_unchecked_ns(self) -> int:
        """From when loads or SCADA, held or stored, have changed since the last plausibility check."""
        stored_ns = self._state.unchecked_ns
        return min([END_OF_TIME if stored_ns is None else stored_ns, *self.held_windows])

    @property
    def lacks_assessment(self) -> bool:
        """Whether the ledger has no finished assessment of today's case."""
        return self._state.assessment_pending or self._state.case_key != self.case_key

    def spans(self) -> Spans:
        """The time that the stored and the held loads cover."""
        return self._feed.held.update.spans if self._feed.held else self._loads.spans()

    def valid_ns(self) -> int:
        """How much of that time has valid loads."""
        gain_ns = self._loads.valid_gain_ns(self.held_windows.values())
        return self._state.valid_ns + gain_ns - DoubtStore(self._db, self._turbine.id).doubted_ns()

    def has_new_highest_peak(self) -> bool:
        """Whether a held window has a larger moment than any that is stored."""
        stored_nm = self._loads.peak_nm() or 0.0
        return not all(window.peak_nm <= stored_nm for window in self.held_windows.values())

    def hold_check(self, checked: Checked, now_ns: int) -> None:
        """Keep a plausibility check to store with the held loads. Changed doubts are stored at once."""
        store, state = DoubtStore(self._db, self._turbine.id), self._state
        old, new = set(store.between(checked.since_ns)), set(checked.doubts)
        self._checked = checked
        if old == new and self.held_windows.keys().isdisjoint(doubt.start_ns for doubt in new):
            return
        with transaction(self._db):
            self.write(None)
            store.replace(old - new, new - old, now_ns)
            changed_ns = min((doubt.start_ns for doubt in old ^ new), default=END_OF_TIME)
            LoadEstimateStore(self._db, self._turbine.id).discard_from(changed_ns)
            state.unassessed_ns = min(self.first_unassessed_ns, changed_ns)
            state.assessment_pending = True
            save_state(self._db, state)

    def write_held(self) -> None:
        """Store the held loads now, if there are any, ahead of their assessment."""
        if self._feed.held:
            self.write_progress(Replayed())

    def write_progress(self, replayed: Replayed) -> None:
        """Store part of a backlog in a transaction of its own."""
        with transaction(self._db):
            self.write(replayed)
            self._state.assessment_pending = True
            save_state(self._db, self._state)

    def write(self, replayed: Replayed | None) -> None:
        """Store the held loads and a replay's results. With None, the last assessment stays for now."""
        state, unassessed_ns = self._state, self.first_unassessed_ns
        if self.held_windows or self._feed.notes:
            state.notes = self._feed.summed_notes()
        self._store_held()
        if checked := self._checked:
            DoubtStore(self._db, state.id).store_pasts(checked.since_ns, checked.pasts, checked.settings)
            self._checked, state.unchecked_ns = None, None
        if replayed is None:
            state.unassessed_ns = unassessed_ns if unassessed_ns < END_OF_TIME else None
            return
        self._damage.discard_from(unassessed_ns if state.case_key == self.case_key else -END_OF_TIME)
        state.case_key, state.unassessed_ns = self.case_key, None
        self._damage.store(replayed.checkpoints, replayed.assessments)

    def _store_held(self) -> None:
        if batch := self._feed.held:
            LoadEstimateStore(self._db, self._turbine.id).discard_from(batch.first_changed_ns)
            self._feed.held, self._state.source_fingerprint = None, self._turbine.source_fingerprint
            self._loads.store_spans(batch.update.spans)
            self._loads.store_window_parts(batch.update.window_parts)
            self._loads.store_windows(batch.update.windows.values(), self._state)
            batch.mark_read()
