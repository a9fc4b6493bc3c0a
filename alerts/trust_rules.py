"""The rules on whether a result can be trusted: its history is whole and undisputed, and it is up to date."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from alerts.facts import Condition, Facts, Trust, Uncounted, first_few, minute
from alerts.levels import Level, worst

OUT_OF_DATE = {
    "design": (Level.WARNING, "the design file has changed"),
    "source": (Level.WARNING, "the channels or the source's settings have changed"),
    "model": (Level.WATCH, "the model of the foundation has changed"),
    "settings": (Level.WATCH, "its events, its commissioning date or the forecast's settings have changed"),
    "design_loads": (Level.WATCH, "the design loads have changed"),
    "scada": (Level.WATCH, "the SCADA settings have changed"),
    "loads": (Level.WATCH, "newer loads have waited too long"),
}
"""What can outdate an assessment, with its level. After the first two, no figure may be right."""

LEFT_OUT = {"messages": "messages of the last day that could not be read"}
"""What a source may give that cannot be counted, and that no quality flag or rejected file stands for."""

_CLOCK_SLACK = timedelta(minutes=15)
"""A row of SCADA stands for the ten minutes that follow it."""
_NAMED = 3


def trust_conditions(facts: Facts, now: datetime) -> Iterator[Condition]:
    trust = facts.trust
    yield _disputed(facts.turbine, trust.disputed)
    yield _damaged(facts.turbine, trust)
    yield _finding(
        "id_changed",
        Level.WARNING if trust.predecessors else Level.OK,
        id_changed(facts.turbine, list(trust.predecessors)),
    )
    yield _finding(
        "not_assessed",
        Level.WARNING if facts.data_until and not (facts.structure or facts.assessment_error) else Level.OK,
        "its loads are not assessed, so its capacity is unknown. Use `basewatch run`.",
    )
    causes = [OUT_OF_DATE[kind] for kind in trust.out_of_date]
    yield _finding(
        "out_of_date",
        worst(level for level, _ in causes),
        f"its figures are OUT OF DATE: since they were made, {' and '.join(why for _, why in causes)}. "
        "Use `basewatch run`.",
    )
    counts = [f"{LEFT_OUT[kind]}: {count:,}" for kind, count in trust.left_out.items()]
    yield _finding(
        "left_out",
        Level.WATCH if counts else Level.OK,
        f"some of its data is not counted ({'; '.join(counts)}). Its notes say why. Check the sender.",
    )
    last = facts.data_until or now
    yield _finding(
        "clock_ahead",
        Level.WATCH if last > now + _CLOCK_SLACK else Level.OK,
        f"the last sample is in the future ({minute(last)}), so a stop of the records would go unseen. "
        "Check the logger's clock and the source's time zone.",
    )


def id_changed(turbine: str, predecessors: list[str]) -> str:
    """What to tell of an id that may have taken the place of another."""
    old = predecessors[0] if len(predecessors) == 1 else "OLD"
    return (
        f"its id may have changed, as it has taken the place of {first_few(predecessors, _NAMED)} in the "
        "farm file. If it is the same foundation, its damage is missing here: use "
        f"`basewatch rename FARM {old} {turbine}`. If it is another, use "
        f"`basewatch run FARM --new-turbine {turbine}`."
    )


def _disputed(turbine: str, found: Uncounted | None) -> Condition:
    if found is None:
        return _finding("disputed_records", Level.OK, "")
    return _finding(
        "disputed_records",
        Level.WARNING,
        f"two records disagree about the loads {_stretches(found)}. One is counted, and "
        f"{first_few(found.sources, _NAMED)} is NOT. Check the logger's clock, and whose they are. To "
        f"count that one, use {_withdrawal(turbine, found)}. To drop it, add --uncounted.",
        found.windows,
    )


def _damaged(turbine: str, trust: Trust) -> Condition:
    restore = "Check the ledger's disk, and put a backup back with `basewatch restore FARM BACKUP`."
    if trust.ledger_error:
        message = f"its part of the ledger is damaged ({trust.ledger_error}), so nothing is known. {restore}"
        return _finding("ledger_damaged", Level.WARNING, f"{message} A run mends what it can.")
    if (found := trust.damaged) is None:
        return _finding("ledger_damaged", Level.OK, "")
    return _finding(
        "ledger_damaged",
        Level.WARNING,
        f"the ledger's {first_few(found.sources, _NAMED)} {_stretches(found)} are damaged, and may be "
        f"missing from its figures. {restore} Or read its records again with "
        f"`basewatch run FARM --reread {turbine}`. Or accept the loss with "
        f"{_withdrawal(turbine, found, ' --uncounted')}.",
        found.windows,
    )


def _stretches(found: Uncounted) -> str:
    return first_few([f"from {minute(start)} to {minute(end)}" for start, end in found.stretches], _NAMED)


def _withdrawal(turbine: str, found: Uncounted, option: str = "") -> str:
    """The command for the first stretch. One from the first to the last would take sound loads with it."""
    start, end = (f"{time:%Y-%m-%dT%H:%M}" for time in found.stretches[0])
    others = ", and likewise for each other stretch" if len(found.stretches) > 1 else ""
    return f"`basewatch withdraw FARM --turbine {turbine} --from {start} --to {end}{option}`{others}"


def _finding(rule: str, level: Level, message: str, occurrences: int = 1) -> Condition:
    return Condition(rule, level, message, structural=False, occurrences=occurrences)
