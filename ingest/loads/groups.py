"""Works out which files must be opened together, because each holds only some of the load channels."""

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
    """Which of the needed columns a file `holds`, and which it `lacks`.

    `span_ns` has its first and last time, and is read only if it lacks some. `header` is the text above its
    first row.
    """

    path: Path
    dated: bool
    holds: frozenset[str]
    lacks: frozenset[str]
    span_ns: tuple[int, int] | None
    header: bytes = b""

    def heads(self, path: Path) -> bool:
        """Whether another file begins with exactly this file's header, followed by a row.

        Such a file has the same columns, and this test is much quicker than a survey.
        """
        if not self.header:
            return False
        with path.open("rb") as file:
            head = file.read(2 * len(self.header) + 8).removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        return head.startswith(self.header) and _ROW_START.match(head, len(self.header)) is not None


@dataclass(frozen=True)
class RecordPaths:
    """The paths of the files that make one load record. If it `lacks` columns, a file has yet to arrive."""

    paths: tuple[Path, ...]
    lacks: frozenset[str]


def survey(
    path: str | PathLike[str], channels: LoadChannels, options: ReadOptions = DEFAULT_OPTIONS
) -> Survey:
    """Finds which of the needed columns a file has. Raises MissingChannel if it has none of them."""
    record = open_record(path, options)
    sensors = LoadModel(channels).sensors
    holds = frozenset(sensor.name for sensor in sensors if record.has(sensor.spec.column))
    if not holds:
        record.find(sensors[0].spec.column)
    lacks = frozenset(sensor.name for sensor in sensors) - holds
    header = "".join(f"{line}\n" for line in record.header).encode()
    return Survey(record.path, record.dated, holds, lacks, record.span_ns() if lacks else None, header)


def group_files(surveys: Iterable[Survey]) -> list[RecordPaths]:
    """Groups files into load records.

    A file with every column is a record by itself. The others join the files that they overlap in time.
    """
    alone, partial = [], []
    for item in surveys:
        if item.lacks and item.span_ns:
            partial.append((item.dated, item.span_ns, item.path, item.lacks))
        else:
            alone.append(RecordPaths((item.path,), item.lacks))
    joined: list[RecordPaths] = []
    group_dated, group_end = None, 0
    for dated, (start, end), path, lacks in sorted(partial):
        if dated == group_dated and start < group_end:
            joined[-1] = RecordPaths((*joined[-1].paths, path), joined[-1].lacks & lacks)
            group_end = max(group_end, end)
        else:
            joined.append(RecordPaths((path,), lacks))
            group_dated, group_end = dated, end
    return alone + joined
