"""The notes on a turbine, as sentences made from the fields of its result."""

from collections.abc import Iterator

from basewatch import clock
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import days_in_words, minute

_FULL_COVERAGE = 0.995


def notes_on(result: TurbineResult) -> list[str]:
    """What a reader must know of its data and its assessment, beyond the figures."""
    data = result.data
    notes = [f"No loads can be taken in: {data.source_error}."] if data.source_error else []
    if data.until_ns is None:
        return [*notes, f"No {'valid ' if data.missing else ''}loads have been taken in from {data.source}."]
    notes += _on_assessment(result, data.until_ns)
    notes += _on_unmonitored_time(result)
    notes += _on_events(result, data.until_ns)
    notes += _on_data(result, data.until_ns)
    return notes


def _on_assessment(result: TurbineResult, until_ns: int) -> Iterator[str]:
    if result.assessment_failure:
        yield f"The assessment failed, so the capacity is unknown: {result.assessment_failure}"
    elif result.assessment_pending:
        yield "The stored loads are not all assessed yet: a run is under way, or the next one will finish it."
    elif result.unassessed_from_ns:
        since = minute(min(result.unassessed_from_ns, until_ns))
        yield f"New loads from {since} UTC on wait for the next assessment. None is the largest so far."
    if result.data.settings_changed:
        yield "The channels or the source's settings have changed since these loads were read."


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


def _on_data(result: TurbineResult, until_ns: int) -> Iterator[str]:
    data = result.data
    if data.first_ns and data.first_ns < result.commissioned_ns:
        yield f"The loads begin at {clock.iso(clock.from_ns(data.first_ns))}, before it was commissioned."
    if clock.from_ns(until_ns) > result.read_at:
        yield "The last sample is in the future. Check the logger's clock and the source's time zone."
    if data.has_simulated:
        yield "Its history includes simulated loads."
    yield from data.notes
    if stale := result.stale:
        yield stale.message[0].upper() + stale.message[1:]
