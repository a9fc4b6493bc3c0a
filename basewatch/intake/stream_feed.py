"""Taking in what is new in InfluxDB or an MQTT spool.

The source counts its values in each window. A window whose count has risen is read again whole, so a late
point gives the result that it would have given on time, and nothing depends on when runs happen.
"""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from basewatch import clock
from basewatch.config.connections import MqttSource
from basewatch.intake.feed import Feed, RunResult
from basewatch.intake.read_stream import (
    Page,
    WindowsRead,
    lost_samples,
    next_page,
    open_store,
    read_windows,
    settled_ns,
    source_failure,
    spool_of,
    stream_of,
    walk_pages,
)
from basewatch.intake.shm_files import take_own_shm_files
from basewatch.intake.shm_stream import take_shm_stream
from basewatch.intake.windows import LoadUpdate
from basewatch.ledger.loads import StoredWindow
from basewatch.ledger.set_aside import LooseWindow
from basewatch.ledger.source_counts import SEALED, SourceCountStore
from basewatch.workers.local import Job, Task
from counting.blocks import WINDOW_NS
from counting.periods import END_OF_TIME
from counting.spans import Span
from ingest import ReadError
from ingest.streams.store import Extremes, Stream


class StreamFeed(Feed):
    """The feed of a turbine whose loads come from InfluxDB or MQTT. Its SHM channels follow its loads."""

    @property
    def _stored_counts(self) -> SourceCountStore:
        return SourceCountStore(self._run.db, self._turbine.id)

    def take_in(self, write_held: Callable[[], None]) -> Task:
        self._write_held, self._settled_ns = write_held, settled_ns(self._turbine, self._run.now)
        self._state.source_error = None
        source = self._turbine.source
        trouble = self._tend_spool(source) if isinstance(source, MqttSource) else None
        self._run.progress(f"{self._turbine.id}: looking at {source.place}")
        open_job = partial(stream_of, self._turbine, *open_store(self._run.farm, self._turbine))
        stream: Stream | None = yield from self._attempt(open_job)
        if stream:
            take_page, latest_ns = partial(self._take_page, stream), self._stored_counts.latest_ns()
            cursor = self._state.cursor
            yield from walk_pages(self._turbine, take_page, latest_ns, self._settled_ns, cursor, "swept_ns")
        shm_channels = self._turbine.channels.checks
        if shm_channels and shm_channels.files:
            yield from take_own_shm_files(self._run, self._turbine, self.notes)
        elif shm_channels and shm_channels.sensors and not self._state.source_error:
            yield from take_shm_stream(self._run, self._turbine, self._state.cursor, self.notes)
        self._state.source_error = self._state.source_error or trouble

    def finish(self) -> RunResult:
        if self._state.source_error or self._stored_counts.any_open():
            return RunResult()
        return RunResult(notes=[f"NO SAMPLE has come from {self._turbine.source.place}"])

    def _take_page(self, stream: Stream, from_ns: int, stop_ns: int) -> Generator[Job, Any, Page | None]:
        """Reads what is new in the period's first page. Returns None if there is none, or reading failed."""
        if from_ns >= stop_ns or self._state.source_error:
            return None
        page: Page | None = yield from self._attempt(
            partial(next_page, stream, from_ns, stop_ns, self._settled_ns)
        )
        if page is None:
            return None
        self._note(*page.source_counts.notes)
        self._run.progress(f"{self._turbine.id}: reading {clock.from_ns(page.start_ns):%Y-%m-%d}")
        overwritten = self._overwritten(page)
        if not (grown := self._grown(page) | overwritten):
            return page
        self._write_held()
        known = self._settled_ns, self._quality_limits, self._loads.spans(), self._loads.open_windows()
        read: WindowsRead | None = yield from self._attempt(
            partial(read_windows, stream, self._with_neighbours(page, grown), *known)
        )
        if read is None:
            return None
        self._note(*read.notes)
        self._leave_out_withdrawn(read.update, grown)
        replaced = (self._loads.window_at(start_ns) for start_ns in overwritten.keys() & read.update.windows)
        former = [self._loads.with_details(window) for window in replaced if window]
        self._hold(read.update, partial(self._mark, grown, page.source_counts.extremes, former))
        return page

    def _mark(
        self, counts: dict[int, int], extremes: dict[int, Extremes], former: list[StoredWindow]
    ) -> None:
        """The source's new values count, as they would in a first reading. The `former` ones dispute them."""
        self._stored_counts.store(counts, extremes)
        for window in former:
            loose = LooseWindow(window, [], [(window.start_ns, window.end_ns - 1)], counts[window.start_ns])
            self._disputes.settle(loose, "what the source held before it was overwritten")

    def _overwritten(self, page: Page) -> dict[int, int]:
        """The source counts of the windows whose extremes have changed as no new point could change them."""
        period, now = (page.start_ns - WINDOW_NS, page.stop_ns + WINDOW_NS), page.source_counts
        stored_counts, overwritten = self._stored_counts.between(*period), {}
        for start_ns, before in self._stored_counts.extremes(*period).items():
            count, extremes = now.counts.get(start_ns, 0), now.extremes.get(start_ns, {})
            narrowed = any(
                name in extremes and (extremes[name][0] > least or extremes[name][1] < largest)
                for name, (least, largest) in before.items()
            )
            if (count == stored_counts[start_ns] and extremes != before) or (
                count > stored_counts[start_ns] and narrowed
            ):
                overwritten[start_ns] = count
        return overwritten

    def _leave_out_withdrawn(self, update: LoadUpdate, grown: dict[int, int]) -> None:
        """Their source counts are not stored, so they are looked at again, and a correction is found."""
        withdrawn = self._disputes.withdrawn_time()
        for start_ns, window in list(update.windows.items()):
            if withdrawn.overlapping(start_ns, start_ns) and self._disputes.repeats_withdrawn(window):
                del update.windows[start_ns]
                update.window_parts.pop(start_ns, None)
                grown.pop(start_ns, None)
                if not self._loads.window_at(start_ns):
                    update.spans.remove(start_ns, window.end_ns - 1)

    def _grown(self, page: Page) -> dict[int, int]:
        """The page's source counts that are higher than those stored, by the window's start.

        A stored window without a source count came from another source, and is left alone.
        """
        stored_counts, grown = self._stored_counts.between(page.start_ns, page.stop_ns), {}
        for start_ns, count in page.own_counts().items():
            before = stored_counts.get(start_ns) or (SEALED if self._loads.window_at(start_ns) else 0)
            if count > before:
                grown[start_ns] = count
            elif count < before < SEALED:
                self._note(lost_samples(start_ns))
        return grown

    def _with_neighbours(self, page: Page, grown: dict[int, int]) -> dict[int, Span | None]:
        """The windows that have grown, and those beside them that the source still holds whole.

        Screening looks across a window's edges, so new samples can change the windows beside them.
        """
        period = page.start_ns - WINDOW_NS, page.stop_ns + WINDOW_NS
        stored_counts, stored = self._stored_counts.between(*period), self._loads.sample_spans(*period)
        beside = {start_ns + step for start_ns in grown for step in (-WINDOW_NS, WINDOW_NS)}
        whole = {
            start
            for start in beside
            if page.source_counts.counts.get(start, 0) >= stored_counts.get(start, SEALED)
        }
        return {start_ns: stored.get(start_ns) for start_ns in grown.keys() | whole}

    def _tend_spool(self, source: MqttSource) -> str | None:
        """Drop what the ledger has had for long enough. Returns why messages are not reaching the spool."""
        spool, now_ns = spool_of(self._run.farm, self._turbine), clock.to_ns(self._run.now)
        try:
            trouble = spool.trouble()
            count, reason = spool.lately_set_aside(now_ns)
            oldest_ns = spool.earliest((), 0, END_OF_TIME) or END_OF_TIME
            taken = self._stored_counts.between(oldest_ns, END_OF_TIME)
            spool.prune(taken, now_ns - round(source.keep_days * clock.DAY_NS))
        except ReadError as error:
            return str(error)
        if count:
            self.left_out["messages"] = count
            self._note(f"messages NOT COUNTED in the last day: {count:,}. The last was set aside: {reason}")
        return trouble

    def _attempt(self, job: Job) -> Generator[Job, Any, Any]:
        """Runs a job. If it fails, the reason goes into the turbine's state and the result is None."""
        try:
            return (yield job)
        except Exception as error:
            self._state.source_error = source_failure(error)
            return None

    def _note(self, *notes: str) -> None:
        entries = [(self._turbine.source.place, note) for note in notes]
        self.notes += [entry for entry in entries if entry not in self.notes]
