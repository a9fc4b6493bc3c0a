"""Taking in the readings of the SHM channels from InfluxDB or an MQTT spool.

These channels have source counts of their own, apart from those of the loads.
"""

from collections.abc import Generator, Mapping
from functools import partial
from typing import Any

import numpy as np

from basewatch import clock
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.intake.feed import Run
from basewatch.intake.read_stream import (
    Page,
    next_page,
    open_store,
    runs,
    settled_ns,
    source_failure,
    walk_pages,
)
from basewatch.intake.shm_files import NOT_USED, report_worker_failure
from basewatch.ledger.database import transaction
from basewatch.ledger.shm import ReadingStore
from basewatch.workers.local import Job, Task
from counting.blocks import WINDOW_NS
from ingest import ReadOptions
from ingest.interval_sums import WINDOWS_PER_DAY, IntervalSums, by_day
from ingest.streams.store import SampleStore, ShmStream

_Windows = dict[int, dict[str, IntervalSums]]


def open_shm_stream(farm: Farm, turbine: Turbine) -> ShmStream:
    """The turbine's SHM channels in its InfluxDB source or MQTT spool."""
    return _shm_stream_of(turbine, *open_store(farm, turbine))


def _shm_stream_of(turbine: Turbine, store: SampleStore, options: ReadOptions) -> ShmStream:
    assert turbine.channels.checks
    return ShmStream(store, store.names(), turbine.channels.checks.sensors, options)


def take_shm_stream(run: Run, turbine: Turbine, cursor: dict[str, Any], notes: list[tuple[str, str]]) -> Task:
    """Takes in the SHM readings of each window whose source count has risen. A fault goes into `notes`."""
    store, until_ns = ReadingStore(run.db, turbine.id), settled_ns(turbine, run.now)
    try:
        stream: ShmStream = yield partial(_shm_stream_of, turbine, *open_store(run.farm, turbine))
        notes += [(turbine.source.place, f"{NOT_USED}: {fault}") for fault in stream.faults]
        if not stream.names:
            return
        sensor_keys = [sensor.key for sensor in stream.sensors]
        # The source counts are stored among the readings, as one more channel under this key.
        counts_key = f"tally {fingerprint(sensor_keys, turbine.source.kind)[:8]}"

        def take_page(from_ns: int, stop_ns: int) -> Generator[Job, Any, Page | None]:
            page: Page | None = yield partial(next_page, stream, from_ns, stop_ns, until_ns)
            if page and (grown := _grown(store, counts_key, page)):
                windows: _Windows = yield partial(_read, stream, grown, counts_key, until_ns)
                with transaction(run.db):
                    store.replace(windows)
            return page

        latest_ns = store.last_day_ns(counts_key)
        yield from walk_pages(turbine, take_page, latest_ns, until_ns, cursor, "checks_swept_ns")
    except Exception as error:
        notes.append((turbine.source.place, f"{NOT_USED}: {source_failure(error)}"))
        report_worker_failure(run, turbine, error)


def _place(start_ns: int) -> tuple[int, int]:
    """A window's day, and its number in that day."""
    return start_ns - start_ns % clock.DAY_NS, start_ns % clock.DAY_NS // WINDOW_NS


def _grown(store: ReadingStore, counts_key: str, page: Page) -> dict[int, int]:
    """The page's source counts that are higher than those stored, by the window's start."""
    counts = page.own_counts()
    days = {_place(start_ns)[0] for start_ns in counts}
    known = {
        day_ns: (store.of(counts_key, day_ns) or IntervalSums.empty(WINDOWS_PER_DAY)).counts
        for day_ns in days
    }
    return {start: n for start, n in counts.items() if n > known[_place(start)[0]][_place(start)[1]]}


def _read(stream: ShmStream, counts: Mapping[int, int], counts_key: str, until_ns: int) -> _Windows:
    windows = {
        start: {counts_key: IntervalSums(np.zeros(1, np.int64), np.array([n]))} for start, n in counts.items()
    }
    for from_ns, stop_ns in runs(sorted(counts)):
        for sensor, readings in stream.readings(from_ns, min(stop_ns, until_ns)):
            days = by_day(readings, sensor.kind)
            for start_ns in range(from_ns, stop_ns, WINDOW_NS):
                day_ns, number = _place(start_ns)
                if day_ns in days:
                    windows[start_ns][sensor.key] = days[day_ns].window(number)
    return windows
