"""The tower's first natural frequency, from the spectrum of the moments in one window. Frequencies are in Hz.

The mode is looked for across the wind, where the rotor damps it least and its peak is sharpest. Only if that
spectrum has no peak is the one along the wind tried.

The rotor makes peaks of its own, at once (1P) and three times (3P) its speed of rotation. They are told from
the mode in two ways: they come with other multiples of that speed, and their amplitude is steady. A mode that
turbulence drives swells and fades.
"""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

BAND = (0.7, 1.2)
"""The range in which the mode is looked for, as multiples of the design frequency."""
_ROTOR_RATIOS = (1 / 3, 2.0, 3.0)
"""Where a peak of the rotor has companions, as multiples of its frequency: 1P/3P, 6P/3P and 3P/1P."""
_SMOOTHING = np.hanning(11) / np.hanning(11).sum()
_PEAK_OVER_FLOOR, _LINE_OVER_FLOOR = 6.0, 4.0
"""The power that a peak, and a companion of a rotor's peak, must have over the median power around it."""
_HALF_WIDTH = 0.03
"""Half the width of a peak, as a share of its frequency."""
_STEADY = 0.25
"""A peak is steady if its envelope's standard deviation is under this share of its mean.

The share is 0 for a pure tone, and 0.52 for a random narrow-band signal (Rayleigh's distribution).
"""


def first_frequency(moments: Vector, step_s: float, design_hz: float) -> float | None:
    """The frequency of the highest peak near `design_hz` that is not the rotor's, or None if there is none.

    `moments` has one row for Mx and one for My, in any unit, with `step_s` seconds between samples. The
    wind's direction is taken from their means. The frequency is the mean over the peak's width, weighted by
    power.
    """
    mean_x, mean_y = moments.mean(axis=1)
    angle = np.arctan2(mean_y, mean_x)
    # Differencing flattens the turbulence, whose leakage would otherwise bury the peaks.
    x, y = np.fft.rfft(np.diff(moments), n=moments.shape[1])
    spectra = y * np.cos(angle) - x * np.sin(angle), x * np.cos(angle) + y * np.sin(angle)
    hz = np.fft.rfftfreq(moments.shape[1], step_s).astype(np.float64)
    powers = [np.convolve(np.abs(spectrum) ** 2, _SMOOTHING, "same") for spectrum in spectra]
    for spectrum, power in zip(spectra, powers, strict=True):
        peaks = _peaks(hz, power, design_hz)
        lines: list[float] = []
        for peak in peaks:
            near = _around(hz, peak, _HALF_WIDTH)
            if any(abs(peak / line - 1) < 2 * _HALF_WIDTH for line in lines):
                continue
            if _is_steady(spectrum[near]) or any(
                _has_line(hz, p, peak * n) for p in powers for n in _ROTOR_RATIOS
            ):
                lines.append(peak)
                continue
            return float(np.average(hz[near], weights=np.abs(spectrum[near]) ** 2))
        if peaks:
            break
    return None


def _around(hz: Vector, centre: float, share: float) -> slice:
    """The bins of the spectrum that lie within `share` of the frequency `centre`, or within 1.5 bins."""
    half_width = max(share * centre, 1.5 * hz[1])
    return slice(*hz.searchsorted([centre - half_width, centre + half_width]))


def _peaks(hz: Vector, power: Vector, design_hz: float) -> list[float]:
    """The frequencies of the peaks in the band, highest peak first."""
    floor = np.median(power[_around(hz, design_hz, 0.5)])
    band = np.arange(*hz.searchsorted(np.multiply(BAND, design_hz)))
    tops = band[(power[band] > power[band - 1]) & (power[band] >= power[band + 1])]
    tops = tops[power[tops] > _PEAK_OVER_FLOOR * floor]
    tops = tops[power[tops] > [_PEAK_OVER_FLOOR * np.median(power[_around(hz, at, 0.3)]) for at in hz[tops]]]
    return hz[tops[np.argsort(-power[tops], kind="stable")]].tolist()


def _has_line(hz: Vector, power: Vector, at: float) -> bool:
    """Whether the spectrum has a narrow peak at the frequency `at`."""
    if at > 0.95 * hz[-1]:
        return False
    floor = np.median(power[_around(hz, at, 0.3)])
    return bool(power[_around(hz, at, 0.015)].max() > _LINE_OVER_FLOOR * floor)


def _is_steady(spectrum: NDArray[np.complex128]) -> bool:
    """Whether the signal in this narrow band of the spectrum keeps a nearly constant amplitude."""
    envelope = np.abs(np.fft.ifft(spectrum, 8 * len(spectrum)))
    return bool(envelope.std() < _STEADY * envelope.mean())
