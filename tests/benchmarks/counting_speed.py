"""Counting speed beside `rainflow` and, if it is installed, pyLife; and the cost of a window.

Run with `python -m tests.benchmarks.counting_speed`. The loads are simulated.
"""

import importlib.util
import time
import timeit

import numpy as np
import rainflow
from scipy.signal import lfilter

from counting.partial_window import partial_windows
from counting.rainflow_counter import Rainflow
from counting.residue import Residue
from counting.windows import CountedWindow, count_window

CHUNK, CHUNKS, RATE_HZ = 30_000, 40, 50


def tower_moment(seed, noise):
    rng = np.random.default_rng(seed)
    moment = 4e7 + rng.normal(0, noise, CHUNK * CHUNKS)
    for size, hz, damping in (8e6, 0.01, 0.7), (2e6, 0.33, 0.05), (1e6, 0.6, 0.05):
        angle = 2 * np.pi * hz / RATE_HZ
        radius = np.exp(-damping * angle)
        mode = lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], rng.normal(size=len(moment)))
        moment += size * mode / mode.std()
    return moment


def best_s(function, *arguments, repeat=9):
    return min(timeit.repeat(lambda: function(*arguments), timer=time.process_time, number=1, repeat=repeat))


def count_with_basewatch(chunks):
    counter = Rainflow()
    return [counter.feed(chunk) for chunk in chunks], counter.open_cycles()


def count_with_pylife(chunks):
    from pylife.stress.rainflow import AbstractRecorder, FourPointDetector

    class ListRecorder(AbstractRecorder):
        """pyLife's own recorder copies all earlier cycles at each chunk."""

        def __init__(self):
            super().__init__()
            self.records = []

        def record_values(self, *values):
            self.records.append(values)

        record_index = record_values

    detector = FourPointDetector(recorder=ListRecorder())
    for chunk in chunks:
        detector.process(chunk)


def compare_counters(signal):
    chunks = np.split(signal, CHUNKS)
    ours = best_s(count_with_basewatch, chunks)
    print(f"  Rainflow: {len(signal) / ours / 1e6:.0f} million samples a second")
    reference = best_s(lambda: list(rainflow.extract_cycles(signal)), repeat=2)
    print(f"  {reference / ours:.0f} times rainflow")
    if importlib.util.find_spec("pylife"):
        pairs = [(best_s(count_with_pylife, chunks), best_s(count_with_basewatch, chunks)) for _ in range(5)]
        print(f"  {np.median([theirs / own for theirs, own in pairs]):.1f} times pyLife")


def cost_of_windows(mx, my):
    times = np.arange(len(mx)) * (10**9 // RATE_HZ)

    def store():
        return [count_window(partial_window).to_bytes() for partial_window in partial_windows(times, mx, my)]

    def replay(stored):
        residue = Residue()
        return [residue.add(CountedWindow.from_bytes(data)) for data in stored]

    stored = store()
    count_ms, replay_ms = 1e3 * best_s(store) / CHUNKS, 1e3 * best_s(replay, stored) / CHUNKS
    size = sum(map(len, stored)) / CHUNKS
    print(f"  a window: {size:.0f} bytes, {count_ms:.2f} ms to count, {replay_ms:.2f} ms to replay")


if __name__ == "__main__":
    for name, noise in ("Smooth", 0), ("With sensor noise", 5e4), ("Mostly noise", 5e6):
        print(name)
        compare_counters(tower_moment(0, noise))
        cost_of_windows(tower_moment(1, noise) / 4, tower_moment(0, noise))
