"""Load extrapolation: measured windows, sorted by wind speed and operating state, stand for unmeasured ones.

The term capture matrix is that of IEC 61400-13. The rules that choose its windows and draw from them are
basewatch's own. Loads are in N m, and wind speeds in m/s.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from counting.blocks import COUNT, DIRECTIONS, MAXIMUM, MINIMUM, SECTORS, WINDOW_NS, Block
from counting.four_point import Count, close_cycles
from counting.packing import Format, split
from counting.residue import half_cycles
from counting.rotation import rotated
from counting.scada_bins import UNKNOWN, OperatingState, ScadaBins
from counting.spectrum import LoadSpectrum
from counting.windows import CountedWindow

Indices = NDArray[np.int64]
Adjust = Callable[[CountedWindow], CountedWindow]
"""A change that is made to each window drawn from the matrix, such as scaling its loads."""

WINDOWS_PER_BIN = 24
"""The maximum number of windows kept for one wind speed and operating state."""
_SLOPE = 5
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_FORMAT = Format("capture matrix", b"BWL", 1, ("<i8", "<i8", "<i8", "<i8", "<f8", "<i8", "u1"))
# The penalty for a window of another operating state, as a difference in wind speed in m/s. Rows and columns
# follow `OperatingState`. Idle loads differ most from the others.
_STATE_COST = np.array([[0, 30, 30, 30], [30, 0, 3, 3], [30, 3, 0, 2], [30, 3, 2, 0]])


def pseudo_damage(window: CountedWindow) -> float:
    """The sum of n * range^5 over all directions, with the residue as half cycles.

    It ranks windows by the fatigue damage that they would do, without knowing the structure.
    """
    return sum(map(direction_pseudo_damage, window.directions))


def direction_pseudo_damage(count: Count) -> float:
    """One direction's part of `pseudo_damage`."""
    bins, halves = count.bins, np.abs(np.diff(count.residue.astype(np.float64)))
    return float(
        bins[:, COUNT] @ (bins[:, MAXIMUM] - bins[:, MINIMUM]) ** _SLOPE + (halves**_SLOPE).sum() / 2
    )


def representatives(
    rows: ScadaBins, pseudo_damages: NDArray[np.float64]
) -> tuple[Indices, NDArray[np.float64]]:
    """Choose the windows to keep. Returns their positions in `rows`, and how many windows each stands for.

    The windows of each SCADA bin are sorted by pseudo-damage, and cut into at most `WINDOWS_PER_BIN` strata.
    The cuts give equal weight to the number of windows and to their pseudo-damage, so that rare heavy windows
    are kept. A stratum is represented by the window nearest to its mean pseudo-damage.
    """
    chosen, weights = [], []
    for wind, state in np.unique(np.column_stack([rows.wind, rows.state]), axis=0):
        members = np.flatnonzero((rows.wind == wind) & (rows.state == state))
        members = members[np.argsort(pseudo_damages[members], kind="stable")]
        shares = 1 / len(members) + pseudo_damages[members] / max(pseudo_damages[members].sum(), 1e-300)
        strata = (WINDOWS_PER_BIN * (np.cumsum(shares) - shares / 2) / shares.sum()).astype(int)
        for stratum in np.split(members, np.flatnonzero(np.diff(strata)) + 1):
            chosen.append(stratum[np.abs(pseudo_damages[stratum] - pseudo_damages[stratum].mean()).argmin()])
            weights.append(len(stratum))
    return np.array(chosen, np.int64), np.array(weights, np.float64)


@dataclass(frozen=True, eq=False)
class CaptureMatrix:
    """Measured windows from which the loads of time with SCADA data alone are drawn.

    For each window, `stored` holds its bytes, `rows` its SCADA bin and sector, and `weights` the number of
    measured windows that it stands for.
    """

    stored: Sequence[bytes]
    rows: ScadaBins
    weights: NDArray[np.float64]

    def extrapolate(self, wanted: ScadaBins, adjust: Adjust = lambda window: window) -> LoadSpectrum:
        """The estimated loads of the ten-minute periods in `wanted`.

        The windows that they draw are passed through `adjust`, and counted in order as one record. So the
        slow cycles from one window to the next are included.
        """
        drawn, order, repeats = self.draw(wanted)
        windows = list(map(adjust, drawn))
        blocks = [_count_in_order(windows, direction, order, repeats) for direction in range(DIRECTIONS)]
        return LoadSpectrum.of([blocks], len(wanted) * WINDOW_NS / 1e9)

    def draw(self, wanted: ScadaBins) -> tuple[list[CountedWindow], Indices, Indices]:
        """The distinct windows drawn, the position of each period's among them, and how often each comes.

        Each period draws a window from the nearest SCADA bin, which is rotated to the period's sector. An
        unknown sector is taken as the most frequent one.
        """
        picks, sectors = self._picks(wanted), wanted.sector.copy()
        known = sectors[sectors != UNKNOWN]
        sector_counts = np.bincount(known) if len(known) else np.bincount(self.rows.sector, self.weights)
        sectors[sectors == UNKNOWN] = sector_counts.argmax()
        rotations = (sectors - self.rows.sector[picks]) % SECTORS
        variants, order, repeats = np.unique(
            picks * SECTORS + rotations, return_inverse=True, return_counts=True
        )
        picked = {pick: CountedWindow.from_bytes(self.stored[pick]) for pick in set(picks.tolist())}
        windows = [rotated(picked[variant // SECTORS], variant % SECTORS) for variant in variants.tolist()]
        return windows, order, repeats

    def count_out_of_range(self, wanted: ScadaBins) -> int:
        """The number of periods in `wanted` that lie beyond the matrix, so their loads may be too low.

        Such a period draws a window whose wind is over 2 m/s weaker, or an idle one though the turbine ran.
        """
        picked = self.rows[self._picks(wanted)]
        idle = (picked.state == OperatingState.IDLE) & (wanted.state > OperatingState.IDLE)
        return int((idle | (wanted.wind > picked.wind + 2)).sum())

    def _picks(self, wanted: ScadaBins) -> Indices:
        """The position of the window that each period draws.

        Among the nearest windows, each is drawn in proportion to its weight. A golden-ratio sequence in the
        period's time takes the place of random numbers, so a period always draws the same window.
        """
        picks, rows = np.empty(len(wanted), np.int64), self.rows
        quantiles = wanted.start_ns // WINDOW_NS * _GOLDEN_RATIO % 1
        for wind, state in np.unique(np.column_stack([wanted.wind, wanted.state]), axis=0):
            cost = np.abs(rows.wind - wind)
            if state != UNKNOWN:
                cost += _STATE_COST[
                    state, np.where(rows.state == UNKNOWN, OperatingState.PRODUCING, rows.state)
                ]
            nearest = np.flatnonzero(cost == cost.min())
            ends = np.cumsum(self.weights[nearest])
            these = (wanted.wind == wind) & (wanted.state == state)
            picks[these] = nearest[ends.searchsorted(quantiles[these] * ends[-1])]
        return picks

    def to_bytes(self) -> bytes:
        """The stored form, from which `from_bytes` gives the same matrix."""
        packed = np.frombuffer(b"".join(self.stored), np.uint8)
        return _FORMAT.pack([*vars(self.rows).values(), self.weights, list(map(len, self.stored)), packed])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Reads what `to_bytes` wrote, or raises ValueError."""
        *rows, weights, lengths, packed = _FORMAT.unpack(data)
        return cls([part.tobytes() for part in split(packed, lengths.tolist())], ScadaBins(*rows), weights)


def _count_in_order(
    windows: Sequence[CountedWindow], direction: int, order: Indices, repeats: Indices
) -> Block:
    """One direction's cycles when `windows` follow each other in `order`, each `repeats` times in all."""
    counts = [window.directions[direction] for window in windows]
    inner = np.concatenate([count.bins for count in counts])
    inner[:, COUNT] *= np.repeat(repeats, [len(count.bins) for count in counts])
    offsets = [count.residue_ns - window.start_ns for count, window in zip(counts, windows, strict=True)]
    sequence = order.tolist()
    loads = np.concatenate([counts[k].residue for k in sequence])
    times = np.concatenate([offsets[k] for k in sequence])
    times += WINDOW_NS * np.repeat(np.arange(len(order)), np.array(list(map(len, offsets)))[order])
    closed, _, kept = close_cycles(loads, times)
    bins = np.concatenate([inner, closed, half_cycles(loads[kept], times[kept])])
    return Block(bins, float(loads.min()), float(loads.max()))
