import numpy as np
import pytest

from counting.blocks import WINDOW_NS
from counting.curtailment import curtailed
from counting.partial_window import partial_windows
from counting.spectrum import LoadSpectrum
from counting.windows import count_window


def swaying(number, mean, swing):
    """Ten minutes of a tower that leans along x."""
    times = number * WINDOW_NS + np.arange(600) * 10**9
    my = 1e6 * (mean + swing * (-1.0) ** np.arange(600))
    return count_window(next(partial_windows(times, 0 * my, my)))


@pytest.mark.parametrize(
    ("sectors", "sizes"), [((), (1, 1)), ((3,), (1, 1)), ((0,), (0.5, 1)), ((6,), (1, 0.5))]
)
def test_only_the_parked_sectors_cycles_shrink(sectors, sizes):
    """300 cycles of 20 MN*m towards x, and 300 of 30 MN*m the other way."""
    windows = [swaying(0, 40, 10), swaying(1, -40, 15)]
    loads = curtailed(LoadSpectrum.of_windows(windows), [(window, 1) for window in windows], sectors, 0.5)
    wanted = 300 * (20e6 * sizes[0] + 30e6 * sizes[1])
    assert loads.pseudo_damage(1)[0] == pytest.approx(wanted, rel=0.02)
