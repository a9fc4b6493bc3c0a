"""MQTT as a source, against a real mosquitto."""

import json
import sys

import numpy as np
import pytest

from basewatch import farm_alerts, run_farm
from basewatch.intake.read_stream import spool_of
from tests.live_farm import (
    SECOND_NS,
    Samples,
    from_files,
    from_influx,
    from_mqtt,
    listening,
    moments,
    received,
    results,
    status_of,
    write_farm,
)
from tests.servers import USER, Mosquitto, certificates, wait_for
from tests.toy_farm import with_swell

GAUGES = {
    "gauges": [
        {"column": f"g{bearing}", "bearing_deg": bearing, "unit": "microstrain", "microstrain_per_degc": 2.0}
        for bearing in (0, 90, 180, 270)
    ],
    "section": {"outer_diameter_m": 5.0, "wall_mm": 35},
    "temperature": {"column": "heat", "unit": "degC"},
}


def strains():
    """Gauges and a thermometer, with a spike, a logger's code, and a gauge stuck across a window's edge."""
    loads = moments(0, 1500, rate_hz=10)
    mx, my = (loads.columns[key] / 140 for key in ("mx", "my"))
    columns = {
        "g0": -my,
        "g90": mx.copy(),
        "g180": my.copy(),
        "g270": -mx,
        "heat": np.linspace(5, 9, len(mx)),
    }
    columns["g0"][5999] += 900
    columns["g90"][8000] = -9999
    columns["g180"][11_800:12_200] = columns["g180"][11_800]
    return Samples(loads.times_ns, columns)


def test_files_influxdb_and_mqtt_give_the_same_assessment(new_farm, broker, influx, database):
    sources = {
        "mqtt": from_mqtt(broker.url, "farm/T1"),
        "influx": from_influx(influx.url, database),
        "file": from_files(),
    }
    farm, samples, sent = new_farm(sources, channels=GAUGES), strains(), 0
    samples.to_file(farm.folder / "records/all.csv")
    with listening(farm) as health:
        # Cut just after the spike and inside the stuck stretch, with overlaps, and one part late.
        for part in samples[:6000], samples[9000:12_000], samples[5950:9000], samples[11_900:]:
            influx.write(database, part.lines())
            broker.publish("farm/T1", part.messages())
            sent += len(part.messages())
            received(health, sent)
            assert run_farm(farm).problems == []
    expected = results(farm, "file")
    assert expected["samples"] == 15_000
    assert expected["damage"]["miner_rebar"] > 0
    assert {flag["kind"] for flag in expected["quality"]} >= {"spike", "sentinel", "stuck"}
    assert results(farm, "influx") == expected
    assert results(farm, "mqtt") == expected


def test_messages_that_disagree_raise_a_data_alert_and_their_overload(toy, broker):
    farm, samples = write_farm(toy.folder, {"T1": from_mqtt(broker.url, "T1")}), moments(0, 600)
    with listening(farm) as health:
        broker.publish("T1", samples.messages() + with_swell(samples, 300).messages())
        received(health, 12)
    assert run_farm(farm).problems == []
    alerts = toy.alerts()
    assert (alerts["peak_load"]["level"], alerts["peak_load"]["unconfirmed"]) == ("critical", True)
    assert "two records that disagree on my" in alerts["sensor_fault"]["message"]


def test_a_gauge_that_falls_silent_leaves_the_others_to_work(new_farm, broker):
    farm, samples = new_farm({"T1": from_mqtt(broker.url, "T1")}, channels=GAUGES), strains()
    later = Samples(samples.times_ns + 7200 * SECOND_NS, samples.columns)[:3000]
    del later.columns["g270"]
    with listening(farm) as health:
        broker.publish("T1", samples[:100].messages() + later.messages())
        received(health, 31)
    assert run_farm(farm).problems == []
    assert status_of(farm, "T1")["samples"] == 3100
    assert "sensor_fault" in status_of(farm, "T1")["open_alerts"]


@pytest.mark.skipif(sys.platform == "win32", reason="the broker saves its sessions on SIGTERM")
def test_a_broker_restart_and_our_own_absence_lose_nothing(new_farm, broker):
    farm, messages = new_farm({"T1": from_mqtt(broker.url, "farm/+/loads")}), moments(0, 900).messages(10)
    with listening(farm) as health:
        broker.publish("farm/T1/loads", messages[:30])
        received(health, 30)
        broker.stop()
        wait_for(lambda: spool_of(farm, farm.turbines[0]).trouble())
        (problem,) = run_farm(farm).problems
        assert f"MQTT broker at {broker.url}" in problem
        assert (health.report()["status"], status_of(farm, "T1")["samples"]) == ("failing", 300)
        broker.start()
        broker.publish("farm/T1/loads", messages[30:60])
        received(health, 60)
        wait_for(lambda: health.report()["status"] == "ok")
    broker.publish("farm/T1/loads", messages[60:])
    with listening(farm) as health:
        received(health, 30)
    assert run_farm(farm).problems == []
    assert status_of(farm, "T1")["samples"] == 900
    assert [(alert["rule"], alert["state"]) for alert in farm_alerts(farm)] == [("source_failed", "cleared")]


def test_bad_messages_are_set_aside_and_hold_nothing_up(new_farm, broker):
    farm = new_farm({"T1": from_mqtt(broker.url, "T1")})
    bad = [b"\xff\xfe\0", json.dumps({"time": 1_704_067_200, "channels": {"mx": 1, "my": 2}})] * 15
    with listening(farm) as health:
        broker.publish("T1", bad + moments(0, 600).messages())
        received(health, 36)
    (note,) = run_farm(farm).notes
    assert "messages NOT COUNTED in the last day: 30" in note
    assert "nanoseconds since 1970" in note
    assert status_of(farm, "T1")["samples"] == 600


def test_tls_is_verified_and_a_wrong_password_is_named(new_farm, mosquitto_installed, tmp_path, cli):
    authority, certificate = certificates(tmp_path)
    (tmp_path / "wrong").write_text("n0t-the-0ne")
    with Mosquitto(tmp_path / "mosquitto", certificate) as broker:

        def check(password_file, **keys):
            source = from_mqtt(broker.url, "T1", username=USER, password_file=password_file, **keys)
            return cli("check", new_farm({"T1": source}).path)

        assert "CERTIFICATE_VERIFY_FAILED" in check("password").err
        refused = check("../wrong", ca_file=str(authority))
        assert "refused the connection: Not authorized" in refused.err
        assert "n0t-the-0ne" not in refused.err + refused.out
        assert check("password", ca_file=str(authority)).status == 0
        assert check("password", verify_tls=False).status == 0
