"""Screens one 10-minute window of all sensors together, and gives its moments and quality flags."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ingest.loads.channel_groups import interpolated, nearest, resampled_load
from ingest.loads.faults import (
    FaultKind,
    FaultMask,
    QualityLimits,
    ScreenedChannel,
    run_bounds,
    screen_load,
    sentinel_rows,
)
from ingest.loads.model import LoadModel, Sensor
from ingest.samples import SECOND_NS, Floats, Mask, Times

YAW_TOLERANCE_NS = 60 * SECOND_NS
TEMPERATURES_DEGC = (-70.0, 120.0)
# A unit a thousand times too small puts even the characteristic moment below this share of itself.
IMPLAUSIBLY_SMALL = 0.002
ALL_CHANNELS = "all"


@dataclass(frozen=True)
class QualityFlag:
    """All faults of one kind on one channel in one 10-minute window. Only a gap can start before the window.

    `samples` counts the samples affected, and `events` the separate runs of them. `removed` says whether they
    were taken out of the loads. `peak_nm` is the largest resultant that they showed before that. If
    `could_be_real`, the tower may truly have carried that peak, or more.
    """

    kind: FaultKind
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
    """Tower-base moments in N*m, NaN where unknown. Only screened loads have `quality_flags`."""

    times_ns: Times
    mx: Floats
    my: Floats
    quality_flags: tuple[QualityFlag, ...] = ()

    def flagged(self, kind: FaultKind, rows: int, peak_nm: float | None = None) -> "LoadChunk":
        """With a flag at its last sample for rows that were left out. Their peak, if known, could be real."""
        end_ns = int(self.times_ns[-1])
        flag = QualityFlag(kind, ALL_CHANNELS, end_ns, end_ns, rows, 1, True, peak_nm, peak_nm is not None)
        return replace(self, quality_flags=(*self.quality_flags, flag))

    def only(self, rows: Mask) -> "LoadChunk":
        """These rows, with the quality flags whose period holds any of them."""
        if rows.all():
            return self
        times = self.times_ns[rows]
        flags = tuple(
            flag
            for flag in self.quality_flags
            if times.searchsorted(flag.start_ns) < times.searchsorted(flag.end_ns, "right")
        )
        return LoadChunk(times, self.mx[rows], self.my[rows], flags)


@dataclass(frozen=True)
class Trace:
    """One sensor's readings in and around a window, on its own clock."""

    sensor: Sensor
    times_ns: Times
    readings: Floats
    step_ns: float
    sentinels: list[float]


class SensorWindow:
    """Every sensor's readings for one window, which can be put on one clock with or without screening.

    `clock_ns` has the times of the fastest load channel, and runs past both ends of the window, so that
    samples near an end are screened like any other. `times_ns` has the times within the window.
    """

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
                tolerance_ns = max(YAW_TOLERANCE_NS, trace.step_ns)
                sine, cosine = (
                    interpolated(trace.times_ns, f(values), self.times_ns, tolerance_ns)
                    for f in (np.sin, np.cos)
                )
                result[:, i] = np.arctan2(sine, cosine)
        return result

    def screened(self, limits: QualityLimits) -> LoadChunk:
        """The window's moments after screening, with its quality flags."""
        sensors = [
            self._screen_one(trace, values, limits)
            for trace, values in zip(self._traces, self._calibrated, strict=True)
        ]
        self._settle_frozen(sensors, limits)
        self._doubt_lone_pulses(sensors)
        values = self._on_clock([sensor.values for sensor in sensors])
        mx, my, disagreement = self._model.moments(values)
        flags = self._sensor_flags(sensors, values)
        moment = limits.characteristic_moment_nm
        disagreeing = disagreement > limits.disagreement_share * moment
        size = np.maximum(np.abs(mx).max(initial=0), np.abs(my).max(initial=0))  # NaN if any is.
        if size >= IMPLAUSIBLY_SMALL * moment and not disagreeing.any():
            return LoadChunk(self.times_ns, mx, my, tuple(flags))

        def add(kind: FaultKind, rows: Mask, peaks: Floats, removed: bool, could_be_real: bool) -> None:
            if rows.any():
                fault = FaultMask(kind, rows, removed, could_be_real)
                flags.append(_quality_flag(fault, ALL_CHANNELS, self.times_ns, float(peaks[rows].max())))

        resultant = np.hypot(mx, my)
        largest = np.fmax.reduce(np.abs(values[:, : self._model.load_count]), axis=1)
        add("incomplete", np.isnan(resultant) & ~np.isnan(largest), largest, True, True)
        add("gauges_disagree", disagreeing, resultant, False, True)
        if not (resultant >= IMPLAUSIBLY_SMALL * moment).any():
            add("wrong_unit", ~np.isnan(resultant), resultant, False, False)
        return LoadChunk(self.times_ns, mx, my, tuple(flags))

    def _screen_one(self, trace: Trace, values: Floats, limits: QualityLimits) -> ScreenedChannel:
        sentinels = sentinel_rows(trace.readings, trace.sentinels)
        if trace.sensor.carries_load:
            return screen_load(trace.times_ns, values, sentinels, trace.step_ns, limits)
        result = ScreenedChannel(values.copy(), np.zeros(len(values), bool))
        result.remove("sentinel", sentinels)
        if trace.sensor.kind == "temperature":
            result.remove(
                "out_of_range",
                (result.values < TEMPERATURES_DEGC[0]) | (result.values > TEMPERATURES_DEGC[1]),
            )
        return result

    def _settle_frozen(self, sensors: list[ScreenedChannel], limits: QualityLimits) -> None:
        """Removes frozen samples, or keeps and flags them.

        They are kept only where another load channel is moving, the moments cannot be found without them, and
        their value is below the characteristic moment.
        """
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
            kept = sensor.frozen & alive & (np.abs(sensor.values) < limits.characteristic_moment_nm)
            sensor.faults.append(FaultMask("stuck", kept, removed=False))
            sensor.remove("stuck", sensor.frozen & ~kept)

    def _doubt_lone_pulses(self, sensors: list[ScreenedChannel]) -> None:
        """Marks a pulse on one gauge alone as a fault of that gauge, since real bending moves several."""
        if not self._model.channels.gauges:
            return
        pulses = [
            [
                trace.times_ns[fault.rows]
                for fault in sensor.faults
                if fault.kind == "spike" and fault.could_be_real
            ]
            for trace, sensor in zip(self._traces, sensors, strict=True)
        ]
        for index, (trace, sensor) in enumerate(zip(self._traces, sensors, strict=True)):
            others = np.sort(
                np.concatenate(
                    [np.zeros(0, np.int64), *(t for i, own in enumerate(pulses) if i != index for t in own)]
                )
            )
            for at, fault in enumerate(sensor.faults):
                if fault.kind == "spike" and fault.could_be_real and fault.rows.any():
                    shared = np.zeros(len(fault.rows), bool)
                    if len(others):
                        shared = (
                            np.abs(others[nearest(others, trace.times_ns)] - trace.times_ns) <= trace.step_ns
                        )
                    sensor.faults[at] = replace(fault, rows=fault.rows & shared)
                    sensor.faults.append(replace(fault, rows=fault.rows & ~shared, could_be_real=False))

    def _inside(self, trace: Trace, rows: Mask) -> Mask:
        return rows & (trace.times_ns >= self._bounds[0]) & (trace.times_ns < self._bounds[1])

    def _sensor_flags(self, sensors: list[ScreenedChannel], on_clock: Floats) -> list[QualityFlag]:
        """A quality flag for each kind of fault that each sensor shows within the window."""
        flags = []
        for index, (trace, sensor) in enumerate(zip(self._traces, sensors, strict=True)):
            by_kind: dict[tuple[FaultKind, bool, bool], Mask] = {}
            for fault in sensor.faults:
                if fault.rows.any() and (rows := self._inside(trace, fault.rows)).any():
                    key = (fault.kind, fault.removed, fault.could_be_real)
                    by_kind[key] = by_kind.get(key, False) | rows
            for (kind, removed, real), rows in by_kind.items():
                peak = None if kind in ("missing", "sentinel") else self._peak(index, rows, sensors)
                flags.append(
                    _quality_flag(
                        FaultMask(kind, rows, removed, real), trace.sensor.name, trace.times_ns, peak
                    )
                )
            # A resampled channel is also flagged where it has no sample near enough to give a value.
            if trace.times_ns is not self._clock or not trace.sensor.carries_load:
                unexplained = np.isnan(on_clock[:, index])
                if trace.sensor.carries_load and len(trace.times_ns):
                    distance = np.abs(trace.times_ns[nearest(trace.times_ns, self.times_ns)] - self.times_ns)
                    unexplained &= distance > trace.step_ns / 2
                if unexplained.any():
                    kind = "gap" if trace.sensor.carries_load else "missing"
                    flags.append(
                        _quality_flag(
                            FaultMask(kind, unexplained, True), trace.sensor.name, self.times_ns, None
                        )
                    )
        return flags

    def _peak(self, index: int, rows: Mask, sensors: list[ScreenedChannel]) -> float | None:
        """The largest resultant at these rows, with this sensor as read and the others' pulses put back."""
        if not self._traces[index].sensor.carries_load:
            return None
        columns = [sensor.values for sensor in sensors]
        for i, sensor in enumerate(sensors):
            for fault in sensor.faults:
                if fault.could_be_real:
                    columns[i] = np.where(fault.rows, self._calibrated[i], columns[i])
        columns[index] = np.where(rows, self._calibrated[index], columns[index])
        ticks = nearest(self.times_ns, self._traces[index].times_ns[rows])
        mx, my, _ = self._model.moments(self._on_clock(columns)[ticks])
        resultant = np.hypot(mx, my)
        return float(np.where(np.isnan(resultant), np.abs(columns[index][rows]), resultant).max())


def _quality_flag(fault: FaultMask, channel: str, times_ns: Times, peak_nm: float | None) -> QualityFlag:
    times = times_ns[fault.rows]
    events = int(fault.rows[run_bounds(fault.rows)[0]].sum())
    return QualityFlag(
        fault.kind,
        channel,
        int(times[0]),
        int(times[-1]),
        len(times),
        events,
        fault.removed,
        peak_nm,
        fault.could_be_real,
    )
