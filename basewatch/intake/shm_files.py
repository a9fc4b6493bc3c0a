"""Taking in the readings of the SHM channels from files.

They are read in a pass of their own, so a fault in one of them costs no load sample.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from basewatch import clock
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.intake.feed import Run
from basewatch.intake.misdated import refuse_outside_life
from basewatch.intake.new_files import Found, Listing, list_files, list_pattern
from basewatch.intake.read_files import has_settled, is_lasting, reason_without_name
from basewatch.intake.windows import UnusableRecord, add_times, outside
from basewatch.ledger.database import transaction
from basewatch.ledger.files import FileLog
from basewatch.ledger.shm import ReadingStore
from basewatch.workers.local import Task, WorkerError
from counting.spans import Spans
from ingest import Chunk, ReadOptions, Record, open_record
from ingest.interval_sums import IntervalSums, by_day
from ingest.shm_channels import ShmSensor
from ingest.shm_readings import valid_readings
from ingest.strays import without_strays

NOT_USED = "NOT USED for structural health monitoring"

_BATCH_FILES = 200
_BRIDGE_NS = 60 * clock.SECOND_NS


@dataclass
class _Read:
    """What a batch of files held. `spans` is by channel, and `sums` by channel and day.

    A file that gets no entry in `stamps` is read again by the next run.
    """

    spans: dict[str, Spans]
    sums: dict[tuple[str, int], IntervalSums] = field(default_factory=dict)
    stamps: dict[str, str] = field(default_factory=dict)
    notes: list[tuple[str, str]] = field(default_factory=list)


def list_shm_files(farm: Farm, turbine: Turbine) -> Listing | None:
    """The SHM channels' own files, or None if those channels come with the loads."""
    shm_channels = turbine.channels.checks
    if not (shm_channels and shm_channels.files):
        return None
    return list_pattern(farm, shm_channels.files.path)


def list_load_files(farm: Farm, turbine: Turbine) -> Listing:
    """The source's files, without the SHM channels' own files."""
    listing, others = list_files(farm, turbine), list_shm_files(farm, turbine)
    if others is None:
        return listing
    paths = {found.path for found in others.files}
    files = [found for found in listing.files if found.path not in paths]
    return Listing(files[:-1] + [replace(found, followed=False) for found in files[-1:]], listing.error)


def take_own_shm_files(run: Run, turbine: Turbine, notes: list[tuple[str, str]]) -> Task:
    """Takes in the SHM channels' own files, if they have any."""
    if listing := list_shm_files(run.farm, turbine):
        if not listing.files:
            notes.append(("checks.files", listing.error or "NO FILE matches its path"))
        yield from take_shm_files(run, turbine, listing, {}, notes)


def take_shm_files(
    run: Run,
    turbine: Turbine,
    listing: Listing,
    starts: Mapping[str, int | None],
    notes: list[tuple[str, str]],
) -> Task:
    """Takes in the SHM readings from the listed files that are new or have changed.

    An undated file is placed in time by its loads. `starts` has the first time of each load file that has
    been read but is not yet in the ledger.
    """
    sensors, store, log = _sensors(turbine), ReadingStore(run.db, turbine.id), FileLog(run.db, turbine.id)
    stamps, settings = store.file_stamps(), _settings(turbine)
    new = [found for found in listing.files if stamps.get(found.name) != f"{found.stamp}:{settings}"]
    for first in range(0, len(new), _BATCH_FILES):
        run.progress(f"{turbine.id}: reading the SHM channels of file {first + 1} of {len(new)}")
        batch = [
            (found, starts.get(found.name, taken.first_ns if (taken := log.named(found.name)) else None))
            for found in new[first : first + _BATCH_FILES]
        ]
        spans = {sensor.key: store.spans(sensor.key) for sensor in sensors}
        try:
            read: _Read = yield partial(_read_files, turbine, batch, spans, clock.to_ns(run.now))
        except Exception as error:
            notes.append((batch[0][0].name, f"{NOT_USED}, with the files after it: {error!r}"))
            report_worker_failure(run, turbine, error)
            return
        with transaction(run.db):
            for (channel, day_ns), sums in read.sums.items():
                store.add(channel, day_ns, sums)
            for channel, covered in read.spans.items():
                store.store_spans(channel, covered)
            store.store_stamps(read.stamps)
        # A file that also holds loads has had most of its notes from them.
        said = set(notes)
        notes += [note for note in read.notes if note not in said]


def report_worker_failure(run: Run, turbine: Turbine, error: Exception) -> None:
    """A fault in the SHM data is only noted, but a failure of the workers leaves the run incomplete."""
    if isinstance(error, WorkerError):
        run.result.problems.append(f"{turbine.id}: its SHM channels were not read: {error}")


def open_shm_file(turbine: Turbine, found: Found, now_ns: int) -> Record:
    """Opens a file for its SHM channels. A last row without a line end waits until the file has settled."""
    options = _options(turbine)
    if has_settled(found, now_ns):
        options = options.model_copy(update={"finished": True})
    return open_record(found.path, options)


def file_readings(record: Record, sensor: ShmSensor) -> Iterator[Chunk]:
    """A sensor's valid readings, without the few that are stamped far from all the others."""
    readings = valid_readings(record, sensor)
    return without_strays(readings, record.note) if record.dated else readings


def _sensors(turbine: Turbine) -> list[ShmSensor]:
    return turbine.channels.checks.sensors if turbine.channels.checks else []


def _options(turbine: Turbine) -> ReadOptions:
    return (turbine.channels.checks and turbine.channels.checks.files) or turbine.files


def _settings(turbine: Turbine) -> str:
    options = _options(turbine).model_dump(mode="json", exclude={"path"}, exclude_defaults=True)
    return fingerprint([sensor.key for sensor in _sensors(turbine)], options, turbine.commissioned_ns)[:8]


def _read_files(
    turbine: Turbine, files: Sequence[tuple[Found, int | None]], spans: dict[str, Spans], now_ns: int
) -> _Read:
    read, settings = _Read(spans), _settings(turbine)
    for found, start_ns in files:
        errors: list[Exception] = []
        remarks: dict[str, None] = {}
        waits = False
        try:
            record = open_shm_file(turbine, found, now_ns)
            if not record.dated and start_ns is None:
                if _options(turbine) is turbine.source:
                    continue  # It has its place in time once its loads are taken in.
                raise UnusableRecord("has no dates, and no loads of its own that place it in time")
            shift_ns = 0 if record.dated else (start_ns or 0) - (record.span_ns() or (0, 0))[0]
            for sensor in _expected(turbine, record):
                try:
                    _add(read, sensor, _timed(turbine, file_readings(record, sensor), shift_ns, now_ns))
                    remarks |= dict.fromkeys(record.notes)
                except Exception as error:  # One sensor's fault does not cost the others.
                    errors.append(error)
            waits = record.row_held_back
        except Exception as error:
            errors.append(error)
        read.notes += [(found.name, remark) for remark in remarks]
        read.notes += [(found.name, f"{NOT_USED}: {reason_without_name(found, error)}") for error in errors]
        if not waits and all(map(is_lasting, errors)):
            read.stamps[found.name] = f"{found.stamp}:{settings}"
    return read


def _expected(turbine: Turbine, record: Record) -> list[ShmSensor]:
    """The sensors that a file holds. If it holds none, the first, so that reading reports it as missing."""
    sensors = _sensors(turbine)
    return [sensor for sensor in sensors if record.has(sensor.spec.column)] or sensors[:1]


def _timed(turbine: Turbine, chunks: Iterator[Chunk], shift_ns: int, now_ns: int) -> Iterator[Chunk]:
    for chunk in chunks:
        refuse_outside_life(turbine, now_ns, chunk.times_ns + shift_ns)
        yield Chunk(chunk.times_ns + shift_ns, chunk.values)


def _add(read: _Read, sensor: ShmSensor, chunks: Iterator[Chunk]) -> None:
    """Adds one sensor's readings from one file, where their time is not yet covered. An error adds none."""
    covered, own, step_ns = read.spans[sensor.key], Spans(), 0
    days: list[tuple[int, IntervalSums]] = []
    for chunk in chunks:
        times = chunk.times_ns
        days += by_day(chunk[outside(covered, times)], sensor.kind).items()
        steps = np.diff(times)
        step_ns = int(np.median(steps)) if len(steps) > 2 else step_ns
        add_times(own, times, max(_BRIDGE_NS, step_ns * 3 // 2))
    for span in own.pairs():
        covered.add(*span, step_ns * 3 // 2)
    for day_ns, sums in days:
        key = sensor.key, day_ns
        read.sums[key] = read.sums[key] + sums if key in read.sums else sums
