"""A foundation taken through time: measured windows, filled gaps and dated events, each in its turn."""

import io
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date

import numpy as np

from assessment.fe.damage import FatigueDamage
from assessment.fe.storage import archived, pack, unpack
from assessment.foundation.events import Cracking, Strengthening
from assessment.foundation.result import MEASURES, Assessment, Estimated
from assessment.gravity.slice.capacity import Capacity
from assessment.gravity.slice.model import SliceModel
from assessment.gravity.slice.projection import LifeProjection, Lives
from assessment.lifetime import forecast
from assessment.lifetime.case import UPKEEP, Case
from assessment.lifetime.checkpoint import Checkpoint, DatedAssessment
from assessment.lifetime.forecast import Anchor
from assessment.lifetime.gaps import SHORTEST_GAP_NS, fill
from assessment.lifetime.merging import FEWEST_WINDOWS, carried_through
from basewatch.ledger.loads import StoredWindow
from counting import periods as clock
from counting.blocks import DIRECTIONS, Block
from counting.periods import END_OF_TIME
from counting.residue import Residue
from counting.scada_bins import ScadaBins
from counting.spans import Span
from counting.spectrum import LoadSpectrum

_SLOPES = (4, 9)


@dataclass
class _Tally:
    """Times are in ns, and `range_sums` in MN*m by slope and direction. Lists are replaced, never changed."""

    now_ns: int
    stopped_ns: int
    """The last time at which gaps were filled and events applied."""
    gaps: list[Span] = field(default_factory=list)
    """The time without a record since then."""
    covered_s: float = 0.0
    filled_s: float = 0.0
    beyond_s: float = 0.0
    range_sums: list[list[float]] = field(default_factory=lambda: [[0.0] * DIRECTIONS] * len(_SLOPES))
    estimated: dict[str, float] = field(default_factory=lambda: dict.fromkeys(MEASURES, 0.0))


class LifeHistory:
    """Gaps are filled at the end of each month and before each event, and provisionally until then.

    `last_ns` is how far the loads reach, measured or estimated. It is 0 while there are none.
    `on_month` is told the start of each month as it is reached. `on_event` is called before and after each
    day's events, with the time that the state stands for. Both are passed the history: a callback that held
    it would keep its arrays in memory until the next full garbage collection.
    """

    def __init__(self, case: Case, start: Checkpoint | None, scada: ScadaBins) -> None:
        self._case, self._scada = case, scada
        self.on_month: Callable[[LifeHistory, int], None] = lambda *_: None
        self.on_event: Callable[[LifeHistory, int], None] = lambda *_: None
        self._projection: LifeProjection | None = None
        if start:
            self._resume(start)
            return
        self.life = SliceModel(case.maintenance.design, Capacity.from_bytes(case.solved.as_built))
        self._residue, began_ns = Residue(), case.turbine.commissioned_ns
        self._tally = _Tally(began_ns, began_ns)
        self._until_ns, self.last_ns = -END_OF_TIME, 0
        self._change(date.min, case.turbine.commissioned)
        self._drop_anchor()

    def apply(self, window: StoredWindow) -> None:
        if window.samples:
            self._take([window])
        self._until_ns = window.end_ns

    def apply_period(self, windows: Sequence[StoredWindow], end_ns: int) -> None:
        """Take all the windows of a day, or of a period between two stops, that ends at `end_ns`."""
        loaded = [window for window in windows if window.samples]
        for together in [loaded] if len(loaded) >= FEWEST_WINDOWS else [[window] for window in loaded]:
            self._take(together)
        self._until_ns = max(windows[-1].end_ns, end_ns)

    def _take(self, windows: Sequence[StoredWindow]) -> None:
        self._miss_until(windows[0].first_ns, windows[0].first_ns)
        tally, before = self._tally, self.life.slices
        series = self._residue.add_stored([window.data for window in windows])
        days = np.array([window.start_ns // clock.DAY_NS for window in windows])
        self.life = carried_through(self.life, series, days)
        tally.range_sums = _range_sums_after(tally.range_sums, [one.whole() for one in series])
        for window in windows:
            tally.covered_s += window.covered_ns / clock.SECOND_NS
            known_ns = window.valid_ns if self._case.load_estimate.from_valid else window.covered_ns
            self._add_gap(tally.now_ns, window.first_ns)
            self._add_gap(window.first_ns + known_ns, window.last_ns)
            tally.now_ns, self.last_ns = max(tally.now_ns, window.last_ns), window.last_ns
        if any(new.state is not old.state for new, old in zip(self.life.slices, before, strict=True)):
            self._drop_anchor()

    def learn_from(self, other: "LifeHistory") -> None:
        """Take over the pushovers and the outlook of another pass through the same case, where they hold."""
        self.life.learn_from(other.life)
        if self._projection is None and self.day == other.day and self.anchor.same_as(other.anchor):
            self._projection = other._projection

    def pass_to(self, time_ns: int) -> None:
        """Go on to a time before which there is no further window."""
        self._miss_until(time_ns, time_ns - 1)
        self._until_ns = max(self._until_ns, time_ns)

    def _miss_until(self, time_ns: int, last_stop_ns: int) -> None:
        tally, maintenance = self._tally, self._case.maintenance
        while True:
            month_ns, stop_ns = (
                clock.next_month_ns(tally.stopped_ns),
                self._case.next_stop_ns(tally.stopped_ns),
            )
            end_ns = stop_ns if stop_ns <= last_stop_ns else time_ns
            if self._add_gap(tally.now_ns, end_ns):
                self.last_ns = end_ns - clock.SECOND_NS
            tally.now_ns = max(tally.now_ns, end_ns)
            if stop_ns > last_stop_ns:
                return
            self._tally = tally = self._filled(self.life)
            if stop_ns == month_ns and self.last_ns:
                self.on_month(self, stop_ns)
            before, tally.stopped_ns = self.day, stop_ns
            told = self.last_ns and any(event.date == self.day for event in maintenance.events)
            if told:
                self.on_event(self, self.last_ns)
            self._change(before, self.day)
            if told:
                self.on_event(self, max(self.last_ns, stop_ns))
            self._drop_anchor()

    @property
    def day(self) -> date:
        """The day whose design the model has."""
        return clock.from_ns(self._tally.stopped_ns).date()

    def _add_gap(self, start_ns: int, end_ns: int) -> bool:
        if counts := end_ns - start_ns >= SHORTEST_GAP_NS and self._case.fill is not None:
            gaps = self._tally.gaps
            # Joined, so that it makes no difference where a run happened to end.
            joined = gaps and gaps[-1][1] == start_ns
            self._tally.gaps = [*gaps[:-1], (gaps[-1][0], end_ns)] if joined else [*gaps, (start_ns, end_ns)]
        return counts

    def _filled(self, life: SliceModel) -> _Tally:
        """Fill the open gaps into `life`, and return the tally that goes with it."""
        tally = self._tally
        if (filling := fill(self._case, tally.gaps, self._scada)) is None:
            return tally
        before = life.damage()
        life.apply(filling.blocks)
        added = {key: max(value - before[key], 0.0) for key, value in life.damage().items()}
        sums = _range_sums_after(tally.range_sums, filling.blocks) if self._is_borrowed else tally.range_sums
        return replace(
            tally,
            gaps=[],
            filled_s=tally.filled_s + filling.seconds,
            beyond_s=tally.beyond_s + filling.beyond_seconds,
            range_sums=sums,
            estimated={key: tally.estimated[key] + added[key] for key in MEASURES},
        )

    @property
    def _is_borrowed(self) -> bool:
        return not self._case.turbine.monitored

    def _change(self, after: date, until: date) -> None:
        maintenance = self._case.maintenance
        events = [event for event in maintenance.until(until) if event.date > after]
        cracks = [event for event in events if isinstance(event, Cracking)]
        rebuilt = any(isinstance(event, Strengthening) for event in events)
        if (design := maintenance.design_on(until)) != self.life.design or cracks or rebuilt:
            self.life = self.life.changed(design, cracks, rebuilt)

    def _drop_anchor(self) -> None:
        open_ns = sum(end - start for start, end in self._tally.gaps)
        self.anchor, self._projection = Anchor(self.life.slices, self._tally.now_ns - open_ns), None

    def assess(self, *, with_forecast: bool = False) -> DatedAssessment:
        life, open_blocks = self.life.copy(), self._residue.open_blocks()
        tally = self._filled(life)
        events = tuple(event.key for event in self._case.maintenance.until(self.day))
        result = replace(life.assess(open_blocks), events=events)
        if tally.filled_s:
            result = self._with_estimates(result, tally)
        if with_forecast and self._case.future:
            result = self._with_forecast(result, self._case.future)
        seconds = tally.filled_s if self._is_borrowed else tally.covered_s
        sums = zip(_SLOPES, _range_sums_after(tally.range_sums, open_blocks), strict=True)
        loads = {str(m): (max(totals) / seconds) ** (1 / m) for m, totals in sums if seconds}
        return DatedAssessment(self.last_ns, result, loads)

    def _with_estimates(self, result: Assessment, tally: _Tally) -> Assessment:
        load_estimate, age_s = (
            self._case.load_estimate,
            (self.last_ns - self._case.turbine.commissioned_ns) / clock.SECOND_NS,
        )
        damage = {key: min(tally.estimated[key], result.damage[key].value) for key in MEASURES}
        notes = result.notes
        if tally.beyond_s:
            notes += (
                f"For {tally.beyond_s / 3600:,.1f} hours no measured window had as strong a wind in a "
                "like state. Their estimated loads may be too low.",
            )
        days = None if self._case.turbine.unmonitored and not self._is_borrowed else load_estimate.days
        estimated = Estimated(
            min(tally.filled_s / max(age_s, 1.0), 1.0),
            load_estimate.source,
            days,
            damage,
            tally.beyond_s / max(age_s, 1.0),
        )
        return replace(result, estimated=estimated, notes=notes)

    def _with_forecast(self, result: Assessment, loads: LoadSpectrum) -> Assessment:
        case, over = self._case, forecast.is_over(self._case, result)
        if self._projection is None and not over:
            self._projection = forecast.outlook_from(case, self.life, self.anchor, loads, self.day)
        projection = None if over else self._projection
        times = self.anchor.time_ns, self.last_ns, case.life_end()
        return replace(result, forecast=forecast.forecast(case, result, projection, *times))

    def checkpoint(self, open_until_ns: int) -> Checkpoint:
        anchor = self.anchor
        arrays = [
            pack(str(direction), integrator.damage) for direction, integrator in enumerate(anchor.slices)
        ]
        damage = archived({name: array for part in arrays for name, array in part.items()})
        tally = {
            "tally": vars(self._tally),
            "anchor_ns": anchor.time_ns,
            "outlook": self._projection and asdict(self._projection),
            "upkeep": UPKEEP.dump_python(self._case.maintenance, mode="json"),
        }
        times = self._until_ns, self.last_ns, open_until_ns
        stored = self._residue.to_bytes(), self.life.to_bytes(), damage
        return Checkpoint(self._case.key, *times, json.dumps(tally), *stored)

    def _resume(self, start: Checkpoint) -> None:
        stored = json.loads(start.bookkeeping)
        self.life, self._residue = life_in(start), Residue.from_bytes(start.residue)
        self._until_ns, self.last_ns = start.until_ns, start.last_ns
        self._tally = _Tally(**stored["tally"])
        # No FE solution lies between the anchor and now, so only the wear differs.
        slices = [integrator.copy() for integrator in self.life.slices]
        with np.load(io.BytesIO(start.snapshot)) as damage:
            for direction, integrator in enumerate(slices):
                integrator.damage = unpack(str(direction), FatigueDamage, damage)
        self.anchor = Anchor(slices, stored["anchor_ns"])
        if stored["outlook"]:
            self._projection = LifeProjection(
                **{key: Lives(**lives) for key, lives in stored["outlook"].items()}
            )


def life_in(checkpoint: Checkpoint) -> SliceModel:
    stored = json.loads(checkpoint.bookkeeping)
    day = clock.from_ns(stored["tally"]["stopped_ns"]).date()
    return SliceModel.from_bytes(UPKEEP.validate_python(stored["upkeep"]).design_on(day), checkpoint.model)


def unfilled_in(checkpoint: Checkpoint) -> list[Span]:
    """The time before it that a history resumed from it may yet fill."""
    tally = _Tally(**json.loads(checkpoint.bookkeeping)["tally"])
    return [*tally.gaps, (min(tally.now_ns, checkpoint.until_ns), checkpoint.until_ns)]


def _range_sums_after(range_sums: list[list[float]], blocks: Sequence[Block]) -> list[list[float]]:
    added = LoadSpectrum(tuple(blocks), 0.0)
    return [
        (sums + np.array(added.pseudo_damage(m)) * 1e-6**m).tolist()
        for m, sums in zip(_SLOPES, range_sums, strict=True)
    ]
