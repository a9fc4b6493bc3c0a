"""One 10-minute window: every sensor on one clock, screened, with what was found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ingest.loads.channel_groups import interpolated, nearest, resampled_load
from ingest.loads.faults import (
    FindingKind,
    Flag,
    QualityLimits,
    Screened,
    run_bounds,
    screen_load,
    sentinel_rows,
)
from ingest.loads.model import LoadModel, Sensor
from ingest.samples import SECOND_NS, Floats, Mask, Times

YAW_REACH_NS = 60 * SECOND_NS
TEMPERATURES_DEGC = (-70.0, 120.0)
# A unit a thousand times too small puts even the characteristic moment below this share of itself.
IMPLAUSIBLY_SMALL = 0.002
ALL_CHANNELS = "all"


@dataclass(frozen=True)
class QualityFlag:
    """All faults of one kind on one channel in one 10-minute window. Only a gap can start before it.

    `removed` says whether the samples were taken out of the loads. `peak_nm` is the largest resultant that
    they showed before that. If `could_be_real`, the tower may truly have carried that peak, or more.
    """

    kind: FindingKind
    channel: str
    start_ns: int
    end_ns: int
    samples: int
    events: int
    removed: bool
    peak_nm: float | None = None
    could_be_real: bool = False


@dataclass(frozen=True)
class LoadChunk:
    """Tower-base moments in N*m, NaN where unknown. `quality_flags` is filled only when the loads are screened."""

    times_ns: Times
    mx: Floats
    my: Floats
    quality_flags: tuple[QualityFlag, ...] = ()

    def only(self, rows: Mask) -> "LoadChunk":
        """These rows, with the findings whose time holds any of them."""
        if rows.all():
            return self
        times = self.times_ns[rows]
        quality_flags = tuple(
            f
            for f in self.quality_flags
            if times.searchsorted(f.start_ns) < times.searchsorted(f.end_ns, "right")
        )
        return LoadChunk(times, self.mx[rows], self.my[rows], quality_flags)


@dataclass(frozen=True)
class Trace:
    """One sensor's readings in and around a window, on its own clock."""

    sensor: Sensor
    times_ns: Times
    readings: Floats
    step_ns: float
    sentinels: list[float]


class ScreenedWindow:
    """`clock_ns` reaches beyond the window on both sides; `core` selects the window's own samples."""

    def __init__(
        self, model: LoadModel, traces: Sequence[Trace], clock_ns: Times, bounds_ns: tuple[int, int]
    ) -> None:
        self._model, self._traces, self._clock, self._bounds = model, traces, clock_ns, bounds_ns
        self._core = slice(*np.searchsorted(clock_ns, bounds_ns))
        self.times_ns = clock_ns[self._core]
        self._calibrated = [model.calibrated(t.sensor, t.times_ns, t.readings) for t in traces]

    def values(self) -> Floats:
        """Every sensor's calibrated values at the window's times, unscreened."""
        return self._on_clock(self._calibrated)

    def _on_clock(self, columns: Sequence[Floats]) -> Floats:
        result = np.empty((len(self.times_ns), len(columns)), order="F")
        for i, (trace, values) in enumerate(zip(self._traces, columns, strict=True)):
            if trace.sensor.carries_load:
                result[:, i] = resampled_load(trace.times_ns, values, self._clock, trace.step_ns)[self._core]
            elif trace.sensor.kind == "temperature":
                result[:, i] = interpolated(trace.times_ns, values, self.times_ns, np.inf)
            else:  # Yaw turns the short way round, through north if need be.
                reach = max(YAW_REACH_NS, trace.step_ns)
                sine, cosine = (
                    interpolated(trace.times_ns, f(values), self.times_ns, reach) for f in (np.sin, np.cos)
                )
                result[:, i] = np.arctan2(sine, cosine)
        return result

    def screened(self, quality_limits: QualityLimits) -> LoadChunk:
        sensors = [
            self._screen_one(trace, values, quality_limits)
            for trace, values in zip(self._traces, self._calibrated, strict=True)
        ]
        self._settle_frozen(sensors, quality_limits)
        self._doubt_lone_pulses(sensors)
        values = self._on_clock([sensor.values for sensor in sensors])
        mx, my, disagreement = self._model.moments(values)
        quality_flags = self._sensor_findings(sensors, values)
        moment = quality_limits.characteristic_moment_nm
        disagreeing = disagreement > quality_limits.disagreement_share * moment
        size = np.maximum(np.abs(mx).max(initial=0), np.abs(my).max(initial=0))  # NaN if any is.
        if size >= IMPLAUSIBLY_SMALL * moment and not disagreeing.any():
            return LoadChunk(self.times_ns, mx, my, tuple(quality_flags))

        def add(kind: FindingKind, rows: Mask, peaks: Floats, removed: bool, could_be_real: bool) -> None:
            if rows.any():
                flag = Flag(kind, rows, removed, could_be_real)
                quality_flags.append(_finding(flag, ALL_CHANNELS, self.times_ns, float(peaks[rows].max())))

        resultant = np.hypot(mx, my)
        largest = np.fmax.reduce(np.abs(values[:, : self._model.load_count]), axis=1)
        add("incomplete", np.isnan(resultant) & ~np.isnan(largest), largest, True, True)
        add("gauges_disagree", disagreeing, resultant, False, True)
        if not (resultant >= IMPLAUSIBLY_SMALL * moment).any():
            add("wrong_unit", ~np.isnan(resultant), resultant, False, False)
        return LoadChunk(self.times_ns, mx, my, tuple(quality_flags))

    def _screen_one(self, trace: Trace, values: Floats, quality_limits: QualityLimits) -> Screened:
        sentinels = sentinel_rows(trace.readings, trace.sentinels)
        if trace.sensor.carries_load:
            return screen_load(trace.times_ns, values, sentinels, trace.step_ns, quality_limits)
        result = Screened(values.copy(), np.zeros(len(values), bool))
        result.remove("sentinel", sentinels)
        if trace.sensor.kind == "temperature":
            result.remove(
                "out_of_range",
                (result.values < TEMPERATURES_DEGC[0]) | (result.values > TEMPERATURES_DEGC[1]),
            )
        return result

    def _settle_frozen(self, sensors: list[Screened], quality_limits: QualityLimits) -> None:
        """A frozen channel goes, unless that would also cost the live channels and it shows no overload."""
        loads = sensors[: self._model.load_count]
        if not any(sensor.frozen.any() for sensor in loads):
            return
        frozen = [
            self._inside(trace, sensor.frozen) for trace, sensor in zip(self._traces, loads, strict=False)
        ]
        spare = self._model.can_solve(np.array([not rows.any() for rows in frozen]))
        moving = [np.where(sensor.frozen, np.nan, sensor.values) for sensor in loads]
        for trace, sensor in zip(self._traces, loads, strict=False):
            alive = np.zeros(len(sensor.values), bool)
            if sensor.frozen.any() and not spare:
                for other, values in zip(self._traces, moving, strict=False):
                    alive |= ~np.isnan(
                        interpolated(other.times_ns, values, trace.times_ns, other.step_ns / 2)
                    )
            kept = sensor.frozen & alive & (np.abs(sensor.values) < quality_limits.characteristic_moment_nm)
            sensor.flags.append(Flag("stuck", kept, removed=False))
            sensor.remove("stuck", sensor.frozen & ~kept)

    def _doubt_lone_pulses(self, sensors: list[Screened]) -> None:
        """Bending moves more than one gauge, so a pulse on one alone is the gauge's own."""
        if not self._model.channels.gauges:
            return
        pulses = [
            [
                trace.times_ns[flag.rows]
                for flag in sensor.flags
                if flag.kind == "spike" and flag.could_be_real
            ]
            for trace, sensor in zip(self._traces, sensors, strict=True)
        ]
        for index, (trace, sensor) in enumerate(zip(self._traces, sensors, strict=True)):
            others = np.sort(
                np.concatenate(
                    [np.zeros(0, np.int64), *(t for i, own in enumerate(pulses) if i != index for t in own)]
                )
            )
            for at, flag in enumerate(sensor.flags):
                if flag.kind == "spike" and flag.could_be_real and flag.rows.any():
                    shared = np.zeros(len(flag.rows), bool)
                    if len(others):
                        shared = (
                            np.abs(others[nearest(others, trace.times_ns)] - trace.times_ns) <= trace.step_ns
                        )
                    sensor.flags[at] = replace(flag, rows=flag.rows & shared)
                    sensor.flags.append(replace(flag, rows=flag.rows & ~shared, could_be_real=False))

    def _inside(self, trace: Trace, rows: Mask) -> Mask:
        return rows & (trace.times_ns >= self._bounds[0]) & (trace.times_ns < self._bounds[1])

    def _sensor_findings(self, sensors: list[Screened], on_clock: Floats) -> list[QualityFlag]:
        quality_flags = []
        for index, (trace, sensor) in enumerate(zip(self._traces, sensors, strict=True)):
            flags: dict[tuple[FindingKind, bool, bool], Mask] = {}
            for flag in sensor.flags:
                if flag.rows.any() and (rows := self._inside(trace, flag.rows)).any():
                    key = (flag.kind, flag.removed, flag.could_be_real)
                    flags[key] = flags.get(key, False) | rows
            for (kind, removed, real), rows in flags.items():
                peak = None if kind in ("missing", "sentinel") else self._peak(index, rows, sensors)
                quality_flags.append(
                    _finding(Flag(kind, rows, removed, real), trace.sensor.name, trace.times_ns, peak)
                )
            # Off the main clock, or filled in from nearby, a channel is missing where it has nothing to give.
            if trace.times_ns is not self._clock or not trace.sensor.carries_load:
                unexplained = np.isnan(on_clock[:, index])
                if trace.sensor.carries_load and len(trace.times_ns):
                    distance = np.abs(trace.times_ns[nearest(trace.times_ns, self.times_ns)] - self.times_ns)
                    unexplained &= distance > trace.step_ns / 2
                if unexplained.any():
                    kind = "gap" if trace.sensor.carries_load else "missing"
                    quality_flags.append(
                        _finding(Flag(kind, unexplained, True), trace.sensor.name, self.times_ns, None)
                    )
        return quality_flags

    def _peak(self, index: int, rows: Mask, sensors: list[Screened]) -> float | None:
        """The largest resultant at these samples, with this sensor as read, and any pulses on the others."""
        if not self._traces[index].sensor.carries_load:
            return None
        columns = [sensor.values for sensor in sensors]
        for i, sensor in enumerate(sensors):
            for flag in sensor.flags:
                if flag.could_be_real:
                    columns[i] = np.where(flag.rows, self._calibrated[i], columns[i])
        columns[index] = np.where(rows, self._calibrated[index], columns[index])
        ticks = nearest(self.times_ns, self._traces[index].times_ns[rows])
        mx, my, _ = self._model.moments(self._on_clock(columns)[ticks])
        resultant = np.hypot(mx, my)
        return float(np.where(np.isnan(resultant), np.abs(columns[index][rows]), resultant).max())


def _finding(flag: Flag, channel: str, times_ns: Times, peak_nm: float | None) -> QualityFlag:
    times = times_ns[flag.rows]
    events = int(flag.rows[run_bounds(flag.rows)[0]].sum())
    return QualityFlag(
        flag.kind,
        channel,
        int(times[0]),
        int(times[-1]),
        len(times),
        events,
        flag.removed,
        peak_nm,
        flag.could_be_real,
    )
