"""`basewatch serve` as a process of its own."""

import json
import os
import socket
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from basewatch import capacity_history, load_farm
from basewatch.ledger.locks import run_lock
from tests.benchmarks.service_kills import Trial
from tests.live_farm import EAGER, Service, from_files, from_mqtt, moments, status_of, write_farm

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the tests stop the service with SIGTERM")

PATCHY = {"stale_data": {"watch": False}}


def test_a_life_of_the_service(new_farm, webhook, cli):
    name, notify = 'T "1",\nx', [{"name": "hook", "url_file": "url"}]
    farm = new_farm({name: from_files()}, notify=notify, alerts=PATCHY)
    (farm.folder / "url").write_text(f"{webhook.url}/s3cret")
    moments(600, 1200).to_file(farm.folder / "records/1.csv")
    webhook.down.add("/s3cret")
    with Service(farm) as service:
        service.until(
            lambda: service.metrics().get(("basewatch_outcomes_total", "notify", "incomplete"), 0) > 1
        )
        assert service.get("/healthz").status == 503
        assert "notify hook" in service.health()["problems"]["notify"][0]
        assert service.metrics()["basewatch_notices_waiting", "hook"] == 1
        webhook.down.clear()
        service.until(lambda: service.health()["status"] == "ok")
        assert len(webhook.received["/s3cret"]) == 1
        capacity = service.metrics()["basewatch_turbine_capacity_mnm", name]
        assert capacity == status_of(farm, name)["capacity_mnm"]
        for command in ["serve"], ["restore", next((farm.folder / "backups").iterdir())]:
            refused = cli(command[0], farm.path, *command[1:])
            assert (refused.status, "serve` is running" in refused.err) == (1, True)

        farm.path.write_text("turbines = [")
        service.until(lambda: "farm file" in service.health()["problems"])
        write_farm(farm.folder, {name: from_files(), "T2": from_files()}, notify=notify)
        report = farm.folder / "reports/status.json"
        service.until(
            lambda: [t["samples"] for t in json.loads(report.read_text())["turbines"]] == [600, 600]
        )
        service.until(report.with_name("turbine-T2.html").exists)
        assert service.stop() == 0
    assert (service.log[-1]["event"], service.strays) == ("stopped", [])
    assert len(service.events("problem", part="notify")) == 1
    assert "T2" in report.with_suffix(".txt").read_text()
    written = [path for path in farm.folder.rglob("*") if path.is_file() and path.name != "url"]
    assert "s3cret" not in json.dumps(service.log)
    assert [path.name for path in written if b"s3cret" in path.read_bytes()] == ["password"]


def test_it_waits_for_a_manual_run_and_stops_cleanly_in_a_backlog(new_farm, cli):
    farm = new_farm({f"T{n}": from_files() for n in range(50)})
    moments(0, 600).to_file(farm.folder / "records/1.csv")
    with Service(farm) as service:
        with run_lock(farm.ledger_path):
            service.until(lambda: service.events("skipped"))
            assert status_of(farm, "T0")["samples"] == 0
        service.until(lambda: capacity_history(farm, "T0"))
        assert "another run is at work" in cli("run", farm.path).err
        assert service.stop() == 0
    assert (status_of(farm, "T49")["samples"], service.events("problem"), service.strays) == (0, [], [])


@contextmanager
def full_disk(service, folder):
    """Every write fails. With BASEWATCH_SMALL_DISK, a folder on a small disk, that disk is really filled."""
    if os.environ.get("BASEWATCH_SMALL_DISK"):
        with (folder / "filler").open("wb", buffering=0) as filler, pytest.raises(OSError, match="No space"):
            while True:
                filler.write(bytes(4096))
        yield
        (folder / "filler").unlink()
    else:
        process = psutil.Process(service.process.pid)
        usual = process.rlimit(psutil.RLIMIT_FSIZE)
        process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
        yield
        process.rlimit(psutil.RLIMIT_FSIZE, usual)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit another process's files")
@pytest.mark.long
def test_a_full_disk_is_announced_and_loses_no_message(new_farm, broker, webhook):
    place = Path(os.environ.get("BASEWATCH_SMALL_DISK", "")) / "farm"
    notify, schedule = [{"name": "hook", "url": webhook.url}], EAGER | {"backup_hours": 0.0003}
    farm = new_farm({"T1": from_mqtt(broker.url, "T1")}, place, notify=notify, service=schedule)
    messages = moments(0, 1200).messages(20)

    def titles():
        return [notice["title"] for notice in webhook.received.get("/", [])]

    with Service(farm) as service:
        service.until(lambda: service.events("subscribed"))
        broker.publish("T1", messages[:20])
        service.until(lambda: status_of(farm, "T1")["samples"] == 400)
        with full_disk(service, farm.folder):
            broker.publish("T1", messages[20:])
            service.until(lambda: "[warning] Wind farm: monitoring has stopped" in titles())
            service.until(
                lambda: service.health()["problems"].keys() >= {"run", "mqtt T1", "report", "backup"}
            )
            for part in "run", "mqtt T1":
                assert "Check the disk's free space" in service.events("problem", part=part)[0]["message"]
        service.until(lambda: status_of(farm, "T1")["samples"] == 1200)
        service.until(lambda: service.health()["status"] == "ok")
    assert titles().count("[warning] Wind farm: monitoring has stopped") == 1
    assert service.strays == []


@pytest.mark.long
def test_a_few_kills_change_nothing(new_farm, influx, database, broker, webhook):
    trial = Trial(new_farm, influx, database, broker, webhook)
    trial.run(kills=3, seed=1)
    assert trial.differences() == []


def test_a_port_in_use_is_bad_input(new_farm, cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        farm = new_farm({"T1": from_files()}, service=EAGER | {"listen": address})
        done = cli("serve", farm.path)
    assert (done.status, f"cannot listen on {address}" in done.err) == (2, True)


def test_it_listens_on_loopback_unless_told_otherwise(site):
    assert load_farm(site.folder).file.service.listen.startswith("127.0.0.1:")
