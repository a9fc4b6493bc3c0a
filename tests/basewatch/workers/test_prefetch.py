import os
import sys
import threading

import pytest

from basewatch.workers.cores import keep_process_to_one_core
from basewatch.workers.prefetch import ahead, drawn_ahead


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {})


@pytest.mark.parametrize("cores", [1, 2])
def test_results_and_errors_come_in_turn_and_little_is_held(cores, monkeypatch):
    monkeypatch.setattr("basewatch.workers.prefetch.all_cores", lambda: cores)
    begun = {}

    def invert(number):
        begun[number] = threading.current_thread()
        return 1 / number

    for number, result in enumerate(ahead(invert, range(20))):
        if number:
            assert result() == 1 / number
        else:
            with pytest.raises(ZeroDivisionError):
                result()
        assert max(begun) <= number + 2
    assert (threading.current_thread() in begun.values()) == (cores == 1)


@pytest.mark.parametrize("cores", [1, 2])
def test_a_stream_keeps_its_order_and_its_error_comes_last(cores, monkeypatch):
    monkeypatch.setattr("basewatch.workers.prefetch.all_cores", lambda: cores)
    assert list(drawn_ahead(iter(range(50)))) == list(range(50))
    stream = drawn_ahead(6 // number for number in (3, 2, 1, 0, 6))
    assert [next(stream) for _ in range(3)] == [2, 3, 6]
    with pytest.raises(ZeroDivisionError):
        next(stream)


def test_a_worker_process_starts_no_thread(monkeypatch):
    monkeypatch.delitem(sys.modules, "pyarrow", raising=False)  # Its thread count is left as it is.
    keep_process_to_one_core()
    threads = [result() for result in ahead(lambda _: threading.current_thread(), range(3))]
    assert threads == [threading.current_thread()] * 3
