"""How a sensor follows the tower's moment, from one day's readings.

Arrays have a row for each window and a column for each mean within it, NaN where there is none. Each window
is fitted by itself as reading = offset + drift * time + slope * load, so a sensor's zero and drift drop out.
The load towards a bearing b is My cos b - Mx sin b.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]

LEAST_WINDOWS = 6
_LEAST_MEANS = 8
_SEEN_SHARE = 0.75
"""Of the load's variance, along the sensors' axes. For one axis that is a wind within 30 degrees of it."""
_FOLLOWS, _IGNORES = 0.5, 0.15
"""Limits on the median of the windows' squared correlations."""
_SLOPE_ERROR = 0.03


@dataclass(frozen=True)
class Response:
    """Each window's mean products of load (x) and reading (y) about their straight lines in time.

    `variance` is that of the load in all directions. A window is `lively` if the load varied enough.
    """

    xx: Vector
    xy: Vector
    yy: Vector
    variance: Vector
    mean_load: Vector
    lively: Mask

    @classmethod
    def of(cls, mx: Vector, my: Vector, readings: Vector, bearing_deg: float, least_sd: float) -> "Response":
        valid = ~np.isnan(mx + my + readings)
        valid &= valid.sum(axis=1, keepdims=True) >= _LEAST_MEANS
        count = np.maximum(valid.sum(axis=1), 1)

        def mean(values: Vector) -> Vector:
            return np.where(valid, values, 0.0).sum(axis=1) / count

        def centred(values: Vector) -> Vector:
            return np.where(valid, values - mean(values)[:, None], 0.0)

        time = centred(np.indices(mx.shape)[1].astype(float))

        def level(values: Vector) -> Vector:
            return centred(values) - time * (mean(centred(values) * time) / (mean(time**2) + 1e-30))[:, None]

        load = load_towards(mx, my, bearing_deg)
        x, y = level(load), level(readings)
        y[np.fmax.reduce(readings, axis=1) == np.fmin.reduce(readings, axis=1)] = 0.0
        variance = mean(level(mx) ** 2 + level(my) ** 2)
        return cls(mean(x * x), mean(x * y), mean(y * y), variance, mean(load), mean(x * x) >= least_sd**2)

    def fit(self, windows: Mask) -> float | None:
        """The median squared correlation in those of these windows that are lively. None if they are few."""
        rows = windows & self.lively
        if rows.sum() < LEAST_WINDOWS:
            return None
        return float(np.median(self.xy[rows] ** 2 / np.maximum(self.xx[rows] * self.yy[rows], 1e-300)))

    @property
    def ignores_load(self) -> bool | None:
        """None if the wind gave no chance to tell."""
        fit = self.fit(self.xx >= _SEEN_SHARE / 2 * self.variance)
        return None if fit is None else fit < _IGNORES


def load_towards(mx: Vector, my: Vector, bearing_deg: float) -> Vector:
    return my * math.cos(math.radians(bearing_deg)) - mx * math.sin(math.radians(bearing_deg))


def tilt_per_moment(axes: Sequence[Response]) -> float | None:
    """The tilt in the load's own direction, from the axes that work, whichever way each counts positive.

    With two axes, an error in their common bearing enters only through its cosine.
    """
    working = [axis for axis in axes if (axis.fit(axis.yy > 0) or 0) >= _FOLLOWS]
    if not working:
        return None
    xx = np.sum([axis.xx * (axis.yy > 0) for axis in working], axis=0)
    xy = np.sum([axis.xy * np.sign(np.median(axis.xy[axis.lively & (axis.yy > 0)])) for axis in working], 0)
    rows = np.any([axis.lively for axis in working], axis=0)
    rows &= xx >= _SEEN_SHARE * np.max([axis.variance for axis in working], axis=0)
    return precise_median(xy[rows] / xx[rows], _SLOPE_ERROR)


def strain_per_moment(gauge: Response, side: float) -> float | None:
    """For a moment that grows towards the gauge's bearing (side 1) or away from it (side -1)."""
    rows = gauge.lively & (gauge.yy > 0) & (gauge.xx >= _SEEN_SHARE * gauge.variance)
    rows &= side * gauge.mean_load > 0
    if (gauge.fit(rows) or 0) < _FOLLOWS:
        return None
    return precise_median(side * gauge.xy[rows] / gauge.xx[rows], _SLOPE_ERROR)


def precise_median(values: Vector, share: float) -> float | None:
    """None unless the values are enough, and the median's standard error is within this share of it."""
    if len(values) < LEAST_WINDOWS:
        return None
    median = float(np.median(values))
    return median if median_error(values) < share * abs(median) else None


def median_error(values: Vector) -> float:
    """1.253 sigma / sqrt(n), with sigma as 1.483 times the median absolute deviation."""
    return float(1.253 * 1.483 * np.median(np.abs(values - np.median(values))) / math.sqrt(len(values)))
