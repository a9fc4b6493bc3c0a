"""SHM channels from a real influxd and from the MQTT spool, at a rate of their own and late."""

import time

from basewatch import run_farm
from basewatch.intake.read_stream import spool_of
from basewatch.ledger.database import open_ledger
from basewatch.ledger.spool import add_samples
from ingest.streams.payload import parse_payload
from tests.live_farm import Samples, from_files, from_influx, from_mqtt, results
from tests.simulated_structure import Structure, channels, to_parquet

DAY = Structure(1, hours_per_day=0.4).day(0)
LOADS = Samples(DAY.times_ns, {name: DAY.columns[name] for name in ("mx", "my")})
SENSORS = Samples(DAY.times_ns, {name: DAY.columns[name] for name in ("tilt0", "tilt90", "G1", "heat")})[::4]


def readings(farm):
    query = "SELECT channel, day_ns, data FROM readings WHERE channel NOT LIKE 'tally%' ORDER BY 1, 2"
    with open_ledger(farm.ledger_path) as db:
        return [tuple(row) for row in db.execute(query)]


def assert_as_from_files(new_farm, farm, send):
    notes = []
    for samples in LOADS, SENSORS[400:], SENSORS[:400]:
        send(samples)
        outcome = run_farm(farm)
        assert outcome.problems == []
        notes.append(sum("NOT USED" in note for note in outcome.notes))
    assert notes == [4, 0, 0]
    files = new_farm({"T1": from_files()}, "files", channels=channels(files={"path": "checks"}))
    to_parquet(LOADS, files.folder / "records/a.parquet")
    to_parquet(SENSORS, files.folder / "checks/a.parquet")
    run_farm(files)
    assert len(readings(farm)) == 7
    assert (readings(farm), results(farm, "T1")) == (readings(files), results(files, "T1"))


def test_influxdb_gives_what_files_give(new_farm, influx, database):
    farm = new_farm({"T1": from_influx(influx.url, database)}, channels=channels())
    assert_as_from_files(new_farm, farm, lambda samples: influx.write(database, samples.lines()))


def test_the_mqtt_spool_gives_what_files_give(new_farm):
    farm = new_farm({"T1": from_mqtt("mqtt://127.0.0.1:1883", "loads")}, channels=channels())

    def send(samples):
        with spool_of(farm, farm.turbines[0]).opened(create=True) as db:
            for message in samples.messages(500):
                add_samples(db, parse_payload(message.encode(), 0, time.time_ns()), time.time_ns())

    assert_as_from_files(new_farm, farm, send)
