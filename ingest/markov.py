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
    """Ranges and means are in the file's unit, and `scale` takes them to N m."""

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
        raise ReadError(f"{path}, line {record.doubtful_lines[0]}: has a cell that is not a number")
    names = []
    for key, spellings in _COLUMNS.items():
        found = [channel for channel in record.channels if folded(channel.name) in spellings]
        if len(found) != 1:
            problem = "is more than one" if found else "is no"
            columns = ", ".join(quoted(channel.name) for channel in record.channels)
            raise ReadError(
                f"{path}: there {problem} column {quoted(key)}. The file's columns are: {columns}"
            )
        if key != "count" and found[0].unit and conversion(found[0].unit, "moment").scale != scale:
            raise UnitError(f"{path}: the {key} is in {found[0].unit} by the file, but unit says {unit}")
        names.append(found[0].number)
    rows = np.concatenate([np.zeros((0, 3)), *(chunk.values for chunk in record.chunks(names))])
    blank = np.isnan(rows)
    wrong = (blank.any(axis=1) & ~blank.all(axis=1)) | (rows[:, 0] < 0) | (rows[:, 2] < 0)
    if wrong.any():
        raise ReadError(
            f"{path}: row {wrong.argmax() + 1} of the cycles lacks a number, or has one under zero"
        )
    size, mean, count = rows[(rows[:, 0] > 0) & (rows[:, 2] > 0)].T
    if not len(count):
        raise ReadError(f"{path}: holds no cycles")
    return MarkovRows(size, mean, count, scale)
