"""The one place that decides a turbine's level. `ok` has to be earned here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from alerts.advice import MONITORING_ADVICE, STRUCTURAL_REASONS
from alerts.facts import Condition, Facts
from alerts.levels import NO_DATA, Level, TurbineLevel, worst
from alerts.lifecycle import Alert
from alerts.rules import Scales, evaluate

_EXPLAIN_NO_DATA = (
    "no_data",
    "source_failed",
    "unreadable_file",
    "sensor_fault",
    "check_fault",
    "out_of_date",
)
"""These only say why nothing is known, so they do not take the place of `no-data`."""
_ORDER = {rule: place for place, rule in enumerate([*STRUCTURAL_REASONS, *MONITORING_ADVICE])}


@dataclass(frozen=True)
class Standing:
    """`levels` has each rule that is not `ok`, the most serious first.

    `conditions` are those of today's facts that are not `ok`. The `unannounced` ones are worse than their
    open alerts, so the next run will raise them.
    """

    level: TurbineLevel
    levels: Mapping[str, Level]
    conditions: list[Condition]
    unannounced: list[Condition]
    unconfirmed: bool
    """Whether any of it rests on a peak that may not be real."""


def standing(facts: Facts, scales: Scales, open_alerts: Iterable[Alert], now: datetime) -> Standing:
    """The worst of the open alerts and of every rule on today's facts.

    The rules are evaluated on reading as well as in a run, since the runs may be what has stopped.
    """
    alerts = list(open_alerts)
    held = {alert.rule: alert.level for alert in alerts}
    conditions = [one for one in evaluate(facts, scales, held, now) if one.level is not Level.OK]
    unannounced = [one for one in conditions if one.level.rank > held.get(one.rule, Level.OK).rank]
    levels = held | {one.rule: one.level for one in unannounced}
    ordered = sorted(
        levels, key=lambda rule: (-levels[rule].rank, _ORDER.get(rule, len(STRUCTURAL_REASONS) - 0.5))
    )

    level: TurbineLevel = worst(levels.values())
    findings = worst(levels[rule] for rule in levels if rule not in _EXPLAIN_NO_DATA)
    if facts.data_until is None and findings.rank < Level.WARNING.rank:
        level = NO_DATA
    unconfirmed = any(alert.unconfirmed for alert in alerts) or any(one.unconfirmed for one in unannounced)
    return Standing(level, {rule: levels[rule] for rule in ordered}, conditions, unannounced, unconfirmed)
