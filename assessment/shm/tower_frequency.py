"""The tower's first frequency, picked from the spectrum of one window's moments. Frequencies are in Hz.

The mode is looked for across the wind, where the rotor damps it least and its peak is sharpest. The rotor's
own lines, once (1P) and three times (3P) a revolution, are told from it in two ways. They come in a family,
and their amplitude is steady, whereas a mode that turbulence drives swells and fades.
"""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

BAND = (0.7, 1.2)
"""Where the mode is looked for, as shares of the design frequency."""
_FAMILY = (1 / 3, 2.0, 3.0)
"""1P and 6P over 3P, and 3P over 1P."""
_SMOOTHING = np.hanning(11) / np.hanning(11).sum()
_PEAK_OVER_FLOOR, _LINE_OVER_FLOOR = 6.0, 4.0
_HALF_WIDTH = 0.03
_STEADY = 0.25
"""The envelope of a random narrow-band signal varies by 0.52 of its mean (Rayleigh), that of a tone by 0."""


def first_frequency(moments: Vector, step_s: float, design_hz: float) -> float | None:
    """`moments` has a row each for Mx and My, evenly sampled. None if no peak is clearly the tower's."""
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
            if _is_steady(spectrum[near]) or any(_has_line(hz, p, peak * n) for p in powers for n in _FAMILY):
                lines.append(peak)
                continue
            return float(np.average(hz[near], weights=np.abs(spectrum[near]) ** 2))
        if peaks:
            break
    return None


def _around(hz: Vector, centre: float, share: float) -> slice:
    reach = max(share * centre, 1.5 * hz[1])
    return slice(*hz.searchsorted([centre - reach, centre + reach]))


def _peaks(hz: Vector, power: Vector, design_hz: float) -> list[float]:
    """The frequencies of the peaks in the band, highest peak first."""
    floor = np.median(power[_around(hz, design_hz, 0.5)])
    band = np.arange(*hz.searchsorted(np.multiply(BAND, design_hz)))
    tops = band[(power[band] > power[band - 1]) & (power[band] >= power[band + 1])]
    tops = tops[power[tops] > _PEAK_OVER_FLOOR * floor]
    tops = tops[power[tops] > [_PEAK_OVER_FLOOR * np.median(power[_around(hz, at, 0.3)]) for at in hz[tops]]]
    return hz[tops[np.argsort(-power[tops], kind="stable")]].tolist()


def _has_line(hz: Vector, power: Vector, at: float) -> bool:
    if at > 0.95 * hz[-1]:
        return False
    floor = np.median(power[_around(hz, at, 0.3)])
    return bool(power[_around(hz, at, 0.015)].max() > _LINE_OVER_FLOOR * floor)


def _is_steady(spectrum: NDArray[np.complex128]) -> bool:
    envelope = np.abs(np.fft.ifft(spectrum, 8 * len(spectrum)))
    return bool(envelope.std() < _STEADY * envelope.mean())
