"""The loads of a turbine that is parked whenever it leans to certain sectors. Loads are in N m.

Each bin of the spectrum is put down to the sectors whose windows made it, and their part of it is scaled
down. Counting the parked windows anew would not do: the new spectrum would be merged otherwise, and parking
a sector without wind could then seem to cost life.
"""

from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

from counting.blocks import COUNT, MAXIMUM, MINIMUM, Block
from counting.capture_matrix import direction_pseudo_damage
from counting.four_point import Bins
from counting.rotation import dominant_sector
from counting.spectrum import LoadSpectrum
from counting.windows import CountedWindow

Floats = NDArray[np.float64]

_REACHES = 0.999
"""A window's extreme is stored less finely than a bin's, so this share of a peak counts as reaching it."""


def curtailed(
    loads: LoadSpectrum, windows: Iterable[tuple[CountedWindow, int]], sectors: Collection[int], size: float
) -> LoadSpectrum:
    """The `loads`, with the cycles of these sectors, from 0 to 11, multiplied by `size`.

    `windows` are those behind the loads, each with the number of times that it comes. The extreme loads stay,
    since storms reach a parked turbine too.
    """
    parked, figures = [], []
    for window, repeats in windows:
        parked.append(dominant_sector(window) in sectors)
        figures.append(
            [
                (-count.residue.min(), count.residue.max(), repeats * (direction_pseudo_damage(count) + 1))
                for count in window.directions
            ]
        )
    blocks = []
    for block, of_windows in zip(loads.blocks, np.array(figures, float).transpose(1, 2, 0), strict=True):
        running, slowed = block.bins.copy(), block.bins * [size, size, 1, 1]
        shares = _parked_shares(block.bins, of_windows, np.array(parked))
        running[:, COUNT] *= 1 - shares
        slowed[:, COUNT] *= shares
        # Each bin's two parts stay together, so the order of the cycles is as it was.
        bins = np.stack([running, slowed], axis=1).reshape(-1, block.bins.shape[1])
        blocks.append(Block(bins[bins[:, COUNT] > 0], block.minimum, block.maximum))
    return LoadSpectrum(tuple(blocks), loads.seconds)


def _parked_shares(bins: Bins, of_windows: Floats, parked: NDArray[np.bool_]) -> Floats:
    """A cycle comes from the windows that reach its peak, in proportion to their pseudo-damage."""
    behind, ahead, weights = of_windows
    shares = np.zeros(len(bins))
    for row, (minimum, maximum) in enumerate(bins[:, [MINIMUM, MAXIMUM]]):
        peak, extremes = (maximum, ahead) if maximum >= -minimum else (-minimum, behind)
        reaching = extremes >= min(_REACHES * peak, extremes.max())
        shares[row] = weights[reaching & parked].sum() / weights[reaching].sum()
    return shares
