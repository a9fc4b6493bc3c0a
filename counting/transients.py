"""Finds a transient, such as a start-up, that dominates the fatigue damage of a load simulation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from counting.rainflow_counter import Rainflow

Floats = NDArray[np.float64]

_SLOPE = 9
"""That of the S-N curve of bars under small ranges."""
_STRETCH_S = 60.0
_START_FACTOR, _LATER_FACTOR = 10.0, 100.0
"""Turbulence alone puts the largest cycle somewhere, so a later stretch must stand out further."""
_LONG_RUN_S = 300.0


class Transient(NamedTuple):
    """Its times, in s from the first sample. With it, damage accrues `factor` times as fast as without."""

    start_s: float
    end_s: float
    factor: float


def dominant_transient(seconds: Floats, moments: Floats) -> Transient | None:
    """The stretch that dominates the damage, if any. `moments` has a column for each component.

    A stretch is a minute, or a third of a shorter run. In a run under five minutes, only the first is tried.
    """
    seconds = seconds - seconds[0]
    duration, size = float(seconds[-1]), np.nanmax(np.abs(moments), initial=0)
    if not (duration and size):
        return None
    moments, length = moments / size, min(_STRETCH_S, duration / 3)
    whole = _pseudo_damage(moments) / duration
    # Thirty tries cover a longer run too, since its transient may be given more room.
    step = max(length / 2, duration / 30)
    for start in np.arange(0, duration - step, step) if duration >= _LONG_RUN_S else [0.0]:
        end = min(duration, start + (2 * step if start else length))
        first, last = np.searchsorted(seconds, [start, end])
        rest = (_pseudo_damage(moments[:first]) + _pseudo_damage(moments[last:])) / (duration - end + start)
        if whole > rest * (_LATER_FACTOR if start else _START_FACTOR):
            return Transient(float(start), float(end), whole / rest if rest else np.inf)
    return None


def _pseudo_damage(moments: Floats) -> float:
    """The sum of n * range^m over the rainflow cycles of all the components."""
    total = 0.0
    for signal in moments.T:
        counter = Rainflow()
        for cycles in counter.feed(np.ascontiguousarray(signal)), counter.open_cycles():
            total += float((cycles.count * cycles.range**_SLOPE).sum())
    return total
