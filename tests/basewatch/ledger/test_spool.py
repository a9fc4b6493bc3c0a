import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from basewatch.ledger import spool as spool_module
from basewatch.ledger.spool import Spool, SpoolWriter, add_samples, set_aside
from ingest.streams.store import StoreError
from tests.ingest.streams.test_payload import NOON, NOON_NS, WINDOW_NS, parse


def test_a_repeat_is_stored_once_and_only_what_the_ledger_has_is_pruned(tmp_path):
    spool = Spool(tmp_path / "new" / "spool.sqlite")
    message = parse({"time": NOON, "rate_hz": 1 / 300, "channels": {"mx": [1, 2, 3, 4, 5]}})
    assert (spool.names(), spool.path.exists()) == ([], False)
    with spool.opened(create=True) as db:
        for _ in range(2):
            add_samples(db, message, now_ns=10)
    counts = spool.source_counts(["mx"], 0, 2**62).counts
    assert counts == {NOON_NS: 2, NOON_NS + WINDOW_NS: 2, NOON_NS + 2 * WINDOW_NS: 1}
    spool.prune(counts, received_before_ns=10)
    assert spool.source_counts(["mx"], 0, 2**62).counts == counts
    spool.prune({NOON_NS: 2, NOON_NS + WINDOW_NS: 1}, received_before_ns=11)
    assert spool.read(["mx"], 0, 2**62)[0].values.ravel().tolist() == [3, 4, 5]


def test_bad_messages_take_bounded_space(tmp_path, monkeypatch):
    monkeypatch.setattr(spool_module, "SET_ASIDE_KEPT", 2)
    spool = Spool(tmp_path / "spool.sqlite")
    with spool.opened(create=True) as db:
        for number in range(5):
            set_aside(db, "T1", bytes(10**6), f"reason {number}", NOON_NS)
    assert spool.lately_set_aside(NOON_NS) == (2, "reason 4")
    assert spool.path.stat().st_size < 10**6


def test_one_connection_writes_at_a_time_and_readers_do_not_wait(tmp_path):
    spool = Spool(tmp_path / "spool.sqlite")
    with ThreadPoolExecutor(1) as thread:
        with spool.opened(create=True) as db:
            add_samples(db, parse({"time": NOON, "channels": {"mx": 1}}), now_ns=10)  # This has committed.
            with pytest.raises(StoreError, match="another writer"), SpoolWriter(spool, patience_s=0).turn():
                pass
            pruning = thread.submit(spool.prune, {NOON_NS: 1}, 11)
            with pytest.raises(TimeoutError):
                pruning.result(0.3)
            assert spool.earliest(["mx"], 0, 2**62) == NOON_NS
        pruning.result()
    assert spool.earliest(["mx"], 0, 2**62) is None


def test_a_reader_writes_nothing(tmp_path):
    spool = Spool(tmp_path / "spool.sqlite")
    spool.path.touch()
    assert (spool.names(), spool.path.stat().st_size) == ([], 0)


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be deleted there")
def test_nothing_is_written_to_a_spool_that_was_deleted(tmp_path):
    spool = Spool(tmp_path / "spool.sqlite")
    with closing(SpoolWriter(spool, keep_open=True)) as writer:
        for name in "mx", "my":
            spool.path.unlink(missing_ok=True)
            with writer.turn() as db:
                add_samples(db, parse({"time": NOON, "channels": {name: 1}}), now_ns=10)
    assert spool.names() == ["my"]
