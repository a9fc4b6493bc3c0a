"""Groups a turbine's files into records, where each file holds only some of the channels."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from basewatch.config.farm import Turbine
from basewatch.intake.new_files import Found
from basewatch.intake.windows import outside
from counting.periods import SECOND_NS
from counting.spans import Span, Spans
from ingest import LoadChunk, Survey, group_files, survey
from ingest.discovery import name_order

_BATCH_BYTES = 256 * 2**20
_BATCH_FILES = 1000
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".out")
_TEXT_BULK = 4
"""Text takes about this many times the bytes that binary or compressed samples take."""
_LOAD_TOLERANCE_NS = 2 * SECOND_NS
_SLOW_TOLERANCE_NS = 3600 * SECOND_NS


@dataclass(frozen=True)
class FileGroup:
    """The files to read as one record, in name order. `lacks` names the columns that none of them has.

    For a dated record in several files, `held` gives the periods for which each column has a file.
    """

    files: tuple[Found, ...]
    lacks: tuple[str, ...] = ()
    held: Mapping[str, Spans] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return sum(found.size for found in self.files)

    @property
    def span_ns(self) -> Span | None:
        """The first and last time in `held`, or None if that is empty."""
        ends = [end for spans in self.held.values() for span in spans.pairs() for end in span]
        return (min(ends), max(ends)) if ends else None

    def complete_part(self, turbine: Turbine, chunk: LoadChunk) -> LoadChunk:
        """The chunk without the samples whose other channels have yet to arrive.

        Their time is not marked as covered, so they are counted once the missing file comes.
        """
        channels = turbine.channels
        slow = {str(spec.column) for spec in (channels.temperature, channels.yaw) if spec}
        complete = np.ones(len(chunk.times_ns), bool)
        for column, spans in self.held.items():
            tolerance_ns = _SLOW_TOLERANCE_NS if column in slow else _LOAD_TOLERANCE_NS
            complete &= ~outside(spans, chunk.times_ns, tolerance_ns)
        return chunk.only(complete)


def group_new_files(
    turbine: Turbine, new: Sequence[Found], partners: Sequence[tuple[Found, Span]] = ()
) -> list[FileGroup]:
    """Groups the new files into records, in name order.

    `partners` are files that were taken in earlier and hold only some of the channels, each with its period.
    One that overlaps a new file is read again with it.
    """
    surveys: dict[Path, Survey] = {}
    files: dict[Path, Found] = {}
    complete: Survey | None = None

    def look_at(found: Found) -> None:
        """Surveys a file if need be. A file without a survey is read alone, which reports any fault in it."""
        nonlocal complete
        files[found.path] = found
        with suppress(Exception):
            if not (complete and complete.heads(found.path)):
                seen = surveys[found.path] = survey(found.path, turbine.channels, turbine.files)
                complete = complete if seen.lacks else seen

    times = Spans()
    for found in new:
        look_at(found)
        if (seen := surveys.get(found.path)) and seen.dated and seen.span_ns:
            times.add(*seen.span_ns)
    fresh = set(files)
    for found, span in partners:
        if found.path not in fresh and times.overlapping(*span):
            look_at(found)
    file_groups = [FileGroup((found,)) for found in new if found.path not in surveys]
    for record in group_files(surveys.values()):
        if fresh.intersection(record.paths):
            members = sorted((files[path] for path in record.paths), key=lambda found: name_order(found.name))
            held = _held([surveys[path] for path in record.paths])
            file_groups.append(FileGroup(tuple(members), tuple(sorted(record.lacks)), held))
    return sorted(file_groups, key=lambda group: name_order(group.files[0].name))


def _held(surveys: Sequence[Survey]) -> dict[str, Spans]:
    held: dict[str, Spans] = {}
    for seen in surveys:
        if seen.dated and seen.span_ns:
            for column in seen.holds:
                held.setdefault(column, Spans()).add(*seen.span_ns)
    return held


def batches(file_groups: Sequence[FileGroup]) -> Iterator[list[FileGroup]]:
    """Splits the file groups into batches small enough that their counted windows fit in memory."""
    batch: list[FileGroup] = []
    total = 0.0
    for group in file_groups:
        size = group.size / (_TEXT_BULK if group.files[0].path.suffix.lower() in _TEXT_SUFFIXES else 1)
        if batch and (total + size > _BATCH_BYTES or len(batch) == _BATCH_FILES):
            yield batch
            batch, total = [], 0
        batch.append(group)
        total += size
    if batch:
        yield batch
