"""Through `run`, on simulated loads without SCADA: a swap is a sensor alert, and a turning wind is not."""

from dataclasses import replace

import numpy as np
import pytest

from tests.live_farm import moments
from tests.toy_farm import at

HOUR = 3600


@pytest.mark.parametrize("swapped", [True, False])
def test_a_lean_that_reverses_is_doubted_only_if_it_jumps(toy, swapped):
    samples, hours = moments(0, 7 * HOUR), np.arange(7 * HOUR) / HOUR
    bearing = np.radians(6 * (hours - 4) + (0 if swapped else 180 * np.clip(2 * (hours - 4), 0, 1)))
    loads = (samples.columns["my"] - 1j * samples.columns["mx"]) * np.exp(1j * bearing)
    my = loads.real * np.where(swapped & (hours >= 4), -1, 1)
    samples = replace(samples, columns={"mx": -loads.imag.round(3), "my": my.round(3)})
    for name, part in ("0.csv", samples[: 4 * HOUR]), ("1.csv", samples[4 * HOUR :]):
        toy.deliver(name, part)
        toy.run()
    found = [(doubt["kind"], doubt["first"]) for doubt in toy.status()["implausible"]]
    assert found == ([("swapped", at(4 * HOUR))] if swapped else [])
    assert ("sensor_fault" in toy.alerts()) == swapped
