"""Using the other cores while one turbine works through a backlog."""

import multiprocessing
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from basewatch.pipeline.workers import all_cores

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 2
"""They keep up with the thread that takes their results, and each holds a record in memory."""


def ahead(prepare: Callable[[Item], Result], items: Sequence[Item]) -> Generator[Callable[[], Result]]:
    """For each item in turn, a call that returns or raises what `prepare` does, which must be pure.

    Threads prepare the next few meanwhile, except in a worker process, where other turbines have the cores.
    """
    if len(items) < 2 or all_cores() < 2 or multiprocessing.parent_process():
        yield from (partial(prepare, item) for item in items)
        return
    threads = ThreadPoolExecutor(_MOST_THREADS)
    begun: deque[Callable[[], Result]] = deque()
    try:
        for item in items:
            begun.append(threads.submit(prepare, item).result)
            if len(begun) > _MOST_THREADS:
                yield begun.popleft()
        while begun:
            yield begun.popleft()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
