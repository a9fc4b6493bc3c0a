"""Reads a file in a process whose time and memory are capped."""

import resource
import signal
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ingest import ReadError, ReadOptions, open_record

SECONDS = 10
ADDRESS_BYTES = 4 << 30
RESIDENT_KB = 600_000


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_BYTES, ADDRESS_BYTES))


@contextmanager
def capped():
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        # A reader may have turned a MemoryError into a refusal.
        status = Path("/proc/self/status").read_text()
        assert int(status.partition("VmHWM:")[2].split()[0]) < RESIDENT_KB


def outcome(path, names, finished):
    """Whether the file was read. A refusal must name it, and any other error is raised."""
    try:
        with capped():
            chunks = list(open_record(path, ReadOptions(finished=finished)).chunks(names))
    except ReadError as error:
        assert str(path.with_suffix("")) in str(error)
        return False
    times = np.concatenate([np.empty(0, np.int64), *(chunk.times_ns for chunk in chunks)])
    assert (times[1:] > times[:-1]).all()
    assert not any(np.isinf(chunk.values).any() for chunk in chunks)
    return True
