"""National Instruments TDMS, through npTDMS, which also applies DAQmx scaling."""

import logging
import os
import re
import struct
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import IO, Any, get_args

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager
from nptdms.scaling import get_scaling
from numpy.typing import NDArray

from ingest.errors import ReadError, Unfinished, UnitError, quoted
from ingest.formats.tdms_pieces import (
    EARLIEST,
    LATEST,
    Changes,
    Waveform,
    property_changes,
    rescaled_at,
    stated_units,
    waveform,
)
from ingest.formats.time_units import seconds_in
from ingest.limits import BLOCK_BYTES, CHUNK_ROWS
from ingest.options import ReadOptions
from ingest.record import Channel, Record, nanoseconds
from ingest.samples import FARTHEST_NS, Chunk, Floats, Mask, Times
from ingest.source import Source
from ingest.tables.bad_rows import UNREADABLE_TIME, BadRowTally
from ingest.tables.clock import is_time_name
from ingest.tables.table import split_label
from ingest.units import Kind, bare, conversion

LEAD_IN_BYTES = 28
BIG_ENDIAN = 1 << 6
# A writer gives a segment this length until it has finished the segment.
UNKNOWN_LENGTH = 2**64 - 1
# More seconds than this, which is 19 years, were not counted from the start of a waveform.
LONGEST_ELAPSED_S = 6e8

# npTDMS would print a damaged file's raw bytes. What its warnings mean for the samples is checked here.
log_manager.set_level(logging.ERROR)


@dataclass(frozen=True)
class _Track:
    """A channel that holds the times of others: as dates, or in units of `unit_s` from `start_ns`."""

    place: tuple[str, str]
    dated: bool
    unit_s: float = 1.0
    start_ns: int = 0


def _in_chunks(channel: Any) -> Iterator[NDArray[Any]]:
    """A channel's values, CHUNK_ROWS at a time.

    The channel is read in one pass, because npTDMS would read a large segment again for each slice.
    """
    held: list[NDArray[Any]] = []
    count = 0
    for stored in channel.data_chunks():
        held.append(stored[:])
        count += len(stored)
        if count >= CHUNK_ROWS:
            data = held[0] if len(held) == 1 else np.concatenate(held)
            count %= CHUNK_ROWS
            yield from data[: len(data) - count].reshape(-1, CHUNK_ROWS)
            held = [data[len(data) - count :].copy()] if count else []
    if count:
        yield np.concatenate(held)


def _unknown_scaling(properties: Mapping[str, Any]) -> list[str]:
    """The types of a scaling that npTDMS cannot apply. It would give the raw values instead."""
    types = [str(value) for name, value in properties.items() if name.endswith("]_Scale_Type")]
    wanted = properties.get("NI_Scaling_Status") != "scaled" and properties.get("NI_Number_Of_Scales") != 0
    return types if types and wanted and get_scaling(properties, {}, {}) is None else []


def _unit_in_name(name: str) -> str:
    """The unit of time at the end of a name such as time_ms, if there is one."""
    ending = name.partition("_")[2]
    return ending if seconds_in(ending) else ""


class TdmsRecord(Record):
    """Each channel is timed by its waveform properties, by a time channel in its group, or by `rate_hz`."""

    format = "TDMS"

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source, self.options = source, options
        self._changes: dict[str, Changes] = {}
        self._cut_short = False
        with self._open(first=True) as file:
            found = [channel for group in file.groups() for channel in group.channels()]
            self._places = [(c.group_name, c.name) for c in found]
            uses = Counter(c.name for c in found)
            channels = []
            for number, channel in enumerate(found, 1):
                full = f"{channel.group_name}/{channel.name}"
                unit = bare(self._units(channel)[0])
                channels.append(
                    Channel(channel.name if uses[channel.name] == 1 else full, unit, number, (full,))
                )
            super().__init__(source.path, options, channels)
            tracks = {group.name: self._tracks(group.channels()) for group in file.groups()}
            self._timings = [self._timing(c, tracks[c.group_name]) for c in found]
            timed = [timing for c, timing in zip(found, self._timings, strict=True) if len(c) and timing]
        if not found:
            raise ReadError("the TDMS file has no channels", self.path)
        if self._cut_short:
            self.note("The logger did not finish the file's last segment, which was read as far as it goes.")
        self.timed = bool(timed)
        self.dated = self.timed and all(timing.dated for timing in timed)
        self._regular = all(isinstance(timing, Waveform) and len(timing.steps_s) == 1 for timing in timed)

    @contextmanager
    def _open(self, first: bool = False) -> Iterator[Any]:
        with self._source.seekable() as stream:
            self._check_segments(stream)
            try:
                if first:
                    self._changes = property_changes(stream, self._source.path)
                with TdmsFile.open(stream) as file:
                    if file.file_status.incomplete_final_segment and not self._cut_short:
                        raise ValueError("its last segment holds less data than it says")
                    yield file
            except ReadError:
                raise
            except Exception as error:  # npTDMS meets damage with errors of many types.
                raise ReadError(f"the TDMS file is damaged: {quoted(error)}", self._source.path) from None

    def _check_segments(self, stream: IO[bytes]) -> None:
        """Refuses a truncated file, which npTDMS would read as far as it goes, with no error."""
        size, at, path = stream.seek(0, os.SEEK_END), 0, self._source.path
        while at < size:
            stream.seek(at)
            lead = stream.read(LEAD_IN_BYTES)
            if not b"TDSm".startswith(lead[:4]):
                raise ReadError(f"the TDMS file is damaged: no segment starts at byte {at:,}", path)
            at += LEAD_IN_BYTES
            if len(lead) == LEAD_IN_BYTES:
                length = struct.unpack_from(">Q" if lead[4] & BIG_ENDIAN else "<Q", lead, 12)[0]
                if length == UNKNOWN_LENGTH:
                    self._check_unfinished(stream, lead)
                    length = size - at
                at += length
        if at > size:
            raise ReadError("the TDMS file is truncated, or still being written", path)
        stream.seek(0)

    def _check_unfinished(self, stream: IO[bytes], lead: bytes) -> None:
        """Accepts a segment of unknown length, if nothing is writing to it and it is the file's last."""
        path = self._source.path
        if not self.options.finished:
            raise Unfinished(
                "the TDMS file is still being written, or was truncated by a power cut: "
                "finished = true reads it as far as it goes",
                path,
            )
        # A logger that starts again may append to the file, and its segments would then pass for samples.
        segment_start = re.compile(b"TDSm.{4}" + re.escape(lead[8:12]), re.DOTALL)
        tail = b""
        while block := stream.read(BLOCK_BYTES):
            if segment_start.search(tail + block):
                raise ReadError("the TDMS file is damaged: more segments follow an unfinished one", path)
            tail = block[-LEAD_IN_BYTES:]
        self._cut_short = True

    def _units(self, channel: Any) -> dict[int, str]:
        return stated_units(self._changes.get(channel.path, {}), len(channel))

    def _tracks(self, group: Sequence[Any]) -> list[tuple[int, _Track]]:
        """The channels of a group that may hold its times, each with its length. The likeliest is first."""
        chosen, tracks = self.options.time_column, []
        if chosen != "" and isinstance(chosen, str | int):
            chosen = self._places[(self._matches(chosen) or [self.find(chosen)])[0].number - 1][1]
        for channel in sorted(group, key=lambda channel: channel.dtype.kind != "M"):
            name, unit = split_label(channel.name)
            unit = self._units(channel)[0] or unit or _unit_in_name(name)
            dated, unit_s = channel.dtype.kind == "M", seconds_in(unit or "s")
            if isinstance(chosen, str):
                wanted = channel.name == chosen
            else:  # A bare T is more often a temperature.
                wanted = dated or bool(is_time_name(name) and unit_s and (len(name) > 2 or unit))
            if wanted and channel.dtype.kind in "Mfiu":
                tracks.append((len(channel), _Track((channel.group_name, channel.name), dated, unit_s or 1)))
        return tracks

    def _timing(self, channel: Any, tracks: Sequence[tuple[int, _Track]]) -> Waveform | _Track | None:
        rows, rate_hz = len(channel), self.options.rate_hz
        track = next((track for length, track in tracks if length == rows or self._cut_short), None)
        if track and self.options.time_column is not None:
            return track
        changes = self._changes.get(channel.path, {})
        wave = waveform(changes, rows, self.path)
        # LabVIEW gives a step of 1 to data that came without one.
        placeholder = wave is None or changes[0]["wf_increment"] == 1
        if track and (placeholder or (track.dated and not (wave and wave.dated))):
            if wave and wave.dated and not track.dated:
                return _Track(track.place, True, track.unit_s, wave.starts_ns[0])
            return track
        if rate_hz and (wave is None or (wave.steps_s == (1,) and not wave.dated)):
            return Waveform(False, (0,), (0,), (1 / rate_hz,))
        return wave

    def clock_of(self, channel: Channel) -> Hashable:
        return self._timings[channel.number - 1]

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        if len({self.clock_of(channel) for channel in channels}) > 1:
            raise ReadError(f"{', '.join(c.name for c in channels)} are not sampled together", self.path)
        with self._open() as file:
            stored = [file[group][name] for group, name in self._places]
            data = [stored[channel.number - 1] for channel in channels]
            lengths: dict[Waveform | _Track | None, int] = {}
            for channel in channels or self.channels:
                timing, rows = self._timings[channel.number - 1], len(stored[channel.number - 1])
                if timing or not self.timed:
                    lengths[timing] = max(rows, lengths.get(timing, 0))
                elif channels and rows:
                    raise ReadError(f"{quoted(channel.name)} has no times: set rate_hz", self.path)
            for timing, rows in lengths.items():
                streams = [self._values(file, channel) for channel in data]
                for times, timed in self._times(file, timing, rows):
                    # A channel that ends before the others is missing from there on.
                    values = np.full((len(data), len(timed)), np.nan)
                    for column, stream in zip(values, streams, strict=True):
                        part = next(stream, column)[: len(timed)]
                        column[: len(part)] = part
                    yield Chunk(times, values.T if timed.all() else values.T[timed])

    def _values(self, file: Any, channel: Any) -> Iterator[Floats]:
        """A channel's values in chunks, all in the unit of its first segment."""
        subject, units = f"channel {quoted(channel.name)}", self._units(channel)
        if len(channel) and channel.dtype.kind not in "fiub":
            raise ReadError(f"{subject} does not hold numbers", self.path)
        if row := rescaled_at(self._changes.get(channel.path, {}), len(channel)):
            raise ReadError(f"{subject} changes its scaling after {row:,} samples: split the file", self.path)
        for owner in (channel, file[channel.group_name], file):
            if types := _unknown_scaling(owner.properties):
                problem = f"{subject} has the scaling {quoted(', '.join(types))}, which is not read"
                raise ReadError(f"{problem}: log or export its scaled values", self.path)
        pieces = []
        for first, stop in pairwise([*units, len(channel)]):
            if units[first] != units[0]:
                if (change := _unit_change(units[first], units[0])) is None:
                    words = f"from {quoted(units[0])} to {quoted(units[first])} after {first:,} samples"
                    raise ReadError(f"{subject} changes its unit {words}: split the file", self.path)
                pieces.append((first, stop, *change))
        for number, stored in enumerate(_in_chunks(channel)):
            with np.errstate(all="ignore"):
                values, start = stored.astype(float), number * CHUNK_ROWS
                for first, stop, scale, offset in pieces:
                    part = values[max(first - start, 0) : max(stop - start, 0)]
                    part[:] = part * scale + offset
            yield values

    def _times(self, file: Any, timing: Waveform | _Track | None, rows: int) -> Iterator[tuple[Times, Mask]]:
        """The times of each chunk, and which of its rows have one."""
        if not isinstance(timing, _Track):
            wave = timing or Waveform(False, (0,), (0,), (1.0,))
            for start in range(0, rows, CHUNK_ROWS):
                with np.errstate(all="ignore"):
                    times = wave.times(np.arange(start, min(start + CHUNK_ROWS, rows)), self.path)
                yield times, np.ones(len(times), bool)
            return
        tally = BadRowTally(self._notes)
        for track in _in_chunks(file[timing.place[0]][timing.place[1]]):
            track = track[: max(rows - tally.rows, 0)]
            times, timed = self._track_times(timing, track)
            if not timed.all():
                row = int(np.argmin(timed))
                problem = f"{quoted(track[row])} in {quoted(timing.place[1])} is not a sample's time"
                error = ReadError(problem, self.path, f"sample {tally.rows + row + 1}")
                tally.add(error, UNREADABLE_TIME, int((~timed).sum()))
            tally.rows += len(track)
            yield times, timed
        tally.finish()

    def _track_times(self, timing: _Track, track: NDArray[Any]) -> tuple[Times, Mask]:
        if track.dtype.kind == "M":
            timed = (track > EARLIEST) & (track < LATEST)
            return track[timed].astype("datetime64[ns]").astype(np.int64), timed
        with np.errstate(all="ignore"):
            seconds = track.astype(float) * timing.unit_s
        timed = np.abs(seconds) < FARTHEST_NS / 1e9
        if timing.start_ns and np.any(np.abs(seconds[timed]) > LONGEST_ELAPSED_S):
            name = quoted(timing.place[1])
            raise ReadError(f"{name} does not count from wf_start_time: set time_column", self.path)
        return timing.start_ns + nanoseconds(seconds[timed], self.path), timed


def _unit_change(unit: str, target: str) -> tuple[float, float] | None:
    """The scale and the offset that take a value from one unit to another, if both are of a known kind."""
    for kind in get_args(Kind):
        with suppress(UnitError):
            if kind != "signal":
                old, new = conversion(unit, kind), conversion(target, kind)
                return old.scale / new.scale, (old.offset - new.offset) / new.scale
    return None
