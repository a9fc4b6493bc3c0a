"""Reading ahead on threads, so that one turbine with a backlog can use the other cores.

A worker process does not read ahead, because other turbines are using those cores.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import repeat
from typing import TypeVar

from basewatch.workers.cores import all_cores

Item = TypeVar("Item")
Result = TypeVar("Result")

_THREADS = 2
"""Enough to keep up with the thread that takes their results. Each holds a record in memory."""
_ITEMS_DRAWN = 4


def ahead(prepare: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Callable[[], Result]]:
    """Prepares the next few items on threads, while the caller works on the present one.

    For each item in turn, it yields a call that returns or raises what `prepare` did. `prepare` must be pure.
    """
    calls = (partial(prepare, item) for item in items)
    return _begun(calls, _THREADS, _THREADS) if len(items) > 1 and _cores_to_spare() else calls


def drawn_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items and any error after them, drawn a few ahead on a thread. No item may be None."""
    if not _cores_to_spare():
        return items
    calls = _begun(repeat(lambda: next(items, None)), 1, _ITEMS_DRAWN)
    return iter(lambda: next(calls)(), None)


def _cores_to_spare() -> bool:
    """`keep_process_to_one_core` sets this variable, and so may a user."""
    return os.environ.get("OMP_NUM_THREADS") != "1" and all_cores() > 1


def _begun(calls: Iterable[Callable[[], Result]], threads: int, lead: int) -> Iterator[Callable[[], Result]]:
    pool = ThreadPoolExecutor(threads)
    begun: deque[Callable[[], Result]] = deque()
    try:
        for call in calls:
            begun.append(pool.submit(call).result)
            if len(begun) > lead:
                yield begun.popleft()
        while begun:
            yield begun.popleft()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
