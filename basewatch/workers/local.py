"""Running turbines side by side.

A task is a generator in the coordinator. It yields jobs, which are pure and can be pickled, and is sent each
job's result or thrown its exception. So only jobs leave this process, and only tasks write.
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
        return str(self)  # Tasks quote an error that is not their job's own, and this one explains itself.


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
            while waiting and len(ready) + len(running) < self._room():
                resume(waiting.popleft(), lambda: None)
            if len(ready) == 1 and not running and self._does_itself():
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

    def _room(self) -> int:
        return self._count

    def _does_itself(self) -> bool:
        """Whether a lone job is done in this process."""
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
    """End with the coordinator, even when it is killed, and without a traceback on Ctrl-C."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
