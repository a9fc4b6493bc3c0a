"""Every reader of tables gives a result or a refusal, under a cap on time and memory."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

if sys.platform != "linux":
    pytest.skip("the caps need Linux", allow_module_level=True)

from tests.ingest.formats.capped_reading import cap_memory
from tests.ingest.tables.spoilt_tables import READERS, outcomes


def test_spoilt_tables_give_a_result_or_a_refusal(tmp_path):
    """FUZZ_ROUNDS lengthens the run."""
    rounds = int(os.environ.get("FUZZ_ROUNDS", "60"))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), cap_memory) as process:
        for reader in READERS:
            counts = process.submit(outcomes, reader, rounds, tmp_path / "table.csv").result()
            print(reader, dict(counts))
            assert counts["read"] and counts["refused"]
