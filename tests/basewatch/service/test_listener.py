"""Turbines that share a connection to a real mosquitto."""

import hashlib
import json
import os
import subprocess
import sys
from contextlib import ExitStack
from threading import Event

import pytest

from basewatch.intake.read_stream import spool_folder, spool_of
from basewatch.ledger.mqtt_register import MqttRegister
from basewatch.service import listener
from ingest.streams.mqtt import Session, connected
from tests.live_farm import from_mqtt, listening, moments, received, write_farm
from tests.servers import PASSWORD, ROOT, USER, Mosquitto, find_program, wait_for

MESSAGES = moments(0, 100).messages(1)


def spooled(farm):
    """The number of samples in each turbine's spool."""
    return {t.id: len(spool_of(farm, t).read(["my"], 0, 2**62)[0].times_ns) for t in farm.turbines}


def clients_on_record(farm):
    return {one.client_id for one in MqttRegister(spool_folder(farm) / "register.sqlite").subscriptions()}


def kept_by(broker, client_id):
    """The topics of the messages that wait for a client, or None if the broker has no such session."""
    topics = []
    with connected(Session(broker.url, client_id), lambda topic, _: topics.append(topic), Event()) as visit:
        if visit.resumed:
            visit.receive_until_quiet()
    return topics if visit.resumed else None


@pytest.mark.skipif(sys.platform == "win32", reason="sets a limit on open files")
def test_250_turbines_get_their_own_messages_within_1024_open_files(broker, tmp_path):
    """tests/benchmarks/mqtt_fleet.py does so with 1,000, which takes too long here."""
    ids = [f"T{number}" for number in range(250)]
    farm = write_farm(tmp_path / "farm", {id: from_mqtt(broker.url, f"farm/{id}") for id in ids})
    script = f"""if True:
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024))
        from basewatch import load_farm
        from tests.live_farm import listening, received
        with listening(load_farm({str(farm.path)!r})) as health:
            print(health.report()["status"], flush=True)
            received(health, 250)"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, cwd=ROOT
    ) as child:
        assert child.stdout.readline() == "ok\n"
        payloads = (json.dumps({"time": "2024-06-01T00:00:00Z", "channels": {"my": n}}) for n in range(250))
        broker.publish_each(zip((f"farm/{id}" for id in ids), payloads, strict=True))
    assert child.returncode == 0
    values = [spool_of(farm, t).read(["my"], 0, 2**62)[0].values.ravel().tolist() for t in farm.turbines]
    assert values == [[number] for number in range(250)]


@pytest.mark.skipif(sys.platform == "win32", reason="its select() has no such limit")
def test_a_connection_may_have_a_descriptor_above_1024(broker, tmp_path):
    import resource

    if resource.getrlimit(resource.RLIMIT_NOFILE)[0] < 1200:
        pytest.skip("needs ulimit -n 1200")
    farm = write_farm(tmp_path / "farm", {"T1": from_mqtt(broker.url, "T1")})
    with listening(farm):  # The publisher could not work among so many files.
        pass
    broker.publish("T1", MESSAGES[:3])
    with ExitStack() as files:
        for _ in range(1024):
            files.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        with listening(farm):
            wait_for(lambda: spooled(farm) == {"T1": 3}, 10)


def test_overlapping_topics_each_get_what_they_match_on_one_connection(broker, tmp_path):
    topics = {"one": "farm/1", "twin": "farm/1", "any": "farm/+", "all": "#", "shared": "$share/us/far/2"}
    farm = write_farm(tmp_path / "farm", {id: from_mqtt(broker.url, topic) for id, topic in topics.items()})
    with listening(farm):
        broker.publish_each(zip(["farm/1", "farm/2", "far/2"], MESSAGES, strict=False))
        wait_for(lambda: spooled(farm) == {"one": 1, "twin": 1, "any": 2, "all": 3, "shared": 1}, 10)
        wait_for(lambda: len(clients_on_record(farm)) == 1)
        assert broker.clients().count(*clients_on_record(farm)) == 1


def test_each_login_and_each_client_id_has_its_own_connection(mosquitto_installed, tmp_path):
    subprocess.run(
        [find_program("mosquitto_passwd"), "-c", "-b", tmp_path / "users", USER, PASSWORD], check=True
    )
    (tmp_path / "wrong").write_text("n0t-the-0ne")
    logins = {
        "anonymous": {},
        "user": {"username": USER, "password_file": "password"},
        "wrong": {"username": USER, "password_file": "../wrong"},
        "named": {"client_id": "north-ridge-4"},
    }
    with Mosquitto(tmp_path / "mosquitto", settings=f"password_file {tmp_path / 'users'}") as broker:
        farm = write_farm(
            tmp_path / "farm", {id: from_mqtt(broker.url, id, **keys) for id, keys in logins.items()}
        )
        with listening(farm) as health:
            broker.publish_each((id, MESSAGES[0]) for id in logins)
            received(health, 3)
            assert list(health.report()["problems"]) == ["mqtt wrong"]
        assert broker.clients().count("north-ridge-4") == 1
    assert spooled(farm) == {"anonymous": 1, "user": 1, "wrong": 0, "named": 1}
    assert "Not authorized" in spool_of(farm, farm.turbine("wrong")).trouble()


def test_a_subscription_without_qos_1_is_a_failure(mosquitto_installed, tmp_path):
    with Mosquitto(tmp_path / "mosquitto", settings="max_qos 0") as broker:
        farm = write_farm(tmp_path / "farm", {"T1": from_mqtt(broker.url, "T1")})
        with listening(farm) as health:
            assert "does not grant QoS 1 on 'T1'" in health.report()["problems"]["mqtt T1"][0]


def test_what_the_broker_kept_for_version_0_1_is_collected(broker, tmp_path):
    own_id = "basewatch" + hashlib.sha256(b"Wind farm\0T1\0farm/1").hexdigest()[:14]
    for client_id, topic in (own_id, "farm/1"), ("named", "farm/2"):
        with connected(Session(broker.url, client_id), print, Event()) as connection:
            connection.subscribe(topic)
        broker.publish(topic, MESSAGES[:70])  # More than the broker sends unacknowledged.
    sources = {
        "T1": from_mqtt(broker.url, "farm/1"),
        "T2": from_mqtt(broker.url, "farm/2", client_id="named"),
    }
    farm = write_farm(tmp_path / "farm", sources)
    with listening(farm):
        broker.publish("farm/1", MESSAGES[70:])
        wait_for(lambda: own_id not in clients_on_record(farm))
    assert spooled(farm) == {"T1": 100, "T2": 70}
    assert kept_by(broker, own_id) is None


@pytest.mark.parametrize("change", ["farm name", "client_id"])
def test_so_is_what_it_kept_before_the_farm_file_changed(broker, tmp_path, change):
    sources = {id: from_mqtt(broker.url, id) for id in ("T1", "T2")}
    with listening(write_farm(tmp_path / "farm", sources)):
        pass
    for topic in sources:
        broker.publish(topic, MESSAGES[:30])
    sources["T2"] |= {"client_id": "named"} if change == "client_id" else {}
    farm = write_farm(tmp_path / "farm", sources, farm={"name": "Renamed"} if change == "farm name" else {})
    with listening(farm):
        wait_for(lambda: spooled(farm) == {"T1": 30, "T2": 30}, 10)


def test_a_topic_that_is_given_up_stops_filling_the_queue(broker, tmp_path, capsys):
    with listening(write_farm(tmp_path / "farm", {"T1": from_mqtt(broker.url, "wrong")})):
        pass
    broker.publish("wrong", MESSAGES[:1])
    farm = write_farm(tmp_path / "farm", {"T1": from_mqtt(broker.url, "right")})
    register, client_id = (
        MqttRegister(spool_folder(farm) / "register.sqlite"),
        farm.turbines[0].source.client_id_in(farm.title),
    )
    with listening(farm):
        wait_for(lambda: (client_id, "wrong", "T1") not in register.subscriptions())
    broker.publish_each([("wrong", MESSAGES[1]), ("right", MESSAGES[2])])
    assert (spooled(farm), kept_by(broker, client_id)) == ({"T1": 0}, ["right"])
    assert "no turbine has the topic 'wrong' any more" in capsys.readouterr().err


def test_a_damaged_spool_stops_no_other_turbine_and_loses_no_message(broker, tmp_path, monkeypatch):
    monkeypatch.setattr(listener, "_RETRY_SPOOLS_S", 0.05)
    farm = write_farm(tmp_path / "farm", {id: from_mqtt(broker.url, id) for id in ("T1", "T2")})
    damaged = spool_of(farm, farm.turbines[0]).path
    damaged.parent.mkdir()
    damaged.write_bytes(b"not SQLite" * 100)
    with listening(farm) as health:
        broker.publish_each((id, message) for message in MESSAGES[:30] for id in ("T1", "T2"))
        received(health, 60)
        assert health.counts() == {("mqtt T1", "held"): 30, ("mqtt T2", "spooled"): 30}
        assert f"{damaged} cannot be used" in health.report()["problems"]["mqtt T1"][0]
    with listening(farm) as health:
        damaged.unlink()
        wait_for(lambda: spooled(farm) == {"T1": 30, "T2": 30} and health.report()["status"] == "ok", 10)


def test_a_message_that_is_not_on_disk_is_not_acknowledged(broker, tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError("No space left on device")

    farm = write_farm(tmp_path / "farm", {"T1": from_mqtt(broker.url, "T1")})
    with monkeypatch.context() as patch, listening(farm):
        patch.setattr("basewatch.service.inbox.store_message", disk_full)
        patch.setattr(MqttRegister, "hold", disk_full)
        broker.publish("T1", MESSAGES[:5])
        wait_for(lambda: spool_of(farm, farm.turbines[0]).trouble())
    assert spooled(farm) == {"T1": 0}
    with listening(farm):
        wait_for(lambda: spooled(farm) == {"T1": 5}, 10)
