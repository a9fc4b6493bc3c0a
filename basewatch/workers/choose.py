"""Choosing between this machine's cores and a cluster."""

import re

from basewatch.config.service import split_address
from basewatch.errors import InputError
from basewatch.workers.local import Progress, Workers


def open_workers(
    count: int, scheduler: str | None, job_module: str, progress: Progress | None = None
) -> Workers:
    """Up to `count` local processes, or the Dask cluster at `scheduler`. The caller must close them.

    `job_module` names a module that imports all the code which the jobs run. Raises InputError if the cluster
    cannot be used.
    """
    if scheduler is None:
        return Workers(max(1, count))
    address = _checked(scheduler)
    try:
        from basewatch.workers.cluster import ClusterWorkers
    except ImportError as error:
        raise InputError(f"--scheduler needs Dask. In a clone, run pip install '.[dask]' ({error})") from None
    except Exception as error:  # It reads its configuration when it is imported.
        raise InputError(f"--scheduler: Dask cannot start: {error}") from None
    if progress:
        progress(f"Connecting to {address}")
    return ClusterWorkers(max(1, count), address, job_module)


def _checked(scheduler: str) -> str:
    address = scheduler.strip().removesuffix("/")
    try:
        _, port = split_address(re.sub(r"^(tcp|tls)://", "", address).replace("_", "-"))
    except ValueError:
        port = 0
    if not port:
        raise InputError("--scheduler should look like tcp://host:8786 or tls://host:8786")
    return address
