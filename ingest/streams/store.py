"""`SampleStore`, the base class of InfluxDB and the MQTT spool, and reading loads and SHM data from one."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from ingest.channels import LoadChannels
from ingest.errors import ReadError
from ingest.loads.channel_groups import ROWS_FOR_STEP
from ingest.loads.faults import QualityLimits
from ingest.loads.model import LoadModel
from ingest.loads.record import SLOW_MARGIN_NS, LoadRecord
from ingest.loads.window import LoadChunk, QualityFlag
from ingest.options import ReadOptions
from ingest.ordering import conflict_times, once_each
from ingest.record import Channel, Record
from ingest.samples import WINDOW_NS, Chunk, Notes, Times
from ingest.shm_channels import ShmSensor
from ingest.shm_readings import valid_readings
from ingest.units import channel_conversion

NO_SAMPLES = Chunk(np.empty(0, np.int64), np.empty((0, 1)))


class StoreError(ReadError):
    """A server or a spool could not be read or written. The message never holds a secret."""


Extremes = dict[str, list[float]]
"""The least and the largest value of each channel in one window."""


@dataclass
class SourceCounts:
    """How many values each 10-minute window holds, by its start. A count rises when samples are added.

    A store whose values can be overwritten gives their `extremes` too, since its counts would not show that.
    """

    counts: dict[int, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    extremes: dict[int, Extremes] = field(default_factory=dict)


class SampleStore(ABC):
    """One turbine's samples, which can be counted and read by time.

    A period includes `start_ns` and excludes `stop_ns`. A store holds nothing open, so it can be pickled.
    """

    is_local: ClassVar[bool] = False
    """Whether it can be read on this machine only."""

    @property
    @abstractmethod
    def label(self) -> str:
        """The store's name in messages."""

    @abstractmethod
    def names(self) -> list[str]:
        """The channels that hold numbers. Empty if the store has had no sample yet."""

    @abstractmethod
    def earliest(self, names: Sequence[str], start_ns: int, stop_ns: int) -> int | None:
        """A time before which the period has no sample, or None if it has none at all."""

    @abstractmethod
    def source_counts(self, names: Sequence[str], start_ns: int, stop_ns: int) -> SourceCounts:
        """Counts the values in each window of a period, which must begin at the start of a window."""

    @abstractmethod
    def read(self, names: Sequence[str], start_ns: int, stop_ns: int) -> list[Chunk]:
        """A chunk of one column for each channel, in any order of time."""

    def spelling(self, name: str) -> str:
        """A channel's name as the store would hold it."""
        return name


class _Excerpt(Record):
    """Samples in memory, standing in for a file. Each channel keeps its own times."""

    format = "stream"
    dated = True
    _regular = True
    _noun = "source"

    def __init__(self, store: SampleStore, names: Sequence[str], options: ReadOptions) -> None:
        channels = [Channel(name, None, number) for number, name in enumerate(names, 1)]
        super().__init__(Path(store.label), options, channels)
        self._store, self._repeats = store, Notes()
        self._series: dict[str, Chunk] = {}
        self.conflicts: dict[str, Times] = {}

    def hold(self, name: str, samples: Chunk) -> None:
        ordered = samples[np.argsort(samples.times_ns, kind="stable")]
        self.conflicts[name] = conflict_times(ordered)
        self._series[name] = once_each(ordered, self._repeats) if len(ordered.times_ns) else ordered

    @property
    def notes(self) -> list[str]:
        return self._repeats.sentences()

    def clock_of(self, channel: Channel) -> Hashable:
        return self._series.get(channel.name, NO_SAMPLES).times_ns.tobytes()

    def _matches(self, name: str | int) -> list[Channel]:
        return super()._matches(self._store.spelling(str(name)))

    def _read(self, channels: Sequence[Channel]) -> Iterator[Chunk]:
        series = [self._series[channel.name] for channel in channels]
        yield Chunk(series[0].times_ns, np.hstack([one.values for one in series]))


class _StreamLoads(LoadRecord):
    """Loads with a quality flag wherever the store gives a channel two values at one time."""

    def __init__(self, excerpt: _Excerpt, model: LoadModel, quality_limits: QualityLimits | None) -> None:
        super().__init__([excerpt], model, quality_limits)
        self._conflicts = excerpt.conflicts

    def chunks(self, start_ns: int | None = None) -> Iterator[LoadChunk]:
        for chunk in super().chunks(start_ns):
            yield replace(chunk, quality_flags=(*chunk.quality_flags, *self._flags(chunk)))

    def _flags(self, chunk: LoadChunk) -> Iterator[QualityFlag]:
        for name, times in self._conflicts.items():
            if len(here := times[(times >= chunk.times_ns[0]) & (times <= chunk.times_ns[-1])]):
                disputed = np.hypot(chunk.mx, chunk.my)[np.isin(chunk.times_ns, here)]
                peak_nm = float(np.nan_to_num(disputed).max(initial=0))
                span = int(here[0]), int(here[-1])
                yield QualityFlag("disputed", name, *span, len(here), 1, False, peak_nm, could_be_real=True)


class Stream:
    """The loads in a store. Opening checks the names and units of the turbine's channels against it."""

    def __init__(
        self, store: SampleStore, stored_names: Sequence[str], channels: LoadChannels, options: ReadOptions
    ) -> None:
        self.store, self._stored_names, self._options = store, stored_names, options
        self.channels = channels
        model, empty = LoadModel(channels), _Excerpt(store, stored_names, options)
        LoadRecord([empty], model)
        self.names = [empty.find(sensor.spec.column).name for sensor in model.sensors]

    def loads(
        self, start_ns: int, stop_ns: int, settled_ns: int, quality_limits: QualityLimits | None
    ) -> LoadRecord:
        """A period's loads, read with a margin on each side so that they are screened as in one file.

        Only the windows inside the period are complete. Nothing at or after `settled_ns` is read.
        """

        def around(names: Sequence[str], margin_ns: int) -> list[Chunk]:
            return self.store.read(names, start_ns - margin_ns, min(stop_ns + margin_ns, settled_ns))

        model, excerpt = LoadModel(self.channels), _Excerpt(self.store, self._stored_names, self._options)
        for sensor, name, samples in zip(
            model.sensors, self.names, around(self.names, WINDOW_NS), strict=True
        ):
            sparse = not sensor.carries_load and len(samples.times_ns) < ROWS_FOR_STEP
            excerpt.hold(name, around([name], SLOW_MARGIN_NS)[0] if sparse else samples)
        return _StreamLoads(excerpt, model, quality_limits)


class ShmStream:
    """The SHM channels in a store. `sensors` can be read, and `faults` says why each of the others cannot."""

    def __init__(
        self,
        store: SampleStore,
        stored_names: Sequence[str],
        sensors: Sequence[ShmSensor],
        options: ReadOptions,
    ) -> None:
        self.store, self._stored_names, self._options = store, stored_names, options
        self.sensors: list[ShmSensor] = []
        self.names: list[str] = []
        self.faults: list[str] = []
        empty = _Excerpt(store, stored_names, options)
        for sensor in sensors if stored_names else ():
            try:
                channel = empty.find(sensor.spec.column)
                channel_conversion(empty, channel, sensor.spec.unit, sensor.kind)
            except ReadError as error:
                self.faults.append(str(error))
            else:
                self.sensors.append(sensor)
                self.names.append(channel.name)

    def readings(self, start_ns: int, stop_ns: int) -> Iterator[tuple[ShmSensor, Chunk]]:
        """The valid readings of each sensor in a period."""
        excerpt = _Excerpt(self.store, self._stored_names, self._options)
        series = self.store.read(self.names, start_ns, stop_ns)
        for sensor, name, samples in zip(self.sensors, self.names, series, strict=True):
            excerpt.hold(name, samples)
            yield from ((sensor, chunk) for chunk in valid_readings(excerpt, sensor))
