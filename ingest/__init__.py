"""Reads files and streams into screened tower-base moments, with known times and units.

`open_record` opens one file of any known format. `open_loads` gives the moments Mx and My from one file or
several. To add a file format, start at `ingest.formats`.
"""

from ingest.channels import LoadChannels
from ingest.errors import MissingChannel, ReadError, UnitError
from ingest.formats import open_record
from ingest.loads.faults import QualityLimits
from ingest.loads.groups import Survey, group_files, survey
from ingest.loads.record import LoadRecord, open_loads
from ingest.loads.sweep import zero_from_yaw_sweep
from ingest.loads.window import LoadChunk, QualityFlag
from ingest.options import ChannelSpec, ReadOptions
from ingest.record import Record
from ingest.samples import Chunk

__all__ = [
    "ChannelSpec",
    "Chunk",
    "LoadChannels",
    "LoadChunk",
    "LoadRecord",
    "MissingChannel",
    "QualityFlag",
    "QualityLimits",
    "ReadError",
    "ReadOptions",
    "Record",
    "Survey",
    "UnitError",
    "group_files",
    "open_loads",
    "open_record",
    "survey",
    "zero_from_yaw_sweep",
]
