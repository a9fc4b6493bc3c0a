"""The [turbines.scada] table: where a turbine's SCADA is, and which columns hold what."""

from typing import Literal

from ingest.options import ChannelSpec, PathText, ReadOptions


class Scada(ReadOptions):
    """Files of 10-minute means. A time stamp marks the `stamp` of its ten minutes."""

    path: PathText
    wind: ChannelSpec
    yaw: ChannelSpec | None = None
    power: ChannelSpec | None = None
    stamp: Literal["start", "end"] = "start"
    yaw_clockwise: bool = True
