"""Taking a foundation through a month or a day of windows at once, wherever nothing happens in it.

Between two solutions of a model its stresses stand still, so the cycles of a whole period can be merged. A
direction whose merged cycles the model will not absorb goes day by day instead, and such a day window by
window. So every solution, and any failure, still falls in its own ten minutes.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from assessment.foundation.interface import FoundationModel
from counting.blocks import Block, Series
from counting.compression import compress
from counting.spectrum import condensed

FEWEST_WINDOWS = 36
"""Fewer are not worth merging."""


def apply_windows(
    model: FoundationModel, series: Sequence[Series], days: NDArray[np.int64]
) -> FoundationModel:
    """The model after these windows, each of which has the number of its day."""
    return _through(model, dict(enumerate(series)), days)


def _through(model: FoundationModel, series: dict[int, Series], days: NDArray[np.int64]) -> FoundationModel:
    after, busy = model.copy(), series
    if len(days) >= FEWEST_WINDOWS and not model.failed:
        busy = {k: one for k, one in series.items() if not after.absorb(k, _merged(one.whole(), days))}
    after = _in_parts(after, busy, days)
    # A failure ends the damage in every direction, and the merged ones have gone past it.
    return _in_parts(model, series, days) if after.failed and len(busy) < len(series) else after


def _in_parts(model: FoundationModel, series: dict[int, Series], days: NDArray[np.int64]) -> FoundationModel:
    model = model.copy()
    if model.failed or not series:
        return model
    if days[0] == days[-1]:
        for blocks in zip(*(one.blocks() for one in series.values()), strict=True):
            model.apply(blocks, list(series))
        return model
    for first, stop in pairwise([0, *(np.flatnonzero(np.diff(days)) + 1).tolist(), len(days)]):
        model = _through(model, {k: one.part(first, stop) for k, one in series.items()}, days[first:stop])
    return model


def _merged(block: Block, days: NDArray[np.int64]) -> Block:
    if days[0] != days[-1]:
        return condensed([block])
    return Block(compress(block.bins, np.arange(len(block.bins)))[0], block.minimum, block.maximum)
