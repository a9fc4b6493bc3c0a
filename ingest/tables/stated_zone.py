"""Chooses the zone of times that carry none, from the time column's label, `timezone` and the header."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, tzinfo

from ingest.errors import ReadError, quoted
from ingest.options import parse_zone
from ingest.record import Channel, Record

_OFFSET = r"(?<![a-z])(?:utc|gmt)(?![a-z])(?:\s*[-+][01]?\d(?::?[0-5]\d)?)?"
_KEY = r"(?P<key>time[ _-]?zone|zeitzone|tz|utc[ _-]?offset|offset (?:from|to) utc)"
_VALUE = r"(?P<zone>[^,;\t|\"\s][^,;\t|\"]*)"
_STATEMENTS = (
    rf"(?<![a-z]){_KEY}\s{{0,9}}[:=][\s,;|\"]{{0,9}}{_VALUE}",
    rf"^\W{{0,9}}{_KEY}[\s,;|\"]{{1,9}}{_VALUE}[\s,;|\"]*$",
    rf"\b(?P<key>times|time ?stamps|dates)(?: are)?(?: given)?(?: in)? (?P<zone>{_OFFSET})",
)


def zone_of(record: Record, time_channels: Sequence[Channel]) -> tzinfo:
    """The zone, with a note on where it came from. Raises ReadError if the header's cannot be understood."""
    given = record.options.timezone
    if labelled := re.search(_OFFSET, str([(c.name, c.unit or "") for c in time_channels]), re.IGNORECASE):
        if given:
            record.note(f"The time column says {labelled[0]}, so timezone was not applied.")
        return parse_zone(labelled[0])
    number, stated = _statement(record)
    zone = _understood(stated)
    if given:
        if stated and zone != parse_zone(given):
            record.note(f"Line {number} gives the zone as {quoted(stated)}, but timezone = {given} was used.")
        return parse_zone(given)
    if not stated:
        record.note("The times have no zone, and were read as UTC; timezone changes that.")
        return UTC
    if zone is None:
        raise ReadError(
            f"the time zone {quoted(stated)} is not known, or leaves summer time open: "
            "set timezone to a name like Europe/Berlin, or to a fixed offset like +01:00",
            record.path,
            f"line {number}",
        )
    if zone != UTC:
        record.note(f"The times were read in the zone {quoted(stated)}, which the file's header gives.")
    return zone


def _statement(record: Record) -> tuple[int, str]:
    """The number of the header's line that states a zone, and its words for it, which are empty if none."""
    for number, line in enumerate(record.header, 1):
        for pattern in _STATEMENTS:
            if (match := re.search(pattern, line[:1000], re.IGNORECASE)) and not record.has(match["key"]):
                return number, match["zone"].strip()
    return 0, ""


def _understood(stated: str) -> tzinfo | None:
    """CET, or Windows' "(UTC+01:00) Amsterdam", may or may not include summer time, so neither counts."""
    stated = stated.replace("\u2212", "-")
    place = re.match(r"[A-Z][a-z]+(/[A-Za-z_]+){1,2}(?=$| )|Etc/UTC$", stated)
    offset = re.fullmatch(rf"\(?({_OFFSET}|z|0|[-+]\d\d?(?::?\d\d)?)\)?", stated, re.IGNORECASE)
    with suppress(ValueError):
        if place:
            return parse_zone(place[0])
        if offset:
            return UTC if offset[1] == "0" else parse_zone(offset[1])
    return None
