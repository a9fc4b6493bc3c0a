"""The same loads from another direction, or at another size."""

from dataclasses import replace

import numpy as np

from counting.blocks import DIRECTIONS, MAXIMUM, MINIMUM, SECTORS
from counting.four_point import Count
from counting.windows import Window


def turned(window: Window, sectors: int) -> Window:
    """Turned anticlockwise, as seen from above, by a number of sectors."""
    sources = [(direction - sectors) % SECTORS for direction in range(DIRECTIONS)]
    counts = window.directions
    return replace(
        window,
        directions=tuple(
            counts[k] if k < DIRECTIONS else _times(counts[k - DIRECTIONS], -1) for k in sources
        ),
    )


def resized(window: Window, factor: float) -> Window:
    counts = tuple(_times(count, factor) for count in window.directions)
    return replace(window, peak=factor * window.peak, directions=counts)


def lean(window: Window) -> int:
    """The sector, from 0 to 11, towards which the tower leans most, by the middle of its range."""
    middles = np.array([count.residue.min() + count.residue.max() for count in window.directions])
    return int(np.concatenate([middles, -middles]).argmax())


def _times(count: Count, factor: float) -> Count:
    cells = count.cells.copy()
    ends = [MINIMUM, MAXIMUM] if factor >= 0 else [MAXIMUM, MINIMUM]
    cells[:, [MINIMUM, MAXIMUM]] = factor * count.cells[:, ends]
    return count._replace(cells=cells, residue=np.float32(factor) * count.residue)
