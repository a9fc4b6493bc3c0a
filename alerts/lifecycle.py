"""The life of an alert: raised, escalated, acknowledged, and at last cleared or superseded."""

import hashlib
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum

from alerts.facts import Condition
from alerts.levels import Level


class AlertState(StrEnum):
    RAISED = "raised"
    ESCALATED = "escalated"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"
    SUPERSEDED = "superseded"

    @property
    def is_open(self) -> bool:
        return self not in (AlertState.CLEARED, AlertState.SUPERSEDED)


@dataclass(frozen=True)
class Alert:
    id: str
    turbine: str
    rule: str
    level: Level
    state: AlertState
    message: str
    raised_at: datetime
    announced_at: datetime
    occurrences: int
    unconfirmed: bool = False


@dataclass(frozen=True)
class Change:
    """An alert as it now is. `event` names the step for the audit trail; None only refreshes its figures."""

    alert: Alert
    event: str | None
    detail: str = ""


def advance(
    turbine: str,
    open_alerts: Sequence[Alert],
    conditions: Iterable[Condition],
    raised_before: Mapping[str, int],
    now: datetime,
    *,
    reassessed: bool = False,
    unaffected: Container[str] = (),
    remind_after: timedelta | None = None,
) -> list[Change]:
    """Bring a turbine's open alerts into line with its conditions.

    `raised_before` counts the turbine's alerts so far by rule, which makes ids repeatable. `reassessed` says
    that the design, the limits or the reading of the records changed, so that a cause may have been removed.
    That does not hold for the `unaffected` rules.
    """
    by_rule = {alert.rule: alert for alert in open_alerts}
    changes: list[Change] = []
    for condition in conditions:
        alert = by_rule.get(condition.rule)
        revisited = reassessed and condition.structural and condition.rule not in unaffected
        if alert and revisited and condition.level.rank < alert.level.rank:
            changes.append(supersede(alert, "A reassessment no longer finds this."))
            alert = None
        if alert:
            changes += _follow(alert, condition, now)
        elif condition.level is not Level.OK:
            changes.append(_raise(turbine, condition, raised_before.get(condition.rule, 0), now))
    if remind_after:
        announced = {change.alert.id for change in changes if change.event}
        latest = {alert.id: alert for alert in (*open_alerts, *(change.alert for change in changes))}
        changes += [
            Change(replace(alert, announced_at=now), "reminded")
            for alert in latest.values()
            if alert.id not in announced and _needs_reminder(alert, now - remind_after)
        ]
    return changes


def alert_id(turbine: str, rule: str, earlier: int) -> str:
    """The id of the alert that follows so many `earlier` ones."""
    return hashlib.sha256(f"{turbine}\0{rule}\0{earlier}".encode()).hexdigest()[:10]


def acknowledge(alert: Alert, detail: str) -> Change:
    return _move(alert, AlertState.ACKNOWLEDGED, detail)


def supersede(alert: Alert, detail: str) -> Change:
    return _move(alert, AlertState.SUPERSEDED, detail)


def _move(alert: Alert, state: AlertState, detail: str = "") -> Change:
    return Change(replace(alert, state=state), state.value, detail)


def _raise(turbine: str, condition: Condition, earlier: int, now: datetime) -> Change:
    alert = Alert(
        id=alert_id(turbine, condition.rule, earlier),
        turbine=turbine,
        rule=condition.rule,
        level=condition.level,
        state=AlertState.RAISED,
        message=condition.message,
        raised_at=now,
        announced_at=now,
        occurrences=condition.occurrences,
        unconfirmed=condition.unconfirmed,
    )
    return _move(alert, AlertState.RAISED)


def _follow(alert: Alert, condition: Condition, now: datetime) -> Iterator[Change]:
    acknowledged = alert.state is AlertState.ACKNOWLEDGED
    eased = condition.level.rank < alert.level.rank
    if eased and condition.structural and not acknowledged:
        return  # Someone has to see it first.
    current = replace(
        alert,
        level=condition.level,
        message=condition.message,
        occurrences=condition.occurrences,
        unconfirmed=condition.unconfirmed,
    )
    if condition.level is Level.OK:
        yield _move(alert, AlertState.CLEARED, "The cause is gone.")
    elif eased:
        yield Change(current, "eased")
    elif condition.level.rank > alert.level.rank:
        yield _move(replace(current, announced_at=now), AlertState.ESCALATED)
    elif acknowledged and condition.occurrences > alert.occurrences:
        yield _move(replace(current, announced_at=now), AlertState.RAISED, "It has happened again.")
    elif current != alert:
        yield Change(current, None)


def _needs_reminder(alert: Alert, silent_since: datetime) -> bool:
    unanswered = alert.state in (AlertState.RAISED, AlertState.ESCALATED)
    return unanswered and alert.level.rank >= Level.WARNING.rank and alert.announced_at <= silent_since
