"""Reading a Markov matrix, as a list with a row for each bin or as a grid of counts by range and mean."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ingest.errors import ReadError, UnitError, quoted
from ingest.formats import DEFAULT_OPTIONS, open_record
from ingest.options import ReadOptions
from ingest.record import Channel, Record, folded
from ingest.samples import Floats, Mask
from ingest.tables.cells import Batch, is_number, numbers
from ingest.tables.table import TableRecord
from ingest.units import bare, conversion

_COLUMNS = {"range": ("range",), "mean": ("mean",), "count": ("count", "counts", "cycles", "n")}
_BRACKETS = r"\[[^\[\]]*\]|\([^()]*\)"
_GRID_CORNER = re.compile(r"(range|mean)s?(?:down\W*(range|mean)s?across|\\(range|mean)s?)")
_CORNERS = '"range down / mean across" or "mean down / range across"'
_PLAIN_COUNT = re.compile(r"(?:full)?(?:cycles?|counts?)|number(?:ofcycles)?|no\.?|[-#n1]")
_MULTIPLE = re.compile(
    r"(?:in|[x*\u00d7])?(?:(?:10(?:\^|\*\*)|1(?:\.0*)?e\+?)(?P<power>\d\d?)|1(?P<zeros>(?:[,.']?000){1,3})"
    r"|(?P<word>thousand|million|mio)s?\.?)(?:of)?(?:cycles)?"
)
_WORDS = {"thousand": 1e3, "million": 1e6, "mio": 1e6}
_SCALE = r"(?:thousands?|millions?|mio|[x*\u00d7] ?1(?:e\+?\d|0\^?\d|[,.']000))"
_SCALE_IN_HEADER = re.compile(
    rf"(?i)(?:counts?|cycles)\W{{1,3}}(?:are )?(?:given )?(?:in )?{_SCALE}|^\W*{_SCALE}\w*\W*$"
)
_LARGEST = 1e30


class MarkovRows(NamedTuple):
    """The bins that hold cycles. Ranges and means are in the file's unit; `scale` takes them to N*m.

    `counts` have been multiplied by `multiple`, which their heading gave.
    """

    ranges: Floats
    means: Floats
    counts: Floats
    scale: float
    multiple: float
    notes: list[str]


def read_markov(path: Path, unit: str, options: ReadOptions = DEFAULT_OPTIONS) -> MarkovRows:
    """Raises ReadError if the file or the unit cannot be used.

    Even one bad row refuses the file, since nothing could stand in for its cycles.
    """
    try:
        scale = conversion(unit, "moment").scale
    except UnitError as error:
        raise UnitError(f"unit: {error}") from None
    timeless = {"time_column": "", "time_format": None, "rate_hz": 1, "finished": True}
    record = open_record(path, options.model_copy(update=timeless))
    if isinstance(record, TableRecord):
        record.demand_every_cell()
    if record.doubtful_lines:
        line = record.doubtful_lines[0]
        problem = f"{quoted(record.header[line - 1])} has a cell that is not a number"
        raise ReadError(problem, path, f"line {line}")
    if isinstance(record, TableRecord) and _has_numbers_for_names(record):
        rows, multiple = _grid(record, unit), _multiple(record, None)
    else:
        rows, multiple = _list(record, unit)
    if np.nanmax(np.abs(rows), initial=0) > _LARGEST:
        raise ReadError(f"has a number over {_LARGEST:g}, which no load or count is", path)
    ranges, means, counts = rows[(rows[:, 0] > 0) & (rows[:, 2] > 0)].T
    if not len(counts):
        raise ReadError("holds no cycles", path)
    return MarkovRows(ranges, means, multiple * counts, scale, multiple, record.notes)


def _has_numbers_for_names(record: TableRecord) -> bool:
    headings = [channel.aliases[0] for channel in record.channels[1:] if channel.aliases[0]]
    return 2 * sum(map(is_number, headings)) > len(headings)


def _cells(record: Record, channels: Sequence[Channel]) -> Floats:
    chunks = record.chunks([channel.number for channel in channels])
    return np.concatenate([np.zeros((0, len(channels))), *(chunk.values for chunk in chunks)])


def _refuse_rows(record: Record, wrong: Mask | np.bool_, problem: str) -> None:
    if wrong.any():
        raise ReadError(f"row {wrong.argmax() + 1} under the headings has {problem}", record.path)


def _list(record: Record, unit: str) -> tuple[Floats, float]:
    """Range, mean and count for each row, and the multiple that the counts are in."""
    channels = []
    for key, spellings in _COLUMNS.items():
        found = [channel for channel in record.channels if folded(channel.name) in spellings]
        if len(found) != 1:
            problem = "is more than one" if found else "is no"
            columns = ", ".join(quoted(channel.name) for channel in record.channels[:12])
            raise ReadError(
                f"there {problem} column {quoted(key)}. The file's columns are: {columns}. A list needs "
                f"range, mean and count, and a grid needs {_CORNERS} in its corner",
                record.path,
            )
        if key != "count":
            _check_unit(record, key, found[0].unit, unit)
        channels.append(found[0])
    rows = _cells(record, channels)
    blank = np.isnan(rows)
    for column, key in enumerate(_COLUMNS):
        _refuse_rows(record, blank[:, column] & ~blank.all(axis=1), f"no number for its {key}")
        if key != "mean":
            _refuse_rows(record, rows[:, column] < 0, f"a {key} under zero")
    return rows, _multiple(record, channels[2].unit)


def _grid(record: TableRecord, unit: str) -> Floats:
    """Range, mean and count for each cell. The corner's label says which of the two runs down the side."""
    corner, *others = record.channels
    label = corner.aliases[0]
    axes = _GRID_CORNER.fullmatch(folded(re.sub(_BRACKETS, "", label)))
    if not axes or axes[1] == (axes[2] or axes[3]):
        raise ReadError(
            f"the grid's corner, {quoted(label)}, does not say which way range and mean run: "
            f"write {_CORNERS} there",
            record.path,
        )
    for stated in re.findall(_BRACKETS, label):
        _check_unit(record, "grid", bare(stated), unit)
    cells = _cells(record, record.channels)
    across = np.array([_heading(record, channel) for channel in others])
    down, counts = cells[:, 0], cells[:, 1:]
    filled = ~np.isnan(counts)
    _refuse_rows(record, np.isnan(down) & filled.any(axis=1), f"no number for its {axes[1]}")
    _refuse_rows(record, (counts < 0).any(axis=1), "a count under zero")
    if (headless := np.isnan(across) & filled.any(axis=0)).any():
        raise ReadError(f"column {headless.argmax() + 2} has counts, but no number at its head", record.path)
    if empty := int((~filled)[~np.isnan(down)][:, ~np.isnan(across)].sum()):
        record.note(f"{empty:,} empty cells of the grid were read as no cycles.")
    down, across = np.meshgrid(down, across, indexing="ij")
    ranges, means = (down, across) if axes[1] == "range" else (across, down)
    if (ranges < 0).any():
        raise ReadError(
            "has a range under zero: check the order of range and mean in its corner", record.path
        )
    return np.column_stack([ranges[filled], means[filled], counts[filled]])


def _heading(record: TableRecord, channel: Channel) -> float:
    column = channel.number - 1
    batch = Batch(record.path, 1, {column: pa.array(channel.aliases[:1])}, lambda _: "the row of headings")
    return float(numbers(batch, column, record.decimal, ())[0])


def _check_unit(record: Record, what: str, stated: str | None, unit: str) -> None:
    try:
        agrees = stated is None or conversion(stated, "moment").scale == conversion(unit, "moment").scale
    except UnitError as error:
        raise UnitError(f"the {what}: {error}", record.path) from None
    if not agrees:
        raise UnitError(f"the {what} is in {stated} by the file, but unit says {unit}", record.path)


def _multiple(record: Record, heading: str | None) -> float:
    """How many cycles a count of 1 stands for, by the unit in the counts' heading, such as 1e6."""
    advice = 'head a list\'s counts as in "count [1e6]", or give them in full'
    # Compatibility forms would turn 10 with a raised 6 into 106.
    text = folded(re.sub("10(?=[\u00b3\u2074-\u2079])", "10^", heading or "-"))
    if _PLAIN_COUNT.fullmatch(text):
        for number, line in enumerate(record.header, 1):
            if _SCALE_IN_HEADER.search(line[:1000]):
                raise ReadError(
                    f"{quoted(line)} may scale the counts: {advice}", record.path, f"line {number}"
                )
        return 1.0
    if not (match := _MULTIPLE.fullmatch(text)):
        raise UnitError(
            f"the counts are in {quoted(heading)}, which is not understood: {advice}. "
            "They are whole cycles in the time that years gives",
            record.path,
        )
    multiple = _WORDS.get(match["word"]) or 10.0 ** int(match["power"] or match["zeros"].count("0"))
    record.note(f"The counts were multiplied by {multiple:,.0f}, as their heading says.")
    return multiple
