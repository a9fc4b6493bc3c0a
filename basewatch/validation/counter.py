"""The fast counter against the `rainflow` package, on simulated signals that arrive in uneven chunks."""

from collections import Counter

import numpy as np
import rainflow

from basewatch.validation.comparison import Comparison, Row, Tolerance, compare
from counting.rainflow_counter import Rainflow

SAMPLES, CHUNKS = 100_000, 40
TOLERANCE = Tolerance(
    "the same range, mean and count for every cycle", lambda found: not found["cycles_differing"]
)
PEER = "The counts of the rainflow package stand in the place of measured values."


def comparisons() -> list[Comparison]:
    """Count five kinds of simulated signal with both counters, and compare them cycle by cycle."""
    random = np.random.default_rng(0)
    noise, steps = random.normal(size=SAMPLES), np.arange(SAMPLES)
    signals = {
        "white noise": noise,
        "random walk": noise.cumsum(),
        "few levels, with ties": noise.round(),
        "beating sines": np.sin(0.2 * steps) + np.sin(0.21 * steps),
        "dying away": np.cos(0.5 * steps) * (SAMPLES - steps),
    }
    rows, differing = [], 0
    for name, signal in signals.items():
        counter, cuts = Rainflow(), np.sort(random.integers(SAMPLES, size=CHUNKS))
        parts = [*(counter.feed(chunk) for chunk in np.split(signal, cuts)), counter.open_cycles()]
        ours = Counter(
            cycle for part in parts for cycle in zip(part.range, part.mean, part.count, strict=True)
        )
        theirs = Counter(cycle[:3] for cycle in rainflow.extract_cycles(signal.tolist()) if cycle[0] > 0)
        differing += (ours - theirs).total() + (theirs - ours).total()
        expected, counted = (float(sum(n for *_, n in found.elements())) for found in (theirs, ours))
        rows.append(Row(name, expected, counted))
    notes = (f"The signals are simulated, with {SAMPLES:,} samples each.",)
    more = {"cycles_differing": float(differing)}
    return [
        compare(
            "Rainflow counter", "the rainflow package", "cycles counted", rows, TOLERANCE, notes, more, PEER
        )
    ]
