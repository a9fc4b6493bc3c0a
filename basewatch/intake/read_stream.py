"""Opening a turbine's InfluxDB or MQTT source, and the jobs that count and read it."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from basewatch import clock
from basewatch.config.connections import InfluxSource
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.config.load_sources import ExtrapolatedSource
from basewatch.errors import described
from basewatch.intake.windows import LoadUpdate, whole_windows, window_of
from basewatch.ledger.spool import Spool
from basewatch.workers.local import Job, Task
from counting.blocks import WINDOW_NS
from counting.spans import Span, Spans
from ingest import LoadChunk, QualityLimits, ReadError, ReadOptions
from ingest.streams.store import SampleStore, ShmStream, SourceCounts, Stream

_WINDOWS_PER_READ = 6


@dataclass(frozen=True)
class Page:
    """Up to a day of the source. Its source counts also cover one window on either side."""

    start_ns: int
    stop_ns: int
    source_counts: SourceCounts

    def own_counts(self) -> dict[int, int]:
        """The source counts of the windows within the page."""
        counts = self.source_counts.counts
        return {start: count for start, count in counts.items() if self.start_ns <= start < self.stop_ns}


@dataclass(frozen=True)
class WindowsRead:
    """What `read_windows` returns: the change to the stored loads, and notes for the user."""

    update: LoadUpdate
    notes: list[str]


def earliest_ns(turbine: Turbine) -> int:
    """The earliest time that a sample may have. It is a day before commissioning, whose date has no zone."""
    return turbine.commissioned_ns - clock.DAY_NS


def settled_ns(turbine: Turbine, now: datetime) -> int:
    """The time up to which the source is read. Later samples are left for another run."""
    settle_s = turbine.source.settle_s if isinstance(turbine.source, InfluxSource) else 0
    return clock.to_ns(now) - round(settle_s * clock.SECOND_NS)


def lost_samples(window_ns: int) -> str:
    """The note for a window of which the source holds fewer samples than were stored."""
    return (
        f"no longer holds all of the window from {clock.minute(clock.from_ns(window_ns))} UTC, so that stays "
        "as it was stored, and later samples for it are NOT COUNTED"
    )


def source_failure(error: Exception) -> str:
    """Why a source could not be read. A ReadError explains itself."""
    return str(error) if isinstance(error, ReadError) else described(error)


def spool_folder(farm: Farm) -> Path:
    """The folder of the MQTT spools, which lies beside the ledger."""
    return farm.ledger_path.with_name(f"{farm.ledger_path.name}.spool")


def spool_of(farm: Farm, turbine: Turbine) -> Spool:
    """The turbine's MQTT spool."""
    return Spool(spool_path(farm, turbine.id))


def spool_path(farm: Farm, turbine_id: str) -> Path:
    return spool_folder(farm) / f"{fingerprint(turbine_id)[:16]}.sqlite"


def open_stream(farm: Farm, turbine: Turbine) -> Stream | None:
    """The turbine's loads in its source, or None if the source has never had a sample.

    Raises if the source cannot be read or lacks a channel.
    """
    return stream_of(turbine, *open_store(farm, turbine))


def stream_of(turbine: Turbine, store: SampleStore, options: ReadOptions) -> Stream | None:
    """`open_stream` as a job. It is not given the farm, whose notification URLs may hold secrets."""
    return Stream(store, names, turbine.channels, options) if (names := store.names()) else None


def open_store(farm: Farm, turbine: Turbine) -> tuple[SampleStore, ReadOptions]:
    """The turbine's InfluxDB source or MQTT spool, and the options with which to read it."""
    source = turbine.source
    assert not isinstance(source, ExtrapolatedSource)
    store: SampleStore = spool_of(farm, turbine)
    if isinstance(source, InfluxSource):
        from basewatch.intake.influx_samples import InfluxSamples  # Its client is slow to import.

        store = InfluxSamples(source, farm.folder)
    return store, ReadOptions(missing_values=source.missing_values)


def walk_pages(
    turbine: Turbine,
    take_page: Callable[[int, int], Generator[Job, Any, Page | None]],
    latest_ns: int | None,
    until_ns: int,
    cursor: dict[str, Any],
    key: str,
) -> Task:
    """Calls `take_page` for each recent page, and then for one older day.

    Each run takes the next older day, and starts again after the last, which finds late points of any age at
    a fixed cost. `cursor[key]` keeps the position between runs. `latest_ns` is the latest time already read,
    from which the recent pages look back.
    """
    first_ns = from_ns = earliest_ns(turbine)
    if isinstance(turbine.source, InfluxSource) and latest_ns:
        from_ns = max(first_ns, latest_ns - round(turbine.source.look_back_hours * 6) * WINDOW_NS)
    recent_ns = from_ns
    while page := (yield from take_page(from_ns, until_ns)):
        from_ns = page.stop_ns
    for from_ns in dict.fromkeys([cursor.get(key, first_ns), first_ns]):
        if from_ns < recent_ns and (page := (yield from take_page(from_ns, recent_ns))):
            cursor[key] = page.stop_ns
            return


def next_page(stream: Stream | ShmStream, from_ns: int, stop_ns: int, settled_ns: int) -> Page | None:
    """The first day with samples in a period. None if there is none."""
    first_ns = stream.store.earliest(stream.names, from_ns, stop_ns) if from_ns < stop_ns else None
    if first_ns is None:
        return None
    start_ns = window_of(first_ns)
    end_ns = min(start_ns + clock.DAY_NS, stop_ns)
    source_counts = stream.store.source_counts(
        stream.names, start_ns - WINDOW_NS, min(end_ns + WINDOW_NS, settled_ns)
    )
    return Page(start_ns, end_ns, source_counts)


def read_windows(
    stream: Stream,
    wanted: Mapping[int, Span | None],
    settled_ns: int,
    quality_limits: QualityLimits,
    covered: Spans,
    open_windows: Sequence[int],
) -> WindowsRead:
    """Reads, screens and counts whole windows, to replace what is stored for them.

    For each window's start, `wanted` has the first and last time of its stored samples, or None. A window for
    which the source no longer spans that time stays as it is stored, with a note.
    """
    notes: dict[str, None] = {}

    def chunks() -> Iterator[LoadChunk]:
        for start_ns, stop_ns in runs(sorted(wanted)):
            loads = stream.loads(start_ns, stop_ns, settled_ns, quality_limits)
            for chunk in loads.chunks():
                first_ns, last_ns = chunk.times_ns[[0, -1]].tolist()
                if not start_ns <= first_ns < stop_ns:
                    continue
                stored = wanted[window_of(first_ns)]
                if stored is None or (first_ns <= stored[0] and stored[1] <= last_ns):
                    yield chunk
                else:
                    notes[lost_samples(window_of(first_ns))] = None
            notes.update(dict.fromkeys(loads.notes))

    return WindowsRead(whole_windows(chunks(), covered, open_windows, stream.channels.checks), list(notes))


def runs(starts: Sequence[int]) -> Iterator[Span]:
    """Joins neighbouring windows, given by their starts, into periods short enough to fit in memory."""
    joined = Spans()
    for start_ns in starts:
        joined.add(start_ns, start_ns + WINDOW_NS)
    longest_ns = _WINDOWS_PER_READ * WINDOW_NS
    for start_ns, stop_ns in joined.pairs():
        for from_ns in range(start_ns, stop_ns, longest_ns):
            yield from_ns, min(from_ns + longest_ns, stop_ns)
