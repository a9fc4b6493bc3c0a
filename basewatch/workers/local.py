"""Running turbines side by side, in processes on this machine.

The main process is the coordinator. A task is a generator that runs there. It yields jobs, which are pure and
can be pickled, and is sent each job's result or thrown its exception. So only jobs leave the coordinator, and
only tasks write to the ledger.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from functools import partial
from typing import Any

from basewatch.errors import BasewatchError
from basewatch.workers.cores import keep_process_to_one_core, on_one_thread

Job = Callable[[], Any]
Task = Generator[Job, Any, None]
Progress = Callable[[str], None]

_LOOK_FOR_ROOM_S = 0.5


class WorkerError(BasewatchError):
    """A job got no result, for a reason that lies with the workers. Another run may succeed."""

    def __repr__(self) -> str:
        # Tasks report an unexpected error by its repr. This one needs no type name to explain it.
        return str(self)


class Workers:
    """Up to `count` processes, started only once there are two jobs to do at the same time."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: ProcessPoolExecutor | None = None

    @property
    def notes(self) -> list[str]:
        """What the user should know about the workers."""
        return []

    def close(self) -> None:
        self._close_pool()

    def drive(self, tasks: Iterable[Task], followers: Mapping[Task, Iterable[Task]] | None = None) -> None:
        """Run all tasks to their end, with no more of them under way than there is room for.

        A task's `followers` join the queue once it has ended.
        """
        waiting = deque(tasks)
        ready: list[tuple[Task, Job]] = []
        running: dict[Future[Any], tuple[Task, Job]] = {}

        def resume(task: Task, outcome: Callable[[], Any]) -> None:
            try:
                ready.append((task, _next_job(task, outcome)))
            except StopIteration:
                waiting.extend((followers or {}).get(task, ()))

        while waiting or ready or running:
            while waiting and len(ready) + len(running) < self._task_limit():
                resume(waiting.popleft(), lambda: None)
            if len(ready) == 1 and not running and self._runs_lone_job_here():
                task, job = ready.pop()
                resume(task, partial(on_one_thread, job))
                continue
            running |= {self._submit(job): (task, job) for task, job in ready}
            ready.clear()
            for future in wait(running, _LOOK_FOR_ROOM_S, FIRST_COMPLETED).done:
                task, job = running.pop(future)
                # A dying worker takes all running jobs with it. Alone, each shows whether it was the cause.
                lost = isinstance(future.exception(), BrokenExecutor)
                resume(task, partial(_run_alone, job) if lost else future.result)

    def _task_limit(self) -> int:
        """How many tasks may be under way at once."""
        return self._count

    def _runs_lone_job_here(self) -> bool:
        """Whether a job runs in the coordinator when there is no other job to do."""
        return self._pool is None

    def _close_pool(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def _submit(self, job: Job) -> Future[Any]:
        if self._pool:
            try:
                return self._pool.submit(on_one_thread, job)
            except BrokenExecutor:
                self._close_pool()
        self._pool = _new_pool(self._count)
        return self._pool.submit(on_one_thread, job)


def _next_job(task: Task, outcome: Callable[[], Any]) -> Job:
    try:
        resume = partial(task.send, outcome())
    except Exception as error:
        resume = partial(task.throw, error)
    return resume()


def _run_alone(job: Job) -> Any:
    with _new_pool(1) as pool:
        try:
            return pool.submit(on_one_thread, job).result()
        except BrokenExecutor:
            raise WorkerError("its worker process died twice. It may need more memory") from None


def _new_pool(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_start_worker)


def _start_worker() -> None:
    keep_process_to_one_core()
    _follow_parent()


def _follow_parent() -> None:
    """Makes this worker end with the coordinator, even one that is killed, and quietly on Ctrl-C."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
