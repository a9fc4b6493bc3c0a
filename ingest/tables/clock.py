"""Finds which columns of a table tell the time, and reads them."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import filterfalse, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.errors import ReadError, quoted
from ingest.options import NUMERIC_TIME_FORMATS
from ingest.record import Channel, Record, folded
from ingest.samples import DAY_NS, FARTHEST_NS, SECOND_NS, Floats, Times
from ingest.tables.bad_rows import sifted
from ingest.tables.cells import Batch, as_numpy, is_missing, is_number, numbers
from ingest.tables.stamps import (
    COMPACT_DATE,
    UNIT_NS,
    Stamps,
    find_day_first,
    parse_clock,
    parse_pattern,
    parse_stamps,
    refuse_far_times,
    stamp_kind,
)
from ingest.tables.stated_zone import zone_of
from ingest.tables.zones import WallClock

_TIME_NAME = re.compile(
    r"_?(t|ts|zeit|temps|tiempo|tid|datum|date|seconds|secs?|utc|(unix|epoch|elapsed|relative|sim|excel)[_-]?(time)?"
    r"|(date)?[_/-]?time[_-]?(stamp)?)([_/-]?(?P<unit>s|sec|seconds|ms|us|ns|min|h)|[_-]?(utc|local|unix|epoch))?"
)
_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
# Nanoseconds in one unit, the count at 1970, and the resolution in ns that a float of that size can hold.
_SCALES = {
    "seconds": (SECOND_NS, 0, 1),
    "milliseconds": (10**6, 0, 1),
    "microseconds": (10**3, 0, 1),
    "minutes": (60 * SECOND_NS, 0, 1000),
    "hours": (3600 * SECOND_NS, 0, 1000),
    "epoch_s": (SECOND_NS, 0, 1000),
    "epoch_ms": (10**6, 0, 1000),
    "epoch_us": (10**3, 0, 1000),
    "epoch_ns": (1, 0, 1000),
    "labview": (SECOND_NS, 2_082_844_800, 1000),
    "excel": (DAY_NS, 25_569, 100_000),
    "excel_1904": (DAY_NS, 24_107, 100_000),
    "matlab": (DAY_NS, 719_529, 100_000),
}
_ELAPSED = {
    spelling: form
    for form, spellings in (
        ("seconds", "s sec secs second seconds"),
        ("milliseconds", "ms msec milliseconds"),
        ("microseconds", "us μs microseconds"),
        ("minutes", "min minutes"),
        ("hours", "h hr hours"),
    )
    for spelling in spellings.split()
}


@dataclass(frozen=True)
class TimeColumns:
    """The indexes of the columns that tell the time, and how they are written.

    `form` is "stamp" for a date and time, "clock" for a time of day, a strptime pattern, or one of
    NUMERIC_TIME_FORMATS.
    """

    columns: tuple[int, ...]
    form: str

    @property
    def dated(self) -> bool:
        return self.form != "clock" and self.form not in _ELAPSED.values()

    @property
    def numeric(self) -> bool:
        return self.form in NUMERIC_TIME_FORMATS


def is_time_name(name: str) -> bool:
    return _TIME_NAME.fullmatch(folded(name)) is not None


def _kind(cells: Sequence[str]) -> str | None:
    filled = islice(filterfalse(is_missing, cells), 9)
    kinds = Counter(stamp_kind(cell) or ("number" if is_number(cell) else None) for cell in filled)
    if kinds["stamp"] and kinds["date"]:  # Spreadsheets drop the time at midnight.
        return "stamp"
    return kinds.most_common(1)[0][0] if kinds else None


def _mostly(pattern: str, cells: Sequence[str]) -> bool:
    return 10 * sum(re.fullmatch(pattern, cell) is not None for cell in cells) > 9 * len(cells)


def _column_kind(channel: Channel, cells: Sequence[str]) -> str | None:
    """As `_kind`. Only its name tells that a column of numbers such as 20170301 holds dates."""
    return (
        "date" if folded(channel.name) in ("date", "datum") and _mostly(COMPACT_DATE, cells) else _kind(cells)
    )


def find_time_columns(record: Record, sample: Sequence[Sequence[str]], decimal: str) -> TimeColumns | None:
    """The time columns, found from the names and from `sample`, the first cells of each column."""
    options = record.options
    if options.time_column is not None:
        chosen = options.time_column if isinstance(options.time_column, tuple) else (options.time_column,)
        columns = tuple(record.find(name).number - 1 for name in chosen if name != "")
    else:
        columns = _likely_columns(record, sample)
    if not columns:
        return None
    if options.time_format is not None:
        return TimeColumns(columns, options.time_format)
    kind = _column_kind(record.channels[columns[0]], sample[columns[0]])
    if len(columns) == 1 and kind == "number":
        return TimeColumns(
            columns, _numeric_form(record, record.channels[columns[0]], sample[columns[0]], decimal)
        )
    return TimeColumns(columns, "clock" if len(columns) == 1 and kind == "clock" else "stamp")


def _likely_columns(record: Record, sample: Sequence[Sequence[str]]) -> tuple[int, ...]:
    kinds = list(map(_column_kind, record.channels, sample))
    names = [folded(channel.name) for channel in record.channels]
    named = [i for i, name in enumerate(names) if is_time_name(name)]
    # A column that never changes, such as the time of export, tells the time only if nothing else does.
    stamps = sorted(
        (i for i, kind in enumerate(kinds) if kind == "stamp"), key=lambda i: len(set(sample[i])) < 2
    )
    counters = [i for i in named if kinds[i] == "number" and _is_counter(record.channels[i], sample[i])]
    if stamps and (len(set(sample[stamps[0]])) > 1 or stamps[0] in named or not counters):
        return (stamps[0],)
    if "date" in kinds and "clock" in kinds:
        return kinds.index("date"), kinds.index("clock")
    if "date" in kinds and (digits := [i for i in counters if _mostly(r"\d{4}(\d\d)?", sample[i])]):
        date = kinds.index("date")
        if _mostly(COMPACT_DATE, sample[date]):  # 20170301 and 0010
            return date, digits[0]
    if all(part in names for part in _CALENDAR[:5]):
        return tuple(names.index(part) for part in _CALENDAR if part in names)
    if counters:
        return (counters[0],)
    for kind in ("clock", "date"):
        if kind in kinds and (kinds.index(kind) in named or len(set(sample[kinds.index(kind)])) > 1):
            return (kinds.index(kind),)
    unreadable = [i for i in named if kinds[i] is None and len(names[i]) > 2]
    return tuple(unreadable[:1]) or ((0,) if record.options.time_format else ())


def _is_counter(channel: Channel, cells: Sequence[str]) -> bool:
    """Whether a column that is named like a time is one. T and Ts also name temperatures, which fall too."""
    if len(channel.name) > 2:
        return True
    if channel.unit is not None:
        return folded(channel.unit) in _ELAPSED
    values = [
        float(text)
        for cell in cells
        if re.fullmatch(r"-?\d+\.?\d*([eE][-+]?\d+)?", text := cell.replace(",", "."))
    ]
    steps = np.diff(values)
    return channel.number == 1 or bool(len(steps) and (steps > 0).mean() > 0.9)


def _numeric_form(record: Record, channel: Channel, cells: Sequence[str], decimal: str) -> str:
    text = [cell for cell in cells if is_number(cell)]
    batch = Batch(record.path, len(text), {channel.number - 1: pa.array(text)}, lambda _: "in the first rows")
    readable = sifted(batch, lambda rows: numbers(rows, channel.number - 1, decimal, ()))
    values = readable[1] if readable else numbers(batch, channel.number - 1, decimal, ())
    if len(text) > 2 and _mostly(COMPACT_DATE + "([01]\\d|2[0-4])", text) and _mostly("(19|20[0-4]).*", text):
        raise ReadError(
            f"the time {quoted(text[0])} may be a date with its hour, or seconds since 1970: "
            'set time_format to "%Y%m%d%H" or "epoch_s"',
            record.path,
        )
    values = np.clip(values, -1e30, 1e30)  # No time is so large, and sums of larger ones may overflow.
    size = float(np.median(values))
    match = _TIME_NAME.fullmatch(folded(channel.name))
    unit = folded(channel.unit or (match and match["unit"]) or "")
    for form, factor in (("epoch_s", 1), ("epoch_ms", 1e3), ("epoch_us", 1e6), ("epoch_ns", 1e9)):
        if 6e8 <= size / factor < 2.9e9 and (factor > 1 or _ELAPSED.get(unit, "seconds") == "seconds"):
            record.note(f"{channel.name} was read as time since 1970 ({form}).")
            return form
    if unit in _ELAPSED and size < 6e8:
        return _ELAPSED[unit]
    doubt = ReadError(
        f"the time {quoted(text[0])} in {quoted(channel.name)} can be read in several ways: "
        f"set time_format to one of {', '.join(NUMERIC_TIME_FORMATS)}",
        record.path,
    )
    for form, low, high in (("excel", 32_874, 73_051), ("matlab", 726_834, 767_011)):  # 1990 to 2100
        if low <= size < high:
            steps = np.abs(np.diff(values))
            step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
            if (
                step >= 1e-3
                and abs(step * 1e6 - round(step * 1e6)) < 1e-3
                and "date" not in folded(channel.name)
            ):
                break  # A round step is one of seconds.
            if step == 0 and not re.search("date|stamp", folded(channel.name)):
                raise doubt
            record.note(f"{channel.name} was read as serial dates ({form}).")
            return form
    if not abs(size) < 6e8 or unit not in ("", "-", "ts"):
        raise doubt
    record.note(f"{channel.name} has no unit, and was read as seconds; time_format changes that.")
    return "seconds"


def _mostly_year_first(text: pa.Array) -> bool:
    cells = text[:: max(1, len(text) // 20)].to_pylist()
    return 2 * sum(re.match(r"\s*\d{4}", cell) is not None for cell in cells) > len(cells)


class Clock:
    """Reads the times of one pass over a table. `preview` starts another pass, to look ahead."""

    def __init__(
        self, record: Record, found: TimeColumns, decimal: str, preview: Callable[[], Iterator[Batch]]
    ) -> None:
        self._record, self._found, self._decimal, self._preview = record, found, decimal, preview
        self._day_first = record.options.day_first
        self._wall: WallClock | None = None
        self._last_clock: int | None = None

    def times(self, batch: Batch) -> Times:
        """The times of the next batch in ns, which are UTC if the table is dated.

        If it raises BadRows, it may be called again with the batch's other rows.
        """
        if self._found.form == "clock":
            return self._past_midnights(parse_clock(batch, self._text(batch)))
        stamps = self._stamps(batch)
        if not self._found.dated or stamps.zoned.all():
            return stamps.times_ns
        self._wall = self._wall or self._wall_clock()
        if stamps.zoned.any():
            return np.where(stamps.zoned, stamps.times_ns, self._wall.to_utc(batch, stamps.times_ns))
        return self._wall.to_utc(batch, stamps.times_ns)

    def _wall_clock(self) -> WallClock:
        zone = zone_of(self._record, [self._record.channels[i] for i in self._found.columns])
        readable = filter(None, (sifted(batch, self._stamps) for batch in self._preview()))
        return WallClock(zone, ((batch, stamps.times_ns) for batch, stamps in readable))

    def _text(self, batch: Batch) -> pa.Array:
        parts = [pc.cast(batch.columns[i], pa.string()).fill_null("") for i in self._found.columns]
        return (
            parts[0]
            if len(parts) == 1
            else pc.binary_join_element_wise(*map(pc.utf8_trim_whitespace, parts), " ")
        )

    def _stamps(self, batch: Batch) -> Stamps:
        stamps = self._parsed(batch)
        refuse_far_times(batch, stamps.times_ns)
        return stamps

    def _parsed(self, batch: Batch) -> Stamps:
        form, column = self._found.form, self._found.columns[0]
        array = batch.columns[column]
        if pa.types.is_timestamp(array.type):
            counts = as_numpy(array.cast(pa.int64()), np.int64)
            refuse_far_times(batch, counts, array.type.unit)
            return Stamps(counts * UNIT_NS[array.type.unit], np.full(batch.rows, array.type.tz is not None))
        if self._found.numeric:
            times = self._counted(batch, numbers(batch, column, self._decimal, ()))
            return Stamps(times, np.full(batch.rows, form not in ("excel", "excel_1904", "matlab")))
        if form != "stamp":
            return parse_pattern(batch, self._text(batch), form)
        text = self._text(batch)
        if self._day_first is None and not _mostly_year_first(text):
            self._day_first, note = find_day_first(self._preview(), self._text)
            if note:
                self._record.note(note)
        return parse_stamps(batch, text, self._day_first)

    def _counted(self, batch: Batch, values: Floats) -> Times:
        unit_ns, origin, resolution = _SCALES[self._found.form]
        counts = values - origin
        if not (possible := np.abs(counts) < FARTHEST_NS / unit_ns).all():
            raise batch.bad_rows(
                ~possible, pa.array(values), f"is not a time in {self._found.form}: set time_format"
            )
        whole = np.floor(counts)
        times = whole.astype(np.int64) * unit_ns + np.rint((counts - whole) * unit_ns).astype(np.int64)
        return times if resolution == 1 else (times + resolution // 2) // resolution * resolution

    def _past_midnights(self, clock: Times) -> Times:
        before = clock[0] if self._last_clock is None else self._last_clock
        steps = (np.diff(clock, prepend=before % DAY_NS) + DAY_NS // 2) % DAY_NS - DAY_NS // 2
        times = before + np.cumsum(steps)
        self._last_clock = int(times[-1])
        return times
