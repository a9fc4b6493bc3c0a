"""The turbine maker's design loads: a Markov matrix as blocks, and weights for simulated wind speeds."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from counting.blocks import DIRECTIONS, SECTORS, Block

Floats = NDArray[np.float64]


def markov_blocks(
    ranges: Floats, means: Floats, counts: Floats, scale: float, sector: int, frequency_hz: float
) -> list[Block]:
    """A block for each direction, from a Markov matrix of a moment M that acts towards one sector.

    Each entry of the matrix has a peak-to-peak range, a mean and a count, and `scale` converts the first two
    to N m. A direction at the angle a to `sector` sees M cos(a). Every cycle is given the frequency
    `frequency_hz`.
    """
    blocks = []
    for direction in range(DIRECTIONS):
        share = scale * math.cos(2 * math.pi * (direction - sector) / SECTORS)
        low, high = np.sort(share * np.array([means - ranges / 2, means + ranges / 2]), axis=0)
        bins = np.column_stack([low, high, counts, np.full(len(counts), 1 / frequency_hz)])
        blocks.append(Block(bins, float(low.min()), float(high.max())))
    return blocks


def weibull_shares(wind_speeds: Iterable[float], mean_wind: float, shape: float) -> dict[float, float]:
    """The share of the time in which the wind is nearest to each of these speeds, in m/s. They sum to 1.

    The wind follows a Weibull distribution of shape k: P(V > v) = exp(-(v / A)^k), with the scale A =
    `mean_wind` / Gamma(1 + 1 / k).
    """
    speeds = np.unique(list(wind_speeds))
    scale = mean_wind / math.gamma(1 + 1 / shape)
    edges = np.concatenate([[0.0], (speeds[:-1] + speeds[1:]) / 2, [np.inf]])
    shares = -np.diff(np.exp(-((edges / scale) ** shape)))
    return dict(zip(speeds.tolist(), shares.tolist(), strict=True))
