"""Partial windows: the samples of a 10-minute window that have arrived so far, reduced to turning points."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from counting.blocks import DIRECTIONS, WINDOW_NS
from counting.packing import Format, split
from counting.signals import as_signal

Loads = NDArray[np.float32]
Times = NDArray[np.int64]

MAX_STEP_NS = 2 * 10**9
"""A longer step between valid samples is a gap."""

# Rounded so that the axes are exact and every platform's cosine gives the same bits.
_AXES = [
    (round(math.cos(math.pi * k / DIRECTIONS), 12), round(math.sin(math.pi * k / DIRECTIONS), 12))
    for k in range(DIRECTIONS)
]
_MAX_LOAD = 1e38  # An absurd reading stays absurd, and finite in single precision.
_FORMAT = Format("partial window", b"BWF", 1, ("<i8", "<f8", "<i8", "<f4", "<i8"))


@dataclass(frozen=True, eq=False)
class PartialWindow:
    """The turning points of some or all of one window, for each direction, in N m and single precision.

    The load in direction k is My cos(30k deg) - Mx sin(30k deg). A sample is valid if both moments are
    finite.

    - `samples`, `missing`: the numbers of valid samples and of the others.
    - `first_ns`, `last_ns`: the times of the first and last valid samples, or of missing ones if none is
      valid.
    - `peak`: the maximum resultant moment, first reached at `peak_ns`.
    - `spans`: a row (first time, last time) for each run of valid samples without a gap.
    - `loads`, `times_ns`: each direction's turning points. The samples at the ends of each span are kept with
      them, so that other parts of the window join on exactly.
    """

    samples: int
    missing: int
    first_ns: int
    last_ns: int
    peak: float
    peak_ns: int
    spans: Times
    loads: tuple[Loads, ...]
    times_ns: tuple[Times, ...]

    @property
    def start_ns(self) -> int:
        """The start of the whole ten minutes to which these samples belong."""
        return self.first_ns - self.first_ns % WINDOW_NS

    @property
    def covered_ns(self) -> int:
        """The time with data: the sum of the steps between valid samples, without those over 2 s."""
        return int(np.sum(self.spans[:, 1] - self.spans[:, 0]))

    def to_bytes(self) -> bytes:
        """The stored form, from which `from_bytes` gives the same partial window."""
        header = [self.samples, self.missing, self.first_ns, self.last_ns, self.peak_ns]
        steps = np.diff(np.concatenate(self.times_ns), prepend=self.first_ns)
        return _FORMAT.pack(
            [[*header, *map(len, self.loads)], [self.peak], self.spans, np.concatenate(self.loads), steps]
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Reads what `to_bytes` wrote, or raises ValueError."""
        header, peak, spans, loads, steps = _FORMAT.unpack(data)
        samples, missing, first_ns, last_ns, peak_ns, *lengths = header.tolist()
        points = tuple(split(loads, lengths)), tuple(split(first_ns + np.cumsum(steps), lengths))
        return cls(
            samples, missing, first_ns, last_ns, float(peak[0]), peak_ns, spans.reshape(-1, 2), *points
        )


def partial_windows(times_ns: ArrayLike, mx: ArrayLike, my: ArrayLike) -> Iterator[PartialWindow]:
    """A partial window for each ten minutes in which there are samples, in time order.

    Times are sorted nanoseconds since 1970 UTC, or numpy datetimes, and moments are in N m. Raises ValueError
    for times that are missing or go back, and for columns of unequal length.
    """
    times = np.asarray(times_ns)
    if times.dtype.kind == "M":
        times = times.astype("datetime64[ns]")
        if np.isnat(times).any():
            raise ValueError("times_ns holds a missing time")
    elif times.size and times.dtype.kind not in "iu":
        raise ValueError(f"times_ns must be whole nanoseconds, but its type is {times.dtype}")
    x, y = as_signal(mx, "mx"), as_signal(my, "my")
    if not times.shape == x.shape == y.shape:
        raise ValueError(f"times_ns, mx and my differ in shape: {times.shape}, {x.shape} and {y.shape}")
    times = np.ascontiguousarray(times, np.int64)
    backwards = np.flatnonzero(times[1:] < times[:-1])
    if len(backwards):
        raise ValueError(f"times_ns must be sorted, but goes back at position {backwards[0] + 1}")
    return (_partial_window(times[part], x[part], y[part]) for part in _window_slices(times))


def merge(parts: Iterable[PartialWindow]) -> PartialWindow:
    """Joins parts of one window that share no sample, given in any order.

    The result is exactly the partial window of all their samples together, even when one part fills a gap in
    another. The exception is parts that interleave within a run of samples less than 2 s apart. Their turning
    points are merged by time: every extreme is kept, but a reversal that neither part shows by itself may be
    lost.
    """
    ordered = sorted(parts, key=lambda part: (part.first_ns, part.last_ns))
    if len({part.start_ns for part in ordered}) != 1:
        raise ValueError("merge needs one or more partial windows, all of the same window")
    if len(ordered) == 1:
        return ordered[0]
    valid = [part for part in ordered if part.samples] or ordered
    spans = np.concatenate([part.spans for part in valid])
    spans = spans[np.argsort(spans[:, 0])]
    spans = _join_spans(spans[:, 0].copy(), spans[:, 1].copy())
    points = []
    for direction in range(DIRECTIONS):
        times = np.concatenate([part.times_ns[direction] for part in valid])
        loads = np.concatenate([part.loads[direction] for part in valid])
        order = np.argsort(times, kind="stable")
        points.append(_turning_points(loads[order], times[order], spans))
    highest = max(valid, key=lambda part: (part.peak, -part.peak_ns))
    return PartialWindow(
        sum(part.samples for part in ordered),
        sum(part.missing for part in ordered),
        valid[0].first_ns,
        max(part.last_ns for part in valid),
        highest.peak,
        highest.peak_ns,
        spans,
        *zip(*points, strict=True),
    )


def _window_slices(times: Times) -> list[slice]:
    edges = [0]
    while edges[-1] < len(times):
        last_ns = (int(times[edges[-1]]) // WINDOW_NS + 1) * WINDOW_NS - 1
        edges.append(int(np.searchsorted(times, min(last_ns, int(times[-1])), side="right")))
    return [slice(start, stop) for start, stop in pairwise(edges)]


def _partial_window(
    all_times: Times, all_mx: NDArray[np.float64], all_my: NDArray[np.float64]
) -> PartialWindow:
    times, mx, my, peak, peak_ns = _valid_samples(all_times, all_mx, all_my)
    spans = _join_spans(times, times)
    points = [_turning_points(_project(mx, my, cos, sin), times, spans) for cos, sin in _AXES]
    first_ns, last_ns = (times if len(times) else all_times)[[0, -1]].tolist()
    missing = len(all_times) - len(times)
    return PartialWindow(
        len(times), missing, first_ns, last_ns, peak, peak_ns, spans, *zip(*points, strict=True)
    )


@njit(cache=True, nogil=True)
def _valid_samples(
    times: Times, mx: NDArray[np.float64], my: NDArray[np.float64]
) -> tuple[Times, NDArray[np.float64], NDArray[np.float64], float, int]:
    """The samples with two finite moments, their largest resultant, and its time."""
    kept_times, kept_mx, kept_my = np.empty(len(times), np.int64), np.empty(len(times)), np.empty(len(times))
    kept, peak, peak_ns = 0, 0.0, times[0]
    for i in range(len(times)):
        if np.isfinite(mx[i]) and np.isfinite(my[i]):
            x = min(max(mx[i], -_MAX_LOAD), _MAX_LOAD)
            y = min(max(my[i], -_MAX_LOAD), _MAX_LOAD)
            resultant = math.sqrt(x * x + y * y)
            if resultant > peak or kept == 0:
                peak, peak_ns = resultant, times[i]
            kept_times[kept], kept_mx[kept], kept_my[kept] = times[i], x, y
            kept += 1
    return kept_times[:kept], kept_mx[:kept], kept_my[:kept], peak, peak_ns


@njit(cache=True, nogil=True)
def _project(mx: NDArray[np.float64], my: NDArray[np.float64], cos: float, sin: float) -> Loads:
    loads = np.empty(len(mx), np.float32)
    for i in range(len(mx)):
        loads[i] = my[i] * cos - mx[i] * sin
    return loads


@njit(cache=True, nogil=True)
def _join_spans(firsts: Times, lasts: Times) -> Times:
    """Joins spans, sorted by their first times, wherever no gap parts them."""
    spans = np.empty((len(firsts), 2), np.int64)
    found, reached = 0, 0
    for i in range(len(firsts)):
        if found == 0 or firsts[i] - reached > MAX_STEP_NS:
            spans[found, 0] = reached = firsts[i]
            found += 1
        reached = max(reached, lasts[i])
        spans[found - 1, 1] = reached
    return spans[:found].copy()


@njit(cache=True, nogil=True)
def _turning_points(loads: Loads, times: Times, spans: Times) -> tuple[Loads, Times]:
    """Each span's first and last samples, and the last sample before each change of slope in it."""
    kept = np.empty(len(loads) + 1, np.uint32)
    found, first = 0, 0
    for span in range(len(spans)):
        last = int(np.searchsorted(times, spans[span, 1], side="right")) - 1
        kept[found] = first
        found += 1
        slope = np.sign(loads[first + 1] - loads[first]) if last > first else 0
        rising, flat = slope > 0, slope == 0
        run = loads[first + 1 : last + 1]
        for i in range(len(run) - 1):
            here, following = run[i], run[i + 1]
            if following != here:
                # Always write, and advance only at a reversal: a branch would be mispredicted on noise.
                kept[np.uint64(found)] = first + 1 + i
                found += flat | (rising != (following > here))
                rising, flat = following > here, False
        kept[found] = last
        found += last > first
        first = last + 1
    kept_loads, kept_times = np.empty(found, np.float32), np.empty(found, np.int64)
    for i in range(found):
        kept_loads[i], kept_times[i] = loads[kept[i]], times[kept[i]]
    return kept_loads, kept_times
