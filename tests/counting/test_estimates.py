import numpy as np
import pytest
import rainflow

from counting.blocks import WINDOW_NS
from counting.capture_matrix import CaptureMatrix, pseudo_damage, representatives
from counting.partial_window import partial_windows
from counting.rotation import dominant_sector, rotated
from counting.scada_bins import UNKNOWN, OperatingState, ScadaBins
from counting.spectrum import LoadSpectrum
from counting.windows import count_window

SECONDS = np.arange(600)


def signal(mean, size, seed=0):
    return mean + size * np.random.default_rng(seed).standard_normal(600)


def window(along, bearing_deg=0, slot=0):
    angle = np.radians(bearing_deg)
    times = slot * WINDOW_NS + SECONDS * 10**9
    return count_window(next(partial_windows(times, -along * np.sin(angle), along * np.cos(angle))))


def rows(wind, yaw=np.nan, power=np.nan):
    wind = np.asarray(wind, float)
    return ScadaBins.of(WINDOW_NS * np.arange(len(wind)), wind, yaw + 0 * wind, power + 0 * wind)


def reference_pseudo_damage(values, slope=4):
    return sum(count * size**slope for size, count in rainflow.count_cycles(values))


@pytest.mark.parametrize("sectors", [1, 5, 7, 11])
def test_a_rotated_window_is_that_of_the_rotated_loads(sectors):
    along = signal(50, 5)
    found, wanted = rotated(window(along, 30), sectors), window(along, 30 + 30 * sectors)
    assert dominant_sector(found) == (1 + sectors) % 12
    for ours, theirs in zip(*(LoadSpectrum.of_windows([w]).blocks for w in (found, wanted)), strict=True):
        assert (ours.minimum, ours.maximum) == pytest.approx((theirs.minimum, theirs.maximum), abs=1e-3)


def test_a_spectrum_has_the_cycles_of_the_whole_record_and_scales_with_time():
    parts = [signal(40 * (k % 3), 4, k) for k in range(30)]
    spectrum = LoadSpectrum.of_windows(window(part, slot=k) for k, part in enumerate(parts))
    spectrum = LoadSpectrum.from_bytes(spectrum.to_bytes())
    assert spectrum.pseudo_damage(4)[0] == pytest.approx(
        reference_pseudo_damage(np.concatenate(parts)), rel=0.02
    )
    assert spectrum.seconds == pytest.approx(18_000, rel=0.01)
    longer = LoadSpectrum(spectrum.scaled_to_duration(3 * spectrum.seconds, 2.0), 1)
    assert longer.pseudo_damage(4)[0] == pytest.approx(48 * spectrum.pseudo_damage(4)[0])


def test_a_spectrum_keeps_the_number_of_cycles_near_the_highest_peak():
    parts = [signal(50, 8, k) for k in range(200)]
    block = LoadSpectrum.of_windows(window(part, slot=k) for k, part in enumerate(parts)).blocks[0]
    level = 0.85 * block.maximum
    wanted = sum(
        n for size, mean, n, *_ in rainflow.extract_cycles(np.concatenate(parts)) if mean + size / 2 > level
    )
    assert block.bins[block.bins[:, 1] > level, 2].sum() == pytest.approx(wanted, rel=0.25)


def test_starts_and_stops_are_told_from_the_power():
    found = rows([5] * 7, power=np.array([-3, 10, 10, 10, 0, np.nan, 10])).state
    assert found.tolist() == [
        OperatingState.IDLE,
        OperatingState.STARTING,
        OperatingState.PRODUCING,
        OperatingState.STOPPING,
        OperatingState.IDLE,
        UNKNOWN,
        1,
    ]


def test_extrapolated_loads_follow_wind_state_and_yaw_with_the_slow_cycles_between():
    idle, calm, strong = signal(2, 0.5), signal(20, 1, 1), signal(60, 3, 2)
    measured = ScadaBins(np.arange(3), np.array([12, 5, 12]), np.array([0, 1, 1]), np.array([1, 1, 1]))
    capture_matrix = CaptureMatrix(
        [window(part, 30).to_bytes() for part in (idle, calm, strong)], measured, np.ones(3)
    )
    wanted = rows([5, 12, 5, 13, 12, 11] * 5, yaw=270.0, power=np.array([1, 1, 1, 1, 0, 1] * 5))
    spectrum = CaptureMatrix.from_bytes(capture_matrix.to_bytes()).extrapolate(wanted)
    whole = np.concatenate([calm, strong, calm, strong, idle, strong] * 5)
    assert spectrum.pseudo_damage(4)[3] == pytest.approx(reference_pseudo_damage(whole), rel=0.02)
    assert spectrum.blocks[3].minimum == pytest.approx(-strong.max())
    assert capture_matrix.count_out_of_range(rows([14, 15, 30])) == 2
    assert CaptureMatrix(capture_matrix.stored[:1], measured[:1], np.ones(1)).count_out_of_range(wanted) == 25


def test_a_few_representatives_keep_the_damage_of_rare_heavy_windows():
    sizes = np.random.default_rng(0).lognormal(0, 0.4, 600)
    pseudo_damages = pseudo_damage(window(signal(0, 1))) * sizes**5
    chosen, weights = representatives(rows([9] * 600), pseudo_damages)
    assert len(chosen) <= 24
    assert weights.sum() == 600
    assert weights @ pseudo_damages[chosen] == pytest.approx(pseudo_damages.sum(), rel=0.05)
