import sqlite3
from contextlib import closing

import pytest

from basewatch import BasewatchError, InputError
from basewatch.ledger.database import open_ledger, transaction
from basewatch.ledger.locks import run_lock
from basewatch.ledger.turbines import TurbineState, load_state, save_state, stored_turbines


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ledger #1.sqlite"


def test_reading_creates_nothing(path):
    with open_ledger(path) as db:
        assert stored_turbines(db) == []
    assert not path.exists()


def test_a_transaction_lands_whole_or_not_at_all(path):
    kept = TurbineState("T'1", cursor={"next_ns": 2**62}, notes=["a note"], assessment_pending=True)
    path.touch()
    with open_ledger(path, create=True) as db:
        with transaction(db):
            save_state(db, kept)
        with pytest.raises(KeyboardInterrupt), transaction(db):
            save_state(db, TurbineState("T2"))
            raise KeyboardInterrupt
    with open_ledger(path) as db:
        assert [load_state(db, name) for name in stored_turbines(db)] == [kept]
        assert db.execute("PRAGMA journal_mode").fetchone()[0] == "wal"


@pytest.mark.parametrize(
    ("pragma", "message"),
    [("user_version = 999", "newer basewatch"), ("application_id = 1", "not a basewatch")],
)
def test_a_newer_or_foreign_database_is_refused_untouched(path, pragma, message):
    with open_ledger(path, create=True) as db:
        db.execute(f"PRAGMA {pragma}")
    before = path.read_bytes()
    with pytest.raises(InputError, match=message), open_ledger(path, create=True):
        pass
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_is_refused(path):
    path.write_text("some notes\n" * 100)
    with pytest.raises(InputError, match="not a basewatch ledger"), open_ledger(path, create=True):
        pass


def test_a_full_disk_is_a_message_and_loses_nothing(path):
    with pytest.raises(BasewatchError, match="disk is full"), open_ledger(path, create=True) as db:
        save_state(db, TurbineState("T1"))
        db.execute("PRAGMA max_page_count = 1")
        with transaction(db):
            save_state(db, TurbineState("T2", notes=["long" * 10_000]))
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT id FROM turbines").fetchall() == [("T1",)]


def test_runs_do_not_overlap(path):
    with run_lock(path), pytest.raises(BasewatchError, match="another run"), run_lock(path):
        pass
    with run_lock(path):
        pass
