"""The damage measures of a foundation: the largest of each over all slices, and where it is."""

from collections.abc import Iterator, Sequence

import numpy as np

from assessment.codes import en1992, en1993
from assessment.errors import SolverError
from assessment.fe.cycle_jump import Fatigue
from assessment.fe.damage import CodeChecks
from assessment.fe.dtypes import Records, Vector
from assessment.fe.model import Model
from assessment.fe.stress_table import ConcretePoints
from assessment.foundation.result import MEASURES, Worst
from assessment.gravity.design import FoundationDesign
from assessment.gravity.slice import locations
from assessment.gravity.slice.fe_model import ANCHORS
from assessment.materials.bars import life_used
from counting.blocks import DIRECTIONS, SECTORS


def code_checks(design: FoundationDesign, model: Model) -> CodeChecks:
    curves = {
        bars.name: en1992.bar_curve(bars.detail, bars.mandrel_mm and bars.mandrel_mm / bars.diameter_mm)
        for bars in (*design.layers, *design.vertical_bars)
    }
    cage = design.anchors
    is_anchor = model.springs["group"] == model.groups.index(ANCHORS)
    return CodeChecks(
        model.concrete.fc_mpa / en1992.concrete_fatigue_strength(design.concrete.fck_mpa),
        np.array([curves[model.groups[group]] for group in model.bars["group"]]).reshape(-1, 4),
        is_anchor * model.springs["greatest_force"] / cage.fy_mpa,
        en1993.anchor_strength(cage.diameter_mm),
    )


def worst_damage(slices: Sequence[Fatigue]) -> dict[str, Worst]:
    worst = dict.fromkeys(MEASURES, Worst(0.0, 0, locations.NOWHERE))
    for direction, fatigue in enumerate(slices):
        for key, points, values in _measures(fatigue):
            if np.isnan(values).any():
                raise SolverError(f"the damage measure {key} is not a number")
            if values.max(initial=0.0) > worst[key].value:
                point = points[values.argmax()]
                part = fatigue.model.groups[point["group"]] if "group" in points.dtype.names else ""
                part = locations.bearing_part(part) if key.endswith("concrete") else part
                where = locations.location(part, point["x"], point["y"])
                worst[key] = Worst(float(values.max()), locations.sector(direction, point["x"]), where)
    return worst


def sector_damage(slices: Sequence[Fatigue]) -> dict[str, tuple[float, ...]]:
    worst = {key: np.zeros(SECTORS) for key in MEASURES}
    for direction, fatigue in enumerate(slices):
        for key, points, values in _measures(fatigue):
            np.maximum.at(worst[key], direction + DIRECTIONS * (points["x"] < 0), values)
    return {key: tuple(values.tolist()) for key, values in worst.items()}


def _measures(fatigue: Fatigue) -> Iterator[tuple[str, Records, Vector]]:
    model, wear = fatigue.model, fatigue.wear
    layout = ConcretePoints.of(model)
    for points, part in ((model.elements, layout.compression), (model.springs, layout.bearing)):
        yield "concrete", points, np.minimum(wear.concrete["life"][part], 1.0)
        yield "miner_concrete", points, wear.concrete["code"][part]
    yield "rebar", model.bars, bar_lives(fatigue, above=0.01 * wear.bars["initiation"].max(initial=0.0))
    yield "miner_rebar", model.bars, wear.bars["code"]
    yield "miner_anchor", model.springs, wear.anchors


def bar_lives(fatigue: Fatigue, above: float = 0.0) -> Vector:
    """The share of each bar's life that is gone. It would break under the largest load so far.

    Bars that have used no more than `above` of their initiation life are passed over.
    """
    lives = (fatigue.state.bars["area"] == 0).astype(float)
    if fatigue.table is not None:
        peaks = fatigue.table.bars.max(axis=1)
        for k in np.flatnonzero((fatigue.wear.bars["initiation"] > above) & (lives == 0)):
            wear, bar = fatigue.wear.bars[k], fatigue.model.bars[k]
            state = wear["initiation"], wear["effort"], wear["depth"], float(peaks[k])
            lives[k] = life_used(*state, bar["yield_stress"], bar["diameter"])
    return lives
