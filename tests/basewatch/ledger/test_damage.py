"""A ledger that is lost or damaged."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from basewatch import InputError, clock, write_report
from basewatch.ledger.backup import back_up_if_due
from tests.live_farm import COMMISSIONED_NS, moments
from tests.toy_farm import at, with_swell

HOUR = 3600


@pytest.fixture
def pair(new_toy_farm):
    pair = new_toy_farm("T1", "T2")
    for turbine in 1, 2:
        pair.deliver("0.csv", moments(0, HOUR + 300), turbine)
    pair.run()
    return pair


def flip_a_bit(toy, table, column, owner="turbine", order="rowid DESC"):
    with closing(sqlite3.connect(toy.farm.ledger_path)) as db, db:
        query = f"SELECT rowid, {column} FROM {table} WHERE {owner} = 'T1' ORDER BY {order} LIMIT 1"
        rowid, value = db.execute(query).fetchone()
        if isinstance(value, bytes | str):
            flipped = bytearray(value.encode() if isinstance(value, str) else value)
            flipped[len(flipped) // 2] ^= 4
            value = flipped.decode() if isinstance(value, str) else bytes(flipped)
        else:
            value = value ^ 4 if isinstance(value, int) else value * 2
        db.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (value, rowid))


@pytest.mark.parametrize(
    ("table", "column"),
    [("pieces", "data"), ("pieces", "taken"), ("windows", "data"), ("windows", "samples")],
)
def test_damaged_loads_are_named_and_stop_no_other_turbine(pair, cli, tmp_path, table, column):
    flip_a_bit(pair, table, column)
    copied = cli("backup", pair.folder, tmp_path / "copy")
    assert (copied.status, "T1: damaged" in copied.err, "T2" in copied.err) == (1, True, False)
    assert cli("restore", pair.folder, tmp_path / "copy").status == 1

    pair.deliver("1.csv", moments(HOUR + 300, 2 * HOUR))
    pair.deliver("1.csv", with_swell(moments(HOUR + 300, 2 * HOUR), 5000), turbine=2)
    for _ in range(2):
        assert {problem[:3] for problem in pair.run().problems} == {"T1:"}
        assert (pair.status(1)["level"], pair.status(2)["level"]) == ("warning", "critical")
        assert "ledger_damaged" in pair.alerts("T1")
    assert pair.status(1)["data_until"] == pair.status(2)["data_until"]
    assert cli("backup", pair.folder, tmp_path / "later").status == 1

    assert pair.run(reread=["T1"]).problems == []
    assert (pair.status(1)["level"], pair.status(1)["samples"]) == ("ok", 2 * HOUR)


def test_a_damaged_window_keeps_its_overload_until_it_is_withdrawn(toy, cli):
    toy.deliver("0.csv", with_swell(moments(0, HOUR), 900))
    toy.run()
    flip_a_bit(toy, "windows", "data", order="peak_nm DESC")
    toy.run()
    assert toy.alerts()["peak_load"]["level"] == "critical"
    assert toy.status()["unconfirmed_peak_mnm"] == pytest.approx(155)
    done = cli("withdraw", toy.folder, "--turbine", "T1", "--from", at(0), "--to", at(HOUR), "--uncounted")
    assert (done.status, toy.status()["level"], toy.status()["samples"]) == (0, "ok", HOUR - 600)


@pytest.mark.parametrize(
    ("table", "column", "owner"),
    [
        ("checkpoints", "life", "turbine"),
        ("checkpoints", "residue", "turbine"),
        ("assessments", "assessment", "turbine"),
        ("bases", "future", "turbine"),
        ("pasts", "data", "turbine"),
        ("turbines", "samples", "id"),
    ],
)
def test_what_was_derived_is_made_again(pair, table, column, owner):
    before = pair.figures()
    flip_a_bit(pair, table, column, owner)
    result = pair.run()
    assert result.problems == []
    assert any(note.startswith("T1: the ledger held damaged") for note in result.notes)
    assert (pair.figures(), pair.status()["level"]) == (before, "ok")


@pytest.mark.parametrize(
    ("table", "column", "owner"), [("assessments", "assessment", "turbine"), ("turbines", "samples", "id")]
)
def test_the_status_and_the_report_name_a_turbine_that_cannot_be_read(
    pair, cli, tmp_path, table, column, owner
):
    flip_a_bit(pair, table, column, owner)
    damaged, sound = cli("status", pair.folder, "--json").json["turbines"]
    assert (damaged["level"], damaged["capacity_mnm"], sound["level"]) == ("warning", None, "ok")
    assert "stored data is damaged" in cli("status", pair.folder).out
    assert "stored data is damaged" in write_report(pair.farm, tmp_path / "out").index.read_text()


def emptied(path):
    path.write_bytes(b"")


def without_rows(path):
    with closing(sqlite3.connect(path)) as db, db:
        for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            db.execute(f"DELETE FROM {table}")


def gone_with_all_beside_it(path):
    for one in path.parent.glob(f"{path.name}*"):
        one.unlink()


@pytest.mark.parametrize("lose", [emptied, without_rows, lambda path: path.unlink(), gone_with_all_beside_it])
def test_a_lost_ledger_is_never_started_afresh_unasked(pair, cli, lose):
    before, copy = pair.figures(), pair.folder / "backups" / "copy.sqlite"
    cli("backup", pair.folder, copy)
    lose(pair.farm.ledger_path)
    for command in "run", "reassess", "status", "alerts", "check", "serve", "report":
        refused = cli(command, pair.folder)
        assert (refused.status, "restore" in refused.err, "--new-ledger" in refused.err) == (2, True, True)
    assert cli("restore", pair.folder, copy).status == 0
    assert pair.figures() == before
    with pytest.raises(InputError, match="holds a history"):
        pair.run(new_ledger=True)
    lose(pair.farm.ledger_path)
    assert pair.run(new_ledger=True).problems == pair.run().problems == []


def test_it_is_missed_without_any_backup_too(pair):
    pair.farm.ledger_path.unlink()
    with pytest.raises(InputError, match="restore"):
        pair.run()


def test_only_backups_of_the_same_history_are_pruned(pair, monkeypatch):
    ledger, folder, start = pair.farm.ledger_path, pair.farm.backup_folder, clock.now()

    def back_up(day):
        monkeypatch.setattr(clock, "now", lambda: start + timedelta(days=day))
        return back_up_if_due(ledger, folder, timedelta(days=1), keep=1).path

    of_the_old_history = back_up(0)
    ledger.unlink()
    pair.run(new_ledger=True)
    back_up(1)
    sound = back_up(2)
    assert set(folder.iterdir()) == {of_the_old_history, sound}
    flip_a_bit(pair, "windows", "data")
    assert {of_the_old_history, sound, back_up(3)} == set(folder.iterdir())


def test_a_slip_in_the_ledgers_name_starts_no_new_history(pair):
    pair.edit("alerts = ", 'farm = {ledger = "history.sqlite"}\nalerts = ')
    with pytest.raises(InputError, match=r"had ledger = 'ledger\.sqlite'"):
        pair.run()
    (pair.folder / "ledger.sqlite").rename(pair.folder / "history.sqlite")
    assert pair.run().problems == []


def test_a_restore_names_the_alerts_that_the_backup_lacks(pair, cli, tmp_path):
    cli("backup", pair.folder, tmp_path / "copy")
    pair.deliver("1.csv", with_swell(moments(HOUR + 300, 2 * HOUR), 5000))
    pair.run()
    said = " ".join(cli("restore", pair.folder, tmp_path / "copy").err.split())
    assert "critical: T1: the moment at the tower base reached 155.0 MN*m" in said


def test_a_window_that_a_damaged_key_hides_is_missed(pair, cli, tmp_path):
    with closing(sqlite3.connect(pair.farm.ledger_path)) as db, db:
        db.execute(
            "UPDATE windows SET turbine = 'T5' WHERE turbine = 'T1' AND start_ns = ?", (COMMISSIONED_NS,)
        )
    assert "T1: damaged counted loads" in cli("backup", pair.folder, tmp_path / "copy").err
    pair.run()
    assert (list(pair.alerts("T1")), pair.status(2)["level"]) == (["ledger_damaged"], "ok")


@pytest.mark.parametrize("index", ["sqlite_autoindex_windows_1", "windows_by_peak"])
def test_a_damaged_index_is_rebuilt(toy, index):
    toy.deliver("0.csv", with_swell(moments(0, HOUR), 900))
    toy.run()
    before, ledger = toy.figures(), toy.farm.ledger_path
    with closing(sqlite3.connect(ledger)) as db:
        (page,) = db.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (index,)).fetchone()
    content, start = ledger.read_bytes(), (page - 1) * 1024
    spoilt = content[start : start + 1024].replace(b"T1", b"T5")
    ledger.write_bytes(content[:start] + spoilt + content[start + 1024 :])
    assert "damaged key or index" in toy.run().notes[0]
    assert (toy.figures(), toy.status()["level"]) == (before, "critical")
