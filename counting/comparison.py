"""Whether two countings of one window can be of the same loads, although their samples are gone.

A counted window keeps its residue: the first and the last sample, and the extremes between, with their times.
"""

import numpy as np
from numpy.typing import NDArray

from counting.four_point import Count
from counting.partial_window import MAX_STEP_NS
from counting.windows import CountedWindow

TOLERANCE = 0.01
"""As a share of the larger peak. It allows for a copy that is rounded to three digits."""
_LEAST_TOLERANCE_NM = 1e4


def share_time(one: CountedWindow, other: CountedWindow) -> bool:
    """Whether both have valid samples, over periods that overlap."""
    overlap = one.first_ns <= other.last_ns and other.first_ns <= one.last_ns
    return overlap and one.samples > 0 and other.samples > 0


def contradict(one: CountedWindow, other: CountedWindow) -> bool:
    """Whether they give different loads for a time that both cover."""
    if not share_time(one, other):
        return False
    tolerance = _tolerance(one, other)
    for ours, theirs in zip(one.directions, other.directions, strict=True):
        _, here, there = np.intersect1d(ours.residue_ns, theirs.residue_ns, return_indices=True)
        if (np.abs(ours.residue[here] - theirs.residue[there]) > tolerance).any():
            return True
        if _is_missed(ours, other, theirs, tolerance) or _is_missed(theirs, one, ours, tolerance):
            return True
    return False


def exceeds(one: CountedWindow, other: CountedWindow) -> bool:
    """Whether the first has a load, at any time, that lies beyond all those of the second."""
    if not (one.samples and other.samples):
        return one.samples > 0
    tolerance = _tolerance(one, other)
    pairs = zip(one.directions, other.directions, strict=True)
    return any(_beyond(ours, theirs, tolerance).any() for ours, theirs in pairs)


def _tolerance(one: CountedWindow, other: CountedWindow) -> float:
    return max(TOLERANCE * max(one.peak, other.peak), _LEAST_TOLERANCE_NM)


def _beyond(count: Count, other: Count, tolerance: float) -> NDArray[np.bool_]:
    return (count.residue > other.residue.max() + tolerance) | (
        count.residue < other.residue.min() - tolerance
    )


def _is_missed(count: Count, window: CountedWindow, its_count: Count, tolerance: float) -> bool:
    """Whether `window` never reaches a load of `count` that came in its time, and has no gap to blame."""
    if window.last_ns - window.first_ns - window.covered_ns > MAX_STEP_NS:
        return False
    in_its_time = (count.residue_ns >= window.first_ns) & (count.residue_ns <= window.last_ns)
    return bool((in_its_time & _beyond(count, its_count, tolerance)).any())
