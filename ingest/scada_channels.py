"""The [turbines.scada] table: where a turbine's SCADA is, and which columns hold what."""

from typing import Literal

from ingest.options import ChannelSpec, PathText, ReadOptions


class Scada(ReadOptions):
    """Files of 10-minute means. `stamp` says whether a row's time is the start or the end of its period."""

    path: PathText
    wind: ChannelSpec
    yaw: ChannelSpec | None = None
    power: ChannelSpec | None = None
    stamp: Literal["start", "end"] = "start"
    yaw_clockwise: bool = True
