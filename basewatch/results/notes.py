"""The notes on a turbine, as sentences made from the fields of its result."""

from collections.abc import Iterator

from alerts.data_rules import FAULT_NAMES
from basewatch import clock
from basewatch.ledger.amendments import Amendment
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import counted, days_in_words, minute
from counting.blocks import WINDOW_NS

_FULL_COVERAGE = 0.995
_AMENDMENTS_NAMED = 10
_ALWAYS_NOTED = ("stale_data", "out_of_date", "clock_ahead", "id_changed", "ledger_damaged")
_NOTED_BELOW = ("no_data", "not_assessed")


def notes_on(result: TurbineResult) -> list[str]:
    """What a reader must know of its data and its assessment, beyond the figures."""
    data = result.data
    notes = [f"No loads can be taken in: {data.source_error}."] if data.source_error else []
    notes += _on_standing(result)
    notes += map(amendment_in_words, result.amendments[-_AMENDMENTS_NAMED:])
    if data.until_ns is None:
        return [*notes, f"No {'valid ' if data.missing else ''}loads have been taken in from {data.source}."]
    notes += _on_assessment(result, data.until_ns)
    notes += _on_unmonitored_time(result)
    notes += _on_events(result, data.until_ns)
    notes += _on_data(result)
    return notes


def amendment_in_words(amendment: Amendment) -> str:
    """What someone changed in a turbine's history."""
    signature = f"on {amendment.at[:10]} by {amendment.by}" + (
        f" ({amendment.note})" if amendment.note else ""
    )
    if amendment.action == "rename":
        return f"It was renamed from {amendment.former_id} {signature}."
    if amendment.action == "confirm":
        return f"It is not the former {amendment.former_id}, as confirmed {signature}."
    stretch = f"from {minute(amendment.from_ns or 0)} to {minute(amendment.to_ns or 0)} UTC"
    if amendment.action == "undo":
        return f"The withdrawal {stretch} was undone {signature}."
    size = f"{counted(amendment.windows or 0, 'window')}, peak {(amendment.peak_nm or 0) / 1e6:.1f} MN*m"
    return f"Loads {stretch} ({size}) were WITHDRAWN {signature}."


def _on_standing(result: TurbineResult) -> Iterator[str]:
    """What enters its level but has no alert yet, and what outdates the figures beside these notes."""
    found = result.standing
    for condition in found.conditions:
        if condition.rule in _ALWAYS_NOTED or (
            condition in found.unannounced and condition.rule not in _NOTED_BELOW
        ):
            text = condition.message.removeprefix(f"{result.id}: ")
            yield text[0].upper() + text[1:]


def _on_assessment(result: TurbineResult, until_ns: int) -> Iterator[str]:
    if result.assessment_failure:
        yield f"The assessment failed, so the capacity is unknown: {result.assessment_failure}"
    elif result.assessment_pending:
        yield "The stored loads are not all assessed yet: a run is under way, or the next one will finish it."
    elif result.unassessed_from_ns:
        since = minute(min(result.unassessed_from_ns, until_ns))
        yield f"New loads from {since} UTC on wait for the next assessment. None is the largest so far."


def _on_unmonitored_time(result: TurbineResult) -> Iterator[str]:
    estimated, coverage = result.estimated, result.data.coverage or 0.0
    if estimated and (estimated.share > 1 - _FULL_COVERAGE or not result.monitored):
        data = f", on {days_in_words(estimated.basis_days)} of data" if estimated.basis_days else ""
        yield f"ESTIMATED: the loads of {estimated.share:.1%} of its life, from {estimated.source}{data}."
    elif coverage < _FULL_COVERAGE:
        yield f"{1 - coverage:.1%} of its life so far was not monitored, and is not counted as damage."


def _on_events(result: TurbineResult, until_ns: int) -> Iterator[str]:
    for event in result.events:
        if clock.midnight_ns(event.date) > until_ns:
            yield f"NOT YET IN EFFECT, as the data end before {event.date}: {event.finding}."
        elif result.assessment and not event.in_effect:
            yield f"NOT YET ASSESSED, until the next run: {event.finding}."
    if result.has_outdated_event:
        yield "The assessment includes an event that has since been changed or removed."


def _on_data(result: TurbineResult) -> Iterator[str]:
    data = result.data
    if data.first_ns and data.first_ns < result.commissioned_ns:
        yield f"The loads begin at {clock.iso(clock.from_ns(data.first_ns))}, before it was commissioned."
    for doubt in data.doubts:
        yield (
            f"IMPLAUSIBLE, and taken as a gap: {FAULT_NAMES[doubt.kind]} on {doubt.channel} in "
            f"{counted(doubt.windows, 'window')} from {minute(doubt.first_ns)} to "
            f"{minute(doubt.last_ns + WINDOW_NS)} UTC."
        )
    if data.has_simulated:
        yield "Its history includes simulated loads."
    yield from data.notes
