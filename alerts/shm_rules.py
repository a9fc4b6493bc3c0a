"""The rules on structural health monitoring (SHM): what sensors measure of the structure itself."""

from collections.abc import Iterator, Mapping

from alerts.facts import Condition, Measure, ShmFacts, first_few
from alerts.levels import Level
from alerts.thresholds import Scale

RULES = (
    *("stiffness_loss", "stiffness_ratio", "frequency_drop", "frequency_ratio"),
    *("strain_rise", "strain_ratio", "strain_rate_life"),
)
_NAMED = 4


def measure_level(measure: Measure, scales: Mapping[str, Scale], holding: Mapping[str, Level]) -> Level:
    return scales[measure.rule].level(measure.value, holding.get(measure.rule, Level.OK))


def shm_verdicts(
    shm: ShmFacts, scales: Mapping[str, Scale], holding: Mapping[str, Level]
) -> Iterator[tuple[str, Level, str, int]]:
    """Each rule with its level, its reason, and how many places are past a limit.

    A rule without a measure is `ok`, so that a new baseline or a removed sensor can close its alert. An
    implausible value cannot: it may be the same fault, grown worse.
    """
    for rule in RULES:
        graded = [(measure_level(m, scales, holding), m.why) for m in shm.measures if m.rule == rule]
        past = sorted((item for item in graded if item[0] is not Level.OK), key=lambda item: -item[0].rank)
        more = f" {len(past) - _NAMED} more places are past a limit." if len(past) > _NAMED else ""
        level = past[0][0] if past else Level.OK
        if rule not in shm.undecided or level.rank >= holding.get(rule, Level.OK).rank:
            yield rule, level, " ".join(why for _, why in past[:_NAMED]) + more, len(past)


def check_fault(shm: ShmFacts) -> Condition:
    faults = [*shm.implausible, *shm.faults]
    return Condition(
        "check_fault",
        Level.WARNING if shm.implausible else Level.WATCH if faults else Level.OK,
        f"the SHM indicators cannot be relied on: {first_few(faults, _NAMED)}. The loads are "
        "not affected. Check the sensor, its logger and [turbines.channels.checks]. If they are in order, "
        "have the foundation inspected.",
        structural=False,
        occurrences=len(faults),
    )
