"""Workers on a Dask cluster, behind the interface of the local ones."""

import asyncio
import logging
import threading
import warnings
from collections.abc import Coroutine
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from distributed import Client
from distributed.utils import silence_logging_cmgr
from distributed.versions import VersionMismatchWarning

from basewatch.errors import InputError
from basewatch.workers.cores import usable_memory
from basewatch.workers.dispatcher import Dispatcher
from basewatch.workers.envelope import JobEnvelope
from basewatch.workers.local import Job, WorkerError, Workers
from basewatch.workers.versions import arithmetic, software

_TURBINE_BYTES = 128 * 2**20
"""The coordinator's memory set aside for each turbine under way, which holds one batch of counted windows."""

_CLOSING_S = 2
_JOB_TIMEOUT = "basewatch.job-timeout"
_DEFAULT_JOB_TIMEOUT, _LONGEST_JOB_S = "2h", 30 * 86_400


class ClusterWorkers(Workers):
    """Sends jobs to a Dask cluster. Connecting raises InputError unless some worker can do a trial job.

    Jobs that read an MQTT spool stay on this machine, in up to `count` processes.
    """

    def __init__(self, count: int, address: str, job_module: str) -> None:
        super().__init__(count)
        self._address, self._max_tasks = address, max(1, usable_memory() // 2 // _TURBINE_BYTES)
        self._job_module, self._job_limit_s = job_module, _job_limit_s()
        software(job_module), arithmetic()  # Slow the first time, which must not hold up the event loop.
        self._client: Client | None = None
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda *_: None)  # Dask's own tasks complain of a lost scheduler.
        self._thread = threading.Thread(target=self._loop.run_forever, name="cluster", daemon=True)
        self._quiet = ExitStack()
        self._quiet.enter_context(silence_logging_cmgr(logging.CRITICAL + 1))
        self._thread.start()
        try:
            self._dispatcher: Dispatcher = self._start(self._connect()).result()
            self._submit(int).result()
        except BaseException as error:
            self.close()
            if isinstance(error, WorkerError):
                raise InputError(f"--scheduler: {error}") from None
            raise

    @property
    def notes(self) -> list[str]:
        return list(self._dispatcher.notes.copy().values())

    def close(self) -> None:
        self._close_pool()
        if not self._loop.is_closed():
            self._start(self._disconnect()).result()
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()
            self._quiet.close()

    def _task_limit(self) -> int:
        """A few more tasks than there are workers, so that a job is ready when a worker comes free."""
        size = self._dispatcher.size
        return min(size + size // 4 + 1, self._max_tasks)

    def _runs_lone_job_here(self) -> bool:
        return False

    def _submit(self, job: Job) -> Future[Any]:
        envelope = JobEnvelope(job, self._job_module)
        return super()._submit(job) if envelope.stays else self._start(self._dispatcher.run(envelope))

    def _start(self, work: Coroutine[Any, Any, Any]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    async def _connect(self) -> Dispatcher:
        try:
            patience_s = float(parse_timedelta(dask.config.get("distributed.comm.timeouts.connect")))
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                self._client = Client(
                    self._address, asynchronous=True, set_as_default=False, direct_to_workers=False
                )
                await asyncio.wait_for(self._client, patience_s + 1)
        except Exception as error:
            raise WorkerError(f"cannot connect to {self._address}: {self._cause(error)}") from None
        dispatcher = Dispatcher(self._client, self._address, patience_s, self._job_limit_s)
        self._watching = asyncio.create_task(dispatcher.watch())
        return dispatcher

    def _cause(self, error: Exception) -> str:
        if self._address.startswith("tls:") and not dask.config.get("distributed.comm.tls.ca-file", None):
            return "Dask's configuration has no certificates under distributed.comm.tls"
        cause = " ".join(str(error.__cause__ or error).split()).rpartition(">: ")[2] or "no answer"
        return f"{cause}. Check the address, that a Dask scheduler runs there, and whether it uses TLS"

    async def _disconnect(self) -> None:
        if self._client:
            with suppress(Exception):
                await asyncio.wait_for(self._client.close(), _CLOSING_S)
            self._client.status = "closed"  # Or it would try again when it is collected.
        if rest := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in rest:
                task.cancel()
            await asyncio.wait(rest, timeout=_CLOSING_S)


def _job_limit_s() -> float:
    """How long a worker may take over one job, from Dask's configuration."""
    given = dask.config.get(_JOB_TIMEOUT, _DEFAULT_JOB_TIMEOUT)
    with suppress(ValueError, TypeError, KeyError, IndexError):
        if 1 <= (seconds := float(parse_timedelta(str(given)))) <= _LONGEST_JOB_S:
            return seconds
    raise InputError(
        f"--scheduler: {_JOB_TIMEOUT} in Dask's configuration should be a time from 1s to 30d, such as 90m "
        f"or 4h, and is {given!r}"
    )
