"""The replies in which InfluxDB 3 differs, given by a relay in front of a real influxd 1.x.

They follow version 3's documentation and source. No server of that version is run.
"""

import json
import re
import time
from dataclasses import dataclass, field

import pytest

from basewatch import run_farm
from basewatch.ledger.database import open_ledger
from ingest.samples import DAY_NS, WINDOW_NS
from ingest.streams.influx_server import InfluxServer, Refused
from ingest.streams.influx_store import InfluxStore
from tests.live_farm import COMMISSIONED_NS, Samples, database_at, from_influx, moments, results
from tests.servers import PASSWORD, USER
from tests.simulated_structure import Structure, channels

DAY_S = 86_400
AWKWARD = "T1' OR '1'='1 \"a\" \\' \\\\ b\n$tag0; -- ü"


@dataclass
class Core:
    """InfluxDB 3 Core of a `minor` version. It has a file for each window from `first_ns` on."""

    minor: int
    first_ns: int = 0
    file_limit: int = 432
    given: set = field(default_factory=set)

    def __call__(self, options, ask, written=None):
        if written is not None:
            return (
                ask(options)
                if written.strip()
                else self._give("empty write", 400, "incoming write was empty")
            )
        if self._files(options["q"]) > self.file_limit:
            return self._too_many_files()
        if self.minor < 7:
            options.pop("params", None)
        status, pieces = ask(options)
        body = b"".join(pieces)
        if self.minor >= 7 and options.get("chunked") == "true" and not re.search(b'"(series|error)"', body):
            return self._give("empty body", 200, "")
        return status, [body]

    def _files(self, statement):
        if statement.startswith("SHOW FIELD KEYS"):  # Answered from the catalogue.
            return 0
        start, stop = (re.search(rf"time {sign} (\d+)", statement) for sign in (">=", "<"))
        start_ns, stop_ns = int(start[1]) if start else 0, int(stop[1]) if stop else time.time_ns()
        return (stop_ns - max(start_ns, self.first_ns)) / WINDOW_NS

    def _too_many_files(self):
        error = f"Query would scan {self.file_limit} Parquet files, exceeding the file limit."
        if self.minor < 7:
            return self._give("file limit", 500, error)
        return self._give("file limit", 200, json.dumps({"results": [{"statement_id": 0, "error": error}]}))

    def _give(self, name, status, text):
        self.given.add(name)
        return status, [text.encode()]


def stored(farm):
    with open_ledger(farm.ledger_path) as db:
        readings = [tuple(row) for row in db.execute("SELECT * FROM readings ORDER BY 1, 2, 3")]
    return results(farm, "T1"), readings


@pytest.mark.parametrize(
    ("minor", "replies"),
    [(0, {"file limit", "empty write"}), (7, {"file limit", "empty write", "empty body"})],
)
def test_a_run_gives_the_result_of_version_1(new_farm, influx, database, relay, cli, minor, replies):
    day = Structure(1, hours_per_day=0.2).day(0)
    first = Samples(
        day.times_ns - day.times_ns[0] + time.time_ns() // DAY_NS * DAY_NS - 30 * DAY_NS, day.columns
    )
    later = Samples(first.times_ns + 20 * DAY_NS, first.columns)
    influx.write(database, first.lines(turbine=AWKWARD) + later.lines(turbine=AWKWARD))
    influx.write(database, Samples(first.times_ns + DAY_NS, first.columns).lines(turbine="other"))
    relay.answer = core = Core(minor, first_ns=int(first.times_ns[0]))
    farms = {
        name: new_farm(
            {"T1": from_influx(url, database, tags={"turbine": AWKWARD})},
            name,
            channels=channels(),
            farm={"name": name},
            influxdb=database_at(url, database),
        )
        for name, url in {"one": influx.url, "three": relay.url}.items()
    }
    checked = cli("check", farms["three"].path)
    assert (checked.status, "accepts writes" in checked.out) == (0, True), checked.err
    for farm in farms.values():
        outcome = run_farm(farm)
        assert (outcome.problems, [note for note in outcome.notes if "NOT USED" in note]) == ([], [])
    loads, readings = stored(farms["three"])
    assert (loads["samples"], bool(readings)) == (2 * len(first.times_ns), True)
    assert (loads, readings) == stored(farms["one"])
    one, three = (
        [
            row | {"farm": ""}
            for row in influx.query(f"SELECT * FROM basewatch_history WHERE farm = '{name}'", database)
        ]
        for name in farms
    )
    assert one == three != []
    assert core.given == replies


@pytest.fixture
def store(influx, database, relay):
    """Ten minutes of samples, 100 days after commissioning."""
    influx.write(database, moments(100 * DAY_S + 300, 100 * DAY_S + 900).lines())
    return InfluxStore(InfluxServer(relay.url, database, username=USER, token=PASSWORD), "loads", {})


@pytest.mark.parametrize(("files_from_day", "most_queries"), [(100, 40), (0, 110)])
def test_the_first_sample_is_found_whatever_else_the_measurement_holds(
    store, relay, files_from_day, most_queries
):
    relay.answer = Core(7, first_ns=COMMISSIONED_NS + files_from_day * DAY_NS)
    found_ns = store.earliest(["my"], COMMISSIONED_NS, time.time_ns())
    assert found_ns == COMMISSIONED_NS + (100 * DAY_S + 300) * 10**9
    assert len(relay.statements) <= most_queries


def test_a_day_that_was_written_in_too_many_files_is_read_in_parts(store, relay):
    day = COMMISSIONED_NS + 100 * DAY_NS, COMMISSIONED_NS + 100 * DAY_NS + 12 * WINDOW_NS
    relay.answer = Core(7, file_limit=1)
    assert list(store.source_counts(["my"], *day).counts.values()) == [300, 300]
    assert len(store.read(["my"], *day)[0].times_ns) == 600
    relay.answer = Core(7, file_limit=0)
    with pytest.raises(Refused, match="exceeding the file limit"):
        store.read(["my"], *day)


def test_a_reply_that_is_always_empty_is_not_taken_for_no_points(new_farm, database, relay):
    relay.answer = lambda *_: (200, [])
    (problem,) = run_farm(new_farm({"T1": from_influx(relay.url, database)})).problems
    assert "cut short, or is not InfluxDB's" in problem
