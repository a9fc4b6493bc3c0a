"""Farms of simulated turbines on any kind of source, and `basewatch serve` as a process."""

import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import urllib3
from influxdb_client import Point
from prometheus_client.parser import text_string_to_metric_families

from basewatch import farm_status, load_farm
from basewatch.config.scaffold import template
from basewatch.ledger.database import open_ledger
from basewatch.service import listener
from basewatch.service.health import Health
from tests.servers import PASSWORD, USER, wait_for

SECOND_NS = 10**9
COMMISSIONED_NS = 1_704_067_200 * SECOND_NS
MOMENTS = {"mx": {"column": "mx", "unit": "kN*m"}, "my": {"column": "my", "unit": "kN*m"}}
OLD_AND_PATCHY = {"stale_data": {"watch": False}, "low_coverage": {"watch": False}}
EAGER = {"listen": "127.0.0.1:0"} | {
    f"{job}_minutes": 0.005 for job in ("intake", "assess", "notify", "export", "report")
}


@dataclass
class Samples:
    times_ns: np.ndarray
    columns: dict

    def __getitem__(self, rows):
        return Samples(self.times_ns[rows], {name: values[rows] for name, values in self.columns.items()})

    def _rows(self):
        values = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return zip(self.times_ns.tolist(), values, strict=True)

    def to_file(self, path):
        rows = [f"{np.datetime64(time, 'ns')}Z,{','.join(map(repr, row))}\n" for time, row in self._rows()]
        path.parent.mkdir(parents=True, exist_ok=True)
        part = path.with_name(".part")
        part.write_text("".join([f"time,{','.join(self.columns)}\n", *rows]), encoding="utf-8")
        part.replace(path)

    def lines(self, measurement="loads", **tags):
        points = (
            {"measurement": measurement, "tags": tags, "fields": dict(zip(self.columns, row, strict=True))}
            | {"time": time}
            for time, row in self._rows()
        )
        return [Point.from_dict(point).to_line_protocol() for point in points]

    def messages(self, rows=100):
        parts = (self[first : first + rows] for first in range(0, len(self.times_ns), rows))
        return [
            json.dumps(
                {"time": p.times_ns.tolist(), "channels": {n: v.tolist() for n, v in p.columns.items()}}
            )
            for p in parts
        ]


def moments(first_s, end_s, rate_hz=1, scale=1.0, origin_ns=COMMISSIONED_NS):
    """Simulated moments in kN*m that depend on the time alone."""
    ticks = np.arange(first_s * rate_hz, end_s * rate_hz)
    seconds = ticks / rate_hz
    mx = 6000 * np.sin(0.9 * seconds)
    my = 40_000 + 12_000 * np.sin(1.7 * seconds) + 9000 * np.sin(seconds / 200)
    columns = {"mx": np.round(scale * mx, 3), "my": np.round(scale * my, 3)}
    return Samples(origin_ns + ticks * (SECOND_NS // rate_hz), columns)


def from_files(folder="records"):
    return {"path": f"{folder}/*"}


def database_at(url, database):
    return {"url": url, "database": database, "username": USER, "token_file": "password"}


def from_influx(url, database, **keys):
    return {"kind": "influxdb", **database_at(url, database), "measurement": "loads", "settle_s": 0} | keys


def from_mqtt(url, topic, **keys):
    return {"kind": "mqtt", "url": url, "topic": topic} | keys


def write_farm(folder, sources, channels=MOMENTS, **tables):
    """A turbine for each source, by id, on the reference design with a coarse mesh."""
    common = {"design": "design.toml", "commissioned": "2024-01-01", "channels": channels}
    turbines = [{"id": id, "source": source, **common} for id, source in sources.items()]
    tables = {"alerts": OLD_AND_PATCHY, "service": EAGER, "turbines": turbines} | tables
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "design.toml").exists():
        (folder / "design.toml").write_text(template("reference.toml") + "\n[model]\nelement_mm = 600\n")
    if not (folder / "password").exists():
        (folder / "password").write_text(PASSWORD + "\n")
    text = "".join(f"{key} = {_toml(value)}\n" for key, value in tables.items())
    (folder / "farm.toml").write_text(text, encoding="utf-8")
    return load_farm(folder)


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def status_of(farm, turbine):
    return next(status for status in farm_status(farm) if status["id"] == turbine)


def results(farm, turbine):
    """All that must depend on the samples alone: the status, and each window's blocks and findings."""
    varying = ("id", "last_run", "notes")
    found = {key: value for key, value in status_of(farm, turbine).items() if key not in varying}
    with open_ledger(farm.ledger_path) as db:
        for table in ("windows", "findings"):
            rows = db.execute(f"SELECT * FROM {table} WHERE turbine = ? ORDER BY 2, 3, 4", (turbine,))
            found[table] = [tuple(row)[1:] for row in rows]
    return found


@contextmanager
def listening(farm):
    """Gives the health of the farm's MQTT listener, once every turbine has tried to subscribe."""
    health = Health()
    with listener.listening(farm, health):
        wait_for(lambda: all(part.tried for part in health.parts().values()))
        yield health


def received(health, count):
    wait_for(lambda: sum(health.counts().values()) >= count)


class Service:
    """`log` lists its lines, parsed. `strays` lists any that are not JSON."""

    def __init__(self, farm, workers=1):
        command = [sys.executable, "-m", "basewatch", "serve", farm.path, "--workers", str(workers)]
        environment = os.environ | {"no_proxy": "127.0.0.1"}
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment)
        self.log, self.strays = [], []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def _read(self):
        with self.process.stderr as lines:
            for line in lines:
                try:
                    self.log.append(json.loads(line))
                except ValueError:
                    self.strays.append(line)

    def stop(self):
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        self.wait()

    def wait(self):
        status = self.process.wait(90)
        self._reader.join()
        return status

    def events(self, event, **details):
        return [line for line in self.log if (details | {"event": event}).items() <= line.items()]

    def until(self, condition, seconds=90):
        def alive_and_true():
            assert self.process.poll() is None, (self.log, self.strays)
            return condition()

        try:
            return wait_for(alive_and_true, seconds)
        except AssertionError as error:
            raise AssertionError(f"{error}: {self.log[-10:]} {self.strays}") from None

    def get(self, route):
        port = self.until(lambda: self.events("started"))[-1]["port"]
        return urllib3.request("GET", f"http://127.0.0.1:{port}{route}", retries=False, timeout=30)

    def health(self):
        return self.get("/healthz").json()

    def metrics(self):
        """Each value, by its name and its labels' values."""
        families = text_string_to_metric_families(self.get("/metrics").data.decode())
        return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
