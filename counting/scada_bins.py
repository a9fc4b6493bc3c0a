"""Ten-minute SCADA data, sorted into bins of wind speed, operating state and sector."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from counting.blocks import SECTORS, WINDOW_NS

MAX_WIND_SPEED = 40
"""Wind speed bins are centred on whole m/s. The bin of this speed also takes all stronger wind."""
UNKNOWN = -1
"""The state or sector of a window without a reading of power or yaw."""


class OperatingState(IntEnum):
    """What the turbine did in a window, as its power shows. It is idle at a power of zero or less.

    A producing window is STARTING if the one before it was idle, and STOPPING if the next one is. If both are
    idle, it is STOPPING.
    """

    IDLE = 0
    PRODUCING = 1
    STARTING = 2
    STOPPING = 3


@dataclass(frozen=True, eq=False)
class ScadaBins:
    """The SCADA bin of each window that has a wind speed, in time order. Index it to select rows.

    `wind` is in whole m/s, and `state` is an `OperatingState`. `sector` is that of the nacelle's heading,
    from 0 to 11 anticlockwise. The state and the sector may be UNKNOWN.
    """

    start_ns: NDArray[np.int64]
    wind: NDArray[np.int64]
    state: NDArray[np.int64]
    sector: NDArray[np.int64]

    @classmethod
    def of(
        cls,
        start_ns: NDArray[np.int64],
        wind: NDArray[np.float64],
        yaw_deg: NDArray[np.float64],
        power: NDArray[np.float64],
    ) -> Self:
        """Sorts ten-minute means into bins: wind in m/s, yaw in degrees anticlockwise, and power in any unit.

        Yaw and power are NaN where they are not known.
        """
        idle, adjacent = power <= 0, np.diff(start_ns) == WINDOW_NS
        state = np.select([idle, power > 0], [OperatingState.IDLE, OperatingState.PRODUCING], UNKNOWN)
        producing = state == OperatingState.PRODUCING
        state[1:][producing[1:] & idle[:-1] & adjacent] = OperatingState.STARTING
        state[:-1][producing[:-1] & idle[1:] & adjacent] = OperatingState.STOPPING
        sector = np.where(np.isnan(yaw_deg), UNKNOWN, np.rint(yaw_deg * SECTORS / 360) % SECTORS)
        speed = np.minimum(np.rint(wind), MAX_WIND_SPEED)
        return cls(start_ns, speed.astype(np.int64), state, sector.astype(np.int64))

    @classmethod
    def joined(cls, parts: Sequence[Self] = ()) -> Self:
        """The rows of all the `parts`, end to end. Without parts there are no rows."""
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(np.concatenate([np.zeros(0, np.int64), *column]) for column in columns))

    def __len__(self) -> int:
        return len(self.start_ns)

    def __getitem__(self, rows: NDArray[np.int64] | NDArray[np.bool_] | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def within(self, spans: Sequence[tuple[int, int]]) -> Self:
        """The windows whose midpoint lies in one of these sorted, disjoint (start, end) spans."""
        edges = np.array(spans, np.int64).ravel()
        return self[edges.searchsorted(self.start_ns + WINDOW_NS // 2, "right") % 2 == 1]
