"""Exact rainflow counting of one signal as it arrives, to ASTM E1049-85, section 5.4.4.

The standard's rule compares the latest range X with the range Y before it. If X >= Y, then Y is counted: as a
half cycle if it holds the starting point, and otherwise as a whole one. The ranges that are left at the end,
the residue, count as half cycles. Values keep the signal's unit, and are neither binned nor filtered.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import ArrayLike, NDArray

from counting.signals import as_signal

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Places = NDArray[np.uint32]

_WORD = 64
_U = np.uint64
"""For bits, and for subscripts: an unsigned one spares numba its check for a negative one."""


@dataclass(frozen=True, eq=False)
class Cycles:
    """Cycles in the order in which they were counted.

    `range` is peak to peak, and `count` is 1 or 0.5. `start` and `end` are the positions of a cycle's two
    turning points among all the values fed, missing ones included. A flat peak is at its last sample.
    """

    range: Floats
    mean: Floats
    count: Floats
    start: Indices
    end: Indices

    def __len__(self) -> int:
        return len(self.range)


class Rainflow:
    """Counts a signal that arrives in chunks. The cycles do not depend on where it is cut.

    NaN and infinite values are skipped. `missing` is their number, and `samples` that of the others.
    """

    def __init__(self) -> None:
        self.samples = 0
        self.missing = 0
        self._values: Floats = np.empty(0)
        self._indices: Indices = np.empty(0, np.int64)
        # The newest sample is not yet known to be a turning point, so it waits outside the residue.
        self._newest = 0.0
        self._newest_index = -1
        self._slope = 0

    def feed(self, chunk: ArrayLike) -> Cycles:
        """Takes the next samples, and returns the cycles that they close."""
        signal = as_signal(chunk, "the signal")
        values, indices, self._newest, self._newest_index, self._slope, missing = _turning_points(
            signal,
            self.samples + self.missing,
            self._values,
            self._indices,
            self._newest,
            self._newest_index,
            self._slope,
        )
        self.samples += len(signal) - missing
        self.missing += missing
        columns, self._values, self._indices = _count(values, indices, len(self._values), False)
        return Cycles(*columns)

    def open_cycles(self) -> Cycles:
        """The cycles that remain if the signal ends here. The counter is unchanged, and can be fed further.

        They are any that the last sample closes, followed by the residue as half cycles.
        """
        values, indices = self._values, self._indices
        if self._slope:
            values, indices = np.append(values, self._newest), np.append(indices, self._newest_index)
        return Cycles(*_count(values, indices, len(self._values), True)[0])


@njit(cache=True, nogil=True)
def _turning_points(
    signal: Floats,
    offset: int,
    residue: Floats,
    residue_indices: Indices,
    newest: float,
    newest_index: int,
    slope: int,
) -> tuple[Floats, Indices, float, int, int, int]:
    """The residue followed by the turning points that `signal` confirms, and the scan's new state."""
    values = np.empty(len(residue) + len(signal) + 1)
    indices = np.empty(len(values), np.int64)
    for i in range(len(residue)):
        values[i], indices[i] = residue[i], residue_indices[i]
    found, missing, i = len(residue), 0, 0
    while i < len(signal):
        # A word of samples at a time, unless one is missing or the signal has yet to move.
        if slope and newest_index == offset + i - 1 and 0 < i <= len(signal) - _WORD:
            finite, turns, rising = _turns(signal, i - 1, slope > 0)
            if finite:
                while turns:
                    at = i - 1 + int(np.int64(trailing_zeros(turns)))
                    values[_U(found)], indices[_U(found)] = signal[_U(at)], offset + at
                    found += 1
                    turns &= turns - _U(1)
                i += _WORD
                newest, newest_index, slope = signal[i - 1], offset + i - 1, 1 if rising else -1
                continue
        stop = min(i + _WORD, len(signal))
        for at in range(i, stop):
            value = signal[_U(at)]
            if not np.isfinite(value):
                missing += 1
                continue
            if newest_index < 0:
                values[0], indices[0], found = value, offset + at, 1
            elif value != newest:
                # Always write, and advance only at a reversal: a branch here would be mispredicted on noise.
                step = 1 if value > newest else -1
                values[_U(found)], indices[_U(found)] = newest, newest_index
                found += step == -slope
                slope = step
            newest, newest_index = value, offset + at
        i = stop
    return values[:found], indices[:found], newest, newest_index, slope, missing


@njit(cache=True, forceinline=True)
def _turns(signal: Floats, first: int, rising: bool) -> tuple[bool, np.uint64, bool]:
    """Finds the reversals among 64 steps of the signal at once, with one bit for each step.

    Returns whether all the samples are finite, a bit for each step that reverses the slope, and whether the
    signal is rising at the end.
    """
    finite, up, flat = True, _U(0), _U(0)
    for bit in range(_WORD):
        here, following = signal[_U(first + bit)], signal[_U(first + bit + 1)]
        up |= _U(following > here) << _U(bit)
        flat |= _U(following == here) << _U(bit)
        finite &= np.isfinite(following)
    # A plateau keeps the slope before it: one added to its first bit carries through them all.
    up |= flat & ~(flat + (flat & (up << _U(1) | _U(rising))))
    return finite, up ^ (up << _U(1) | _U(rising)), bool(up >> _U(_WORD - 1))


@njit(cache=True, nogil=True)
def _count(
    values: Floats, indices: Indices, depth: int, finish: bool
) -> tuple[tuple[Floats, Floats, Floats, Indices, Indices], Floats, Indices]:
    """The cycles' columns, and the residue. The first `depth` points are the residue as it was left."""
    firsts, seconds, halves, stack = _pair_up(values, depth, finish)
    found = len(firsts)
    ranges, means, counts = np.empty(found), np.empty(found), np.empty(found)
    for row in range(found):
        a, b = values[firsts[row]], values[seconds[row]]
        ranges[row], means[row], counts[row] = abs(a - b), 0.5 * (a + b), 1 - 0.5 * halves[row]
    starts, ends = np.empty(found, np.int64), np.empty(found, np.int64)
    for row in range(found):
        starts[row], ends[row] = indices[firsts[row]], indices[seconds[row]]
    return (ranges, means, counts, starts, ends), values[stack], indices[stack]


@njit(cache=True)
def _pair_up(values: Floats, depth: int, finish: bool) -> tuple[Places, Places, NDArray[np.bool_], Places]:
    """The three-point rule: each cycle's two points, whether it is a half, and the points left open."""
    size = len(values)
    # Most cycles of noise are two neighbours that the next point closes. Known ahead, they need no branch.
    paired = np.zeros(size, np.uint8)
    for i in range(size - 3):
        before, own = abs(values[i + 1] - values[i]), abs(values[i + 2] - values[i + 1])
        paired[i + 1] = (own < before) & (own <= abs(values[i + 3] - values[i + 2]))
    stack, levels = np.empty(size, np.uint32), np.empty(size)
    for i in range(depth):
        stack[i], levels[i] = i, values[i]
    firsts, seconds, halves = np.empty(size, np.uint32), np.empty(size, np.uint32), np.zeros(size, np.bool_)
    i, found = depth, 0
    while i < size:
        value = values[_U(i)]
        while depth >= 2:
            top = levels[_U(depth - 1)]
            if abs(value - top) < abs(top - levels[_U(depth - 2)]):
                break
            firsts[_U(found)], seconds[_U(found)] = stack[_U(depth - 2)], stack[_U(depth - 1)]
            if depth == 2:
                halves[found], stack[0], levels[0], depth = True, stack[1], top, 1
            else:
                depth -= 2
            found += 1
        # The point goes on the stack, or with the next into a cycle. Both are written, and one is kept.
        stack[_U(depth)], levels[_U(depth)] = i, value
        firsts[_U(found)], seconds[_U(found)] = i, i + 1
        pair = int(np.int64(paired[_U(i)]))
        i, depth, found = i + 1 + pair, depth + 1 - pair, found + pair
    for i in range(depth - 1 if finish else 0):
        firsts[found], seconds[found], halves[found] = stack[i], stack[i + 1], True
        found += 1
    return firsts[:found], seconds[:found], halves[:found], stack[:depth]
