"""The job that carries a foundation's damage through stored windows, and assesses it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

from assessment.errors import SolverError
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import Checkpoint, DatedAssessment
from assessment.lifetime.history import LifeHistory
from basewatch.ledger.loads import StoredWindow
from counting import periods as clock
from counting.periods import END_OF_TIME
from counting.scada_bins import ScadaBins

_QUARTERLY_NS = 400 * clock.DAY_NS


@dataclass(frozen=True)
class Stretch:
    """The next windows, and the SCADA of their time. After them there is no record up to `blank_until_ns`.

    Unless it is the `final` one, a stretch ends with a month. `latest` is the last checkpoint of the run
    before, if the replay began ahead of it. Its pushovers and its forecast may still hold.
    """

    windows: Sequence[StoredWindow]
    scada: ScadaBins
    blank_until_ns: int | None
    final: bool
    latest: Checkpoint | None = None


@dataclass
class Replayed:
    """The last checkpoint is the state after the last window."""

    checkpoints: list[Checkpoint] = field(default_factory=list)
    assessments: list[DatedAssessment] = field(default_factory=list)


def replay(case: Case, start: Checkpoint | None, stretch: Stretch, data_until_ns: int) -> Replayed:
    history, result = LifeHistory(case, start, stretch.scada), Replayed()

    def record(history: LifeHistory, time_ns: int) -> None:
        with suppress(SolverError):  # The history goes without this point. Today's capacity stands alone.
            result.assessments.append(replace(history.assess(), data_until_ns=time_ns))

    def on_month(history: LifeHistory, time_ns: int) -> None:
        """A point for the history when a year ends or, near the end of the record, a quarter."""
        month = clock.from_ns(time_ns).month
        if month == 1 or (month % 3 == 1 and data_until_ns - time_ns < _QUARTERLY_NS):
            record(history, history.last_ns)

    history.on_month, history.on_event = on_month, record
    periods = _by_period(case, stretch.windows)
    open_end_ns, open_days = periods.popitem() if stretch.final and periods else (END_OF_TIME, [])
    for end_ns, days in periods.items():
        history.apply_period([window for day in days for window in day], end_ns)
    if open_days:
        # A later run goes back to where the period, the day or the last window began, when that has grown.
        *days, today = open_days
        if periods:
            result.checkpoints.append(history.checkpoint(END_OF_TIME))
        for day in days:
            history.apply_period(day, clock.next_day_ns(day[0].start_ns))
        if days:
            result.checkpoints.append(history.checkpoint(open_end_ns))
        open_end_ns = clock.next_day_ns(today[0].start_ns)
        for window in today:
            if window is today[-1] and window is not today[0]:
                result.checkpoints.append(history.checkpoint(open_end_ns))
            history.apply(window)
    elif start and stretch.final and not stretch.windows:
        open_end_ns = start.open_until_ns
    if stretch.blank_until_ns:
        history.pass_to(stretch.blank_until_ns)
    if stretch.final and history.last_ns:
        if stretch.latest:
            history.learn_from(LifeHistory(case, stretch.latest, stretch.scada))
        result.assessments.append(history.assess(with_forecast=True))
    result.checkpoints.append(history.checkpoint(open_end_ns))
    return result


def _by_period(case: Case, windows: Sequence[StoredWindow]) -> dict[int, list[list[StoredWindow]]]:
    """The windows of each day, under the end of its period."""
    periods: dict[int, list[list[StoredWindow]]] = {}
    for day, same_day in groupby(windows, lambda window: window.start_ns // clock.DAY_NS):
        periods.setdefault(case.next_stop_ns(day * clock.DAY_NS), []).append(list(same_day))
    return periods
