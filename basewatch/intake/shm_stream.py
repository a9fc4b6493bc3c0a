"""Taking in the check sensors' readings from InfluxDB or an MQTT spool, with tallies of their own."""

from collections.abc import Generator, Mapping
from functools import partial
from typing import Any

import numpy as np

from basewatch import clock
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.errors import described
from basewatch.intake.feed import Run
from basewatch.intake.read_stream import Page, next_page, open_store, runs, settled_ns, walk_pages
from basewatch.intake.shm_files import NOT_USED
from basewatch.ledger.database import transaction
from basewatch.ledger.shm import ReadingStore
from basewatch.workers.local import Job, Task, WorkerError
from counting.blocks import WINDOW_NS
from ingest import ReadError, ReadOptions
from ingest.interval_sums import WINDOWS_PER_DAY, IntervalSums, by_day
from ingest.streams.store import SampleStore, ShmStream

_Windows = dict[int, dict[str, IntervalSums]]


def open_shm_stream(farm: Farm, turbine: Turbine) -> ShmStream:
    return _check_stream_of(turbine, *open_store(farm, turbine))


def _check_stream_of(turbine: Turbine, store: SampleStore, options: ReadOptions) -> ShmStream:
    assert turbine.channels.checks
    return ShmStream(store, store.names(), turbine.channels.checks.sensors, options)


def take_shm_stream(run: Run, turbine: Turbine, cursor: dict[str, Any], notes: list[tuple[str, str]]) -> Task:
    stored, until_ns = ReadingStore(run.db, turbine.id), settled_ns(turbine, run.now)
    try:
        stream: ShmStream = yield partial(_check_stream_of, turbine, *open_store(run.farm, turbine))
        notes += [(turbine.source.place, f"{NOT_USED}: {fault}") for fault in stream.faults]
        if not stream.names:
            return
        tally = f"tally {fingerprint([sensor.key for sensor in stream.sensors], turbine.source.kind)[:8]}"

        def take_page(from_ns: int, stop_ns: int) -> Generator[Job, Any, Page | None]:
            page: Page | None = yield partial(next_page, stream, from_ns, stop_ns, until_ns)
            if page and (grown := _grown(stored, tally, page)):
                windows: _Windows = yield partial(_read, stream, grown, tally, until_ns)
                with transaction(run.db):
                    stored.replace(windows)
            return page

        latest_ns = stored.last_day_ns(tally)
        yield from walk_pages(turbine, take_page, latest_ns, until_ns, cursor, "checks_swept_ns")
    except Exception as error:
        cause = str(error) if isinstance(error, ReadError) else described(error)
        notes.append((turbine.source.place, f"{NOT_USED}: {cause}"))
        if isinstance(error, WorkerError):
            run.result.problems.append(f"{turbine.id}: its check channels were not read: {error}")


def _place(start_ns: int) -> tuple[int, int]:
    """A window's day, and its number in that day."""
    return start_ns - start_ns % clock.DAY_NS, start_ns % clock.DAY_NS // WINDOW_NS


def _grown(stored: ReadingStore, tally: str, page: Page) -> dict[int, int]:
    counts = {
        start: n for start, n in page.source_counts.counts.items() if page.start_ns <= start < page.stop_ns
    }
    days = {_place(start_ns)[0] for start_ns in counts}
    known = {
        day_ns: (stored.of(tally, day_ns) or IntervalSums.empty(WINDOWS_PER_DAY)).counts for day_ns in days
    }
    return {start: n for start, n in counts.items() if n > known[_place(start)[0]][_place(start)[1]]}


def _read(stream: ShmStream, counts: Mapping[int, int], tally: str, until_ns: int) -> _Windows:
    windows = {
        start: {tally: IntervalSums(np.zeros(1, np.int64), np.array([n]))} for start, n in counts.items()
    }
    for from_ns, stop_ns in runs(sorted(counts)):
        for sensor, readings in stream.readings(from_ns, min(stop_ns, until_ns)):
            days = by_day(readings, sensor.kind)
            for start_ns in range(from_ns, stop_ns, WINDOW_NS):
                day_ns, number = _place(start_ns)
                if day_ns in days:
                    windows[start_ns][sensor.key] = days[day_ns].window(number)
    return windows
