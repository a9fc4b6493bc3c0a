from basewatch.ledger import spool as spool_module
from basewatch.ledger.spool import Spool, add_samples, set_aside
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
