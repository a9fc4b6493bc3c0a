"""Kill `basewatch serve` at random moments while loads arrive, and compare it with an undisturbed run.

Run with `python -m tests.benchmarks.service_kills [KILLS] [SEED]`. It needs influxd and mosquitto. The loads
are simulated.
"""

import random
import sys
import tempfile
from pathlib import Path

import psutil

from basewatch import farm_alerts, farm_status, run_farm
from basewatch.errors import BusyError
from basewatch.ledger.database import open_ledger
from basewatch.ledger.locks import run_lock
from tests.live_farm import (
    Service,
    database_at,
    from_files,
    from_influx,
    from_mqtt,
    moments,
    results,
    write_farm,
)
from tests.servers import Influxd, Mosquitto, webhook_server

PIECE_S = 450
# Limits that these loads pass one after another, so that alerts are raised and escalated among the kills.
ALERTS = {
    "stale_data": {"watch": False},
    "peak_load": {"watch": 0.52, "warning": 0.56, "critical": 0.6},
    "low_coverage": {"watch": 0.99},
}


def processor_s(service):
    return sum(psutil.Process(service.process.pid).cpu_times()[:2])


class Trial:
    """One turbine on each kind of source, with an InfluxDB sink and a webhook."""

    def __init__(self, new_farm, influx, database, broker, webhook):
        self._influx, self._database, self._broker, self._webhook = influx, database, broker, webhook
        sources = {
            "file": from_files(),
            "influx": from_influx(influx.url, database),
            "mqtt": from_mqtt(broker.url, "loads"),
        }
        sink, notify = database_at(influx.url, database), [{"name": "hook", "url": webhook.url}]
        self.farm = new_farm(sources, "killed", alerts=ALERTS, influxdb=sink, notify=notify)
        self.undisturbed = new_farm({"file": from_files()}, "undisturbed", alerts=ALERTS)
        (self.farm.folder / "records").mkdir()
        self.killed_in_a_run, self.states_after_kills = 0, set()

    def run(self, kills, seed):
        chance = random.Random(seed)
        whole = moments(0, (kills + 2) * PIECE_S)
        for values in whole.columns.values():
            values *= [1 + 0.3 * row / len(values) for row in range(len(values))]
        whole.to_file(self.undisturbed.folder / "records/all.csv")
        pieces = [whole[n * PIECE_S : (n + 1) * PIECE_S] for n in range(kills + 2)]
        for n in range(1, kills, 5):  # Some come late.
            pieces[n], pieces[n + 1] = pieces[n + 1], pieces[n]
        run_farm(self.farm)  # Solves the design, or every life would be spent on that.
        # Lives are measured in processor time, so that kills reach every stage however busy the machine is.
        needed_s = self._live_through(pieces[0], PIECE_S)
        for piece in pieces[1:-1]:
            with Service(self.farm) as service:
                end_s = self._deliver(service, piece) + chance.uniform(0, 1.2 * needed_s)
                service.until(lambda end_s=end_s: processor_s(service) >= end_s, 600)
                self.killed_in_a_run += self._is_running()
            self.states_after_kills.add(self._samples())
        self._live_through(pieces[-1], len(whole.times_ns))
        for farm in self.farm, self.undisturbed:
            assert run_farm(farm).problems == []

    def _live_through(self, piece, samples):
        with Service(self.farm) as service:
            began_s = self._deliver(service, piece)
            service.until(lambda: set(self._samples()) == {samples}, 600)
            needed_s = processor_s(service) - began_s
            assert service.stop() == 0
        return needed_s

    def _samples(self):
        return tuple(turbine["samples"] for turbine in farm_status(self.farm))

    def _deliver(self, service, piece):
        service.until(lambda: service.events("subscribed"))
        began_s = processor_s(service)
        piece.to_file(self.farm.folder / f"records/{piece.times_ns[0]}.csv")
        self._influx.write(self._database, piece.lines())
        self._broker.publish("loads", piece.messages(10))
        return began_s

    def _is_running(self):
        try:
            with run_lock(self.farm.ledger_path):
                return False
        except BusyError:
            return True

    def events(self):
        return [
            f"{a['id']}.{step}" for a in farm_alerts(self.farm) for step in range(1, len(a["events"]) + 1)
        ]

    def notices(self):
        return "\n".join(notice["message"] for notice in self._webhook.received.get("/", []))

    def differences(self):
        expected, found = results(self.undisturbed, "file"), []
        assert "peak_load" in expected["open_alerts"]
        for turbine in self.farm.turbines:
            actual = results(self.farm, turbine.id)
            found += [
                f"{turbine.id}: {key} is {actual[key]!s:.200}, not {expected[key]!s:.200}"
                for key in expected
                if actual[key] != expected[key]
            ]
        found += [
            f"notice {event} is lost" for event in self.events() if f"notice {event}." not in self.notices()
        ]
        if len(self._influx.query("SELECT * FROM basewatch_alerts", self._database)) != len(self.events()):
            found.append("the alert events in InfluxDB")
        with open_ledger(self.farm.ledger_path) as db:
            found += [row[0] for row in db.execute("PRAGMA integrity_check") if row[0] != "ok"]
        return found


def main(kills=50, seed=0):
    with (
        tempfile.TemporaryDirectory() as name,
        Influxd(Path(name, "influxd")) as influx,
        Mosquitto(Path(name, "mosquitto")) as broker,
        webhook_server() as webhook,
    ):
        influx.query("CREATE DATABASE farm")

        def new_farm(sources, folder, **tables):
            return write_farm(Path(name, folder), sources, **tables)

        trial = Trial(new_farm, influx, "farm", broker, webhook)
        trial.run(kills, seed)
        differences, events = trial.differences(), trial.events()
        repeats = sum(trial.notices().count(f"notice {event}.") > 1 for event in events)
        print(f"{kills} kills, {trial.killed_in_a_run} of them in a run")
        print(f"They left the ledger in {len(trial.states_after_kills)} different states")
        print(f"{len(results(trial.undisturbed, 'file')['windows'])} windows for each of 3 turbines")
        print(f"{len(events)} alert events, {repeats} sent more than once")
        print(f"Differences from the undisturbed run: {differences or 'none'}")
    sys.exit(bool(differences))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
