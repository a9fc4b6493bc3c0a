"""Taking in a turbine's new files, a batch at a time."""

from collections.abc import Callable
from functools import cached_property, partial

from basewatch import clock
from basewatch.intake.feed import Feed, RunResult
from basewatch.intake.file_groups import batches, group_new_files
from basewatch.intake.new_files import Listing
from basewatch.intake.read_files import BatchRead, offers_of, read_files
from basewatch.intake.shm_files import list_load_files, take_own_shm_files, take_shm_files
from basewatch.intake.windows import settle
from basewatch.ledger.database import DatabaseError
from basewatch.ledger.files import FileLog
from basewatch.workers.local import Task


class FileFeed(Feed):
    """The feed of a turbine whose loads come as files. Its SHM channels are read after its loads."""

    @cached_property
    def _listing(self) -> Listing:
        return list_load_files(self._run.farm, self._turbine)

    @property
    def _files(self) -> FileLog:
        return FileLog(self._run.db, self._turbine.id)

    def take_in(self, write_held: Callable[[], None]) -> Task:
        starts: dict[str, int | None] = {}
        yield from self._take_loads(write_held, starts)
        shm_channels = self._turbine.channels.checks
        if shm_channels and shm_channels.files:
            yield from take_own_shm_files(self._run, self._turbine, self.notes)
        elif shm_channels and shm_channels.sensors:
            yield from take_shm_files(self._run, self._turbine, self._listing, starts, self.notes)

    def _take_loads(self, write_held: Callable[[], None], starts: dict[str, int | None]) -> Task:
        turbine, state, store, listing = self._turbine, self._state, self._loads, self._listing
        state.source_error = listing.error
        if not (new := listing.new(self._files, turbine)):
            return
        spans, done = self._files.partial_spans(), 0
        partners = [(found, spans[found.name]) for found in listing.files if found.name in spans]
        try:
            file_groups = yield partial(group_new_files, turbine, new, partners)
        except Exception as error:
            state.source_error = f"opening {new[0].name} and the files after it failed: {error!r}"
            return
        for batch in batches(file_groups):
            write_held()
            self._run.progress(
                f"{turbine.id}: reading records {done + 1} to {done + len(batch)} of {len(file_groups)}"
            )
            done += len(batch)
            offers = offers_of(batch, self._files)
            known = store.spans(), state.cursor, clock.to_ns(self._run.now), self._disputes.withdrawn_time()
            job = partial(read_files, turbine, offers, self._quality_limits, *known)
            try:
                read: BatchRead = yield partial(job, {})
                if still_closed := self._disputes.still_closed(read.counted.rivals):
                    read = yield partial(job, still_closed)
            except DatabaseError:
                raise
            except Exception as error:
                name = batch[0].files[0].name
                state.source_error = f"reading {name} and the files after it failed: {error!r}"
                return
            self._hold(
                settle(read.counted, store.open_windows(), store.window_parts), partial(self._mark, read)
            )
            self.notes += read.notes
            starts.update((file.name, file.first_ns) for file in read.taken)

    def _mark(self, read: BatchRead) -> None:
        self._files.record(read.taken, read.rejected)
        self._state.cursor = read.cursor
        for stream, rivals in read.counted.rivals.items():
            for rival in rivals:
                self._disputes.settle(rival, stream)

    def finish(self) -> RunResult:
        listing = self._listing
        present = {found.name for found in listing.files}
        for rejection in self._files.rejections():
            if rejection.name not in present and not listing.error:
                self._files.forget_rejection(rejection.name)
        result = RunResult(problems=[rejection.reason for rejection in self._files.rejections()])
        if not (listing.files or self._state.source_error):
            result.notes.append(f"NO FILE matches {self._turbine.files.path}, so no new loads were taken in")
        return result
