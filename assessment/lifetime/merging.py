"""Taking a foundation through a month or a day of windows at once, wherever nothing happens in it.

Between FE solutions the stress table stands still, so the cycles of a whole period can be merged. A direction
whose merged cycles come near to calling for a solution goes day by day instead, and such a day window by
window. So every FE solution, and any failure, still falls in its own ten minutes.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from assessment.gravity.slice.model import SliceModel
from counting.blocks import Block, Series
from counting.compression import compress
from counting.spectrum import condensed

FEWEST_WINDOWS = 36
"""Fewer are not worth merging."""


def carried_through(life: SliceModel, series: Sequence[Series], days: NDArray[np.int64]) -> SliceModel:
    """The life after these windows, each of which has the number of its day."""
    return _through(life, dict(enumerate(series)), days)


def _through(life: SliceModel, series: dict[int, Series], days: NDArray[np.int64]) -> SliceModel:
    after, busy = life.copy(), series
    if len(days) >= FEWEST_WINDOWS and not life.failed:
        busy = {k: one for k, one in series.items() if not after.absorb(k, _merged(one.whole(), days))}
    after = _in_parts(after, busy, days)
    # A failure ends the wear in every direction, and the merged ones have gone past it.
    return _in_parts(life, series, days) if after.failed and len(busy) < len(series) else after


def _in_parts(life: SliceModel, series: dict[int, Series], days: NDArray[np.int64]) -> SliceModel:
    life = life.copy()
    if life.failed or not series:
        return life
    if days[0] == days[-1]:
        for blocks in zip(*(one.blocks() for one in series.values()), strict=True):
            life.apply(blocks, list(series))
        return life
    for first, stop in pairwise([0, *(np.flatnonzero(np.diff(days)) + 1).tolist(), len(days)]):
        life = _through(life, {k: one.part(first, stop) for k, one in series.items()}, days[first:stop])
    return life


def _merged(block: Block, days: NDArray[np.int64]) -> Block:
    if days[0] != days[-1]:
        return condensed([block])
    return Block(compress(block.bins, np.arange(len(block.bins)))[0], block.minimum, block.maximum)
