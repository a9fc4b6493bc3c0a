"""The answer for a turbine in plain words: why it needs attention, how soon, what to do, and how sure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from alerts.advice import HOW_SOON, MONITORING_ADVICE, NEXT_STEPS, STRUCTURAL_REASONS
from alerts.levels import NO_DATA, Level, worst
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import counted, days_in_words, percent

_WELL_COVERED = 0.9
_ENOUGH_DAYS = 30
"""Fewer days of loads have seen too few kinds of weather to stand for a life."""


@dataclass(frozen=True)
class Advice:
    """`reasons` are the most serious first. `doubt` explains the `confidence`."""

    reasons: list[str]
    step: str
    when: str
    confidence: str
    doubt: str
    is_structural: bool
    """Whether an alert is about the structure, and not only about the data or the runs."""


def headline(results: Sequence[TurbineResult]) -> str:
    """The answer for the whole farm, without a full stop."""
    count = sum(result.level != Level.OK for result in results)
    if not count:
        return "No foundation has an open alert"
    return f"{count} of {counted(len(results), 'foundation')} need{'s' * (count == 1)} attention"


def urgency(result: TurbineResult) -> tuple[float, ...]:
    """Lower is more urgent: by level, then the unknown, the shortest life and the smallest margin."""
    rank = list(HOW_SOON).index(result.level)
    if (now := result.assessment) is None:
        return rank, 0
    life = now.forecast.life_years.p05 if now.forecast else math.inf
    return rank, 1, life, now.margin, -now.fatigue_damage


def advise(result: TurbineResult) -> Advice:
    """The most serious reason decides the next step."""
    levels = result.standing.levels
    # A rule without words of its own counts as structural, which errs towards calling an engineer.
    structural = worst(level for rule, level in levels.items() if rule not in MONITORING_ADVICE)
    found = [
        MONITORING_ADVICE.get(rule)
        or (STRUCTURAL_REASONS.get(rule, f"The {rule} alert is open"), NEXT_STEPS[structural])
        for rule in levels
    ]
    if result.level == NO_DATA:
        found.insert(0, MONITORING_ADVICE["no_data"])
    if found and result.standing.unconfirmed:
        found.insert(1, ("UNCONFIRMED: a peak behind this may be a sensor fault", ""))

    confidence, doubt = _confidence(result, list(levels))
    if not found:
        calm = "Keep monitoring." if confidence == "Fair" else "Keep up inspections, as little is measured."
        found = [(f"The {'recorded' if result.monitored else 'estimated'} loads pass no limit", calm)]
    reasons = list(dict.fromkeys(f"{reason}." for reason, _ in found))
    return Advice(reasons, found[0][1], HOW_SOON[result.level], confidence, doubt, structural is not Level.OK)


def _confidence(result: TurbineResult, rules: list[str]) -> tuple[str, str]:
    """Never high: no test of a foundation backs the model."""
    if not result.assessment or result.level == NO_DATA:
        return "None", "no assessment"
    if result.trust.out_of_date:
        return "Low", "its figures are out of date"
    if not result.monitored:
        return "Low", "all loads are estimated"
    if result.standing.unconfirmed:
        return "Low", "a peak is unconfirmed"
    if result.measured_share < _WELL_COVERED:
        if result.estimated_share:
            return "Low", f"{percent(result.estimated_share)} of its life is estimated"
        return "Low", f"{percent(1 - result.measured_share)} of its life is not counted"
    if result.data.valid_days < _ENOUGH_DAYS:
        return "Low", f"only {days_in_words(result.data.valid_days)} of loads"
    if fault := next((MONITORING_ADVICE[rule][0] for rule in rules if rule in MONITORING_ADVICE), None):
        return "Low", fault[0].lower() + fault[1:]
    return "Fair", "a model, on nearly complete records"
