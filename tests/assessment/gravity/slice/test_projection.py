from datetime import date

import numpy as np
import pytest
from pydantic import TypeAdapter

from assessment.errors import SolverError
from assessment.foundation.events import Event
from assessment.foundation.maintenance import MaintenanceHistory
from assessment.foundation.projection import EXPECTED, Future
from assessment.gravity.slice.capacity import as_built
from assessment.gravity.slice.model import SliceModel
from assessment.gravity.units import in_millimetres
from counting.blocks import DIRECTIONS, Block

COARSE = {"element_mm": 600}
BARS = "bottom radial bars"


def events(*tables):
    return [
        TypeAdapter(Event).validate_python({"date": date(year, 1, 1), "kind": kind} | keys)
        for year, kind, keys in tables
    ]


def along_x(greatest, cycles):
    idle = Block(np.empty((0, 4)), 0.0, 0.0)
    return [Block(np.array([[0, 1e6 * greatest, cycles, 3.0]]), 0.0, 1e6 * greatest)] + [idle] * (
        DIRECTIONS - 1
    )


def test_corrosion_thins_a_bar_from_both_sides_and_a_measured_loss_replaces_it(design):
    drawn = next(layer for layer in design().layers if layer.name == BARS).diameter_mm
    maintenance = MaintenanceHistory(
        design(),
        events(
            (2020, "bar_loss", {"bars": BARS, "lost_percent": 19}),
            (2010, "corrosion", {"bars": BARS, "mm_per_year": 0.1}),
        ),
    )

    def diameter(year):
        return next(b for b in maintenance.design_on(date(year, 6, 1)).layers if b.name == BARS).diameter_mm

    assert [diameter(year) for year in (2009, 2014, 2024)] == pytest.approx(
        [drawn, drawn - 1, 0.9 * drawn - 1], abs=0.01
    )
    assert maintenance.next_change(date(2014, 6, 1)) == date(2015, 1, 1)


def test_weak_cores_lower_both_strengths_and_outlast_a_strengthening(design):
    found = events((2010, "core_strength", {"fc_mpa": 30}), (2012, "strengthening", {"design": "new"}))
    later = MaintenanceHistory(design(), found, {"new": design(anchors={"count": 200})}).design_on(
        date(2013, 1, 1)
    )
    assert (later.concrete.mean.fc_mpa, later.concrete.fck_mpa, later.anchors.count) == (30, 22, 200)


@pytest.fixture(scope="module")
def damaged(design):
    model = SliceModel(design(model=COARSE), as_built(design(model=COARSE)))
    model.apply(along_x(115, 2e4))
    return model


def test_damage_is_carried_into_a_changed_design_and_a_finer_mesh(design, damaged):
    for changed in design(model=COARSE, anchors={"preload_kn": 300}), design(model={"element_mm": 500}):
        after = damaged.changed(changed, [], rebuilt=False)
        assert after.damage()["miner_rebar"] == damaged.damage()["miner_rebar"] > 0
        assert after.first_capacity == damaged.built.capacity


def test_observed_cracks_raise_the_stress_in_the_bars(damaged):
    crack = events((2010, "cracking", {"face": "bottom", "to_radius_mm": 6000, "depth_mm": 1500}))
    undamaged = SliceModel(damaged.design, damaged.built)
    cracked = undamaged.changed(damaged.design, crack, rebuilt=False)
    for model in undamaged, cracked:
        model.apply(along_x(60, 10))
    assert cracked.slices[0].table.bars.max() > 3 * undamaged.slices[0].table.bars.max()


def test_only_a_strengthening_ends_a_failure(design, damaged):
    failed = damaged.copy()
    failed.apply(along_x(400, 1))
    changed = design(model=COARSE, anchors={"preload_kn": 300})
    assert failed.changed(changed, [], rebuilt=False).assess().failed
    assert not failed.changed(changed, [], rebuilt=True).assess().failed


def test_many_small_cycles_in_one_direction_do_not_hide_large_ones_in_another(damaged):
    new, (large, *idle), small = (
        SliceModel(damaged.design, damaged.built),
        along_x(115, 5e4),
        along_x(25, 1e9)[0],
    )
    alone, both = (
        new.snapshot().project(Future([large, other, *idle[1:]], lambda _: new.design, 135.6))
        for other in (idle[0], small)
    )
    assert both["capacity"].years[EXPECTED] <= alone["capacity"].years[EXPECTED] < 50


def test_the_projection_is_the_life_that_the_model_then_has(damaged):
    year = along_x(115, 5e4)
    lives = damaged.snapshot().project(Future(year, lambda _: damaged.design, 135.6))
    model, years, code_years = damaged.copy(), 0.0, None
    while not model.slices[0].failure:
        model.apply(along_x(115, 5e3))
        years += 0.1
        code_years = code_years or (years if model.damage()["miner_rebar"] >= 1 else None)
    assert lives["capacity"].years[EXPECTED] == pytest.approx(years, rel=0.25)
    assert lives["miner_rebar"].years[EXPECTED] == pytest.approx(code_years, rel=0.25, abs=0.1)
    assert lives["capacity"].years[EXPECTED + 1] < lives["capacity"].years[EXPECTED]


MIXED = np.array([[0, 115e6, 2e3, 3.0], [20e6, 100e6, 2e4, 3.0]])


def test_concrete_cracks_at_the_same_time_whatever_the_order_of_the_bins_and_the_step(damaged):
    def first_cracks(bins, step):
        integrator, years, found = damaged.slices[0].copy(), 0.0, []
        (block,) = in_millimetres([Block(bins * [1, 1, step, 1], 0.0, 115e6)])
        while len(found) < 2:
            parted = (integrator.state.elements["cohesion"] == 0).sum()
            years += step * integrator.jump(block)
            found += [years] * int((integrator.state.elements["cohesion"] == 0).sum() - parted)
        return found

    assert first_cracks(MIXED[::-1], 10.0) == pytest.approx(first_cracks(MIXED, 1.0), rel=0.005)


def test_a_life_is_not_rounded_to_the_steps_of_its_run(damaged):
    def years(bins):
        year = [Block(bins, 0.0, 115e6), *along_x(0, 0)[1:]]
        lives = damaged.snapshot().project(Future(year, lambda _: damaged.design, 135.6))
        return lives["capacity"].years[EXPECTED]

    # With 3% more cycles a year, the same damage comes 3% sooner. That is half a step.
    assert years(MIXED) / years(MIXED * [1, 1, 1.03, 1]) == pytest.approx(1.03, abs=0.015)


def test_a_weak_side_ends_the_life_though_the_loads_lean_away_from_it(damaged):
    model = damaged.copy()
    while model.slices[0].state.bars["area"].min() > 0.85:
        model.apply(along_x(115, 1e4))
    capacities = model.assess().sector_capacities_mnm
    (weak, _), (strong, sign) = sorted([(capacities[0], 1), (capacities[DIRECTIONS], -1)])
    assert 0 < weak < 0.99 * strong
    low, high = sorted([0.0, 2e7 * sign])
    away = [Block(np.array([[low, high, 10, 3.0]]), low, high)] * DIRECTIONS
    future = Future(away, lambda _: model.design, (weak + strong) / 2)
    assert model.snapshot().project(future)["capacity"].years[EXPECTED] < 0.1


def test_damage_that_is_not_a_number_is_never_read_as_none(damaged):
    model = damaged.copy()
    model.apply(along_x(60, 1))
    model.slices[0].damage.bars["miner_sum"][0] = np.nan
    with pytest.raises(SolverError, match="miner_rebar"):
        model.damage()
