"""Randomly damaged files give a result or a refusal that names the file, under a cap on time and memory."""

import multiprocessing
import os
import random
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from tests.ingest.formats import writers

if sys.platform != "linux":
    pytest.skip("the caps need Linux", allow_module_level=True)

from tests.ingest.formats.capped_reading import cap_memory, outcome

LOADS = np.arange(24.0).reshape(6, 2, 2)
PAIRS = {
    **{
        f"HAWC2 {f}": (writers.hawc2(f, {"Mz": [1, 2, 3], "Mx": [5, -6, 7]}), "Mx")
        for f in ("ASCII", "BINARY")
    },
    **{f"Bladed {f}": (writers.bladed(f, LOADS), "Tower My at 0 m") for f in ("text", "single")},
}


def damaged(intact, seed):
    """FUZZ_ROUNDS lengthens the run."""
    rng = random.Random(seed)
    # Most of an HDF5 file is padding, so damage is also aimed at the bytes that hold something.
    used = np.flatnonzero(np.frombuffer(intact, np.uint8))
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", "25"))):
        data = bytearray(intact)
        for _ in range(rng.choice([1, 1, 2, 8])):
            at = rng.choice(
                [rng.randrange(min(len(intact), 120)), rng.randrange(len(intact)), rng.choice(used)]
            )
            marks = bytes([rng.choice(b',;"\n\r\t .-e:#\0')])
            sizes = rng.choice([b"\xff" * 4, b"\xff" * 8, b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", bytes(4)])
            patch = rng.choice([bytes([rng.randrange(256)]), marks, sizes, b"9" * 12, b""])
            data[at : at + rng.choice([len(patch)] * 4 + [0, 9])] = patch
        yield bytes(data)


@pytest.fixture(scope="module")
def is_read():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), cap_memory) as process:
        yield lambda path, names, finished=True: process.submit(outcome, path, names, finished).result(300)


@pytest.mark.parametrize("form", writers.FORMS)
def test_damage_gives_a_result_or_a_refusal(samples, write, is_read, form):
    assert is_read(write(samples[form]), ["mx", "my"])
    for number, data in enumerate(damaged(samples[form], form)):
        is_read(write(data), ["mx", "my"], finished=number % 2 == 0)


@pytest.mark.parametrize("form", PAIRS)
@pytest.mark.parametrize("spoilt", [0, 1], ids=["header", "data"])
def test_damage_gives_a_result_or_a_refusal_in_a_pair(write, is_read, form, spoilt):
    files, channel = PAIRS[form]
    paths = [write(data, name) for name, data in files.items()]
    assert is_read(paths[0], [channel])
    for data in damaged(paths[spoilt].read_bytes(), f"{form} {spoilt}"):
        paths[spoilt].write_bytes(data)
        is_read(paths[0], [channel])
