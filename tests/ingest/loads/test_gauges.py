from datetime import date

import numpy as np
import pytest
import rainflow
from pydantic import ValidationError

from ingest import LoadChannels, ReadError, zero_from_yaw_sweep
from ingest.loads.rosette import rosette_strains

SECTION = {"outer_diameter_m": 6.0, "wall_mm": 35, "surface": "outer"}
BEARINGS = (20, 110, 200, 290)


def microstrain(mx, my, bearing_deg):
    """Beam theory with z up: stress = (Mx y - My x) / I."""
    x, y = 3 * np.cos(np.radians(bearing_deg)), 3 * np.sin(np.radians(bearing_deg))
    return (mx * y - my * x) / (np.pi / 64 * (6**4 - 5.93**4)) / 210e9 * 1e6


def strains(mx, my):
    return {f"g{bearing}": microstrain(mx, my, bearing) - 60 for bearing in BEARINGS}


def layout(each=None, section=None, **more):
    gauges = [
        {"column": f"g{b}", "unit": "µm/m", "bearing_deg": b, **(each(b) if each else {})} for b in BEARINGS
    ]
    return LoadChannels(gauges=gauges, section=SECTION | (section or {}), **more)


def assert_moments(got, mx, my, within=1.0):
    np.testing.assert_allclose([got.mx, got.my], [mx, my], atol=within, rtol=0)


def test_moments_are_carried_down_to_the_base(table, loads, sway):
    seconds, mx, my = sway
    path = table(seconds, **strains(0.9 * mx, 0.9 * my))
    assert_moments(loads(path, layout(section={"height_m": 9, "hub_height_m": 90})), mx, my)


def test_compass_bearings(table, loads, sway):
    seconds, mx, my = sway
    channels = layout(lambda b: {"bearing_deg": 360 - b}, {"clockwise": True})
    assert_moments(loads(table(seconds, **strains(mx, my)), channels), mx, my)


def test_calibration_recalibration_and_temperature(table, loads, sway):
    seconds, mx, my = sway
    heat = 5 + seconds / 100
    later = seconds >= 900
    readings = {
        f"g{b}": (microstrain(mx, my, b) + b / 50 * (heat - 20) + np.where(later, -b, b)) / (500 * 1.1)
        for b in BEARINGS
    }
    channels = layout(
        lambda b: {
            "unit": "mV/V",
            "microstrain_per_unit": 500,
            "microstrain_per_degc": b / 50,
            "recalibrations": [
                {"since": "2026-01-01T01:15:00+01:00", "offset_microstrain": -b},
                {"since": date(2025, 6, 1), "gain": 1.1, "offset_microstrain": b},
            ],
        },
        temperature={"column": "heat", "unit": "K"},
    )
    slow = np.arange(0, 1801.0, 600)
    paths = [table(seconds, **readings), table(slow, "slow", heat=278.15 + slow / 100)]
    assert_moments(loads(paths, channels), mx, my)


def test_losing_gauges(table, loads, sway):
    seconds, mx, my = sway
    readings = strains(mx, my)
    readings["g20"][3000:] = np.nan
    readings["g110"][15_000:] = np.nan
    got = loads(table(seconds, **readings), layout(), 1e8)
    mx[15_000:] = my[15_000:] = np.nan
    assert_moments(got, mx, my)
    assert got.kinds == {("missing", "g20"), ("missing", "g110"), ("incomplete", "all")}
    assert "Samples without g20: 15,000" in loads(table(seconds, **readings), layout()).notes


def test_faults_of_one_gauge_are_not_loads(table, loads, sway):
    seconds, mx, my = sway
    readings = strains(mx, my)
    readings["g20"][1000:2000] = 2500
    readings["g200"][13_000:] += 400
    got = loads(table(seconds, **readings), layout(), 1e8)
    np.testing.assert_allclose(got.my[:12_000], my[:12_000], atol=1)
    assert got.kinds == {("stuck", "g20"), ("jump", "g200"), ("gauges_disagree", "all")}


def test_rosette_against_a_known_strain_state():
    angles = np.radians([45, 90, 135]) - np.radians(30)
    strain = rosette_strains(*(500 * np.cos(angles) ** 2 - 200 * np.sin(angles) ** 2))
    assert (strain.major, strain.minor, np.degrees(strain.angle_rad)) == pytest.approx((500, -200, 30))


def test_rosettes_ignore_hoop_stress_and_torsion(table, loads, sway):
    seconds, mx, my = sway
    readings = {}
    for b in BEARINGS:
        axial, hoop, shear = microstrain(mx, my, b), b * np.sin(seconds), 80 * np.cos(seconds)
        y, x = axial - 0.3 * hoop, hoop - 0.3 * axial
        readings |= {f"g{b}": y, f"a{b}": (x + y + shear) / 2, f"c{b}": (x + y - shear) / 2}
    channels = layout(lambda b: {"rosette": [{"column": f"{leg}{b}", "unit": "ue"} for leg in "ac"]})
    assert_moments(loads(table(seconds, **readings), channels), mx, my)


def test_yaw_sweep(table):
    heading = np.concatenate([np.zeros(3000), np.linspace(0, 360, 7000)])
    # A weight upwind of the tower leans it against the downwind axis.
    mx, my = 2e6 * np.sin(np.radians(heading)), -2e6 * np.cos(np.radians(heading))
    readings = {f"g{b}": microstrain(mx, my, b) + b for b in BEARINGS} | {"yaw": heading}
    channels = layout(lambda b: {"offset_microstrain": 7}, yaw={"column": "yaw", "unit": "deg"})
    zeros = zero_from_yaw_sweep(table(np.arange(10_000) / 10, **readings), channels)
    for zero, bearing in zip(zeros, BEARINGS, strict=True):
        assert (zero.offset_microstrain, zero.apparent_bearing_deg, zero.overhang_nm) == pytest.approx(
            (bearing, bearing, 2e6)
        )
    with pytest.raises(ReadError, match="full turn"):
        zero_from_yaw_sweep(table(np.arange(10_000) / 10, **(readings | {"yaw": heading / 2})), channels)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LoadChannels(mx={"column": 1}), "both mx and my"),
        (lambda: layout(lambda b: {"bearing_deg": b // 180 * 180}), "spread round"),
        (lambda: layout(lambda b: {"microstrain_per_degc": 1}), "needs a temperature"),
        (lambda: layout(section={"height_m": 5}), "hub_height_m"),
        (lambda: layout(section={"wall_mm": 3000}), "radius"),
    ],
)
def test_impossible_layouts(make, message):
    with pytest.raises(ValidationError, match=message):
        make()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("spikes", "within"), [(0, 0.01), (20, 0.02)])
def test_drifting_noisy_gauges_give_back_the_equivalent_load(
    shared, read, table, loads, spikes, within, seed
):
    record = read(shared / "records/openfast/Test2.outb", ["TwrBsMxt", "TwrBsMyt"])
    seconds, (mx, my) = record.times / 1e9, record.values.T * 1e3
    rng = np.random.default_rng(seed)
    readings = strains(mx, my)
    for values in readings.values():
        values += (
            rng.normal(0, 1, len(values))
            + rng.uniform(-50, 50)
            + np.linspace(0, rng.uniform(-5, 5), len(values))
        )
        values[rng.integers(0, len(values), spikes)] += rng.choice([-1, 1], spikes) * rng.uniform(
            200, 5000, spikes
        )
    got = loads(table(seconds, **readings), layout(), 1.2e8)
    for name, true in (("mx", mx), ("my", my)):
        for m in (4, 9):
            sums = [
                sum(n * r**m for r, n in rainflow.count_cycles(signal))
                for signal in (getattr(got, name), true)
            ]
            assert (sums[0] / sums[1]) ** (1 / m) == pytest.approx(1, abs=within)
