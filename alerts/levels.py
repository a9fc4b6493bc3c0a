"""How serious a condition is."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Final, Literal


class Level(StrEnum):
    OK = "ok"
    WATCH = "watch"
    WARNING = "warning"
    CRITICAL = "critical"

    @property
    def rank(self) -> int:
        return list(Level).index(self)


NO_DATA: Final = "no-data"
"""Not a level of alerts, but of a turbine or an SHM indicator of which nothing is known."""
TurbineLevel = Level | Literal["no-data"]


def worst(levels: Iterable[Level]) -> Level:
    return max(levels, key=lambda level: level.rank, default=Level.OK)
