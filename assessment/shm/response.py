"""How strongly a tiltmeter or a strain gauge responds to the tower's moment, from one day's readings.

Each ten-minute window is fitted by itself, by least squares, so that a sensor's zero and drift drop out:

    reading = offset + drift time + slope load

The load is the moment towards the sensor's bearing. A slope is in the unit of the readings over that of the
moments. Arrays of moments and readings have a row for each window, and a column for each short mean within
it, with NaN where there is none.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]

MIN_WINDOWS = 6
"""The minimum number of windows that a day needs to give a value."""
_MIN_MEANS = 8
"""A window with fewer valid means than this is left out."""
_SEEN_SHARE = 0.75
"""The share of the moment's variance that must lie along the sensors. One axis sees it within 30 degrees."""
_FOLLOWS, _IGNORES = 0.5, 0.15
"""A sensor follows the load from the first squared correlation up, and ignores it below the second."""
_SLOPE_ERROR = 0.03
"""The maximum standard error of a day's slope, as a share of that slope."""


@dataclass(frozen=True)
class Response:
    """The statistics of one sensor against the load, with one entry for each window.

    x is the load and y is the reading, each less its straight line in time. `xx` and `yy` are their variances
    and `xy` is their covariance, so a window's slope is xy / xx. `variance` is that of the moment in all
    directions together. `mean_load` is the mean moment towards the sensor. `load_varies` says whether the
    load varied enough to show a slope.
    """

    xx: Vector
    xy: Vector
    yy: Vector
    variance: Vector
    mean_load: Vector
    load_varies: Mask

    @classmethod
    def of(
        cls, mx: Vector, my: Vector, readings: Vector, bearing_deg: float, min_load_sd: float
    ) -> "Response":
        """The statistics of a day's `readings` from a sensor at `bearing_deg`, under the moments Mx and My.

        The load varies enough in a window if its standard deviation is at least `min_load_sd`.
        """
        valid = ~np.isnan(mx + my + readings)
        valid &= valid.sum(axis=1, keepdims=True) >= _MIN_MEANS
        count = np.maximum(valid.sum(axis=1), 1)

        def mean(values: Vector) -> Vector:
            """The mean of the valid values in each window."""
            return np.where(valid, values, 0.0).sum(axis=1) / count

        def centred(values: Vector) -> Vector:
            """The values less the mean of their window, and zero where they are not valid."""
            return np.where(valid, values - mean(values)[:, None], 0.0)

        time = centred(np.indices(mx.shape)[1].astype(float))

        def detrended(values: Vector) -> Vector:
            """The values less their window's least-squares line in time."""
            return centred(values) - time * (mean(centred(values) * time) / (mean(time**2) + 1e-30))[:, None]

        load = load_towards(mx, my, bearing_deg)
        x, y = detrended(load), detrended(readings)
        y[np.fmax.reduce(readings, axis=1) == np.fmin.reduce(readings, axis=1)] = 0.0
        variance = mean(detrended(mx) ** 2 + detrended(my) ** 2)
        return cls(mean(x * x), mean(x * y), mean(y * y), variance, mean(load), mean(x * x) >= min_load_sd**2)

    def fit(self, windows: Mask) -> float | None:
        """How well the readings follow the load, from 0 to 1: the median of their squared correlation.

        It is taken over those of the chosen `windows` in which the load varies. None if they are too few.
        """
        rows = windows & self.load_varies
        if rows.sum() < MIN_WINDOWS:
            return None
        return float(np.median(self.xy[rows] ** 2 / np.maximum(self.xx[rows] * self.yy[rows], 1e-300)))

    @property
    def ignores_load(self) -> bool | None:
        """Whether the readings are unrelated to the load, as those of a dead or loose sensor are.

        None if the wind blew along the sensor in too few windows to tell.
        """
        fit = self.fit(self.xx >= _SEEN_SHARE / 2 * self.variance)
        return None if fit is None else fit < _IGNORES


def load_towards(mx: Vector, my: Vector, bearing_deg: float) -> Vector:
    """The part of the moment that tips the tower towards a bearing b: My cos(b) - Mx sin(b).

    Bearings run anticlockwise from x, seen from above. The result is in the unit of the moments.
    """
    return my * math.cos(math.radians(bearing_deg)) - mx * math.sin(math.radians(bearing_deg))


def tilt_per_moment(axes: Sequence[Response]) -> float | None:
    """The foundation's tilt in the direction of the moment, per unit moment: its rotational flexibility.

    It is the median over the windows, from the one or two axes of the tiltmeter that follow the load. It is
    positive, whichever way each axis counts its tilt. With two axes, an error in their common bearing enters
    only through its cosine. None if the day gives no precise value.
    """
    working = [axis for axis in axes if (axis.fit(axis.yy > 0) or 0) >= _FOLLOWS]
    if not working:
        return None
    xx = np.sum([axis.xx * (axis.yy > 0) for axis in working], axis=0)
    xy = np.sum(
        [axis.xy * np.sign(np.median(axis.xy[axis.load_varies & (axis.yy > 0)])) for axis in working], 0
    )
    rows = np.any([axis.load_varies for axis in working], axis=0)
    rows &= xx >= _SEEN_SHARE * np.max([axis.variance for axis in working], axis=0)
    return precise_median(xy[rows] / xx[rows], _SLOPE_ERROR)


def strain_per_moment(gauge: Response, side: float) -> float | None:
    """The change of a gauge's strain per unit growth of the moment, as the median over the windows.

    With `side` 1 it uses the windows in which the gauge is downwind, and with -1 those in which it is upwind.
    The two differ where a crack opens and closes. Tension is positive. None if the day gives no precise
    value.
    """
    rows = gauge.load_varies & (gauge.yy > 0) & (gauge.xx >= _SEEN_SHARE * gauge.variance)
    rows &= side * gauge.mean_load > 0
    if (gauge.fit(rows) or 0) < _FOLLOWS:
        return None
    return precise_median(side * gauge.xy[rows] / gauge.xx[rows], _SLOPE_ERROR)


def precise_median(values: Vector, share: float) -> float | None:
    """The median of the values, or None if they are too few or too scattered to trust it.

    It needs `MIN_WINDOWS` values, and a standard error under `share` times its own size.
    """
    if len(values) < MIN_WINDOWS:
        return None
    median = float(np.median(values))
    return median if median_error(values) < share * abs(median) else None


def median_error(values: Vector) -> float:
    """The standard error of the median of n values, 1.253 sigma / sqrt(n), as for a normal distribution.

    sigma is taken as 1.483 times the median absolute deviation, so that outliers do not inflate it.
    """
    return float(1.253 * 1.483 * np.median(np.abs(values - np.median(values))) / math.sqrt(len(values)))
