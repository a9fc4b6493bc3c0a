"""One file, or a group of files, as one stream of tower-base moments."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from ingest.channels import LoadChannels
from ingest.errors import ReadError
from ingest.formats import DEFAULT_OPTIONS, open_record
from ingest.loads.axes import in_tower_axes
from ingest.loads.channel_groups import GAP_STEPS, Tape, find_channel_groups, typical_step
from ingest.loads.faults import SENTINELS, QualityLimits
from ingest.loads.model import LoadModel
from ingest.loads.window import ALL_CHANNELS, LoadChunk, QualityFlag, SensorWindow, Trace
from ingest.options import ReadOptions
from ingest.record import Record
from ingest.samples import SECOND_NS, WINDOW_NS, Floats, Notes, Times, median, time_text

MARGIN_NS = 65 * SECOND_NS
SLOW_MARGIN_NS = 7200 * SECOND_NS
BEFORE_ALL_NS = -(2**63) + 1
LONGEST_STEP_NS = 2 * SECOND_NS
"""Counting takes a longer step for a gap, since a tower sways to and fro in a few seconds."""
_WINDOWS_TO_REFUSE = 1000
"""A week of slow samples is refused without reading the rest."""

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]


class LoadRecord:
    """Mx and My over time. Opening checks the channels and units; `chunks` reads the samples.

    Once screened chunks have been read, `too_slow` says why they cannot hold the tower's cycles, if that is
    so. It is also a note, or with `refuse_slow` a ReadError.
    """

    def __init__(
        self,
        records: Sequence[Record],
        model: LoadModel,
        quality_limits: QualityLimits | None = None,
        refuse_slow: bool = False,
    ) -> None:
        self._records, self._limits, self._refuse_slow = records, quality_limits, refuse_slow
        self.too_slow: str | None = None
        self._notes = Notes()
        self._model = model = in_tower_axes(model, records, self._notes)
        self.dated = records[0].dated
        for record in records:
            if record.dated != self.dated:
                raise ReadError(f"{record.path} and {records[0].path} cannot be merged: only one has dates")
        self._groups = find_channel_groups(records, model.sensors)
        for record in records:
            if not record.timed:
                raise ReadError("no time column was found: set time_column, or rate_hz", record.path)
        if (section := model.channels.section) and section.height_m:
            self._notes.say(
                f"Moments were carried down {section.height_m:g} m as if all load acted at hub height."
            )

    @property
    def notes(self) -> list[str]:
        """Sentences on what was assumed or left out. Complete once the chunks have been read."""
        several = len(self._records) > 1
        own = [f"{r.path.name}: {note}" if several else note for r in self._records for note in r.notes]
        return own + self._notes.sentences()

    @property
    def formats(self) -> list[str]:
        """The names of its files' formats."""
        return list(dict.fromkeys(record.format for record in self._records))

    @property
    def units(self) -> dict[str, str]:
        """Each channel that the loads need, by its name in the file, with the unit that it is read in."""
        return {
            channel.name: self._model.sensors[index].spec.unit or channel.unit or "raw"
            for group in self._groups
            for columns in group.parts.values()
            for index, (channel, _) in zip(group.sensors, columns, strict=True)
        }

    @property
    def lost_rows(self) -> int:
        """As `Record.lost_rows`. Complete once the chunks have been read."""
        return sum(record.lost_rows for record in self._records)

    @property
    def row_held_back(self) -> bool:
        """Whether reading left out a last row that may still be being written."""
        return any(record.row_held_back for record in self._records)

    def chunks(self, start_ns: int | None = None) -> Iterator[LoadChunk]:
        """The loads in time order. For an undated record, `start_ns` gives the time of the first sample.

        With quality limits, each chunk is one screened 10-minute window, with its quality flags.
        """
        self._notes.restart_counts()
        channels = self._model.channels
        if not self._limits and len(self._groups) == 1 and not (channels.gauges or channels.yaw):
            shift_ns = None
            for chunk in self._groups[0].chunks(self._notes):
                if shift_ns is None:
                    shift_ns = 0 if start_ns is None else start_ns - int(chunk.times_ns[0])
                mx, my = np.ascontiguousarray(chunk.values.T)
                yield LoadChunk(chunk.times_ns + shift_ns, mx, my)
            return
        previous: Times = np.empty(0, np.int64)
        shortest_ns = np.inf
        for count, (window, step_ns) in enumerate(self.windows(start_ns), 1):
            if shortest_ns > LONGEST_STEP_NS:
                shortest_ns = min(shortest_ns, _median_step(np.append(previous, window.times_ns)))
            if count == _WINDOWS_TO_REFUSE and self._refuse_slow:
                self._judge_step(shortest_ns)
            with np.errstate(over="ignore", invalid="ignore"):
                loads = window.screened(self._limits) if self._limits else self._unscreened(window)
            if self._limits and (gap := _gaps(np.append(previous, window.times_ns), step_ns)):
                loads = replace(loads, quality_flags=(gap, *loads.quality_flags))
            previous = window.times_ns[-1:]
            yield loads
        self._judge_step(shortest_ns)

    def _judge_step(self, step_ns: float) -> None:
        """`step_ns` is the median step of the window that has the shortest, or infinite without any."""
        if self._limits and LONGEST_STEP_NS < step_ns < np.inf:
            self.too_slow = (
                f"Its samples are {step_ns / SECOND_NS:.4g} s apart, which is too slow to hold the tower's "
                f"cycles. A load record needs a sample every {LONGEST_STEP_NS / SECOND_NS:g} s or less. "
                "Give the raw samples, not means. Ten-minute wind and power belong in [turbines.scada]."
            )
            if self._refuse_slow:
                raise ReadError(f"is not a load record. {self.too_slow}", self._records[0].path)
            self._notes.say(self.too_slow)

    def _unscreened(self, window: SensorWindow) -> LoadChunk:
        values: Floats = window.values()
        for sensor, absent in zip(self._model.sensors, np.isnan(values).T, strict=True):
            if absent.any():
                first = time_text(window.times_ns[absent][0])
                self._notes.count(f"Samples without {sensor.name}", first, int(absent.sum()))
        return LoadChunk(window.times_ns, *self._model.moments(values)[:2])

    def windows(self, start_ns: int | None = None) -> Iterator[tuple[SensorWindow, float]]:
        """Each 10-minute window that has samples, with the time step in ns of its fastest load channel."""
        sensors = self._model.sensors
        tapes = [Tape(group.chunks(self._notes), len(group.sensors)) for group in self._groups]
        with_loads = [i for i, group in enumerate(self._groups) if group.sensors[0] < self._model.load_count]
        if len(with_loads) > 1:
            self._notes.say(
                "Load channels with separate clocks were merged on the fastest, keeping their peaks."
            )
        stop = BEFORE_ALL_NS
        if start_ns is not None and (firsts := _firsts(tapes, with_loads, stop)):
            for tape in tapes:
                tape.shift(start_ns - min(firsts.values()))
        while firsts := _firsts(tapes, with_loads, stop):
            start = min(firsts.values()) // WINDOW_NS * WINDOW_NS
            stop = start + WINDOW_NS
            traces: dict[int, Trace] = {}
            for i, (group, tape) in enumerate(zip(self._groups, tapes, strict=True)):
                margin = (
                    int(min(max(MARGIN_NS, 8 * tape.step_ns), SLOW_MARGIN_NS))
                    if i in with_loads
                    else SLOW_MARGIN_NS
                )
                chunk = tape.between(start - margin, stop + margin)
                step = min(typical_step(chunk.times_ns, tape.step_ns), SLOW_MARGIN_NS)
                for column, index in enumerate(group.sensors):
                    codes = [
                        code * c.scale + c.offset for c in group.conversions(column) for code in SENTINELS
                    ]
                    readings = np.ascontiguousarray(chunk.values[:, column])
                    traces[index] = Trace(sensors[index], chunk.times_ns, readings, step, codes)
            present = [traces[self._groups[i].sensors[0]] for i, first in firsts.items() if first < stop]
            clock = max(present, key=lambda t: np.diff(np.searchsorted(t.times_ns, [start, stop]))[0])
            yield (
                SensorWindow(self._model, [traces[i] for i in sorted(traces)], clock.times_ns, (start, stop)),
                clock.step_ns,
            )


def _firsts(tapes: Sequence[Tape], chosen: Sequence[int], from_ns: int) -> dict[int, int]:
    """The next sample's time on each chosen tape that has one."""
    return {i: first for i in chosen if (first := tapes[i].first_from(from_ns)) is not None}


def _median_step(times_ns: Times) -> float:
    return median(np.diff(times_ns)) if len(times_ns) > 1 else np.inf


def _gaps(times_ns: Times, step_ns: float) -> QualityFlag | None:
    steps = np.diff(times_ns)
    if not len(at := np.flatnonzero(steps > GAP_STEPS * step_ns)):
        return None
    absent = int((np.rint(steps[at] / step_ns) - 1).sum())
    return QualityFlag(
        "gap", ALL_CHANNELS, int(times_ns[at[0]]), int(times_ns[at[-1] + 1]), absent, len(at), True
    )


def open_records(paths: Paths, options: ReadOptions) -> list[Record]:
    """Opens each of one or more files."""
    listed = [paths] if isinstance(paths, str | PathLike) else list(paths)
    if not listed:
        raise ReadError("no file was given")
    return [open_record(path, options) for path in listed]


def open_loads(
    path: Paths,
    channels: LoadChannels,
    options: ReadOptions = DEFAULT_OPTIONS,
    quality_limits: QualityLimits | None = None,
) -> LoadRecord:
    """Opens a file, or several that hold different channels or times, as tower-base moments.

    The loads are screened only if `quality_limits` is given.
    """
    return LoadRecord(open_records(path, options), LoadModel(channels), quality_limits)
