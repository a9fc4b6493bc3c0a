"""Simulated 10-minute weather, the SCADA that it gives, and the loads of each window."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
from pyarrow import csv
from scipy.signal import lfilter

from basewatch.demo.loads import WINDOW_SAMPLES, Signal, Site, moments
from basewatch.demo.past import STEP_NS
from counting.blocks import WINDOW_NS
from counting.partial_window import partial_windows
from counting.periods import SECOND_NS
from counting.windows import CountedWindow, count_window

CUT_IN, RATED, RATED_KW = 3.0, 9.8, 3400.0
MEMORY_WINDOWS = 72
"""The wind forgets itself in about twelve hours."""


@dataclass(frozen=True)
class Weather:
    """The wind in m/s, and the sector in degrees that it pushes the tower towards, from `start_ns` on."""

    start_ns: int
    wind: Signal
    bearing_deg: Signal

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        start_ns: int,
        windows: int,
        mean_wind: float = 8.0,
        bearing_deg: float = 30.0,
    ) -> Self:
        """Three slow Gaussian series: two give a Rayleigh wind speed, and one the direction."""
        kept = np.exp(-1 / MEMORY_WINDOWS)
        series = lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal((3, windows + 500)))[:, 500:]
        return cls(
            start_ns, mean_wind * np.sqrt(2 / np.pi) * np.hypot(*series[:2]), bearing_deg + 45 * series[2]
        )

    def windows(self, rng: np.random.Generator, site: Site) -> Iterator[CountedWindow]:
        times = self.start_ns + STEP_NS * np.arange(WINDOW_SAMPLES)
        for k, (wind, bearing) in enumerate(zip(self.wind, self.bearing_deg, strict=True)):
            yield count_window(
                next(partial_windows(times + k * WINDOW_NS, *moments(rng, site, wind, bearing)))
            )

    def write_scada(self, path: Path) -> None:
        """The nacelle's heading is a compass bearing, so it turns the other way."""
        power = RATED_KW * np.clip((self.wind**3 - CUT_IN**3) / (RATED**3 - CUT_IN**3), 0, 1)
        times = pa.array(
            (self.start_ns + WINDOW_NS * np.arange(len(self.wind))) // SECOND_NS, pa.timestamp("s", "UTC")
        )
        columns = [
            times,
            np.maximum(self.wind.round(2), 0.01),
            ((270 - self.bearing_deg) % 360).round(1),
            power.round(),
        ]
        path.parent.mkdir(parents=True, exist_ok=True)
        csv.write_csv(pa.table(columns, names=["time", "wind", "yaw", "power"]), path)
