import math
import os
import time
from contextlib import closing
from functools import partial

import pytest

from basewatch.workers.cores import PROCESS_BYTES, all_cores
from basewatch.workers.local import Workers
from tests.worker_hooks import thread_counts


def outcomes(count, *jobs_by_task):
    results = [[] for _ in jobs_by_task]

    def task(jobs, found):
        for job in jobs:
            try:
                found.append((yield job))
            except Exception as error:
                found.append(type(error).__name__)

    with closing(Workers(count)) as workers:
        workers.drive(map(task, jobs_by_task, results))
    return results


@pytest.mark.parametrize(("count", "tasks"), [(1, [[os.getpid], [os.getpid]]), (2, [[], [os.getpid], []])])
def test_no_process_is_started_for_one_job_at_a_time(count, tasks):
    assert {pid for found in outcomes(count, *tasks) for pid in found} == {os.getpid()}


def test_a_job_that_raises_or_ends_its_process_stops_no_other():
    root = partial(math.sqrt, 9)
    found = outcomes(2, [partial(os._exit, 1), root], [os.getpid, root], [partial(math.sqrt, -1), root])
    assert found[0] == ["WorkerError", 3]
    assert found[1][0] != os.getpid()
    assert [found[1][1], *found[2]] == [3, "ValueError", 3]


def test_a_follower_waits_for_its_own_task_and_for_no_other():
    log = []

    def task(name, jobs):
        log.append(f"{name} begins")
        for _ in range(jobs):
            yield os.getpid
        log.append(f"{name} ends")

    def until_the_follower_ends():
        deadline = time.monotonic() + 60
        while "follower ends" not in log and time.monotonic() < deadline:
            yield os.getpid
        log.append("other ends")

    leader = task("leader", 3)
    with closing(Workers(2)) as workers:
        workers.drive([leader, until_the_follower_ends()], {leader: [task("follower", 1)]})
    assert log == ["leader begins", "leader ends", "follower begins", "follower ends", "other ends"]


def test_a_worker_computes_on_one_thread_whatever_the_environment_says(monkeypatch):
    for variable in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS":
        monkeypatch.setenv(variable, "8")
    assert outcomes(2, [thread_counts], [thread_counts]) == [[{1}], [{1}]]


@pytest.mark.parametrize(
    ("groups", "limits", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/a.slice/b", {"a.slice/cpu.max": "400000 100000", "a.slice/b/cpu.max": "800000 100000"}, 4),
        ("4:cpu,cpuacct:/docker/1f", {"cpu/cpu.cfs_quota_us": 200000, "cpu/cpu.cfs_period_us": 100000}, 2),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
        ("0::/", {"memory.max": 6 * PROCESS_BYTES}, 5),
        ("3:memory:/", {"memory/memory.limit_in_bytes": PROCESS_BYTES // 2}, 1),
        ("nonsense", {"cpu.max": ""}, 64),
    ],
)
def test_all_cores_keeps_within_the_control_group(tmp_path, monkeypatch, groups, limits, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": 2**28, "SC_PAGE_SIZE": 4096}.get, raising=False)
    files = {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert all_cores(tmp_path) == cores
