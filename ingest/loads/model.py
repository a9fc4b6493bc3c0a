"""Converts sensor readings to the moments Mx and My in N*m.

They are in OpenFAST's tower-base frame: x is downwind, y is to its left and z is up.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from ingest.channels import Gauge, LoadChannels, YawSpec, bending_matrix, resolves_bending
from ingest.loads.rosette import rosette_strains, uniaxial_strain
from ingest.options import ChannelSpec
from ingest.samples import Floats, Mask, Times, epoch_ns
from ingest.units import Kind

MICRO = 1e-6


@dataclass(frozen=True)
class Sensor:
    """One channel that the loads need."""

    spec: ChannelSpec
    kind: Kind
    gauge: Gauge | None = None

    @property
    def name(self) -> str:
        return str(self.spec.column)

    @property
    def carries_load(self) -> bool:
        return self.kind not in ("angle", "temperature")


def calibration_at(gauge: Gauge, times_ns: Times) -> tuple[Floats, Floats]:
    """The gain and the offset in microstrain that hold at each time."""
    gains, offsets = np.full(len(times_ns), gauge.gain), np.full(len(times_ns), gauge.offset_microstrain)
    for change in sorted(gauge.recalibrations, key=lambda change: change.since):
        since = times_ns >= epoch_ns(change.since)
        if "gain" in change.model_fields_set:
            gains[since] = change.gain
        if "offset_microstrain" in change.model_fields_set:
            offsets[since] = change.offset_microstrain
    return gains, offsets


def heading_rad(yaw: YawSpec, readings_rad: Floats) -> Floats:
    """The nacelle's downwind axis, anticlockwise from x."""
    return (readings_rad + np.radians(yaw.offset_deg)) * (-1 if yaw.clockwise else 1)


class LoadModel:
    """Computes the tower-base moments from a turbine's channels.

    `sensors` lists the `load_count` load channels first, then temperature, then yaw. An array of `values` has
    a column for each sensor, in that order.
    """

    def __init__(self, channels: LoadChannels, with_yaw: bool = False) -> None:
        self.channels = channels
        self.sensors = [Sensor(spec, "moment") for spec in (channels.mx, channels.my) if spec]
        self._legs: list[slice] = []
        for gauge in channels.gauges:
            kind: Kind = "signal" if gauge.microstrain_per_unit else "strain"
            first = len(self.sensors)
            self.sensors += [Sensor(spec, kind, gauge) for spec in (gauge, *(gauge.rosette or ()))]
            self._legs.append(slice(first, len(self.sensors)))
        self.load_count = len(self.sensors)
        if channels.temperature:
            self.sensors.append(Sensor(channels.temperature, "temperature"))
        if channels.yaw and (with_yaw or channels.frame == "nacelle"):
            self.sensors.append(Sensor(channels.yaw, "angle"))
        self._matrix = bending_matrix(channels.bearings_rad)

    def crossed(self) -> "LoadModel":
        """The model that takes the channel given as mx for My, and the one given as my for Mx."""
        model = copy(self)
        model.sensors = [self.sensors[1], self.sensors[0], *self.sensors[2:]]
        return model

    def calibrated(self, sensor: Sensor, times_ns: Times, readings: Floats) -> Floats:
        """A gauge's readings as the base moment that would cause them. Other readings are unchanged."""
        gauge, section = sensor.gauge, self.channels.section
        if gauge is None or section is None:
            return readings
        gains, offsets = calibration_at(gauge, times_ns)
        if gauge.rosette:  # The offset is the whole rosette's, so the vertical leg carries it all.
            offsets = offsets * (1 + section.poisson_ratio) * (sensor.spec is gauge)
        per_unit = gauge.microstrain_per_unit * MICRO if gauge.microstrain_per_unit else 1.0
        return (gains * per_unit * readings - offsets * MICRO) * section.moment_per_strain

    def at_gauges(self, values: Floats) -> Floats:
        """One column for each gauge, with rosettes resolved and thermal strain removed."""
        section = self.channels.section
        assert section is not None
        warming = np.zeros(len(values))
        if self.channels.temperature:
            warming = np.nan_to_num(values[:, self.load_count] - section.reference_degc)
        columns = []
        for gauge, legs in zip(self.channels.gauges, self._legs, strict=True):
            vertical, *diagonal = values[:, legs].T
            if diagonal:
                vertical = uniaxial_strain(
                    rosette_strains(diagonal[0], vertical, diagonal[1]), section.poisson_ratio
                )
            columns.append(
                vertical - gauge.microstrain_per_degc * MICRO * section.moment_per_strain * warming
            )
        return np.column_stack(columns)

    def can_solve(self, usable: Mask) -> bool:
        """Whether the load channels that are marked usable are enough to give Mx and My."""
        if not self._legs:
            return bool(usable.all())
        return resolves_bending(self._matrix[[usable[legs].all() for legs in self._legs]])

    def moments(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Mx, My, and how far the gauges disagree. NaN where the channels do not suffice."""
        if self._legs:
            return self._fitted(self.at_gauges(values))
        mx, my = values[:, 0], values[:, 1]
        if self.channels.yaw:
            heading = heading_rad(self.channels.yaw, values[:, -1])
            mx, my = mx * np.cos(heading) - my * np.sin(heading), mx * np.sin(heading) + my * np.cos(heading)
        return mx, my, np.zeros(len(values))

    def _fitted(self, readings: Floats) -> tuple[Floats, Floats, Floats]:
        """Mx and My by least squares from the gauges that have readings, and the summed absolute residual."""
        live = ~np.isnan(readings)
        # Switching a flickering gauge in and out would turn its drift into load cycles.
        steady = live[live.any(axis=1)].all(axis=0)
        if resolves_bending(self._matrix[steady]):
            groups = [(steady, live.any(axis=1))]
        else:
            groups = [(used, (live == used).all(axis=1)) for used in np.unique(live, axis=0)]
        result = np.full((3, len(readings)), np.nan)
        for used, rows in groups:
            if resolves_bending(matrix := self._matrix[used]):
                seen = readings[rows][:, used]
                # Plain sums: BLAS rounds a row differently according to its place in the array.
                fit = sum(
                    np.outer(weights, gauge)
                    for weights, gauge in zip(np.linalg.pinv(matrix).T, seen.T, strict=True)
                )
                result[:2, rows] = np.asarray(fit)[1:]
                result[2, rows] = np.abs(seen - (matrix @ fit).T).sum(axis=1)
        return result[0], result[1], result[2]
