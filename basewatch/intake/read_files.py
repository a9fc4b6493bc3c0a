"""The job that reads a batch of a turbine's files. One bad file stops no other."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice, pairwise
from typing import Any

from basewatch import clock
from basewatch.config.farm import Turbine
from basewatch.intake.file_groups import FileGroup
from basewatch.intake.misdated import InTheFuture, within_life
from basewatch.intake.new_files import Found
from basewatch.intake.windows import Counted, Intake, Receipt, UnusableRecord
from basewatch.ledger.files import FileLog, Rejection, TakenFile
from basewatch.ledger.loads import LoadStore
from basewatch.workers.prefetch import ahead, drawn_ahead
from counting.spans import Span, Spans
from ingest import LoadChunk, LoadRecord, MissingChannel, QualityLimits, ReadError
from ingest.discovery import digest, name_order
from ingest.errors import Unfinished, storable
from ingest.loads.model import LoadModel
from ingest.loads.record import open_records
from ingest.ordering import TwoRecords

SETTLED_NS = 3600 * clock.SECOND_NS
"""A file that has not changed for this long is not in the middle of a row."""

_LONG_RECORD_BYTES = 16 * 2**20
"""A longer record is screened on one thread while it is counted on another."""

_READ_AGAIN = ""
"""The stamp of a file that the next run is to read, even if it has not changed."""


class StartNeeded(UnusableRecord):
    """An undated file, in a source that does not say when such files begin."""


class _PartnerAwaited(MissingChannel):
    """A file that lacks a channel, which another file may yet bring."""


@dataclass(frozen=True)
class Candidate:
    """A file to be read, with what the ledger knows of it.

    `previous` is the ledger's entry under the same name, and `original` its entry with the same content.
    `open_spans` has the periods of its stored samples that can still be replaced. `error` is set if the file
    could not be read for its `digest`.
    """

    found: Found
    digest: str = ""
    previous: TakenFile | None = None
    original: TakenFile | None = None
    open_spans: Sequence[Span] = ()
    error: OSError | None = None

    @classmethod
    def of(cls, found: Found, log: FileLog, hashed: Callable[[], str]) -> "Candidate":
        try:
            content = hashed()
        except OSError as error:
            return cls(found, error=error)
        open_spans = LoadStore(log.db, log.turbine).open_spans(found.name)
        return cls(found, content, log.named(found.name), log.original_of(content), open_spans)

    @property
    def unchanged(self) -> bool:
        """Whether it was read to its end before, and has the same content now."""
        previous = self.previous
        return previous is not None and previous.digest == self.digest and previous.stamp != _READ_AGAIN

    def has_grown(self) -> bool:
        """Whether it still begins with all that it held when it was taken in."""
        previous = self.previous
        return previous is not None and digest(self.found.path, previous.size) == previous.digest


Offer = tuple[FileGroup, Sequence[Candidate]]
"""A file group to be read, and a candidate for each of its files."""

_Opened = list[tuple[LoadRecord, Iterator[LoadChunk]]]
"""A record, and its chunks if it is dated. A file whose clock steps back is a record for each pass."""


@dataclass
class BatchRead:
    """What `read_files` returns: the counted loads, and the files that were taken in or rejected.

    `cursor` has the `name` of the last undated file, and `next_ns`, the time at which the next begins.
    `notes` pairs the name of a file with a remark on it.
    """

    counted: Counted
    cursor: dict[str, Any]
    taken: list[TakenFile] = field(default_factory=list)
    rejected: list[Rejection] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)


def offers_of(groups: Sequence[FileGroup], log: FileLog) -> list[Offer]:
    """Hashes each file and looks it up in the ledger, so that `read_files` needs no ledger."""
    hashed = ahead(_digest, [found for group in groups for found in group.files])
    return [(group, [Candidate.of(found, log, next(hashed)) for found in group.files]) for group in groups]


def _digest(found: Found) -> str:
    return digest(found.path, found.size)


def read_files(
    turbine: Turbine,
    offers: Sequence[Offer],
    quality_limits: QualityLimits,
    covered: Spans,
    cursor: dict[str, Any],
    now_ns: int,
    withdrawn: Spans,
    still_closed: Mapping[str, Spans],
) -> BatchRead:
    """Reads, screens and counts the offered records, except for the time that is already `covered`.

    Each record is screened by itself, so its loads do not depend on what else a run finds. No record fills
    the `withdrawn` time, unless `still_closed` gives a lesser part of it under the record's name.
    """
    intake = Intake(covered, turbine.channels.checks)
    batch = BatchRead(intake.counted, dict(cursor))
    originals: dict[str, TakenFile] = {}
    prefetched = ahead(partial(_open, turbine, quality_limits, now_ns), offers)
    for offer, opened in zip(offers, prefetched, strict=True):
        group, candidates = offer
        try:
            for candidate in candidates:
                if candidate.error:
                    raise candidate.error
            known = [file for candidate in candidates if (file := _known(candidate, originals))]
            if len(known) == len(candidates):
                taken = known
            else:
                taken = _take(turbine, offer, opened(), intake, batch.cursor, now_ns, withdrawn, still_closed)
                originals |= {file.digest: file for file in taken}
        except Exception as error:  # Even a fault in a reader must not hold up the files behind this one.
            lasting = len(candidates) == 1 and is_lasting(error)
            batch.rejected += [
                Rejection(
                    found.name, found.attempt(turbine) if lasting else _READ_AGAIN, reason(found, error)
                )
                for found in [c.found for c in candidates if not c.unchanged] or group.files
            ]
        else:
            batch.taken += taken
            for candidate, file in zip(candidates, taken, strict=True):
                batch.notes += [(file.name, note) for note in file.notes if not candidate.unchanged]
    return batch


def probe(turbine: Turbine, group: FileGroup) -> None:
    """Raise what opening a record with this turbine's settings would raise."""
    if not open_file_group(turbine, group).dated:
        first_start_ns(turbine)


def has_settled(found: Found, now_ns: int) -> bool:
    """Whether the file has been unchanged for so long that its last row must be complete."""
    return now_ns - found.modified_ns > SETTLED_NS


def open_file_group(
    turbine: Turbine,
    group: FileGroup,
    quality_limits: QualityLimits | None = None,
    now_ns: int = 0,
    clock_pass: int | None = None,
) -> LoadRecord:
    """Opens a file group as loads. A last row without a line end waits while its file may be growing."""
    paths, options = [found.path for found in group.files], turbine.files
    finished = options.model_copy(update={"finished": True})
    settled = all(has_settled(found, now_ns) for found in group.files)
    records = open_records(paths, finished if settled else options)
    # The next undated file is placed after this one's last row, so that row cannot wait.
    if not settled and group.files[0].followed and len(paths) == 1 and not records[0].dated:
        records = open_records(paths, finished)
    for record in records:
        record.clock_pass = clock_pass
    try:
        return LoadRecord(records, LoadModel(turbine.channels), quality_limits, refuse_slow=True)
    except MissingChannel as error:
        if not group.lacks:
            raise
        problem = f"{error.problem} No other file of the same time holds {', '.join(group.lacks)} either."
        raise _PartnerAwaited(problem, error.path, error.place) from None


def reason(found: Found, error: Exception) -> str:
    """Why a file was refused, beginning with its name as the farm file's pattern spells it."""
    if isinstance(error, ReadError) and error.path == found.path:
        return storable(error.naming(found.name))
    return f"{found.name}: {reason_without_name(found, error)}"


def reason_without_name(found: Found, error: Exception) -> str:
    """Why a file was refused. If the fault lies in another file of the same record, that one is named."""
    if isinstance(error, ReadError) and error.path == found.path:
        text = error.detail
    elif isinstance(error, ReadError | UnusableRecord):
        text = str(error)
    elif isinstance(error, OSError):
        text = f"cannot be read: {error.strerror or error}"
    else:
        text = f"reading it failed unexpectedly: {error!r}"
    return storable(text)


def is_lasting(error: Exception) -> bool:
    """Whether the fault lies in the file's content, and not in the clock, the disk or the network."""
    waits = isinstance(error, InTheFuture | _PartnerAwaited | Unfinished)
    passing = waits or isinstance(error.__context__, OSError)
    return isinstance(error, ReadError | UnusableRecord) and not passing


def _known(candidate: Candidate, originals: dict[str, TakenFile]) -> TakenFile | None:
    """The file's entry, if its content has been taken in already under this name or another."""
    found, previous = candidate.found, candidate.previous
    if previous and candidate.unchanged:
        return replace(previous, stamp=found.stamp)
    original = candidate.original or originals.get(candidate.digest)
    if original is None or original.name == found.name:
        return None
    overwritten = previous is not None and (previous.overwritten or previous.first_ns is not None)
    note = f"skipped, as it has the same content as {original.name}"
    return TakenFile(found.name, found.stamp, found.size, original.digest, None, None, overwritten, (note,))


def _open(turbine: Turbine, quality_limits: QualityLimits, now_ns: int, offer: Offer) -> _Opened:
    """Opens a record, and does all the reading that does not depend on the files before it.

    That includes the first chunk of a dated record, for which a text file is parsed whole.
    """
    group, candidates = offer

    def opened(clock_pass: int | None) -> tuple[LoadRecord, Iterator[LoadChunk]]:
        loads = open_file_group(turbine, group, quality_limits, now_ns, clock_pass)
        chunks = loads.chunks()
        if loads.dated and not all(_known(candidate, {}) for candidate in candidates):
            return loads, chain(list(islice(chunks, 1)), chunks)
        return loads, chunks

    try:
        return [opened(None)]
    except TwoRecords as error:
        if error.passes == 1 or len(candidates) > 1:
            raise
        return [opened(number) for number in range(error.passes)]


def _take(
    turbine: Turbine,
    offer: Offer,
    opened: _Opened,
    intake: Intake,
    cursor: dict[str, Any],
    now_ns: int,
    withdrawn: Spans,
    closed: Mapping[str, Spans],
) -> list[TakenFile]:
    """Counts one record's loads into `intake`, and returns the ledger's entry for each of its files."""
    group, candidates = offer
    name, ((loads, chunks), *later_passes) = group.files[0].name, opened
    earlier = [candidate for candidate in candidates if candidate.previous]
    grown = bool(earlier) and all(candidate.has_grown() for candidate in earlier)
    if not loads.dated:
        chunks = _with_a_step(
            loads.chunks(start_ns=_undated_start(turbine, candidates[0], cursor, grown, withdrawn))
        )
    if group.size > _LONG_RECORD_BYTES:
        chunks = drawn_ahead(chunks)
    rows, remarks = 0, list[str]()

    def complete_parts(record: LoadRecord, chunks: Iterator[LoadChunk]) -> Iterator[LoadChunk]:
        nonlocal rows
        for chunk in _with_lost_rows(record, within_life(turbine, now_ns, chunks, remarks)):
            rows += len(chunk.times_ns)
            yield group.complete_part(turbine, chunk)

    again = {candidate.found.name: candidate.open_spans for candidate in earlier if grown}
    receipt = intake.take(complete_parts(loads, chunks), name, again, closed.get(name, withdrawn))
    incomplete = rows - receipt.rows
    for number, later in enumerate(later_passes, 2):
        stream = f"{name}, pass {number} of its clock"
        intake.take(complete_parts(*later), stream, None, closed.get(stream, withdrawn))
        remarks.append("Its clock steps back over times that it holds. If summer time ended, set timezone.")
    if not loads.dated and name_order(name) >= name_order(cursor.get("name", name)):
        step = round((receipt.last_ns - receipt.first_ns) / (receipt.rows - 1))
        cursor.update(name=name, next_ns=receipt.last_ns + step)
    notes = [*loads.notes, *dict.fromkeys(remarks), *_skip_notes(receipt, grown)]
    if incomplete:
        notes.append(f"{incomplete:,} samples are NOT COUNTED until a file brings their other channels")
    first_ns, last_ns = group.span_ns or (receipt.first_ns, receipt.last_ns)
    taken = []
    for candidate in candidates:
        found, previous = candidate.found, candidate.previous
        overwritten = previous is not None and (
            previous.overwritten or (previous.last_ns is not None and first_ns > previous.last_ns)
        )
        stamp = _READ_AGAIN if loads.row_held_back else found.stamp
        entry = found.name, stamp, found.size, candidate.digest, first_ns, last_ns, overwritten
        taken.append(TakenFile(*entry, tuple(notes), partial=bool(group.held)))
    return taken


def _with_lost_rows(record: LoadRecord, chunks: Iterator[LoadChunk]) -> Iterator[LoadChunk]:
    """Rows that cannot be read have no time of their own, so the last chunk gets their quality flag."""
    for chunk, following in pairwise(chain(chunks, [None])):
        assert chunk is not None
        yield (
            chunk.flagged("unreadable", record.lost_rows) if following is None and record.lost_rows else chunk
        )


def _skip_notes(receipt: Receipt, grown: bool) -> Iterator[str]:
    if receipt.skipped and grown:
        yield f"has grown; {receipt.skipped:,} of its {receipt.rows:,} samples were already taken in"
    elif receipt.skipped:
        yield (
            f"{receipt.skipped:,} of its {receipt.rows:,} samples were skipped, as their time is already "
            "covered or withdrawn"
        )


def first_start_ns(turbine: Turbine) -> int:
    """The time at which the first undated file begins. Raises StartNeeded if the farm file does not say."""
    if turbine.files.start is None:
        raise StartNeeded("has no dates. Give the time of the first sample as `start` in [turbines.source]")
    return clock.to_ns(turbine.files.start)


def _undated_start(
    turbine: Turbine, candidate: Candidate, cursor: dict[str, Any], grown: bool, withdrawn: Spans
) -> int:
    """The time at which an undated file begins: just after the file before it, or where it began before."""
    name, previous = candidate.found.name, candidate.previous
    remedy = f"`basewatch run --reread {turbine.id}` reads all the files again in name order"
    if previous and previous.first_ns is not None:
        is_corrected = withdrawn.overlapping(previous.first_ns, previous.last_ns or previous.first_ns)
        if is_corrected or (grown and name == cursor.get("name")):
            return previous.first_ns
        raise UnusableRecord(f"has no dates and has changed since it was taken in. {remedy}")
    if not cursor:
        return first_start_ns(turbine)
    if name_order(name) < name_order(cursor["name"]):
        raise UnusableRecord(
            f"has no dates and sorts before {cursor['name']}, which is already taken in. {remedy}"
        )
    return cursor["next_ns"]


def _with_a_step(chunks: Iterator[LoadChunk]) -> Iterator[LoadChunk]:
    rows = 0
    for chunk in chunks:
        rows += len(chunk.times_ns)
        yield chunk
    if rows == 1:
        raise UnusableRecord("has no dates and only one sample, so its length in time is unknown")
