"""The job that carries a foundation's damage through stored windows, and assesses it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby

from assessment.lifetime.assess import assess
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import Checkpoint, DatedAssessment
from assessment.lifetime.forecast import forecast
from assessment.lifetime.history import LifeHistory, StoredWindow
from assessment.lifetime.state import LifeState
from counting.periods import DAY_NS, END_OF_TIME, next_day_ns
from counting.scada_bins import ScadaBins

_Day = list[StoredWindow]


@dataclass(frozen=True)
class Stretch:
    """The next windows, and the SCADA of their time. After them there is no record up to `blank_until_ns`.

    Unless it is the `final` one, a stretch ends with a month. `latest` is the last checkpoint of the run
    before, if the replay began ahead of it. Its solutions and its projection may still hold.
    """

    windows: Sequence[StoredWindow]
    scada: ScadaBins
    blank_until_ns: int | None
    final: bool
    latest: Checkpoint | None = None


@dataclass
class Replayed:
    """What a replay leaves to be stored. The last checkpoint is the state after the last window."""

    checkpoints: list[Checkpoint] = field(default_factory=list)
    assessments: list[DatedAssessment] = field(default_factory=list)


def replay(case: Case, start: Checkpoint | None, stretch: Stretch, data_until_ns: int) -> Replayed:
    """Take the life on from a checkpoint, or from commissioning, through one stretch."""
    resumed = partial(LifeState.from_checkpoint, model_type=case.model_type, as_built=case.solved.as_built)
    state = resumed(start) if start else LifeState.at_commissioning(case)
    history, checkpoints = LifeHistory(case, state, stretch.scada, data_until_ns), []

    # Periods that have ended are taken whole. The last one of the data may still grow.
    periods = _by_period(case, stretch.windows)
    open_until_ns, open_days = periods.popitem() if stretch.final and periods else (END_OF_TIME, [])
    for end_ns, days in periods.items():
        history.add_period([window for day in days for window in day], end_ns)
    if open_days:
        if periods:
            checkpoints.append(state.to_checkpoint(case, END_OF_TIME))
        checkpoints += _add_open_period(history, open_days, open_until_ns)
        open_until_ns = next_day_ns(open_days[-1][0].start_ns)
    elif start and stretch.final:
        open_until_ns = start.open_until_ns
    if stretch.blank_until_ns:
        history.skip_to(stretch.blank_until_ns)

    if stretch.final and state.last_ns:
        if stretch.latest:
            state.learn_from(resumed(stretch.latest))
        history.assessments.append(_with_forecast(case, state, assess(case, state, stretch.scada)))
    return Replayed([*checkpoints, state.to_checkpoint(case, open_until_ns)], history.assessments)


def _by_period(case: Case, windows: Sequence[StoredWindow]) -> dict[int, list[_Day]]:
    """The windows of each day, under the end of its period."""
    periods: dict[int, list[_Day]] = {}
    for day, same_day in groupby(windows, lambda window: window.start_ns // DAY_NS):
        periods.setdefault(case.period_end_ns(day * DAY_NS), []).append(list(same_day))
    return periods


def _add_open_period(history: LifeHistory, days: list[_Day], end_ns: int) -> Iterator[Checkpoint]:
    """Day by day, and its last day window by window.

    The checkpoints let a later run go back to where the last day or window began, once that has grown.
    """
    *past_days, today = days
    for day in past_days:
        history.add_period(day, next_day_ns(day[0].start_ns))
    if past_days:
        yield history.state.to_checkpoint(history.case, end_ns)
    for window in today:
        if window is today[-1] and window is not today[0]:
            yield history.state.to_checkpoint(history.case, next_day_ns(today[0].start_ns))
        history.add_period([window], window.end_ns)


def _with_forecast(case: Case, state: LifeState, latest: DatedAssessment) -> DatedAssessment:
    if case.future_loads is None:
        return latest
    ahead = forecast(case, state, latest.assessment)
    return replace(latest, assessment=replace(latest.assessment, forecast=ahead))
