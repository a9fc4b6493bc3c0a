"""What each window should read, to judge by its SCADA and by the past."""

import numpy as np

from counting.plausibility.past import (
    MAJOR,
    MINOR,
    POWER,
    REACH,
    REACH_SQUARED,
    TOWARDS_X,
    TOWARDS_Y,
    WIND,
    WINDOWS,
    Past,
)
from counting.plausibility.readings import Readings, Vectors, latest
from counting.window_statistics import Floats

FEWEST_WINDOWS = 12
"""The past says nothing until it has this many windows under load."""
FEWEST_IN_A_BIN = 4
LIGHTEST_WIND = 5.0
"""In lighter wind, in m/s, thrust is too small and too unsteady to be compared."""
OFFSET_SHARE = 0.08
"""The standard deviation of the level at rest before it is measured, as a share of the extreme."""
OVERHANG_SHARE = 0.04
"""The share of the extreme by which the nacelle's weight may move the level, as the nacelle turns."""
ZERO_SCATTER_SHARE = 0.1
"""The scatter of one window about the level at rest. It is generous, since successive windows err alike."""


class Expected:
    """The past, read for these windows. What it cannot say is NaN, with which every comparison is false.

    - `zero`: the level at rest. `lean` is each window's level less that, and `size` its length.
    - `usual_size`, `usual_major`, `usual_minor`: the lean and the ranges of a typical window under load.
    - `largest_size`: a bound on the lean, which is the wider the shorter the past is.
    - `loaded`: the loads themselves show production. `producing`: SCADA's power shows it.
    - `just_lively`: a moment ago the loads were those of a fresh wind. `last_loads` has their lean in x
      and y, and the range of each channel.
    - `wind`: the wind speed, unless the anemometer is stuck.
    - `thrust`, `major`, `minor`: the lean and the ranges of full production at this wind speed.
    - `output`: the power, as a share of full production at this wind speed.
    - `familiar`: the past holds this wind speed itself, so that nothing is extrapolated.
    """

    def __init__(self, past: Past, readings: Readings, extreme_nm: float) -> None:
        self.past, self.readings, self.extreme_nm = past, readings, extreme_nm
        self._find_zero()
        self.lean = readings.level - self.zero
        self.size = np.abs(self.lean)
        self._read_usual_loads()
        self._look_back()
        self._screen_wind()
        self._read_curves()

    def zero_doubt(self, along: Vectors) -> Floats:
        """Two standard deviations of the level at rest, projected on these vectors."""
        (xx, xy, yy), x, y = self._zero_covariance, along.real, along.imag
        return 2 * np.sqrt(np.abs(xx * x * x + 2 * xy * x * y + yy * y * y))

    def _find_zero(self) -> None:
        seen, used = self.past.zero[1, :2].tolist()
        self.sways_along_lean = seen >= FEWEST_WINDOWS / 2 and used >= 0.8 * seen
        calms, axes = self.past.zero[:, 2:]
        xx, xy, yy, x, y = (calms + _well_posed(axes) if self.sways_along_lean else calms).tolist()
        prior = (ZERO_SCATTER_SHARE / OFFSET_SHARE) ** 2
        xx, yy = xx + prior, yy + prior
        determinant = xx * yy - xy * xy
        self.zero = complex(yy * x - xy * y, xx * y - xy * x) / determinant
        variance = (ZERO_SCATTER_SHARE * self.extreme_nm) ** 2 / determinant
        self._zero_covariance = variance * yy, -variance * xy, variance * xx

    def _sizes(self, means: Floats) -> Floats:
        """The mean lean of rows of `Past.production`, from the level at rest as it is known today."""
        shift = means[..., TOWARDS_X] * self.zero.real + means[..., TOWARDS_Y] * self.zero.imag
        return np.maximum(means[..., REACH] - shift, 1.0)

    def _read_usual_loads(self) -> None:
        sums = self.past.production[-1]
        means = sums / (sums[WINDOWS] if sums[WINDOWS] >= FEWEST_WINDOWS else np.nan)
        self.usual_size = float(self._sizes(means))
        self.usual_major, self.usual_minor = np.exp(means[[MAJOR, MINOR]]).tolist()
        self.usual_towards = complex(means[TOWARDS_X], means[TOWARDS_Y])
        spread = np.sqrt(np.abs(means[REACH_SQUARED] - means[REACH] ** 2))
        self.largest_size = self.usual_size + float(spread * (2 + 300 / sums[WINDOWS]))
        self.loaded = (self.size > np.fmax(0.05 * self.extreme_nm, 0.45 * self.usual_size)) & (
            self.readings.major > 0.02 * self.extreme_nm
        )

    def _look_back(self) -> None:
        number, recent = self.readings.number, self.past.recent
        lively = (self.size > 0.7 * self.usual_size) & (self.readings.major > 0.7 * self.usual_major)
        self.last_lively = latest(lively, number, recent.lively)
        now = self.lean.real, self.lean.imag, *self.readings.ranges
        before = recent.lean_x, recent.lean_y, recent.mx_range, recent.my_range
        self.last_loads = np.array([latest(lively, *pair) for pair in zip(now, before, strict=True)])
        self.just_lively = number - self.last_lively[:-1] <= 2

    def _screen_wind(self) -> None:
        """A reading that used to vary, and now repeats itself exactly, is stuck."""
        wind, recent = self.readings.wind, self.past.recent
        before = latest(~np.isnan(wind), wind, recent.wind)
        changes = recent.wind_changes + np.cumsum(np.abs(wind - before[:-1]) > 0)
        self.wind = np.where((wind == before[:-1]) & (changes >= FEWEST_WINDOWS), np.nan, wind)
        self.last_wind, self.wind_changes = float(before[-1]), float(min(changes[-1], FEWEST_WINDOWS))

    def _read_curves(self) -> None:
        wind, power = self.wind, self.readings.power
        sums = self.past.production[:-1]
        sums = sums[sums[:, WINDOWS] >= FEWEST_IN_A_BIN]
        known = sums[:, WINDOWS].sum() >= FEWEST_WINDOWS
        means = sums / sums[:, :1] if known else np.full((1, sums.shape[1]), np.nan)
        winds, sizes = means[:, WIND], self._sizes(means)
        at = np.where(known & (wind >= LIGHTEST_WIND), wind, np.nan)

        def curve(values: Floats) -> Floats:
            return np.interp(at, winds, values) + 0 * at  # A curve of one point would not pass NaN on.

        self.familiar = np.abs(at[:, None] - winds).min(axis=1) <= 1
        # Beyond the known winds, ranges grow with the wind, and thrust goes as power over wind.
        beyond = at / curve(winds)
        self.major, self.minor = (beyond * np.exp(curve(means[:, column])) for column in (MAJOR, MINOR))
        self.thrust = curve(sizes)
        self.towards = curve(means[:, TOWARDS_X]) + 1j * curve(means[:, TOWARDS_Y])
        self.top_thrust = float(sizes.max())
        self.knows_top_thrust = bool(winds[-1] >= max(13.0, winds[sizes.argmax()] + 2) and winds[0] <= 9)
        full_power = curve(np.where(means[:, POWER] > 0, means[:, POWER], np.nan))
        self.output = power / full_power
        self.thrust_at_power = self.thrust * self.output / beyond
        self.too_much_power = self.output > 1.5 * np.maximum(beyond, 1) ** 3
        self.top_power = float(np.fmax(means[:, POWER].max(), 0)) or float(np.fmax.reduce(power))
        self.producing = (power > 0) & (power >= 0.1 * self.top_power)


def _well_posed(equations: Floats) -> Floats:
    """Axes that differ only by their scatter all meet at the level itself, so they fix no point along it."""
    xx, xy, yy, x, y = equations.tolist()
    weights, vectors = np.linalg.eigh([[xx, xy], [xy, yy]])
    if weights[0] >= 0.15 * weights.sum():
        return equations
    across = vectors[:, 1]
    return np.append(weights[1] * across[[0, 0, 1]] * across[[0, 1, 1]], across * (across @ (x, y)))
