"""Giving each job to one worker, and to another if that one dies or cannot do it.

The choice is not left to Dask, which knows nothing of a worker's code or mounts, would run several jobs in
one process, and waits for ever when no worker is left. All of this runs on one event loop.
"""

import asyncio
import pickle
import time
from typing import Any
from uuid import uuid4

import dask.config
from distributed import Client, KilledWorker

from basewatch.workers.envelope import JobEnvelope, Reply
from basewatch.workers.local import WorkerError
from basewatch.workers.shared_files import mark_files
from basewatch.workers.versions import arithmetic

DEATHS_ALLOWED = 3
"""A job that has been on so many dying workers is taken to be the cause."""

_CHANGES_ALLOWED = 3
_LOOK_EVERY_S = 0.5
_GRACE_S = 1.0
"""A worker ends itself so long after its job is given up, so that this is not taken for a death."""


class Dispatcher:
    """Keeps track of a cluster's workers, and gives each of them one job at a time.

    `size` is the number of usable workers. Once the cluster is lost, `lost` says why, and every job fails at
    once. `notes` has at most one remark for the user on each subject.
    """

    def __init__(self, client: Client, address: str, patience_s: float, job_limit_s: float) -> None:
        self._client, self._address, self._patience_s = client, address, patience_s
        self._job_limit_s = job_limit_s
        self._ready: set[str] = set()
        self._busy: set[str] = set()
        self._hung: set[str] = set()
        self._unfit: dict[str, str] = {}
        self._seen_working: dict[str, float] = {}
        self._changed = asyncio.Event()
        self._proven = False
        self.size = 0
        self.lost: str | None = None
        self.notes: dict[str, str] = {}

    async def watch(self) -> None:
        """Follow the workers as they come and go, until the cluster is lost."""
        had_worker_s = time.monotonic()
        while not self.lost:
            try:
                self._update(await self._workers())
            except Exception:
                self.lost = f"the scheduler at {self._address} was lost"
            else:
                if self._seen_working.keys() - self._unfit.keys():
                    had_worker_s = time.monotonic()
                elif time.monotonic() - had_worker_s > self._patience_s or (self._unfit and not self._proven):
                    self.lost = self._why_no_worker()
            self._wake_waiting_jobs()
            await asyncio.sleep(_LOOK_EVERY_S)

    async def run(self, envelope: JobEnvelope) -> Any:
        """Returns the job's result or raises its error. Raises WorkerError if no worker can do it in time."""
        marks = await asyncio.to_thread(mark_files, envelope.paths)
        unable: dict[str, str] = {}
        deaths = changes = 0
        while deaths < DEATHS_ALLOWED:
            worker = await self._take_worker(unable)
            try:
                reply = await self._ask(worker, envelope.call(marks, self._job_limit_s + _GRACE_S))
            finally:
                self._busy.discard(worker)
                self._wake_waiting_jobs()
            if reply is None:
                deaths += worker not in self._unfit
            elif reply.lacks:
                earlier, marks = marks, await asyncio.to_thread(mark_files, envelope.paths)
                if marks != earlier and changes < _CHANGES_ALLOWED:  # It has changed here too.
                    changes += 1
                else:
                    unable[worker] = f"the worker {worker} {reply.lacks}"
            elif reply.error:
                raise reply.error
            else:
                self._note_success(reply, unable)
                return reply.value
        raise WorkerError(f"{deaths} workers died while they held this job. It may need more memory")

    async def _workers(self) -> dict[str, Any]:
        if self._client.status != "running" or self._client.scheduler is None:
            raise ConnectionError
        asking = self._client.scheduler.identity(n_workers=-1)
        return (await asyncio.wait_for(asking, self._patience_s))["workers"]

    def _update(self, workers: dict[str, Any]) -> None:
        """Takes in the scheduler's list of workers.

        Dask pauses a worker that is short of memory. One that stays paused and idle counts as gone. So does
        one whose job was given up.
        """
        self._hung &= workers.keys()
        workers = {name: worker for name, worker in workers.items() if name not in self._hung}
        now, before = time.monotonic(), self._seen_working
        self._ready = {name for name, worker in workers.items() if worker["status"] == "running"}
        self._seen_working = {}
        for name, worker in workers.items():
            if name in self._ready or worker["metrics"].get("task_counts", {}).get("executing"):
                self._seen_working[name] = now
            elif name in before and now - before[name] < self._patience_s:
                self._seen_working[name] = before[name]
            if worker["nthreads"] > 1:
                self.notes["threads"] = (
                    "a worker does one job at a time, however many threads it has. To use all its cores, "
                    "start it with --nworkers N --nthreads 1"
                )
        self._unfit = {name: why for name, why in self._unfit.items() if name in workers}
        self.size = len(self._ready - self._unfit.keys())

    def _why_no_worker(self) -> str:
        for worker, why in self._unfit.items():
            return f"no worker of {self._address} has the same software as this machine. {worker}: {why}"
        return f"the scheduler at {self._address} has had no worker for {self._patience_s:g} s"

    async def _take_worker(self, unable: dict[str, str]) -> str:
        while not self.lost:
            able = self._seen_working.keys() - self._unfit.keys() - unable.keys()
            if free := able & self._ready - self._busy:
                self._busy.add(worker := min(free))
                return worker
            if unable and not able:
                raise WorkerError(f"no worker can do it: {next(iter(unable.values()))}")
            await self._changed.wait()
        raise WorkerError(self.lost)

    async def _ask(self, worker: str, call: bytes) -> Reply | None:
        """Sends a job to one worker. Returns None if the worker has gone, or is unfit for any job."""
        if self._client.status == "running":
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
                key = f"basewatch-{uuid4().hex}"
                future = self._client.submit(pickle.loads, call, key=key, workers=[worker])
            answer = asyncio.ensure_future(future)
            deadline = time.monotonic() + self._job_limit_s
            while not answer.done() and not self.lost and worker in self._seen_working:
                if time.monotonic() > deadline:
                    answer.cancel()
                    future.release()
                    raise self._given_up(worker)
                await asyncio.wait([answer], timeout=_LOOK_EVERY_S / 2)
            answered, raised = not answer.cancel() and not answer.cancelled(), future.status == "error"
            future.release()
            if answered and not answer.exception():
                return pickle.loads(answer.result())
            if answered and raised and not isinstance(error := answer.exception(), KilledWorker):
                why = str(error) if type(error) is RuntimeError else f"it cannot load basewatch: {error!r}"
                self._unfit[worker], self.notes[worker] = why, f"the worker {worker} was NOT USED, as {why}"
                return None
        await asyncio.sleep(2 * _LOOK_EVERY_S)  # Until it is known whether more than this worker has gone.
        if self.lost:
            raise WorkerError(self.lost)
        return None

    def _given_up(self, worker: str) -> WorkerError:
        """The job is not tried again, since it might hang every worker in turn."""
        self._hung.add(worker)
        self._ready.discard(worker)
        return WorkerError(
            f"a job was given up after {self._job_limit_s:g} s on the worker {worker}, whose log shows where "
            "it stood. If it needs longer, raise basewatch.job-timeout in Dask's configuration"
        )

    def _note_success(self, reply: Reply, unable: dict[str, str]) -> None:
        self._proven = True
        for worker, why in unable.items():
            self.notes.setdefault(worker, f"{why}, so others did such jobs")
        if reply.arithmetic != arithmetic():
            self.notes[reply.arithmetic] = (
                f"a worker computes on {reply.arithmetic}, and this machine on {arithmetic()}, so results "
                "may be rounded otherwise than in a local run"
            )

    def _wake_waiting_jobs(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
