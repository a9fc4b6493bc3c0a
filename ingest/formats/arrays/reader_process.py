"""Runs a library in a process of its own, so that a file that crashes it or makes it loop is only refused.

A process is kept for the next file, and ends when its parent does. It is no defence against a file that was
built to exploit the library.
"""

import atexit
import errno
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any, TypeVar

from ingest.errors import ReadError
from ingest.limits import MAX_EXPANSION, READER_BYTES, READER_SECONDS, READER_SECONDS_PER_MB

_Item = TypeVar("_Item")
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMEXPR_NUM_THREADS"), "1")
# The idle processes of each parent. A forked parent must not share those that it has inherited.
_idle: dict[int, list["subprocess.Popen[bytes]"]] = {}


class LibraryFailure(Exception):
    """The library raised an error of its own, crashed, or passed a limit."""


class _Crash(Exception):
    """The reader process died."""


def in_reader_process(work: Callable[..., Iterator[_Item]], path: Path, *args: object) -> Iterator[_Item]:
    """What `work(path, *args)` yields. Raises its ReadError, or LibraryFailure for anything else."""
    size = path.stat().st_size
    limits = READER_SECONDS + READER_SECONDS_PER_MB * size / 1e6, READER_BYTES + MAX_EXPANSION * size
    request, done = (limits, work, path.absolute(), args), 0
    if used := _idle_process():
        # An earlier file may have harmed this process, so a crash is tried again in a new one.
        with suppress(_Crash):
            for item in _replies(used, request, path):
                done += 1
                yield item
            return
    try:
        yield from islice(_replies(_new_process(), request, path), done, None)
    except _Crash:
        raise LibraryFailure("it crashed its reader") from None


def _replies(process: "subprocess.Popen[bytes]", request: object, path: Path) -> Iterator[Any]:
    assert process.stdin and process.stdout
    kind = "item"
    try:
        _send(process.stdin, request)
        while kind == "item":
            kind, value = pickle.load(process.stdout)
            if kind == "item":
                yield value
    except (EOFError, OSError, pickle.UnpicklingError):
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
        if sys.platform != "win32":
            if process.returncode == -signal.SIGPROF:
                raise LibraryFailure("it kept its reader busy for too long") from None
            if process.returncode in (-signal.SIGKILL, -signal.SIGTERM, -signal.SIGHUP):
                raise OSError("the process that read it was stopped") from None
        raise _Crash from None
    finally:
        if kind in ("item", "exhausted"):
            _stop(process)
        else:
            _idle.setdefault(os.getpid(), []).append(process)
    if kind == "refused":
        error_type, problem = value
        raise error_type(problem, path)
    if kind == "unreachable":
        raise OSError(*value)
    if kind != "done":
        raise LibraryFailure(value)


def _idle_process() -> "subprocess.Popen[bytes] | None":
    with suppress(KeyError, IndexError):
        while (process := _idle[os.getpid()].pop()).poll() is not None:
            _stop(process)
        return process
    return None


def _new_process() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _START, *(str(Path(entry).absolute()) for entry in sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD,
    )


def _stop(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), process:
        process.kill()


@atexit.register
def _stop_idle() -> None:
    for process in _idle.pop(os.getpid(), []):
        _stop(process)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve() -> None:
    """The reader process: answers each request with its items, and then with how it ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not mix with the replies.
    requests = os.fdopen(0, "rb")
    while requests.peek(1):
        (seconds, memory), work, path, args = pickle.load(requests)
        _limit_memory(memory)
        items, kind = work(path, *args), "item"
        while kind == "item":
            _limit_time(seconds)
            kind, value = _next_reply(items)
            _limit_time(0)
            _send(replies, (kind, value))


def _next_reply(items: Iterator[object]) -> tuple[str, Any]:
    try:
        return "item", next(items)
    except StopIteration:
        return "done", None
    except ReadError as error:
        return "refused", (type(error), error.problem)
    except MemoryError:
        return "exhausted", "it needs far more memory than a file of its size can"
    except Exception as error:  # The libraries meet damage with errors of many types.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            return "unreachable", (error.errno, error.strerror)
        return "failed", str(error) or type(error).__name__


def _limit_time(seconds: float) -> None:
    """Ends this process after so long, even inside a library. Zero lifts the limit."""
    if sys.platform != "win32":  # Processor time, so that a busy machine refuses no file.
        signal.setitimer(signal.ITIMER_PROF, seconds)
    elif seconds:
        faulthandler.dump_traceback_later(10 * seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()


def _limit_memory(size: int) -> None:
    """Lets this process take so many bytes more than it has now."""
    if sys.platform == "linux":
        import resource

        size += int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (size if hard < 0 else min(size, hard), hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
