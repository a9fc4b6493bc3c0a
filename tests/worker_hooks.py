"""Jobs for the tests of workers, and what a Dask worker loads so that a test can catch it in the act."""

import os
import pickle
import time
from contextlib import suppress
from pathlib import Path

from threadpoolctl import threadpool_info


def dask_setup(_worker):
    """In the folder $HOOKS, jobs are recorded in `seen`, and the first that `trap` names is held for good."""
    if not (folder := os.environ.get("HOOKS")):
        return
    from basewatch.workers import envelope

    folder, run = Path(folder), envelope.on_one_thread

    def watched(job):
        with (folder / "seen").open("ab") as seen:
            seen.write(pickle.dumps(job))
        with suppress(FileNotFoundError, AttributeError):
            (folder / f"trap-{job.func.__name__}").rename(folder / f"held-by-{os.getpid()}")
            time.sleep(3600)
        return run(job)

    envelope.on_one_thread = watched


def thread_counts():
    import pyarrow
    import scipy.linalg  # noqa: F401

    return {pool["num_threads"] for pool in threadpool_info()} | {pyarrow.cpu_count()}


def busy_for(seconds):
    began = time.time()
    time.sleep(seconds)
    return os.getpid(), began, time.time()
