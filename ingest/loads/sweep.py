"""Finds the zero of each strain gauge from a yaw sweep.

While the idle nacelle yaws through a full turn, the moment of its overhanging weight circles the tower, and
so averages to zero.
"""

from dataclasses import dataclass

import numpy as np

from ingest.channels import LoadChannels
from ingest.errors import ReadError
from ingest.formats import DEFAULT_OPTIONS
from ingest.loads.model import MICRO, LoadModel, calibration_at, heading_rad
from ingest.loads.record import LoadRecord, Paths, open_records
from ingest.options import ReadOptions

BINS = 36
WIDEST_HOLE_DEG = 60


@dataclass(frozen=True)
class GaugeZero:
    """One gauge's result. `offset_microstrain` replaces its offset, and the other figures test the gauge.

    Gauges that work well show the same `overhang_nm`, a small `scatter_microstrain`, and an
    `apparent_bearing_deg` near their stated bearing, provided the nacelle's weight acts upwind of the tower.
    """

    column: str
    offset_microstrain: float
    overhang_nm: float
    apparent_bearing_deg: float
    scatter_microstrain: float


def zero_from_yaw_sweep(
    path: Paths, channels: LoadChannels, options: ReadOptions = DEFAULT_OPTIONS
) -> list[GaugeZero]:
    """Fits strain = offset + a cos(yaw) + b sin(yaw) for each gauge.

    The fit is to the means over 10 degrees of yaw, so that a pause in the sweep carries no extra weight.
    """
    records = open_records(path, options)
    first_path = records[0].path
    if not (channels.section and channels.yaw):
        raise ReadError("a yaw sweep needs gauges and a yaw channel", first_path)
    model = LoadModel(channels, with_yaw=True)
    nm_per_microstrain = channels.section.moment_per_strain * MICRO
    # For each gauge and bin, the sums of 1, cos, sin and the strain without its present offset.
    sums = np.zeros((len(channels.gauges), BINS, 4))
    for window, _ in LoadRecord(records, model).windows():
        values = window.values()
        heading = heading_rad(channels.yaw, values[:, -1])
        for total, gauge, moments in zip(sums, channels.gauges, model.at_gauges(values).T, strict=True):
            offsets = calibration_at(gauge, window.times_ns)[1]
            terms = np.column_stack(
                [
                    np.ones(len(heading)),
                    np.cos(heading),
                    np.sin(heading),
                    moments / nm_per_microstrain + offsets,
                ]
            )
            valid = ~np.isnan(terms).any(axis=1)
            np.add.at(total, np.floor(heading[valid] / (2 * np.pi) * BINS).astype(int) % BINS, terms[valid])
    zeros = []
    for total, gauge in zip(sums, channels.gauges, strict=True):
        filled = np.flatnonzero(total[:, 0])
        hole = (np.diff(filled, append=filled[0] + BINS).max() - 1 if len(filled) else BINS) * 360 // BINS
        if hole > WIDEST_HOLE_DEG:
            raise ReadError(
                f"the sweep misses {hole} degrees for gauge {gauge.column}: yaw a full turn", first_path
            )
        means = total[filled] / total[filled, :1]
        fit = np.linalg.lstsq(means[:, :3], means[:, 3], rcond=None)[0]
        # A gauge is most stretched when the weight is opposite it, and so the downwind axis points at it.
        bearing = np.degrees(np.arctan2(fit[2], fit[1])) * (-1 if channels.section.clockwise else 1) % 360
        scatter = np.std(means[:, 3] - means[:, :3] @ fit)
        overhang = np.hypot(fit[1], fit[2]) * nm_per_microstrain
        zeros.append(GaugeZero(str(gauge.column), *map(float, (fit[0], overhang, bearing, scatter))))
    return zeros
