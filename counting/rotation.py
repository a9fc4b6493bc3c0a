"""Rotating a counted window to another wind direction, and scaling its loads."""

from dataclasses import replace

import numpy as np

from counting.blocks import DIRECTIONS, MAXIMUM, MINIMUM, SECTORS
from counting.four_point import Count
from counting.windows import CountedWindow


def rotated(window: CountedWindow, sectors: int) -> CountedWindow:
    """The window with its loads rotated anticlockwise, seen from above, by so many sectors of 30 degrees.

    Nothing is counted again: directions only change places, and change sign where they pass 180 degrees.
    """
    sources = [(direction - sectors) % SECTORS for direction in range(DIRECTIONS)]
    counts = window.directions
    return replace(
        window,
        directions=tuple(
            counts[k] if k < DIRECTIONS else _multiplied(counts[k - DIRECTIONS], -1) for k in sources
        ),
    )


def scaled(window: CountedWindow, factor: float) -> CountedWindow:
    """The window with every load multiplied by a positive `factor`. Counts and times are unchanged."""
    counts = tuple(_multiplied(count, factor) for count in window.directions)
    return replace(window, peak=factor * window.peak, directions=counts)


def dominant_sector(window: CountedWindow) -> int:
    """The sector, from 0 to 11, in which the midpoint of the minimum and maximum loads is largest."""
    middles = np.array([count.residue.min() + count.residue.max() for count in window.directions])
    return int(np.concatenate([middles, -middles]).argmax())


def _multiplied(count: Count, factor: float) -> Count:
    bins = count.bins.copy()
    ends = [MINIMUM, MAXIMUM] if factor >= 0 else [MAXIMUM, MINIMUM]
    bins[:, [MINIMUM, MAXIMUM]] = factor * count.bins[:, ends]
    return count._replace(bins=bins, residue=np.float32(factor) * count.residue)
