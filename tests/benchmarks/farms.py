"""Simulated farms with long records and many turbines, and the cost of a command on them."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
import psutil
import pyarrow as pa
from pyarrow import csv
from scipy.signal import resample_poly

from basewatch import clock, farm_status, load_farm
from basewatch.demo.loads import RATE_HZ, moments
from basewatch.demo.scada import Weather
from basewatch.demo.store import store_simulated_history
from basewatch.ledger.schema import SUM_FLAGS
from counting.blocks import WINDOW_NS
from tests.long_record import A_DAY, ten_minute_windows
from tests.simulated_farm import RECORDS, scada, write_farm

MODEL, HZ = "T", 50
END_NS = clock.midnight_ns(date(2020, 2, 29)) - 4 * WINDOW_NS
"""Where every record ends: forty minutes before the last day of a month."""
INSTALLED = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
"""An installed package has its bytecode."""


@dataclass(frozen=True)
class Cost:
    """`own_cpu` is that of the coordinator. `megabytes` is the largest sum over the process tree."""

    seconds: float
    cpu: float
    own_cpu: float
    megabytes: float

    def __str__(self):
        cpu = f"CPU {self.cpu:.1f} s, {self.own_cpu:.1f} s of it in the first process"
        return f"{self.seconds:.2f} s ({cpu}), {self.megabytes:.0f} MB"


def cost_of(*arguments, watched=True):
    """Of one `basewatch` command, from its start to its exit. Watching its memory slows it a little."""
    command = [sys.executable, "-m", "basewatch", *map(str, arguments)]
    before, began, own, peak = os.times(), time.perf_counter(), 0.0, 0
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=INSTALLED)
    while watched and process.poll() is None:
        with suppress(psutil.Error):
            first = psutil.Process(process.pid)
            own = sum(first.cpu_times()[:2])
            peak = max(peak, sum(p.memory_info().rss for p in [first, *first.children(True)]))
        time.sleep(min(0.1, 0.02 * (time.perf_counter() - began)))
    assert process.wait() == 0, command
    seconds = time.perf_counter() - began
    return Cost(seconds, sum(os.times()[2:4]) - sum(before[2:4]), own, peak / 1e6)


def tables_of(name):
    return RECORDS.replace("records/", f"records/{name}/") + scada(MODEL)


def monitored_farm(folder, site, days):
    """One turbine on the reference design, not yet assessed. What is already in `folder` is used again.

    It has SCADA, an outage each week, a finding in every tenth window, and the row of a file for each.
    """
    if (folder / "complete").exists():
        return load_farm(folder)
    shutil.rmtree(folder, ignore_errors=True)
    count = round(days * A_DAY)
    start_ns = END_NS - count * WINDOW_NS
    farm = write_farm(folder, {MODEL: tables_of(MODEL)}, 300, clock.from_ns(start_ns).date())
    (folder / "records" / MODEL).mkdir()
    weather = Weather.simulated(np.random.default_rng(0), start_ns, count)
    for first in range(0, count, 365 * A_DAY):
        rows = slice(first, first + 365 * A_DAY)
        year = Weather(start_ns + first * WINDOW_NS, weather.wind[rows], weather.bearing_deg[rows])
        year.write_scada(folder / "scada" / f"{MODEL}-{first:07}.csv")
    windows = enumerate(ten_minute_windows(site, start_ns, count))
    store_simulated_history(farm, MODEL, (w for k, w in windows if not 500 <= k % (7 * A_DAY) < 506))
    with closing(sqlite3.connect(farm.ledger_path)) as db, db:
        db.execute(
            "INSERT INTO files SELECT turbine, 'records/T/archived-' || start_ns || '.csv', "
            "'1342177:' || end_ns, 1342177, lower(hex(randomblob(32))), first_ns, last_ns, 0, '[]', 0 "
            "FROM windows"
        )
        db.execute(
            "INSERT INTO findings SELECT turbine, start_ns, 'spike', 'mx', 1, 0, first_ns, first_ns, 1, 1, "
            f"NULL FROM windows WHERE start_ns / {WINDOW_NS} % 10 = 0"
        )
        db.execute(SUM_FLAGS.format("TRUE"))
    (folder / "complete").touch()
    return farm


def multiply(db, model, names):
    """Copy all that the ledger has of one turbine to each of these names."""
    for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        columns = [row[1] for row in db.execute(f"PRAGMA table_info({table})")]
        owner = "id" if table == "turbines" else "turbine"
        if owner in columns and table != "changed_days":
            renamed = {"id": "id || :name", owner: ":name"}
            values = ", ".join(renamed.get(column, column) for column in columns)
            query = f"INSERT INTO {table} SELECT {values} FROM {table} WHERE {owner} = :model"
            db.executemany(query, [{"name": name, "model": model} for name in names])


def copied(farm, folder, turbines):
    """A farm of so many turbines, each with the past of this farm's one."""
    shutil.copytree(farm.folder, folder)
    names = [MODEL, *(f"W{number:03}" for number in range(1, turbines))]
    for name in names[1:]:
        (folder / "records" / name).mkdir()
    copy = write_farm(folder, {name: tables_of(name) for name in names}, 300, farm.turbines[0].commissioned)
    shutil.copy(farm.folder / "design.toml", folder)
    with closing(sqlite3.connect(copy.ledger_path)) as db, db:
        multiply(db, MODEL, names[1:])
    return copy


def deliver(farm, site, start_ns):
    """A file of ten minutes at 50 Hz for each turbine, with loads of its own."""
    times = pa.array((start_ns + clock.SECOND_NS // HZ * np.arange(600 * HZ)) // 10**6, pa.timestamp("ms"))
    for number, turbine in enumerate(farm.turbines):
        rng = np.random.default_rng([number, start_ns // WINDOW_NS])
        slow = moments(rng, site, rng.uniform(6, 12), rng.normal(30, 20))
        loads = resample_poly(slow, HZ // RATE_HZ, 1, axis=1, padtype="line")
        loads += rng.normal(0, 5e4, loads.shape)
        table = pa.table([times, *np.round(loads / 1e3, 2)], names=["time", "Mx", "My"])
        csv.write_csv(table, farm.folder / "records" / turbine.id / f"{start_ns}.csv")


def scheduled_steps(farm, site):
    """The cost of each run after a delivery. The last one follows a day without data."""
    steps = dict.fromkeys(range(4), "step") | {4: "step at midnight", 4 + A_DAY: "step into a new month"}
    for number, name in steps.items():
        deliver(farm, site, END_NS + number * WINDOW_NS)
        yield name, cost_of("run", farm.folder)
    assert all(turbine["data_until"].startswith("2020-03-01T00:09") for turbine in farm_status(farm))
