"""From one day's readings to a value for each SHM indicator, and a verdict on each sensor."""

from collections.abc import Callable

import numpy as np

from assessment.shm.baseline import Daily
from assessment.shm.response import (
    MIN_WINDOWS,
    Response,
    load_towards,
    precise_median,
    strain_per_moment,
    tilt_per_moment,
)
from basewatch.ledger.shm import FREQUENCY, FREQUENCY_STEP_HZ, MOMENT_STEP_NM, MX, MY
from basewatch.shm.indicators import Indicator, indicators_of
from counting.blocks import WINDOW_NS
from ingest.interval_sums import INTERVAL_NS, STEPS, WINDOWS_PER_DAY, IntervalSums
from ingest.samples import Floats
from ingest.shm_channels import EmbeddedGauge, ShmChannels, ShmSensor, Tilt

VALID, ABSENT, STUCK, UNRELATED, NO_PEAK = range(5)
"""The values of the series that say whether a sensor works."""
PEAK_SERIES = "peak in the spectrum"

_LIVELY_SHARE = 0.01
"""Of the characteristic moment: the minimum standard deviation of a window's means that shows a slope."""
_FREQUENCY_ERROR = 0.005
_ROTOR_MARGIN = 0.04
_WINDOWS_FOR_A_PEAK = 72


def health_series(sensor: str) -> tuple[str, str]:
    """Apart, since a sensor's presence shows on any day, and its relation to the load only in some winds."""
    return f"presence of {sensor}", f"relation of {sensor}"


class Day:
    """Moments are in MN*m."""

    def __init__(
        self,
        day: int,
        read: Callable[[str], IntervalSums | None],
        channels: ShmChannels,
        extreme_mnm: float,
    ) -> None:
        self._day, self._read, self._channels, self._min_sd = (
            day,
            read,
            channels,
            _LIVELY_SHARE * extreme_mnm,
        )
        self._mx, self._my = (self._means(key, MOMENT_STEP_NM / 1e6) for key in (MX, MY))
        self._readings = {s.spec: self._means(s.key, STEPS[s.kind]) for s in channels.sensors}
        placed: list[Tilt | EmbeddedGauge] = [*channels.tilt, *channels.embedded]
        self._responses = {
            spec.column: Response.of(self._mx, self._my, self._readings[spec], spec.bearing_deg, self._min_sd)
            for spec in placed
        }
        self._degc = _mean(self._readings[channels.temperature]) if channels.temperature else None

    def values(self) -> dict[str, Daily | None]:
        """Every series, with None where the day gives it no value."""
        values = {indicator.name: self._value(indicator) for indicator in indicators_of(self._channels)}
        verdicts: dict[str, int | None] = {}
        for sensor in self._channels.sensors:
            presence, relation = health_series(sensor.name)
            verdicts |= {presence: self._presence(sensor), relation: self._relation(sensor)}
        if self._channels.tower_frequency_hz:
            missed = NO_PEAK if self._windy_windows() >= _WINDOWS_FOR_A_PEAK else None
            verdicts[PEAK_SERIES] = VALID if self._frequency() else missed
        return values | {name: None if v is None else Daily(self._day, v) for name, v in verdicts.items()}

    def _means(self, channel: str, step: float) -> Floats:
        sums = self._read(channel) or IntervalSums.empty(WINDOWS_PER_DAY * (WINDOW_NS // INTERVAL_NS))
        return step * sums.means().reshape(WINDOWS_PER_DAY, -1)

    def _value(self, indicator: Indicator) -> Daily | None:
        gauge = indicator.gauge
        if gauge and indicator.kind == "strain_rate_life":
            return self._mean_strain(gauge)
        if gauge:
            slope = strain_per_moment(self._responses[gauge.column], indicator.side)
            value = slope and 1e6 * slope
        elif indicator.kind == "rotational_stiffness":
            slope = tilt_per_moment([self._responses[axis.column] for axis in self._channels.tilt])
            value = slope and 1e-3 / abs(slope)
        else:
            value = self._frequency()
        return Daily(self._day, value, self._degc) if value else None

    def _mean_strain(self, gauge: EmbeddedGauge) -> Daily | None:
        load = load_towards(self._mx, self._my, gauge.bearing_deg)
        strain = self._readings[gauge]
        both = ~np.isnan(load + strain)
        if both.any(axis=1).sum() < MIN_WINDOWS or not np.ptp(strain[both]):
            return None
        return Daily(self._day, float(np.median(strain[both])), self._degc, float(np.median(load[both])))

    def _frequency(self) -> float | None:
        hz = self._means(FREQUENCY, FREQUENCY_STEP_HZ)[:, 0]
        if self._channels.rotor_speed:
            speed = np.abs(self._readings[self._channels.rotor_speed])
            slowest, fastest = np.fmin.reduce(speed, axis=1), np.fmax.reduce(speed, axis=1)
            for n in 1, 3:
                hz[(hz > n * slowest * (1 - _ROTOR_MARGIN)) & (hz < n * fastest * (1 + _ROTOR_MARGIN))] = (
                    np.nan
                )
        return precise_median(hz[~np.isnan(hz)], _FREQUENCY_ERROR)

    def _presence(self, sensor: ShmSensor) -> int | None:
        """None for a day with too few loads to tell."""
        if (~np.isnan(self._mx)).any(axis=1).sum() < MIN_WINDOWS:
            return None
        readings = self._readings[sensor.spec]
        if np.isnan(readings).all():
            return ABSENT
        if sensor.spec.column in self._responses and np.nanmin(readings) == np.nanmax(readings):
            return STUCK if self._windy_windows() >= MIN_WINDOWS else None
        return VALID

    def _relation(self, sensor: ShmSensor) -> int | None:
        """None unless the wind blew along a sensor whose readings move."""
        response = self._responses.get(sensor.spec.column)
        if response is None or self._presence(sensor) != VALID or response.ignores_load is None:
            return None
        return UNRELATED if response.ignores_load else VALID

    def _windy_windows(self) -> int:
        return int((np.ptp(np.hypot(self._mx, self._my), axis=1) > self._min_sd).sum())


def _mean(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))
