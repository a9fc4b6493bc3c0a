"""What is carried from one day to the next: sums over the turbine's sound windows, and the open episodes."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from counting.blocks import DIRECTIONS
from counting.packing import Format
from counting.plausibility.episodes import Episode
from counting.plausibility.readings import Vectors
from counting.window_statistics import Floats

WIND_BINS = 26
"""Bins of 1 m/s. The last one also takes all stronger wind."""
WINDOWS, WIND, POWER, REACH, TOWARDS_X, TOWARDS_Y, MAJOR, MINOR, REACH_SQUARED = range(9)
"""The columns of `Past.production`. A window's reach is the part of its level that lies along its lean."""
SENSES = (0, 1, -1)
"""The lean may stay fixed, as it does in the nacelle's axes, or turn with the yaw reading, or against it."""

_TYPES = ("<f8", "<f8", "<f8", "<c16", "<f8", "<c16", "<c16", "<f8", "<f8", "<f8", "<i8", "<i8", "<c16")
_FORMAT = Format("past of the loads", b"BWL", 3, _TYPES)


class Recent(NamedTuple):
    """What the next window is compared with. Windows are named by their numbers.

    `wind` is the last reading, and `wind_changes` counts the readings that differed from the one before.
    `lively` is the last window with the loads of production. `on_course` is the last whose lean pointed where
    it should, at the heading `yaw_rad`. `mx_gain` and `my_gain` best explain the latest loss of gain.
    The lean and the ranges are those of the window `lively`. `last_miss_deg` is how far the last window under
    load was off course, and `yaw_broke` is the last window at which the yaw reading leapt or was missing.
    The lean has been a mirror image since its jump at `mirrored_since`, by the row `swap` of `mirror_images`.
    """

    wind: float = math.nan
    wind_changes: float = 0.0
    lively: float = -math.inf
    on_course: float = -math.inf
    yaw_rad: float = math.nan
    mx_gain: float = 1.0
    my_gain: float = 1.0
    lean_x: float = math.nan
    lean_y: float = math.nan
    mx_range: float = math.nan
    my_range: float = math.nan
    last_miss_deg: float = math.nan
    yaw_broke: float = -math.inf
    mirrored_since: float = math.nan
    swap: float = 0.0


class Trail(NamedTuple):
    """The last two windows, as in `Readings`, and how the lean has moved from each window to the next.

    `level` is NaN without load. `squared_steps` sums the squares of `steps` angles in degrees. `strays`
    counts the jumps that no swap explains.
    """

    number: Floats = np.full(2, np.nan)
    level: Vectors = np.full(2, np.nan, np.complex128)
    yaw: Vectors = np.full(2, np.nan, np.complex128)
    extremes: Floats = np.full((2, 2 * DIRECTIONS), np.nan)
    just_jumped: float = 0.0
    steps: float = 0.0
    squared_steps: float = 0.0
    strays: float = 0.0


@dataclass(frozen=True, eq=False)
class Past:
    """`Past()` is the empty past. `learning.py` says what each sum takes in, and `expected.py` reads them.

    - `production`: sums for each bin of wind speed, and in a last row for all windows under load. Ranges are
      summed as logarithms.
    - `zero`: the normal equations for the level at rest, from calms and from the axis of sway. Each of the
      two rows has the windows seen, the windows used, the matrix (xx, xy, yy) and the right side (x, y).
    - `courses`: for each of the `SENSES`, the number of windows and the sum of their leans as unit vectors,
      each turned back by its yaw.
    - `episodes`: by the place of their test in `check.py`.
    """

    production: Floats = field(default_factory=lambda: np.zeros((WIND_BINS + 1, 9)))
    zero: Floats = field(default_factory=lambda: np.zeros((2, 7)))
    course_windows: Floats = field(default_factory=lambda: np.zeros(len(SENSES)))
    courses: Vectors = field(default_factory=lambda: np.zeros(len(SENSES), np.complex128))
    recent: Recent = field(default_factory=Recent)
    trail: Trail = field(default_factory=Trail)
    episodes: dict[int, Episode] = field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Past) and self.to_bytes() == other.to_bytes()

    def to_bytes(self) -> bytes:
        """The stored form, from which `from_bytes` gives the same past."""
        episodes = self.episodes.values()
        sums = [self.production, self.zero, self.course_windows, self.courses]
        return _FORMAT.pack(
            [
                *sums,
                *self.trail[:4],
                self.trail[4:],
                self.recent,
                list(self.episodes),
                [e.tally for e in episodes],
                [e.weather for e in episodes],
            ]
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Reads what `to_bytes` wrote, or raises ValueError."""
        production, zero, course_windows, courses, number, level, yaw, extremes, *rest = _FORMAT.unpack(data)
        steps, recent, tests, tallies, weathers = (column.tolist() for column in rest)
        return cls(
            production.reshape(WIND_BINS + 1, -1),
            zero.reshape(2, -1),
            course_windows,
            courses,
            Recent(*recent),
            Trail(number, level, yaw, extremes.reshape(2, -1), *steps),
            dict(zip(tests, map(Episode, tallies, weathers), strict=True)),
        )
