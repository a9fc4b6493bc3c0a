"""Works out which files must be opened together."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ingest.channels import LoadChannels
from ingest.formats import DEFAULT_OPTIONS, open_record
from ingest.loads.model import LoadModel
from ingest.options import ReadOptions

_ROW_START = re.compile(rb'[ "]*-?\d')


@dataclass(frozen=True)
class Survey:
    """Which of the needed columns a file holds and lacks. `span_ns` is known only if it lacks some."""

    path: Path
    dated: bool
    holds: frozenset[str]
    lacks: frozenset[str]
    span_ns: tuple[int, int] | None
    header: bytes = b""

    def heads(self, path: Path) -> bool:
        """Whether another file has this one's header word for word, and then a row. A glance tells."""
        if not self.header:
            return False
        with path.open("rb") as file:
            head = file.read(2 * len(self.header) + 8).removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        return head.startswith(self.header) and _ROW_START.match(head, len(self.header)) is not None


@dataclass(frozen=True)
class Group:
    """Files to open as one load record. If it `lacks` columns, a file of it has yet to arrive."""

    paths: tuple[Path, ...]
    lacks: frozenset[str]


def survey(
    path: str | PathLike[str], channels: LoadChannels, options: ReadOptions = DEFAULT_OPTIONS
) -> Survey:
    """Reads the header and, if the file needs others, its times. One with no needed column is an error."""
    record = open_record(path, options)
    sensors = LoadModel(channels).sensors
    holds = frozenset(sensor.name for sensor in sensors if record.has(sensor.spec.column))
    if not holds:
        record.find(sensors[0].spec.column)
    lacks = frozenset(sensor.name for sensor in sensors) - holds
    header = "".join(f"{line}\n" for line in record.header).encode()
    return Survey(record.path, record.dated, holds, lacks, record.span_ns() if lacks else None, header)


def group_files(surveys: Iterable[Survey]) -> list[Group]:
    """A file with every column stands alone. The others join those they overlap in time, earliest first."""
    alone, partial = [], []
    for item in surveys:
        if item.lacks and item.span_ns:
            partial.append((item.dated, item.span_ns, item.path, item.lacks))
        else:
            alone.append(Group((item.path,), item.lacks))
    joined: list[Group] = []
    reach = None
    for dated, (start, end), path, lacks in sorted(partial):
        if reach and reach[0] == dated and start < reach[1]:
            joined[-1] = Group((*joined[-1].paths, path), joined[-1].lacks & lacks)
            reach = (dated, max(reach[1], end))
        else:
            joined.append(Group((path,), lacks))
            reach = (dated, end)
    return alone + joined
