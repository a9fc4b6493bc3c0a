"""A ledger of the first schema must open for ever. A change of schema needs a migration, not a new fixture.

It holds the simulated `moments(600, 1300)`, from a file for T1 and from MQTT for T2, with an acknowledged
alert and notices still to send. It was assessed under model version 0, and its FE states are cut to 64 bytes:
they are out of date by design, so nothing may read them.
"""

import gzip
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from basewatch import farm_alerts, farm_status, run_farm
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import open_ledger
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.quality import FlagTotal, QualityStore
from basewatch.ledger.turbines import load_state
from counting.periods import DAY_NS, END_OF_TIME
from tests.live_farm import from_files, from_mqtt, moments, write_farm


def columns(path):
    query = "SELECT m.name, c.name, c.type FROM sqlite_master m, pragma_table_info(m.name) c ORDER BY 1, 2"
    with open_ledger(path, create=True) as db:
        return [tuple(row) for row in db.execute(query)]


def rows(path):
    with closing(sqlite3.connect(path)) as db:
        tables = "windows", "spans", "files", "assessments", "alerts", "alert_events", "outbox"
        found = {table: db.execute(f"SELECT * FROM {table}").fetchall() for table in tables}
    # Later versions add columns to alerts and windows, and two keys to an assessment's governing point.
    found["windows"] = [row[:13] for row in found["windows"]]
    found["alerts"] = [row[:9] for row in found["alerts"]]
    added = re.compile(r', "downwind_mm": [^,]+, "height_mm": [^}]+')
    found["assessments"] = [(*row[:2], added.sub("", row[2]), row[3]) for row in found["assessments"]]
    return found


def unpacked(folder):
    packed = Path(__file__).with_name("version-1.sqlite.gz")
    (folder / "old.sqlite").write_bytes(gzip.decompress(packed.read_bytes()))
    return folder / "old.sqlite"


def test_the_upgrade_totals_its_quality_flags_and_resumes_none_of_its_checkpoints(tmp_path):
    with closing(sqlite3.connect(unpacked(tmp_path))) as db, db:
        for day, samples in (1, 5), (2, 7), (45, 9):
            values = day * DAY_NS, samples
            db.execute(
                "INSERT INTO findings VALUES ('T1', ?1, 'jump', 'mx', 0, 0, ?1, ?1, ?2, 1, NULL)", values
            )
    with open_ledger(tmp_path / "old.sqlite") as db:
        assert QualityStore(db, "T1").totals() == [FlagTotal("jump", "mx", 3, 3, 21, 0, DAY_NS, 45 * DAY_NS)]
        assert QualityStore(db, "T1").jumps() == (3, DAY_NS)
        QualityStore(db, "T1").store({DAY_NS: ()})
        assert QualityStore(db, "T1").jumps() == (2, 2 * DAY_NS)
        damage, model = DamageStore(db, "T1"), load_state(db, "T1").case_key
        assert damage.checkpoint(model, END_OF_TIME)
        assert not damage.checkpoint(model, END_OF_TIME, LoadStore(db, "T1").last_start_ns())


def test_it_opens_is_reassessed_and_carries_on(tmp_path, webhook, cli):
    farm = write_farm(
        tmp_path,
        {"T1": from_files(), "T2": from_mqtt("mqtt://127.0.0.1", "T2")},
        alerts={"stale_data": {"watch": False}},
        notify=[{"name": "hook", "url": webhook.url}],
    )
    backup = unpacked(tmp_path).read_bytes()
    assert cli("restore", farm.path, tmp_path / "old.sqlite").status == 0
    assert (tmp_path / "old.sqlite").read_bytes() == backup
    assert [turbine["samples"] for turbine in farm_status(farm)] == [700, 700]
    assert rows(farm.ledger_path) == rows(tmp_path / "old.sqlite")

    moments(1300, 1500).to_file(tmp_path / "records/2.csv")
    assert run_farm(farm).problems == []
    grown, unchanged = farm_status(farm)
    assert (grown["samples"], unchanged["samples"]) == (900, 700)
    peak_mnm = np.hypot(*moments(600, 1300).columns.values()).max() / 1000
    assert unchanged["peak_moment_mnm"] == pytest.approx(peak_mnm)
    assert unchanged["capacity_ratio"] == pytest.approx(1, abs=0.01)
    assert [alert["state"] for alert in farm_alerts(farm)] == ["acknowledged", "raised"]
    assert len(webhook.received["/"]) == 3
    assert columns(farm.ledger_path) == columns(tmp_path / "new.sqlite")
