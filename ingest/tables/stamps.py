"""Parses written dates and times into nanoseconds, a column at a time."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.errors import ReadError
from ingest.ordering import interruptions
from ingest.samples import DAY_NS, FARTHEST_NS, SECOND_NS, Mask, Times
from ingest.tables.bad_rows import sifted
from ingest.tables.cells import Batch, as_numpy

_CLOCK = (
    r"(?P<hour>\d{1,2})[:. ](?P<minute>\d{1,2})(?:[:. ](?P<second>\d{1,2})(?:[.,](?P<fraction>\d{1,12}))?)?"
    r"\s*(?P<half>[ap]\.?m\.?)?"
)
_ZONE = r"\s*(?P<zone>z|(?:utc|gmt)?\s*[-+]\d{1,2}(?::?\d\d)?|utc|gmt|[cew]es?t)?"
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?P<joint>[-/. ])\s?(?P<b>\d{1,2}|[a-z]{3,9})[-/., ]\s?(?P<c>\d{1,4})"
)
_STAMP = rf"^{_DATE}(?:(?:[t_-]|,?\s+){_CLOCK})?{_ZONE}$"
COMPACT_DATE = r"^((?:19|20)\d\d)([01]\d)([0-3]\d)"
# Stamps without marks between their parts, and how to write each out: to the second, and to the minute.
_COMPACT = {
    COMPACT_DATE + r"[t_ -]?([0-2]\d):?([0-5]\d):?([0-5]\d)": r"\1-\2-\3 \4:\5:\6",
    COMPACT_DATE + r"[t_ -]?([0-2]\d):?([0-5]\d)($|[^\d.,])": r"\1-\2-\3 \4:\5\6",
}
UNIT_NS = {"s": SECOND_NS, "ms": 10**6, "us": 10**3, "ns": 1}
_ONE_DIGIT = str.maketrans("0123456789", "0" * 10)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE_HOURS = {"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_ADVICE = "is not a date and time that can be read: set time_format, or time_column"


@dataclass(frozen=True)
class Stamps:
    """Times in ns: UTC where `zoned`, else as the wall clock showed them."""

    times_ns: Times
    zoned: Mask


def stamp_kind(cell: str) -> str | None:
    """'stamp' for a date with a time, 'date' or 'clock' for one of the two, or None."""
    cell = cell.lower()
    if len(cell) > 64:
        return None
    # Only in a compact stamp does it matter which digits stand there.
    return _kind_of_shape(cell if cell[:8].isdigit() else cell.translate(_ONE_DIGIT))


@lru_cache(256)
def _kind_of_shape(cell: str) -> str | None:
    for compact, written_out in _COMPACT.items():
        cell = re.sub(compact, written_out, cell)
    if match := re.match(_STAMP, cell):
        if all(part.isdigit() or part[:3] in _MONTHS for part in (match["a"], match["b"])):
            return "stamp" if match["hour"] else "date" if len(match["c"]) != 3 else None
        return None
    return "clock" if ":" in cell and re.fullmatch(_CLOCK + _ZONE, cell) else None


class _Fields:
    def __init__(self, batch: Batch, text: pa.Array, pattern: str) -> None:
        self.batch, self.text = batch, text
        tidy = pc.utf8_lower(pc.utf8_trim_whitespace(text))
        tidy = pc.replace_substring(tidy, "\u202f", " ")
        if pc.any(pc.match_substring_regex(tidy, COMPACT_DATE)).as_py():
            for compact, written_out in (*_COMPACT.items(), (COMPACT_DATE + "( |$)", r"\1-\2-\3\4")):
                tidy = pc.replace_substring_regex(tidy, compact, written_out)
        self.parts = pc.extract_regex(tidy, pattern)
        self.require(self.parts.is_valid().to_numpy(zero_copy_only=False))

    def require(self, good: Mask, problem: str = _ADVICE) -> None:
        if not good.all():
            raise self.batch.bad_rows(~good, self.text, problem)

    def mapped(self, name: str, convert: Callable[[str], int]) -> Times:
        """A field through a Python function, called once for each distinct text."""
        coded = self.parts.field(name).dictionary_encode()
        table = np.array([convert(text) for text in coded.dictionary.to_pylist()], np.int64)
        return table[coded.indices.to_numpy()]

    def number(self, name: str) -> Times:
        return self.mapped(name, _number_or_month)

    def time_of_day(self) -> Times:
        hour, minute, second = (self.number(name) for name in ("hour", "minute", "second"))
        half = self.mapped("half", lambda text: " ap".index(text[:1] or " "))
        self.require((hour <= np.where(half, 12, 24)) & (minute < 60) & (second <= 60))
        hour = np.where(half, hour % 12 + 12 * (half == 2), hour)
        fraction = pc.utf8_slice_codeunits(pc.utf8_rpad(self.parts.field("fraction"), 9, "0"), 0, 9)
        return (hour * 3600 + minute * 60 + second) * SECOND_NS + pc.cast(fraction, pa.int64()).to_numpy()

    def open_order(self) -> Mask:
        """Rows such as 01/02/2024, in which only convention says which number is the day."""
        short = self.mapped("a", lambda text: text.isdigit() and len(text) <= 2)
        return (short & self.mapped("b", str.isdigit)).astype(bool)

    def days(self, day_first: bool) -> tuple[Times, Mask]:
        a, b, c = (self.number(name) for name in "abc")
        year_first = self.mapped("a", lambda text: text.isdigit() and len(text) > 2).astype(bool)
        month_first = self.mapped("a", str.isalpha).astype(bool) | (self.open_order() & (not day_first))
        year = np.where(year_first, a, np.where(c < 70, c + 2000, np.where(c < 100, c + 1900, c)))
        month, day = np.where(month_first, a, b), np.where(year_first, c, np.where(month_first, b, a))
        months = (year - 1970) * 12 + month - 1
        start, end = (
            m.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) for m in (months, months + 1)
        )
        valid = (
            (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start)
        )
        return start + day - 1, valid


def _number_or_month(text: str) -> int:
    if text.isalpha():
        return _MONTHS.index(text[:3]) + 1 if text[:3] in _MONTHS else 0
    return int(text or 0)


def _offset_ns(zone: str) -> int:
    if match := re.search(r"([-+])(\d{1,2}):?(\d\d)?$", zone):
        return int(match[1] + "1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60) * SECOND_NS
    return _ZONE_HOURS.get(zone, 0) * 3600 * SECOND_NS


def parse_stamps(batch: Batch, text: pa.Array, day_first: bool | None) -> Stamps:
    """Parses dates and times in any common form. `day_first` is needed for a date such as 01/02/2024."""
    zoned = re.search(r":\d\d(\.\d+)?(Z|[-+][\d:]+)$", text[0].as_py()) is not None
    with suppress(pa.ArrowInvalid):  # ISO 8601 is by far the commonest, and arrow reads it fastest.
        times = pc.cast(text, pa.timestamp("ns", "UTC" if zoned else None)).cast(pa.int64())
        return Stamps(as_numpy(times, np.int64), np.full(len(times), zoned))
    fields = _Fields(batch, text, _STAMP)
    if day_first is None:
        fields.require(~fields.open_order(), "is not written like the dates before it: set day_first")
    days, valid = fields.days(bool(day_first))
    if not valid.all():
        problem = "is not a date that exists: check day_first, or set time_format"
        swapped = fields.days(not day_first)[1]
        # Dates that exist only in the other order cast doubt on all, unless more exist only in this one.
        if 0 < (contrary := swapped & ~valid).sum() >= (valid & ~swapped).sum():
            row = int(np.argmax(contrary))
            raise batch.error(row, text[row].as_py(), problem)
        fields.require(valid, problem)
    times = days * DAY_NS + fields.time_of_day() - fields.mapped("zone", _offset_ns)
    return Stamps(times, fields.mapped("zone", bool).astype(bool))


def refuse_far_times(batch: Batch, counts: Times, unit: str = "ns") -> None:
    """Raises BadRows for times, in s, ms, us or ns since 1970, that are too far off to compute with."""
    farthest = FARTHEST_NS // UNIT_NS[unit]
    if (beyond := (counts > farthest) | (counts < -farthest)).any():
        shown = pa.array(counts.view(f"datetime64[{unit}]").astype("datetime64[s]").astype(str))
        raise batch.bad_rows(beyond, shown, "is too far from the present to be a sample's time")


def parse_clock(batch: Batch, text: pa.Array) -> Times:
    """Parses times of day into ns since midnight."""
    return _Fields(batch, text, f"^{_CLOCK}{_ZONE}$").time_of_day()


def parse_pattern(batch: Batch, text: pa.Array, pattern: str) -> Stamps:
    """Stamps in a strptime pattern. Loggers drop the fraction on whole seconds, so it is optional."""
    import pandas as pd

    cells = pd.Series(pc.utf8_trim_whitespace(text).to_pylist())

    def parsed(form: str) -> "pd.Series[pd.Timestamp]":
        times = pd.to_datetime(cells, format=form, errors="coerce", utc=True)
        return times.where(times.dt.year.between(1900, 2199)).dt.as_unit("ns")

    try:
        times = parsed(pattern)
        if times.isna().any() and "%f" in pattern:
            times = times.fillna(parsed(re.sub(".?%f", "", pattern)))
    except (ValueError, re.error) as error:
        raise ReadError(f"time_format {pattern!r} cannot be used: {error}", batch.path) from None
    if times.isna().any():
        raise batch.bad_rows(times.isna().to_numpy(), text, f"does not match time_format {pattern!r}")
    return Stamps(times.astype("int64").to_numpy(), np.full(len(cells), "%z" in pattern.lower()))


def _telling_dates(batch: Batch, text: pa.Array) -> _Fields:
    """The fields of dates such as 01/02/2024. Raises BadRows for rows that say nothing about their order."""
    fields = _Fields(batch, text, _STAMP)
    (days, day_valid), (_, month_valid) = fields.days(True), fields.days(False)
    fields.require(fields.open_order() & (day_valid | month_valid))
    if day_valid.all() and month_valid.all():  # A stray stamp must not pass for the next day.
        fields.require(~interruptions(days) & (np.abs(days - np.sort(days)[len(days) // 2]) < 3 * 365))
    return fields


def find_day_first(batches: Iterable[Batch], text_of: Callable[[Batch], pa.Array]) -> tuple[bool, str | None]:
    """Whether the day precedes the month, and a note if that was inferred. Reads no further than it must."""
    doubt = None
    last: list[Times] = [np.empty(0, np.int64)] * 2
    for whole in batches:
        if not (found := sifted(whole, lambda batch: _telling_dates(batch, text_of(batch)))):
            break
        batch, fields = found
        text = fields.text
        (by_day, day_valid), (by_month, month_valid) = fields.days(True), fields.days(False)
        if not (day_valid.all() and month_valid.all()):
            return bool(day_valid.sum() >= month_valid.sum()), None
        if fields.parts.field("joint")[0].as_py() == ".":
            return True, "Dates with dots were read as day.month.year."
        steps = [
            np.abs(np.diff(np.append(last[i], days))).max(initial=0)
            for i, days in enumerate((by_day, by_month))
        ]
        if min(steps) == 1 and max(steps) > 27:
            order = "day" if steps[0] == 1 else "month"
            return order == "day", f"Dates were read {order} first, as only then does one day follow another."
        last = [by_day[-1:], by_month[-1:]]
        if doubt is None and (by_day != by_month).any():
            row = int(np.argmax(by_day != by_month))
            advice = "could be day first or month first: set day_first = true or day_first = false"
            doubt = batch.error(row, text[row].as_py(), advice)
    if doubt:
        raise doubt
    return True, None
