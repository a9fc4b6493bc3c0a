"""ASAM MDF, through asammdf. Each channel group has its own times, counted from the file's start."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC
from functools import partial
from numbers import Real
from typing import IO, Any

import numpy as np
from asammdf import MDF
from numpy.typing import NDArray

from ingest.errors import ReadError, Unfinished
from ingest.formats.arrays.contents import Array, Contents, Place
from ingest.record import nanoseconds
from ingest.samples import FARTHEST_NS, Floats, epoch_ns

_SYNCHRONISED_BY_TIME = 1
# A logger without a clock starts in 1970 or 1980.
_FIRST_REAL_YEAR = 1981


@contextmanager
def open_arrays(file: IO[bytes], finished: bool) -> Iterator[Contents]:
    with ExitStack() as stack:
        identification = file.read(64)
        file.seek(0)
        if identification.startswith(b"UnFinMF") or any(identification[60:62]):
            if not finished:
                raise Unfinished(
                    "the MDF file is still being written, or its logger did not close it: "
                    "finished = true reads it as far as it goes"
                )
            # asammdf mends such a file in place, so it is given a copy.
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            file = getattr(copy, "file", copy)
        mdf = stack.enter_context(MDF(file, process_bus_logging=False, use_display_names=False))
        contents, names = Contents(), [getattr(g.channel_group, "acq_name", "") for g in mdf.groups]
        for number, name in enumerate(names):
            _add_group(contents, mdf, number, name if name and names.count(name) == 1 else str(number + 1))
        yield contents


def _add_group(contents: Contents, mdf: Any, group: int, group_name: str) -> None:
    shape, start = (mdf.groups[group].channel_group.cycles_nr,), mdf.header.start_time
    places: set[Place] = {(group_name, "time")}
    for index, channel in enumerate(mdf.groups[group].channels):
        place = group_name, channel.name
        place = (group_name, f"{channel.name}:{index + 1}") if place in places else place
        places.add(place)
        is_master = index == mdf.masters_db.get(group)
        if not (is_master and getattr(channel, "sync_type", _SYNCHRONISED_BY_TIME) == _SYNCHRONISED_BY_TIME):
            unit = getattr(channel.conversion, "unit", "")
            attributes, read = {"units": channel.unit or unit}, partial(_values, mdf, group, index)
            array = Array(place, shape, np.dtype(float), read, attributes, ("time",), costly=True)
        elif start.year < _FIRST_REAL_YEAR:
            read = partial(_seconds, mdf, group)
            array = Array((group_name, "time"), shape, np.dtype(float), read, {"units": "s"}, ("time",))
        else:
            # Without a zone, the start is the logger's local time.
            zoned = {"zoned": start.tzinfo is not None}
            dates = partial(_dates, mdf, group, epoch_ns(start.replace(tzinfo=start.tzinfo or UTC)))
            array = Array((group_name, "time"), shape, np.dtype("datetime64[ns]"), dates, zoned, ("time",))
        contents.arrays.append(array)


def _part(where: Any) -> dict[str, int]:
    return {"record_offset": where[0].start, "record_count": where[0].stop - where[0].start}


def _seconds(mdf: Any, group: int, where: Any) -> Floats:
    return np.asarray(mdf.get_master(group, **_part(where)), float)


def _dates(mdf: Any, group: int, start_ns: int, where: Any) -> NDArray[np.datetime64]:
    if start_ns > FARTHEST_NS:
        raise ValueError("its start is out of range")
    return (start_ns + nanoseconds(_seconds(mdf, group, where), None)).astype("datetime64[ns]")


def _values(mdf: Any, group: int, index: int, where: Any) -> Floats:
    """The converted values, with NaN for those that are flagged as invalid."""
    # The flags are applied here, since asammdf would drop those rows.
    signal = mdf.get(group=group, index=index, raw=True, ignore_invalidation_bits=True, **_part(where))
    samples = signal.physical().samples
    if samples.dtype.kind in "SO" and signal.samples.dtype.kind in "fiu":
        # Words either name states, whose codes are kept, or stand for faults in a scaled channel.
        rules = getattr(signal.conversion, "referenced_blocks", {}).values()
        scaled = any(hasattr(rule, "convert") for rule in rules)
        numbers = [cell if isinstance(cell, Real) else np.nan for cell in samples]
        samples = np.array(numbers, float) if scaled else signal.samples
    if samples.dtype.kind not in "fiub" or samples.ndim != 1:
        raise ReadError(f"channel {signal.name!r} does not hold numbers")
    invalid = signal.invalidation_bits
    return np.where(False if invalid is None else invalid, np.nan, samples.astype(float))
