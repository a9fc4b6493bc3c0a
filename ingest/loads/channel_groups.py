"""Groups the channels that are sampled together, and resamples channels onto a common clock."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ingest.errors import MissingChannel, ReadError
from ingest.loads.model import Sensor
from ingest.ordering import in_time_order
from ingest.record import Channel, Record
from ingest.samples import Chunk, Floats, Notes, Times, joined, median
from ingest.units import Conversion, channel_conversion

ROWS_FOR_STEP = 200
GAP_STEPS = 1.75


@dataclass
class ChannelGroup:
    """Channels that are sampled at the same times, in one file or several.

    `sensors` holds their indexes in `LoadModel.sensors`. For each record, `parts` holds the channel and the
    unit conversion of each of those sensors.
    """

    sensors: list[int] = field(default_factory=list)
    parts: dict[Record, list[tuple[Channel, Conversion]]] = field(default_factory=dict)

    def chunks(self, notes: Notes) -> Iterator[Chunk]:
        """The samples of all its records, converted and in time order, with a column for each sensor."""
        chunks = (chunk for record in self.parts for chunk in self._converted(record))
        return chunks if len(self.parts) == 1 else in_time_order(chunks, next(iter(self.parts)).path, notes)

    def conversions(self, column: int) -> set[Conversion]:
        """The unit conversions that its records use for the sensor in this column."""
        return {columns[column][1] for columns in self.parts.values()}

    def _converted(self, record: Record) -> Iterator[Chunk]:
        channels, conversions = zip(*self.parts[record], strict=True)
        scales, offsets = np.array([(c.scale, c.offset) for c in conversions]).T
        for chunk in record.chunks([channel.number for channel in channels]):
            with np.errstate(over="ignore"):
                values = chunk.values * scales + offsets
            values[np.isinf(values)] = np.nan
            yield Chunk(chunk.times_ns, values)


def find_channel_groups(records: Sequence[Record], sensors: Sequence[Sensor]) -> list[ChannelGroup]:
    """Finds each sensor's channel in the records, and groups the sensors that share their files and times."""
    groups: dict[Hashable, ChannelGroup] = {}
    for index, sensor in enumerate(sensors):
        holders = {r: r.find(sensor.spec.column) for r in records if r.has(sensor.spec.column)}
        if not holders:
            records[0].find(sensor.spec.column)
        if len(holders) > 1 and not records[0].dated:
            raise ReadError(
                f"files without dates cannot be merged, as several hold {sensor.name}", records[0].path
            )
        group = groups.setdefault(
            tuple((r, r.clock_of(channel)) for r, channel in holders.items()), ChannelGroup()
        )
        group.sensors.append(index)
        for record, channel in holders.items():
            conversion = channel_conversion(record, channel, sensor.spec.unit, sensor.kind)
            group.parts.setdefault(record, []).append((channel, conversion))
    for record in records:
        if not any(record in group.parts for group in groups.values()):
            raise MissingChannel(f"has none of the channels {[s.name for s in sensors]}", record.path)
    return list(groups.values())


def typical_step(times_ns: Times, fallback: float) -> float:
    """The median time step in ns, or `fallback` if there are too few samples to tell."""
    return median(np.diff(times_ns)) if len(times_ns) > 5 else fallback


class Tape:
    """Chunks that are read forwards by time. Only samples that a later request may need stay in memory."""

    def __init__(self, chunks: Iterator[Chunk], width: int) -> None:
        self._chunks = chunks
        self._held = Chunk(np.empty(0, np.int64), np.empty((0, width)))
        while len(self._held.times_ns) < ROWS_FOR_STEP and self._pull():
            pass
        steps = np.diff(self._held.times_ns[:ROWS_FOR_STEP])
        self.step_ns = float(np.median(steps)) if len(steps) else np.inf

    def shift(self, by_ns: int) -> None:
        """Moves all its samples later by this time."""
        self._held = Chunk(self._held.times_ns + by_ns, self._held.values)
        self._chunks = (Chunk(chunk.times_ns + by_ns, chunk.values) for chunk in self._chunks)

    def _pull(self) -> bool:
        if (chunk := next(self._chunks, None)) is not None:
            self._held = joined([self._held, chunk]) if len(self._held.times_ns) else chunk
        return chunk is not None

    def first_from(self, time_ns: int) -> int | None:
        """The first sample's time at or after this one."""
        while (at := np.searchsorted(self._held.times_ns, time_ns)) == len(self._held.times_ns):
            if not self._pull():
                return None
        return int(self._held.times_ns[at])

    def between(self, start_ns: int, stop_ns: int) -> Chunk:
        """The samples from `start_ns` up to `stop_ns`. Earlier samples are dropped for good."""
        while True:
            self._held = self._held[np.searchsorted(self._held.times_ns, start_ns) :]
            if (len(self._held.times_ns) and self._held.times_ns[-1] >= stop_ns) or not self._pull():
                return self._held[: np.searchsorted(self._held.times_ns, stop_ns)]


def nearest(times_ns: Times, wanted_ns: Times) -> Times:
    """For each wanted time, the index of the closest of `times_ns`."""
    after = np.minimum(np.searchsorted(times_ns, wanted_ns), len(times_ns) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(wanted_ns - times_ns[before] <= times_ns[after] - wanted_ns, before, after)


def interpolated(times_ns: Times, values: Floats, clock_ns: Times, tolerance_ns: float) -> Floats:
    """Values interpolated to the clock's times, and NaN where no valid sample is within `tolerance_ns`."""
    valid = ~np.isnan(values)
    if not valid.any():
        return np.full(len(clock_ns), np.nan)
    times_ns, values = times_ns[valid], values[valid]
    result = np.interp(clock_ns - clock_ns[0], times_ns - clock_ns[0], values)
    return np.where(np.abs(times_ns[nearest(times_ns, clock_ns)] - clock_ns) <= tolerance_ns, result, np.nan)


def resampled_load(times_ns: Times, values: Floats, clock_ns: Times, step_ns: float) -> Floats:
    """A load resampled onto a faster clock.

    Interpolation alone would lower the peaks, so each peak is moved to the clock's nearest time.
    """
    if times_ns is clock_ns or np.array_equal(times_ns, clock_ns):
        return values
    result = interpolated(times_ns, values, clock_ns, GAP_STEPS / 2 * step_ns)
    rise, fall = values[1:-1] - values[:-2], values[1:-1] - values[2:]
    peaks = 1 + np.flatnonzero(np.sign(rise) * np.sign(fall) >= 0)
    peaks = peaks[np.argsort(np.abs(values[peaks]), kind="stable")]
    ticks = nearest(clock_ns, times_ns[peaks])
    close = np.abs(clock_ns[ticks] - times_ns[peaks]) <= step_ns / 2
    result[ticks[close]] = values[peaks[close]]
    return result
