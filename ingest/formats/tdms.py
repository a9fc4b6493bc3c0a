"""National Instruments TDMS, through npTDMS, which also applies DAQmx scaling."""

import os
import struct
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from nptdms import TdmsFile
from numpy.typing import NDArray

from ingest.errors import ReadError, quoted
from ingest.limits import CHUNK_ROWS
from ingest.options import ReadOptions
from ingest.record import Channel, Record, nanoseconds
from ingest.samples import Chunk, Times, side_by_side
from ingest.source import Source
from ingest.tables.clock import is_time_name
from ingest.units import bare

LEAD_IN_BYTES = 28
BIG_ENDIAN = 1 << 6
# A waveform with no real start carries LabVIEW's zero, the year 1904.
EARLIEST, LATEST = np.datetime64("1971-01-01"), np.datetime64("2100-01-01")


@dataclass(frozen=True)
class _Timing:
    """A channel's clock: a start and a step, or another channel that holds the times."""

    rows: int
    dated: bool = False
    start_ns: int = 0
    step_s: float | None = None
    track: tuple[str, str] | None = None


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


class TdmsRecord(Record):
    """Each channel is timed by its waveform properties, by a time channel in its group, or by `rate_hz`."""

    format = "TDMS"

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source = source
        with self._open() as file:
            found = [channel for group in file.groups() for channel in group.channels()]
            self._places = [(c.group_name, c.name) for c in found]
            uses = Counter(c.name for c in found)
            channels = []
            for number, channel in enumerate(found, 1):
                full, properties = f"{channel.group_name}/{channel.name}", channel.properties
                unit = bare(str(properties.get("unit_string") or properties.get("NI_UnitDescription") or ""))
                channels.append(
                    Channel(channel.name if uses[channel.name] == 1 else full, unit, number, (full,))
                )
            super().__init__(source.path, options, channels)
            self._timings = [self._timing(c, file[c.group_name].channels()) for c in found]
        if not found:
            raise ReadError("the TDMS file has no channels", self.path)
        timed = [timing for timing in self._timings if timing.rows and (timing.step_s or timing.track)]
        self.timed = bool(timed)
        self.dated = self.timed and all(timing.dated for timing in timed)
        self._regular = not any(timing.track for timing in timed)

    @contextmanager
    def _open(self) -> Iterator[Any]:
        with self._source.seekable() as stream:
            self._check_segments(stream)
            try:
                with TdmsFile.open(stream) as file:
                    if file.file_status.incomplete_final_segment:
                        raise ValueError("its last segment holds less data than it says")
                    yield file
            except ReadError:
                raise
            except Exception as error:  # npTDMS meets damage with errors of many types.
                raise ReadError(f"the TDMS file is damaged: {quoted(error)}", self._source.path) from None

    def _check_segments(self, stream: IO[bytes]) -> None:
        """Refuses a truncated file, which npTDMS would read as far as it goes, with no error."""
        size, at = stream.seek(0, os.SEEK_END), 0
        while at < size:
            stream.seek(at)
            lead = stream.read(LEAD_IN_BYTES)
            if not b"TDSm".startswith(lead[:4]):
                raise ReadError(
                    f"the TDMS file is damaged: no segment starts at byte {at:,}", self._source.path
                )
            at += LEAD_IN_BYTES
            if len(lead) == LEAD_IN_BYTES:
                at += struct.unpack_from(">Q" if lead[4] & BIG_ENDIAN else "<Q", lead, 12)[0]
        if at > size:
            raise ReadError("the TDMS file is truncated, or still being written", self._source.path)
        stream.seek(0)

    def _timing(self, channel: Any, group: Sequence[Any]) -> _Timing:
        rows, properties = len(channel), channel.properties
        chosen = self.options.time_column
        if isinstance(chosen, str | int):
            tracks = [c for c in group if c.name == self._places[self.find(chosen).number - 1][1]]
        elif step := float(properties.get("wf_increment", 0)):
            if not step >= 1e-9:
                raise ValueError(f"wf_increment is {step}")
            start = properties.get("wf_start_time")
            dated = isinstance(start, np.datetime64) and bool(EARLIEST < start < LATEST)
            start_ns = int(start.astype("datetime64[ns]").astype(np.int64)) if dated else 0
            offset_ns = int(nanoseconds(np.array(float(properties.get("wf_start_offset", 0))), self.path))
            return _Timing(rows, dated, start_ns + offset_ns, step)
        else:
            tracks = [c for c in group if c.dtype.kind == "M"] or [
                c
                for c in group
                if len(c.name) > 2 and is_time_name(c.name) and c.properties.get("unit_string", "s") == "s"
            ]
        for track in tracks:
            if len(track) == rows and track.dtype.kind in "Mfiu":
                dated = track.dtype.kind == "M"
                return _Timing(rows, dated, track=(track.group_name, track.name))
        return _Timing(rows, step_s=self.options.rate_hz and 1 / self.options.rate_hz)

    def clock_of(self, channel: Channel) -> Hashable:
        return self._timings[channel.number - 1]

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        timings = {self._timings[channel.number - 1] for channel in channels}
        if len(timings) > 1:
            raise ReadError(f"{', '.join(c.name for c in channels)} are not sampled together", self.path)
        with self._open() as file:
            data = [file[group][name] for group, name in (self._places[c.number - 1] for c in channels)]
            for channel in data:
                if len(channel) and channel.dtype.kind not in "fiub":
                    raise ReadError(f"channel {quoted(channel.name)} does not hold numbers", self.path)
            for timing in timings or {t for t in self._timings if t.step_s or t.track or not self.timed}:
                if self.timed and timing.rows and not (timing.step_s or timing.track):
                    raise ReadError(f"{quoted(channels[0].name)} has no times: set rate_hz", self.path)
                streams = [_in_chunks(channel) for channel in data]
                track = _in_chunks(file[timing.track[0]][timing.track[1]]) if timing.track else None
                for start in range(0, timing.rows, CHUNK_ROWS):
                    count = min(CHUNK_ROWS, timing.rows - start)
                    with np.errstate(all="ignore"):
                        values = side_by_side([next(stream) for stream in streams], count)
                    if track:
                        times = self._tracked_times(next(track), timing)
                    else:
                        seconds = np.arange(start, start + count) * (timing.step_s or 1.0)
                        times = timing.start_ns + nanoseconds(seconds, self.path)
                    yield Chunk(times, values)

    def _tracked_times(self, track: NDArray[Any], timing: _Timing) -> Times:
        if not timing.dated:
            return nanoseconds(track.astype(float), self.path)
        if not np.all((track > EARLIEST) & (track < LATEST)):
            raise ValueError("its times are out of range")
        return track.astype("datetime64[ns]").astype(np.int64)
