"""How many jobs this machine has room for, and keeping each of them to one core."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import TypeVar

from threadpoolctl import ThreadpoolController

PROCESS_BYTES = 512 * 2**20
"""The memory set aside for each worker, and for the coordinator."""

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_Result = TypeVar("_Result")


def all_cores(root: Path = Path("/")) -> int:
    """The cores that this process may use, within a container's or a service's CPU quota and memory."""
    affinity = getattr(os, "sched_getaffinity", None)
    # Windows allows a pool no more than 61.
    cores = len(affinity(0)) if affinity else min(os.cpu_count() or 1, 61)
    quotas = [math.ceil(quota) for quota in _cpu_quotas(root)]
    return max(1, min(cores, *quotas, usable_memory(root) // PROCESS_BYTES - 1))


def usable_memory(root: Path = Path("/")) -> int:
    """The bytes of memory that this process may use. If the system does not tell, there is no limit."""
    limits = [sys.maxsize]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for group in _control_groups(root, "memory"):
        for name in "memory.max", "memory.high", "memory.limit_in_bytes":
            limits += _numbers(group / name)
    return min(limit for limit in limits if limit > 0)


def on_one_thread(job: Callable[[], _Result]) -> _Result:
    """Runs a job with one BLAS thread.

    Other turbines are using the other cores, and the rounding of sums must not depend on the number of cores.
    """
    with _thread_pools(len(sys.modules)).limit(limits=1):
        return job()


def keep_process_to_one_core() -> None:
    """Keeps a worker process to one core. Libraries that it has yet to load then start no threads at all."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    if arrow := sys.modules.get("pyarrow"):
        arrow.set_cpu_count(1)


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> ThreadpoolController:
    """The loaded libraries' thread pools. The search takes milliseconds, so only an import repeats it."""
    return ThreadpoolController()


def _cpu_quotas(root: Path) -> Iterator[float]:
    for group in _control_groups(root, "cpu"):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            match [number for name in names for number in _numbers(group / name)]:
                case [quota, period] if quota > 0 and period > 0:
                    yield quota / period


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """This process's Linux cgroups, of version 1 or 2, and those above them, whose limits bind it too."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            group = PurePosixPath(name.lstrip("/"))
            mount = root / "sys/fs/cgroup" / (controller if controllers else "")
            yield from (mount / level for level in (group, *group.parents))


def _numbers(path: Path) -> list[int]:
    """The whole numbers in a cgroup's file. There are none if it does not exist, or if it says "max"."""
    try:
        return [int(word) for word in path.read_text().split()]
    except (OSError, ValueError):
        return []
