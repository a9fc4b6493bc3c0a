"""The solid's life under blocks of moment. The mesh is coarse, and moments are in MN*m."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessment.codes import en1992
from assessment.foundation.events import BarLoss, Corrosion
from assessment.foundation.projection import EXPECTED, Future
from assessment.foundation.result import MINER_SUMS
from assessment.gravity.solid.analysis import bar_stress_ranges, solid_block_test, solid_result
from assessment.gravity.solid.model import SolidModel
from assessment.materials import bars as steel
from assessment.materials import concrete_fatigue
from assessment.solid.pushover import push
from counting.blocks import Block
from tests.designs import reference, with_steel
from tests.own_history import miner_sums, stress_by_bearing, turning_wind

COARSE = {"element_mm": 600}
DESIGN = reference(model=COARSE)


def new(design=DESIGN):
    return SolidModel.new(design, SolidModel.solve_as_built(design))


def wind(low, high, cycles, bearing_deg=0):
    """A block for each axis, of cycles along one bearing."""
    ends = np.sort(1e6 * np.outer(np.cos(np.radians(30 * np.arange(6) - bearing_deg)), [low, high]))
    return [Block(np.array([[*two, cycles, 3.0]]), *two) for two in ends]


def after(*stages, design=DESIGN):
    model = new(design)
    for blocks in stages:
        model.apply(blocks)
    return model


def block_test(*blocks, design=None, **tables):
    rows = [
        dict(zip(("min_mnm", "max_mnm", "cycles"), block, strict=False)) | {"frequency_hz": 0.3}
        for block in blocks
    ]
    loaded = reference(**(design.model_dump() if design else {"model": COARSE}) | tables, blocks=rows)
    return loaded, solid_block_test(loaded)


def life(*blocks, **options):
    return block_test(*blocks, **options)[1].life or np.inf


def test_the_first_bar_breaks_when_its_own_stress_cycle_says():
    _, test = block_test((0, 100))
    at_rest, at_peak = (
        test.start.table.at(0, load, test.end.points.bars).astype(float) for load in (0, 100e9)
    )

    def cycles_to_break(bar):
        peak, size, diameter = at_peak[bar], at_peak[bar] - at_rest[bar], test.end.points.diameters[bar]
        depths = steel.initial_depth(diameter), steel.breaking_depth(peak, 550, diameter)
        return steel.initiation_life(peak, size) + steel.paris_integral_to(*depths, diameter) / size**3

    by_hand = min(map(cycles_to_break, np.flatnonzero(at_peak - at_rest > 150)))
    assert test.first_fracture == pytest.approx(by_hand, rel=0.03)
    assert test.life > 1.05 * test.first_fracture, "other bars take over for a while"


def test_the_miner_sum_is_that_of_the_reported_stress_range():
    design, test = block_test(
        (20, 60, 1e6), vertical_bars=[bars.model_dump() | {"bent": False} for bars in DESIGN.vertical_bars]
    )
    largest = max(bar_stress_ranges(test).values())
    by_hand = 1e6 / (1e6 * (162.5 / 1.15 / largest) ** 9)
    assert solid_result(design, test).figures["damage_miner_rebar"] == pytest.approx(by_hand, rel=0.01)


def test_high_then_low_leaves_less_than_low_then_high():
    high, low = (0, 100, 1e6), (30, 85, 1e6)
    high_first, low_first = (block_test(*order)[1].residual[1].load for order in ((high, low), (low, high)))
    assert 0 < high_first < 0.98 * low_first


@settings(max_examples=25)
@given(st.floats(-60, 50), st.floats(15, 60), st.floats(0, 360))
def test_a_little_more_load_raises_each_miner_sum_a_little(low, size, bearing):
    before, more = (after(wind(k * low, k * (low + size), 1e4, bearing)).damage() for k in (1, 1.002))
    for key in MINER_SUMS:
        assert before[key] <= more[key] <= 1.1 * before[key] or more[key] < 1e-12


@settings(max_examples=4)
@given(st.floats(-40, 20), st.floats(100, 125), st.floats(1.002, 1.1))
def test_more_load_never_lengthens_a_life(low, high, factor):
    assert life((factor * low, factor * high)) <= life((low, high)) < np.inf


@settings(max_examples=2)
@given(st.floats(1.03, 1.3), st.floats(110, 125))
def test_more_steel_never_shortens_a_life(factor, high):
    """In every group, or in the one that breaks first. Steel in another group alone can draw load to it."""
    everywhere = DESIGN
    for name in DESIGN.bar_names:
        everywhere = with_steel(everywhere, name, factor)
    for design in everywhere, with_steel(DESIGN, "bottom central grid", factor):
        assert life((0, high), design=design) >= life((0, high))


def test_finer_cycle_jumps_give_the_same_life():
    usual, finer = (life((0, 110), model=COARSE | {"jump_scale": scale}) for scale in (1, 0.1))
    assert usual == pytest.approx(finer, rel=0.05)


def test_six_axes_give_the_damage_of_each_bars_own_history_in_a_turning_wind():
    model, rng = new(), np.random.default_rng(1)
    found = miner_sums(
        model,
        stress_by_bearing(model.integrator.as_built),
        *turning_wind(rng, np.linspace(0, 200, 24)),
        each=2,
    )
    for by_axes, own in found.values():
        assert 1 / 1.5 < by_axes[own.argmax()] / own.max() < 1.5


@pytest.fixture(scope="module")
def broken():
    """After wind towards 90 degrees, until the first bars have broken."""
    model = new()
    while model.integrator.table.state.intact.all():
        model.apply(wind(0, 100, 5e4, 90))
    return model


def test_a_prevailing_wind_breaks_bars_on_one_side_and_their_neighbours_take_the_load(broken):
    result, integrator = broken.assess(), broken.integrator
    assert (result.failed, result.governing.mode) == (False, "bar fracture")
    assert result.governing.sector_deg in (60, 90, 120)
    assert result.sector_capacities_mnm[3] < 105 < 130 < result.sector_capacities_mnm[0]
    (bar,) = integrator.strengths.broken
    assert integrator.points.places[integrator.points.bars][bar, :2] == pytest.approx([0, 1150], abs=150)
    before, now = (one.table.at(3, 100e9, one.points.bars) for one in (new().integrator, integrator))
    assert now[bar] == 0 and min(now[bar - 1] / before[bar - 1], now[bar + 1] / before[bar + 1]) > 1.05


def test_a_stored_model_goes_on_exactly_as_it_would_have(broken):
    resumed = SolidModel.from_bytes(DESIGN, broken.to_bytes(), SolidModel.solve_as_built(DESIGN))
    going_on = broken.copy()
    for model in going_on, resumed:
        model.apply(wind(10, 90, 2e4, 200))
    assert resumed.assess() == going_on.assess() != broken.assess()


def test_broken_bars_stay_broken_through_a_change_and_a_repair_can_restore_capacity(broken):
    retensioned = broken.changed(reference(model=COARSE, anchors={"preload_kn": 550}), (), rebuilt=False)
    assert retensioned.assess().capacity_mnm <= broken.assess().capacity_mnm
    assert retensioned.damage()["miner_rebar"] == broken.damage()["miner_rebar"]
    added = DESIGN.layers[2].model_copy(update={"name": "added grid", "diameter_mm": 40})
    repaired = broken.changed(DESIGN.model_copy(update={"layers": (*DESIGN.layers, added)}), (), rebuilt=True)
    assert len(repaired.integrator.strengths.broken) == 1
    assert repaired.assess().capacity_mnm > 1.05 * broken.assess().capacity_mnm


def test_an_overload_yields_bars_for_good_and_a_larger_one_fails_the_foundation():
    yielded, fresh = after(wind(0, 155, 1)), new()
    assert not yielded.failed and "Bars in the model have yielded under load." in yielded.assess().notes
    assert yielded.integrator.table.deflection(0, 0.0) > 1e-5 > abs(fresh.integrator.table.deflection(0, 0.0))
    failed = after(wind(0, 180, 1, 210)).assess()
    assert (failed.failed, failed.capacity_mnm, failed.governing.sector_deg) == (True, 0, 210)


def test_concrete_loses_strength_and_stiffness_and_shortens_for_good():
    weak = {"fck_mpa": 14, "fcm_mpa": 20}
    _, test = block_test((0, 55, 1e9), concrete=weak)
    end = test.standing
    state, life = end.table.state, end.solved[end.points.elements]
    assert life.max() > 0.01
    fresh = end.as_built.state
    assert (state.modulus / fresh.modulus).ravel() == pytest.approx(
        1 - 0.4 * life**concrete_fatigue.STIFFNESS_EXPONENT
    )
    assert state.irreversible[:, :3].sum(axis=1) == pytest.approx(-state.creep) and state.creep.max() > 5e-5

    # The table's capacity rests on solutions up to 60 MN*m alone. A whole pushover must agree.
    loads, solutions = push(state, end.strengths, 0, partial(end.table.displacements, 0))
    demands = np.array([end.points.demands(state, 0, *one) for one in zip(loads, solutions, strict=True)])
    pushed = min(end.strengths.capacity(loads, demands).load, end.ceilings[0].load)
    assert end.capacities()[0].load == pytest.approx(pushed, rel=0.03)


def test_concrete_at_the_end_of_its_life_fails_the_foundation():
    design, test = block_test((-60, 60), anchors={"flange_width_mm": 120, "preload_kn": 300})
    assert solid_result(design, test).mode == "concrete crushing"
    assert test.life and test.end.damage.concrete["life"].max() == pytest.approx(1, abs=0.02)


def test_the_projection_agrees_with_living_through_the_years():
    year = [
        replace(a, bins=np.vstack([a.bins, b.bins]))
        for a, b in zip(wind(0, 100, 4e4, 30), wind(30, 80, 1e6, 30), strict=True)
    ]
    model, future = new(), Future(year, lambda _: DESIGN, 135.6)
    lives, (soft_soil, weak_concrete) = model.snapshot().project(future), model.snapshot().effects(future)
    years = 0.0
    while model.assess().capacity_mnm >= 135.6:
        if years == 5:
            used = model.snapshot().project(future)["capacity"].used
            assert used * lives["capacity"].years[EXPECTED] == pytest.approx(5, rel=0.1)
        model.apply([replace(block, bins=block.bins * [1, 1, 0.25, 1]) for block in year])
        years += 0.25
    assert lives["capacity"].years[EXPECTED] == pytest.approx(years, rel=0.05) and years > 5
    assert min(lives[key].years[EXPECTED] for key in MINER_SUMS) == pytest.approx(
        years / max(model.damage()[key] for key in MINER_SUMS), rel=0.05
    )
    assert lives["capacity"].years[EXPECTED + 1] < 0.6 * years
    assert soft_soil.lives["capacity"][EXPECTED] < 0.9 and weak_concrete.capacity < 1


def test_corrosion_ends_a_life_when_the_bars_left_are_too_few():
    rust = [
        Corrosion(kind="corrosion", date=date(2000, 1, 1), bars=bars.name, mm_per_year=0.25)
        for bars in DESIGN.layers[:3]
    ]

    def design_after(years):
        return DESIGN.after(rust, date(2000, 1, 1) + timedelta(days=365.25 * years))

    start = new().changed(design_after(0), (), rebuilt=False)
    years = (
        start.snapshot().project(Future(wind(20, 40, 1e5), design_after, 135.6))["capacity"].years[EXPECTED]
    )
    assert (
        new(design_after(0.93 * years)).assess().capacity_mnm
        > 135.6
        > new(design_after(1.07 * years)).assess().capacity_mnm
    )


def miner_sum(key, blocks, design):
    return after(blocks, design=design).damage()[key]


def test_each_choice_for_the_code_sums_has_its_effect_and_is_stated():
    blocks = wind(20, 50, 1e6)
    straight = reference(
        model=COARSE, vertical_bars=[bars.model_dump() | {"bent": False} for bars in DESIGN.vertical_bars]
    )
    bent, unbent = (after(blocks, design=one).integrator for one in (DESIGN, straight))
    links = bent.points.spread(bent.as_built.structure.bars.upright)
    ratio = bent.damage.bars["miner_sum"][links].max() / unbent.damage.bars["miner_sum"][links].max()
    assert ratio == pytest.approx((0.35 + 0.026 * 7) ** -9, rel=1e-3)

    inspected = reference(model=COARSE, code_checks={"anchors_inspected": True, "alpha_cc": 1})
    assert miner_sum("miner_anchor", blocks, DESIGN) / miner_sum(
        "miner_anchor", blocks, inspected
    ) == pytest.approx((1.35 / 1.15) ** 5)
    assert (
        miner_sum("miner_anchor", blocks, reference(model=COARSE, code_checks={"anchor_cut_off": True})) == 0
    )
    assert (
        miner_sum("miner_concrete", blocks, DESIGN) > 5 * miner_sum("miner_concrete", blocks, inspected) > 0
    )

    found = DESIGN.after(
        [BarLoss(kind="bar_loss", date=date(2020, 1, 1), bars="top radial bars", lost_percent=1)],
        date(2021, 1, 1),
    )
    assert [bars.name for bars in found.layers if bars.corroded] == ["top radial bars"]
    sound, rusty = (en1992.bar_life(50, *en1992.bar_curve(corroded=corroded)) for corroded in (False, True))
    assert sound / rusty == pytest.approx(64, rel=0.01)
    stated = next(note for note in new(found).assess().notes if "alpha_cc = 0.85" in note)
    assert (
        "shear links (7 diameters)" in stated
        and "corrosion of the top radial bars" in stated
        and "not inspected" in stated
    )


def test_a_gauge_on_a_bar_reads_its_stress_over_its_modulus():
    model = after(wind(0, 80, 1, 90))
    integrator = model.integrator
    points = integrator.points
    radial = [
        k for k in range(len(points.diameters)) if points.name(points.bars.start + k) == "bottom radial bars"
    ]
    change = (integrator.table.at(3, 80e9, points.bars) - integrator.table.at(3, 0.0, points.bars))[radial]
    x, y, z = points.places[points.bars][radial][change.argmax()]
    reading = model.strain_per_moment(90, np.hypot(x, y), z, "radial", 1) * 80e9
    assert reading == pytest.approx(change.max() / 200_000, rel=0.1)
    assert (
        model.strain_per_moment(90, 3000, 2700, "vertical", 1)
        < 0
        < model.strain_per_moment(90, 5000, 120, "hoop", 1)
    )
    assert model.strain_per_moment(90, 3000, 2700, "vertical", -1) is None


def test_a_bar_can_end_its_life_while_the_capacity_is_still_enough():
    """Less capacity is required than the largest load so far, under which a cracked bar breaks."""
    model = after(wind(0, 120, 1))
    lives, years = model.snapshot().project(Future(wind(0, 100, 1e5), lambda _: DESIGN, 60)), 0.0
    year = [replace(block, bins=block.bins * [1, 1, 0.25, 1]) for block in wind(0, 100, 1e5)]
    while model.damage()["rebar"] < 1:
        model.apply(year)
        years += 0.25
    assert lives["rebar"].years[EXPECTED] == pytest.approx(years, rel=0.05, abs=0.25)
    assert lives["rebar"].years[EXPECTED] < lives["capacity"].years[EXPECTED]
