"""Runs on a real `dask scheduler` and real `dask worker` processes, all on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from itertools import pairwise

import dask.config
import numpy as np
import pytest

from basewatch import InputError, farm_status, load_farm, reassess_farm, run_farm, what_if
from basewatch.demo import past
from basewatch.intake.read_stream import spool_of
from basewatch.ledger.database import open_ledger
from basewatch.ledger.spool import add_samples
from basewatch.pipeline import JOB_MODULE
from basewatch.workers import dispatcher
from basewatch.workers.choose import open_workers
from basewatch.workers.local import WorkerError
from basewatch.workers.shared_files import mark_files, unseen
from ingest.samples import Chunk
from tests.live_farm import Service, from_files, from_influx, from_mqtt, moments, status_of
from tests.servers import PASSWORD, ROOT, DaskScheduler, DaskWorker, certificates, free_port, wait_for
from tests.simulated_farm import RECORDS, assessed, first_years, write_farm
from tests.worker_hooks import busy_for, thread_counts

PATIENCE = "distributed.comm.timeouts.connect"
JOB_TIMEOUT = "basewatch.job-timeout"
FROZEN = pytest.param(
    "scheduler frozen", marks=pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
)
TABLES = ("spans", "windows", "findings", "pieces", "bases", "models", "checkpoints", "assessments")
LOCAL = []
SCALES = {"T1": 1.0, "T2": 1.1, "T3": 0.9}


class Cluster:
    def __init__(self, folder, stack, tls=None):
        self.folder, self._stack, self.workers = folder, stack, []
        self.scheduler = stack.enter_context(DaskScheduler(folder / "scheduler", tls))
        self.address = self.scheduler.address

    def add(self, **options):
        worker = DaskWorker(self.folder / f"worker {len(self.workers)}", self.scheduler, **options)
        self.workers.append(self._stack.enter_context(worker))
        return worker

    def staff(self, count):
        while sum(worker.process.poll() is None for worker in self.workers) < count:
            self.add(HOOKS=str(self.folder), WORKERS_TOKEN=PASSWORD)
        return self

    @contextmanager
    def holding(self, job_name, work):
        """Gives the worker that is in the middle of such a job, and the future of `work`."""
        (self.folder / f"trap-{job_name}").touch()
        with ThreadPoolExecutor(1) as thread:
            future = thread.submit(work)
            wait_for(lambda: future.done() or list(self.folder.glob("held-by-*")))
            assert not future.done(), future.result()
            (held,) = self.folder.glob("held-by-*")
            held.unlink()
            yield next(w for w in self.workers if held.name == f"held-by-{w.process.pid}"), future


@pytest.fixture(scope="module")
def lasting_cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def cluster(lasting_cluster):
    return lasting_cluster.staff(2)


@pytest.fixture
def new_cluster(tmp_path):
    with ExitStack() as stack:
        yield partial(Cluster, tmp_path / "cluster", stack)


@pytest.fixture
def impatient():
    with dask.config.set({PATIENCE: "2s"}):
        yield


@pytest.fixture
def twins(new_farm):
    """The result of a local run, and a farm with the same records that has not been run."""

    def make(name):
        farm = new_farm({id: from_files(id) for id in SCALES}, name)
        for id, scale in SCALES.items():
            for first_s in 0, 900:
                moments(first_s, first_s + 900, scale=scale).to_file(farm.folder / id / f"{first_s}.csv")
        return farm

    if not LOCAL:
        farm = make("local")
        assert run_farm(farm).problems == []
        LOCAL.extend(everything(farm))
    return tuple(LOCAL), make("remote")


def everything(farm):
    with open_ledger(farm.ledger_path) as db:
        found = {
            table: sorted(map(tuple, db.execute(f"SELECT * FROM {table}")), key=repr) for table in TABLES
        }
    assert found["windows"] and found["checkpoints"] and found["assessments"]
    return found, [status | {"last_run": None} for status in farm_status(farm)]


def outcomes(workers, *jobs):
    found = [None] * len(jobs)

    def task(number, job):
        try:
            found[number] = yield job
        except Exception as error:
            found[number] = error

    workers.drive(map(task, range(len(jobs)), jobs))
    return found


def connected(cluster):
    return closing(open_workers(1, cluster.address, JOB_MODULE))


def test_a_cluster_gives_the_local_result_exactly(cluster, twins, cli, monkeypatch):
    local, remote = twins
    remote.ledger_path.unlink()  # So the design is solved on the cluster too.
    monkeypatch.chdir(remote.folder.parent)
    done = cli("run", "remote", "--new-ledger", "--scheduler", cluster.address)
    assert (done.status, "Note" in done.err) == (0, False), done.err
    assert everything(remote) == local
    assert cli("reassess", "remote", "--scheduler", cluster.address).status == 0
    assert everything(remote) == local


@pytest.mark.parametrize(("command", "job"), [(run_farm, "read_files"), (reassess_farm, "replay")])
@pytest.mark.long
def test_so_it_does_when_a_worker_is_killed_in_a_job(cluster, twins, command, job):
    local, remote = twins
    if command is reassess_farm:
        run_farm(remote)
    with cluster.holding(job, partial(command, remote, scheduler=cluster.address)) as (worker, run):
        worker.kill()
    assert run.result().problems == []
    assert everything(remote) == local


@pytest.mark.long
def test_a_forecast_is_the_same_on_a_cluster(cluster, tmp_path, cli):
    farm = write_farm(tmp_path, {"T1": RECORDS})
    assessed(farm, {"T1": first_years(np.random.default_rng(1), past.Site(0.16), 0.1)})
    there = cli(
        "what-if", tmp_path, "--turbine", "T1", "--derate", 10, "--json", "--scheduler", cluster.address
    )
    assert there.json["what_if"] == what_if(farm, "T1", derate_percent=10)["what_if"]
    assert b"_run_ahead" in (cluster.folder / "seen").read_bytes()


def test_no_secret_travels_and_the_spool_stays(cluster, new_farm, influx, database, monkeypatch):
    samples = moments(0, 1200)
    influx.write(database, samples.lines())
    sources = {"T1": from_influx(influx.url, database), "T2": from_mqtt("mqtt://127.0.0.1:1", "loads")}
    del sources["T1"]["token_file"]
    sources["T3"] = sources["T1"] | {"token_env": "OWN_TOKEN"}
    sources["T1"]["token_env"] = "WORKERS_TOKEN"
    hook = {"name": "hook", "url": f"json://user:{PASSWORD}@127.0.0.1:1", "min_level": "critical"}
    local, remote = (new_farm(sources, name, notify=[hook]) for name in ("local", "remote"))
    for farm in local, remote:
        with spool_of(farm, farm.turbine("T2")).opened(create=True) as db:
            add_samples(db, {n: Chunk(samples.times_ns, v[:, None]) for n, v in samples.columns.items()}, 0)
    for variable in "WORKERS_TOKEN", "OWN_TOKEN":
        monkeypatch.setenv(variable, PASSWORD)
    assert run_farm(local).problems == []
    (problem,) = run_farm(remote, scheduler=cluster.address).problems
    assert problem.startswith("T3: no worker can do it: the worker tcp://127.0.0.1:")
    assert problem.endswith("finds that the environment variable OWN_TOKEN is not set")
    assert everything(remote)[1][:2] == everything(local)[1][:2]
    assert [status["samples"] for status in farm_status(remote)] == [1200, 1200, 0]
    seen = (cluster.folder / "seen").read_bytes()
    assert b"WORKERS_TOKEN" in seen and PASSWORD.encode() not in seen and b"Spool" not in seen


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_files_that_workers_cannot_see_are_not_rejected(cluster, twins, monkeypatch):
    local, remote = twins
    monkeypatch.chdir(remote.folder)
    only_here = load_farm("/proc/self/cwd")  # Each process has its own.
    problems = run_farm(only_here, scheduler=cluster.address).problems
    assert len(problems) == 3 and "cannot read /proc/self/cwd/T1/0.csv: No such file" in sorted(problems)[0]
    assert all(status["level"] != "ok" for status in farm_status(remote))
    with open_ledger(remote.ledger_path) as db:
        assert db.execute("SELECT * FROM rejections").fetchall() == []
    assert run_farm(remote, scheduler=cluster.address).problems == []
    assert everything(remote)[0] == local[0]


def test_a_worker_may_see_more_of_a_file_but_nothing_else(tmp_path):
    data, header, content = tmp_path / "a.dat", tmp_path / "a.sel", b"0123456789" * 2000
    data.write_bytes(content)
    header.touch()
    marks = mark_files([data, tmp_path, tmp_path / "gone"])
    for seen, fault in (content + b"0", ""), (content[:-1], "other"), (content[:-1] + b"x", "other"):
        data.write_bytes(seen)
        assert fault in unseen(marks) if fault else unseen(marks) is None
    data.write_bytes(content)
    os.utime(data, (0, 0))
    assert "older copy" in unseen(marks)
    data.touch()
    header.unlink()
    assert f"cannot read {header}" in unseen(marks)


@pytest.mark.skipif(sys.platform == "win32", reason="stops the service with SIGTERM")
def test_the_service_runs_on_a_cluster(cluster, twins, monkeypatch):
    local, remote = twins
    start = subprocess.Popen
    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "Popen", lambda c, **k: start([*c, "--scheduler", cluster.address], **k))
        service = Service(remote)
    with service:
        service.until(lambda: service.events("done", part="assess"))
        assert (service.stop(), service.strays) == (0, [])
    assert everything(remote)[0] == local[0]
    assert str(remote.folder.parent.name).encode() in (cluster.folder / "seen").read_bytes()


def test_a_job_that_kills_its_workers_fails_alone(cluster, monkeypatch):
    monkeypatch.setattr(dispatcher, "DEATHS_ALLOWED", 2)
    cluster.staff(3)
    with connected(cluster) as workers:
        killer, *others = outcomes(workers, partial(os._exit, 1), partial(int, "x"), *[thread_counts] * 4)
    assert isinstance(killer, WorkerError) and "2 workers died" in str(killer)
    assert isinstance(others[0], ValueError) and others[1:] == [{1}] * 4


def test_a_job_that_hangs_fails_its_turbine_alone_and_ends_its_worker(cluster, twins):
    local, remote = twins
    late = remote.folder / "T1" / "900.csv"
    aside = late.rename(remote.folder / "aside")
    assert run_farm(remote).problems == []  # So that no sound job is left to be slow.
    aside.rename(late)
    work = partial(run_farm, remote, scheduler=cluster.address)
    with connected(cluster) as workers:  # Nor a worker for loading its code.
        outcomes(workers, *[partial(busy_for, 0.3)] * 3)
    with dask.config.set({JOB_TIMEOUT: "3s"}), cluster.holding("read_files", work) as (worker, run):
        (problem,) = run.result().problems
    assert problem.startswith("T1") and f"given up after 3 s on the worker {worker.address}" in problem
    assert [status["id"] for status in farm_status(remote) if "source_failed" in status["open_alerts"]] == [
        "T1"
    ]
    worker.process.wait(30)
    assert "in watched" in (worker.folder / "log").read_text()
    assert run_farm(remote).problems == []
    assert everything(remote)[0]["windows"] == local[0]["windows"]


@pytest.mark.parametrize("limit", ["soon", "", 0, "-1h", "nan", "1e30s", None])
def test_an_unusable_time_limit_is_refused(limit):
    with dask.config.set({JOB_TIMEOUT: limit}), pytest.raises(InputError, match="from 1s to 30d"):
        open_workers(1, "127.0.0.1:1", JOB_MODULE)


@pytest.mark.parametrize("fault", ["workers killed", "scheduler killed", FROZEN])
def test_a_lost_cluster_ends_the_run_and_the_next_goes_on(new_cluster, twins, impatient, capfd, fault):
    (local, remote), cluster = twins, new_cluster().staff(1)
    with cluster.holding("replay", partial(run_farm, remote, scheduler=cluster.address)) as (worker, run):
        victim = worker if "workers" in fault else cluster.scheduler
        if "frozen" in fault:
            victim.process.send_signal(signal.SIGSTOP)
        else:
            victim.process.kill()
    cause = "has had no worker for 2 s" if "workers" in fault else "was lost"
    assert sorted(problem[:2] for problem in run.result().problems if cause in problem) == list(SCALES)
    assert all(status["level"] != "ok" and not status["capacity_mnm"] for status in farm_status(remote))
    assert all(status["open_alerts"] for status in farm_status(remote))
    assert status_of(remote, "T1")["samples"] == 1800
    assert capfd.readouterr().err == ""
    assert run_farm(remote).problems == []
    assert everything(remote) == local


def test_only_workers_with_the_same_software_are_used_whenever_they_join(new_cluster, tmp_path):
    other = tmp_path / "other"
    for package in "alerts", "assessment", "basewatch", "counting", "ingest":
        shutil.copytree(ROOT / package, other / package)
    with (other / "assessment/errors.py").open("a") as source:
        source.write("CHANGED = True\n")
    older = tmp_path / "older"
    (older / "scipy-1.0.dist-info").mkdir(parents=True)
    (older / "scipy-1.0.dist-info/METADATA").write_text("Name: scipy\nVersion: 1.0\n")
    cluster = new_cluster()
    first = cluster.add(PYTHONPATH=os.pathsep.join([str(other), str(ROOT)]))
    with pytest.raises(
        InputError, match=rf"same software .* {first.address}: it has basewatch code \w+, not"
    ):
        connected(cluster)
    first.kill()
    matching = cluster.add(threads=2)
    with connected(cluster) as workers:
        late = [cluster.add(PYTHONPATH=os.pathsep.join([str(older), str(ROOT)])), cluster.add()]
        pids = set()

        def all_were_tried():
            found = sorted(outcomes(workers, *[partial(busy_for, 0.1)] * 6))
            assert all(one[0] != next[0] or one[2] <= next[1] for one, next in pairwise(found))
            pids.update(pid for pid, _, _ in found)
            return len(workers.notes) > 1 and len(pids) > 1

        wait_for(all_were_tried)
    assert pids == {matching.process.pid, late[1].process.pid}
    assert (
        "--nthreads 1" in workers.notes[0]
        and f"{late[0].address} was NOT USED, as it has scipy 1.0, not" in workers.notes[1]
    )


def test_tls_comes_from_dasks_configuration(new_cluster, tmp_path, impatient):
    def trusting(authority, certificate):
        files = {"ca-file": authority, "client.cert": certificate}
        return dask.config.set({f"distributed.comm.tls.{key}": str(path) for key, path in files.items()})

    own = certificates(tmp_path)
    cluster = new_cluster(own)
    worker = cluster.add()
    with trusting(*own), connected(cluster) as workers:
        assert outcomes(workers, os.getpid) == [worker.process.pid]
    with pytest.raises(InputError, match="has no certificates"):
        connected(cluster)
    foreign = certificates(cluster.folder)
    for files in foreign, (own[0], foreign[1]):
        with trusting(*files), pytest.raises(InputError, match="cannot connect"):
            connected(cluster)


def test_a_cluster_that_cannot_be_used_changes_nothing(site, cli, new_cluster, impatient):
    site.record("a.csv")
    before = sorted(site.folder.rglob("*"))
    with socket.create_server(("127.0.0.1", 0)) as mute:
        for command, address, cause in [
            *(("run", bad, "should look like") for bad in ("", "host", "http://a:1", "a:99999", "a:b@c:1")),
            ("run", f"127.0.0.1:{free_port()}", "cannot connect"),
            ("reassess", f"127.0.0.1:{mute.getsockname()[1]}", "cannot connect"),
            ("run", new_cluster().address, "has had no worker"),
            ("serve", "host", "should look like"),
        ]:
            done = cli(command, site.folder, "--scheduler", address)
            assert (done.status, cause in done.err) == (2, True), done.err
    assert [path for path in sorted(site.folder.rglob("*")) if path.suffix != ".lock"] == before


def test_dask_is_needed_only_for_a_cluster(site):
    script = f"""if True:
        import sys
        import basewatch.service.serve, basewatch.pipeline.what_if
        from basewatch.cli import main
        assert not {{"dask", "distributed"}} & sys.modules.keys()
        sys.modules["distributed"] = None
        main(["run", {str(site.folder)!r}, "--scheduler", "127.0.0.1:1"])"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, "pip install '.[dask]'" in done.stderr) == (2, True), done.stderr
