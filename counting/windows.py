"""Windows: ten minutes of loads, counted and small enough to keep for a turbine's life."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from counting.blocks import COUNT, DIRECTIONS, MAXIMUM, MINIMUM, PERIOD, WINDOW_NS
from counting.compression import compress
from counting.four_point import Bins, Count, Positions, close_cycles
from counting.packing import Format, split
from counting.partial_window import Loads, PartialWindow, Times

_FORMAT = Format("window", b"BWW", 1, ("<i8", "<f8", "<f4", "<f4", "<i8", "u1"))
_PERIOD_MASK = np.uint32(0xFFFFFF00)


@dataclass(frozen=True, eq=False)
class CountedWindow:
    """The counted loads from `start_ns` up to `end_ns`, in N m, with a `Count` for each direction.

    The other fields are those of `PartialWindow`. A window depends only on its own samples, so a late one can
    be put in its place and the history replayed.
    """

    start_ns: int
    end_ns: int
    samples: int
    missing: int
    first_ns: int
    last_ns: int
    covered_ns: int
    peak_ns: int
    peak: float
    directions: tuple[Count, ...]

    def to_bytes(self) -> bytes:
        """The stored form, from which `from_bytes` gives the same window."""
        bins, residue, residue_ns, bins_before = zip(*self.directions, strict=True)
        offsets_ns = np.concatenate(residue_ns) - self.first_ns
        tick_ns = int(np.gcd.reduce(offsets_ns)) or 1  # Regular sampling then needs only small numbers.
        header = [
            tick_ns,
            self.start_ns,
            self.end_ns,
            self.samples,
            self.missing,
            self.first_ns,
            self.last_ns,
        ]
        header += [self.covered_ns, self.peak_ns, *map(len, bins), *map(len, residue)]
        return _FORMAT.pack(
            [
                header,
                [self.peak],
                np.concatenate(bins).T,
                np.concatenate(residue),
                offsets_ns // tick_ns,
                np.concatenate(bins_before),
            ]
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Reads what `to_bytes` wrote, or raises ValueError."""
        header, peak, bins, residue, ticks, bins_before = _FORMAT.unpack(data)
        tick_ns, *fields = header.tolist()
        start_ns, end_ns, samples, missing, first_ns, last_ns, covered_ns, peak_ns, *lengths = fields
        points = lengths[DIRECTIONS:]
        directions = map(
            Count,
            split(np.ascontiguousarray(bins.reshape(4, -1).T, np.float64), lengths[:DIRECTIONS]),
            split(residue, points),
            split(first_ns + ticks * tick_ns, points),
            split(bins_before.astype(np.int64), points),
        )
        times = first_ns, last_ns, covered_ns, peak_ns
        return cls(start_ns, end_ns, samples, missing, *times, float(peak[0]), tuple(directions))


class Columns(NamedTuple):
    """The counts of many stored windows in flat arrays: window by window, and in each direction by direction.

    `bin_counts` and `point_counts` give the numbers of bins and of residue points, with a row for each window
    and a column for each direction. Within a window, `bins` has all the minima, then all the maxima, counts
    and periods. The other fields are those of `Count`.
    """

    bin_counts: Positions
    point_counts: Positions
    bins: NDArray[np.float32]
    residue: Loads
    residue_ns: Times
    bins_before: Positions

    @classmethod
    def of(cls, stored: Sequence[bytes]) -> "Columns":
        """Reads what `CountedWindow.to_bytes` wrote for many windows, far faster than one at a time."""
        (header, _, bins, residue, ticks, bins_before), lengths = _FORMAT.unpack_all(stored)
        header, points = header.reshape(len(stored), -1), lengths[:, 3]
        tick_ns, first_ns = np.repeat(header[:, 0], points), np.repeat(header[:, 5], points)
        counts = header[:, -2 * DIRECTIONS : -DIRECTIONS].copy(), header[:, -DIRECTIONS:].copy()
        return cls(*counts, bins, residue, first_ns + ticks * tick_ns, bins_before.astype(np.int64))


def count_window(partial_window: PartialWindow) -> CountedWindow:
    """Counts each direction by the four-point rule, and compresses its cycles but not its residue."""
    counts = []
    for loads, times in zip(partial_window.loads, partial_window.times_ns, strict=True):
        bins, closed_at, kept = close_cycles(loads, times)
        counts.append(_compact(bins, closed_at, loads, times, kept))
    return CountedWindow(
        partial_window.start_ns,
        partial_window.start_ns + WINDOW_NS,
        partial_window.samples,
        partial_window.missing,
        partial_window.first_ns,
        partial_window.last_ns,
        partial_window.covered_ns,
        partial_window.peak_ns,
        partial_window.peak,
        tuple(counts),
    )


def scaled_window(
    windows: CountedWindow | Sequence[CountedWindow],
    start_ns: int,
    end_ns: int,
    shares: Sequence[float] | None = None,
) -> CountedWindow:
    """A window that stands for a longer time, in which each of `windows` in turn repeats for its share of it.

    Shares are relative, and equal by default. The count includes the cycles that join each repeat to the
    next, and those from one window to another, so list a window again each time its weather returns.
    """
    parts = [windows] if isinstance(windows, CountedWindow) else list(windows)
    weights = np.ones(len(parts)) if shares is None else np.asarray(shares, np.float64)
    if not parts or weights.shape != (len(parts),) or not np.all(np.isfinite(weights) & (weights > 0)):
        raise ValueError("scaled_window needs one or more windows, and a positive share for each")
    start_ns, end_ns = int(start_ns), int(end_ns)
    durations = (end_ns - start_ns) * weights / weights.sum()
    repeats = (durations / [part.end_ns - part.start_ns for part in parts]).tolist()
    if min(repeats) < 1 - 1e-9:
        raise ValueError("each window's share of the time must be at least as long as the window")
    starts = [start_ns + round(elapsed) for elapsed in (np.cumsum(durations) - durations).tolist()]
    # These move each window to its last repeat, where a count of the whole signal leaves its residue.
    shifts = [end - part.end_ns for end, part in zip([*starts[1:], end_ns], parts, strict=True)]
    highest = max(range(len(parts)), key=lambda i: parts[i].peak)
    samples, missing, covered_ns = np.dot(repeats, [(p.samples, p.missing, p.covered_ns) for p in parts])
    return CountedWindow(
        start_ns,
        end_ns,
        round(samples),
        round(missing),
        parts[0].first_ns + min(shifts[0], start_ns - parts[0].start_ns),
        parts[-1].last_ns + shifts[-1],
        round(covered_ns),
        parts[highest].peak_ns + shifts[highest],
        parts[highest].peak,
        tuple(_count_repeats(parts, direction, repeats, shifts) for direction in range(DIRECTIONS)),
    )


def _count_repeats(
    parts: list[CountedWindow], direction: int, repeats: list[float], shifts: list[int]
) -> Count:
    """One direction of `scaled_window`. `shifts` move each window's times to its last repeat."""
    counts = [part.directions[direction] for part in parts]
    loads = np.concatenate([count.residue for count in counts])
    times = np.concatenate([count.residue_ns + shift for count, shift in zip(counts, shifts, strict=True)])
    # A cycle from one window to the next closes across their shared edge, however long each has repeated.
    ends = np.cumsum([part.end_ns - part.start_ns for part in parts])
    adjacent = [
        count.residue_ns - part.end_ns + end for count, part, end in zip(counts, parts, ends, strict=True)
    ]
    between, closed_at, kept = close_cycles(loads, np.concatenate(adjacent))
    groups, places, reached = [between], [closed_at], 0
    for part, count, repeat in zip(parts, counts, repeats, strict=True):
        # A residue that follows itself closes the same cycles every time, and is left as it was.
        again_ns = count.residue_ns + (part.end_ns - part.start_ns)
        joints = close_cycles(np.tile(count.residue, 2), np.concatenate([count.residue_ns, again_ns]))[0]
        reached += len(count.residue)
        for bins, factor in (count.bins.copy(), repeat), (joints, repeat - 1):
            if factor > 1e-9:
                bins[:, COUNT] *= factor
                groups.append(bins)
                places.append(np.full(len(bins), reached - 1))
    positions = np.concatenate(places)
    order = np.argsort(positions, kind="stable")
    return _compact(np.concatenate(groups)[order], positions[order], loads, times, kept)


def _compact(bins: Bins, closed_at: Positions, loads: Loads, times: Times, kept: Positions) -> Count:
    """Compresses the bins and rounds them as they are stored, so that storing a window changes nothing."""
    bins, positions = compress(bins, closed_at)
    single = bins.astype(np.float32)
    single[:, MAXIMUM] = np.maximum(single[:, MAXIMUM], np.nextafter(single[:, MINIMUM], np.float32(np.inf)))
    single.view(np.uint32)[:, PERIOD] &= _PERIOD_MASK
    return Count(single.astype(np.float64), loads[kept], times[kept], positions.searchsorted(kept, "right"))
