"""A job on its way to a worker, and what the worker does with it.

Dask sees bytes only. It neither hashes nor searches a job's arguments, and the scheduler needs no basewatch.
"""

import faulthandler
import io
import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from basewatch.errors import BasewatchError, InputError
from basewatch.workers.cores import keep_process_to_one_core, on_one_thread
from basewatch.workers.local import Job, WorkerError
from basewatch.workers.shared_files import Mark, unseen
from basewatch.workers.versions import arithmetic, differences, software
from ingest.streams.store import SampleStore

_STANDARD_ERROR = 2
_ONE_AT_A_TIME = threading.Lock()
"""Thread limits and cached FE models belong to the process, which another farm may be using too."""


class JobEnvelope(pickle.Pickler):
    """A pickled job, and the `paths` that it names.

    `stays` is true if the job must run on this machine. It then reads an MQTT spool, which is a live SQLite
    file.
    """

    def __init__(self, job: Job, job_module: str) -> None:
        self._job_module = job_module
        self._content = io.BytesIO()
        super().__init__(self._content, pickle.HIGHEST_PROTOCOL)
        self.paths: dict[Path, None] = {}
        self.stays = False
        self.dump(job)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Path):
            self.paths[value] = None
        self.stays = self.stays or (isinstance(value, SampleStore) and value.is_local)
        return NotImplemented

    def call(self, marks: list[Mark], limit_s: float) -> bytes:
        """The bytes to send to a worker. Unpickling them does the job, and gives its pickled `Reply`."""
        module = self._job_module
        return pickle.dumps(_Call((module, software(module), marks, self._content.getvalue(), limit_s)))


@dataclass(frozen=True)
class _Call:
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return do_job, self.arguments


@dataclass(frozen=True)
class Reply:
    """A worker's answer: the job's `value`, or the `error` that it raised.

    If the worker cannot do this job, though another may be able to, `lacks` says why.
    """

    value: Any = None
    error: Exception | None = None
    lacks: str | None = None
    arithmetic: str = ""


def do_job(job_module: str, expected: dict[str, str], marks: list[Mark], job: bytes, limit_s: float) -> bytes:
    """Runs on a worker: checks its software and its view of the files, does the job and pickles the `Reply`.

    It raises only if the worker is unfit for any job. The error is then of a built-in type, which any version
    of the code can unpickle.
    """
    with _ONE_AT_A_TIME, _ending_the_process_after(limit_s):
        if found := differences(job_module, expected):
            raise RuntimeError(f"it has {'; '.join(found)}")
        keep_process_to_one_core()
        if not (lacks := unseen(marks)):
            reply = _attempt(job)
            lacks = unseen(marks)  # A mount can go while the job reads.
        return pickle.dumps(Reply(lacks=lacks), pickle.HIGHEST_PROTOCOL) if lacks else reply


@contextmanager
def _ending_the_process_after(limit_s: float) -> Iterator[None]:
    """Nothing else stops a hung thread. Its stack goes to the log, and Dask's nanny starts a new worker."""
    faulthandler.dump_traceback_later(limit_s, exit=True, file=_STANDARD_ERROR)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def _attempt(job: bytes) -> bytes:
    try:
        reply = Reply(on_one_thread(pickle.loads(job)), arithmetic=arithmetic())
        return pickle.dumps(reply, pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        # Unless it is bad input, a BasewatchError in a job means that this worker lacks a secret or
        # certificate, which another worker may have.
        if isinstance(error, BasewatchError) and not isinstance(error, InputError):
            return pickle.dumps(Reply(lacks=f"finds that {error}"))
        return pickle.dumps(Reply(error=_portable(error)))


def _portable(error: Exception) -> Exception:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return WorkerError(repr(error))
