"""Ten-minute wind, yaw and power, and the classes of loading that they fall into."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from counting.blocks import SECTORS, WINDOW_NS

MAX_WIND_SPEED = 40
"""Wind is classed to the whole m/s, up to this."""
UNKNOWN = -1


class OperatingState(IntEnum):
    """A start is a producing window that follows an idle one, and a stop is one that an idle one follows."""

    IDLE = 0
    PRODUCING = 1
    STARTING = 2
    STOPPING = 3


@dataclass(frozen=True, eq=False)
class ScadaBins:
    """A row for each window that has a wind speed, in time order.

    `sector` is that of the nacelle's heading, counted anticlockwise. It and `state` may be UNKNOWN.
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
        """Yaw is anticlockwise. Yaw and power are NaN where they are not known."""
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
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(np.concatenate([np.zeros(0, np.int64), *column]) for column in columns))

    def __len__(self) -> int:
        return len(self.start_ns)

    def __getitem__(self, rows: NDArray[np.int64] | NDArray[np.bool_] | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def within(self, spans: Sequence[tuple[int, int]]) -> Self:
        """The rows whose middle lies in one of these spans, which are in order and apart."""
        edges = np.array(spans, np.int64).ravel()
        return self[edges.searchsorted(self.start_ns + WINDOW_NS // 2, "right") % 2 == 1]
