"""Reading a Markov matrix that is given as a list of cycles."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ingest.errors import ReadError, UnitError, quoted
from ingest.formats import open_record
from ingest.options import ReadOptions
from ingest.record import folded
from ingest.samples import Floats
from ingest.units import conversion

_COLUMNS = {"range": ("range",), "mean": ("mean",), "count": ("count", "cycles", "n")}


class MarkovRows(NamedTuple):
    """The rows of a Markov matrix. Ranges and means are in the file's unit; `scale` takes them to N*m."""

    ranges: Floats
    means: Floats
    counts: Floats
    scale: float


def read_markov(path: Path, unit: str) -> MarkovRows:
    """The rows that hold cycles. Raises ReadError if the file or the unit cannot be used."""
    try:
        scale = conversion(unit, "moment").scale
    except UnitError as error:
        raise UnitError(f"unit: {error}") from None
    record = open_record(path, ReadOptions(rate_hz=1, finished=True))
    if record.doubtful_lines:
        raise ReadError("has a cell that is not a number", path, f"line {record.doubtful_lines[0]}")
    numbers = []
    for key, spellings in _COLUMNS.items():
        found = [channel for channel in record.channels if folded(channel.name) in spellings]
        if len(found) != 1:
            problem = "is more than one" if found else "is no"
            columns = ", ".join(quoted(channel.name) for channel in record.channels)
            raise ReadError(f"there {problem} column {quoted(key)}. The file's columns are: {columns}", path)
        if key != "count" and found[0].unit and conversion(found[0].unit, "moment").scale != scale:
            raise UnitError(f"the {key} is in {found[0].unit} by the file, but unit says {unit}", path)
        numbers.append(found[0].number)
    rows = np.concatenate([np.zeros((0, 3)), *(chunk.values for chunk in record.chunks(numbers))])
    blank = np.isnan(rows)
    wrong = (blank.any(axis=1) & ~blank.all(axis=1)) | (rows[:, 0] < 0) | (rows[:, 2] < 0)
    if wrong.any():
        raise ReadError(f"row {wrong.argmax() + 1} of the cycles lacks a number, or has one under zero", path)
    ranges, means, counts = rows[(rows[:, 0] > 0) & (rows[:, 2] > 0)].T
    if not len(counts):
        raise ReadError("holds no cycles", path)
    return MarkovRows(ranges, means, counts, scale)
