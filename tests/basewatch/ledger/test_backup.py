import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from basewatch import clock, run_farm
from basewatch.ledger.backup import back_up_if_due
from basewatch.ledger.database import open_ledger, transaction
from basewatch.ledger.locks import run_lock
from tests.live_farm import from_files, moments, results, status_of


@pytest.fixture
def farm(new_farm):
    farm = new_farm({"T1": from_files()})
    moments(0, 600).to_file(farm.folder / "records/1.csv")
    run_farm(farm)
    return farm


def test_a_backup_taken_during_a_run_replaces_a_ruined_ledger_and_catches_up(farm, cli, tmp_path):
    copy = tmp_path / "new folder" / "copy #1.sqlite"
    with run_lock(farm.ledger_path), open_ledger(farm.ledger_path) as db:
        with pytest.raises(KeyboardInterrupt), transaction(db):
            db.execute("DELETE FROM windows")
            assert cli("backup", farm.path, copy).status == 0
            raise KeyboardInterrupt
        assert cli("restore", farm.path, copy).status == 1
    assert cli("backup", farm.path, copy).status == 2
    moments(600, 1200).to_file(farm.folder / "records/2.csv")
    run_farm(farm)
    expected = results(farm, "T1")
    farm.ledger_path.write_bytes(b"ruined" * 1000)
    assert cli("restore", farm.path, copy).status == 0
    assert status_of(farm, "T1")["samples"] == 600
    run_farm(farm)
    assert results(farm, "T1") == expected
    assert [path.read_bytes() for path in farm.folder.glob("*.replaced-*")] == [b"ruined" * 1000]
    assert list(copy.parent.iterdir()) == [copy]


def from_a_newer_version(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 999")


def cut_short(path):
    path.write_bytes(path.read_bytes()[:20_000])


def partly_erased(path):
    whole = path.read_bytes()
    path.write_bytes(whole[:-8192] + bytes(8192))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (from_a_newer_version, "newer basewatch"),
        (cut_short, "is damaged"),
        (partly_erased, "is damaged"),
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.unlink(), "no such backup"),
    ],
)
def test_a_bad_backup_leaves_the_ledger_untouched(new_farm, cli, tmp_path, spoil, message):
    farm, copy = new_farm({"T1": from_files()}), tmp_path / "copy.sqlite"
    cli("backup", farm.path, copy)
    spoil(copy)
    before = farm.ledger_path.read_bytes()
    refused = cli("restore", farm.path, copy)
    assert (refused.status != 0, message in refused.err) == (True, True)
    assert farm.ledger_path.read_bytes() == before


def test_a_newer_ledger_is_neither_served_nor_backed_up(new_farm, cli, tmp_path):
    farm = new_farm({"T1": from_files()})
    from_a_newer_version(farm.ledger_path)
    before = farm.ledger_path.read_bytes()
    for refused in cli("serve", farm.path), cli("backup", farm.path, tmp_path / "copy"):
        assert (refused.status, "newer basewatch" in refused.err) == (2, True)
    assert farm.ledger_path.read_bytes() == before


def test_scheduled_backups_keep_the_newest_and_spare_other_files(new_farm, tmp_path, monkeypatch):
    farm, folder, start = new_farm({"T1": from_files()}), tmp_path / "backups", clock.now()
    folder.mkdir()
    (folder / "ledger-before-upgrade.sqlite").touch()
    made = []
    for hours in 0, 1, 24, 47, 48:
        monkeypatch.setattr(clock, "now", lambda hours=hours: start + timedelta(hours=hours))
        made.append(back_up_if_due(farm.ledger_path, folder, timedelta(hours=24), keep=2))
    assert [path is not None for path in made] == [True, False, True, False, True]
    assert set(folder.iterdir()) == {made[2].path, made[4].path, folder / "ledger-before-upgrade.sqlite"}
