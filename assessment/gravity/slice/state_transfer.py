"""Moving a slice's cracks and fatigue damage into the model of a changed design."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.dtypes import Records
from assessment.fe.model import Model
from assessment.fe.stress_table import ConcretePoints
from assessment.foundation.events import Cracking
from assessment.gravity.design import GravityDesign
from assessment.materials.bars import DEEPEST
from counting.blocks import Block

Pairs = tuple[NDArray[np.int64], NDArray[np.int64]]

RELOAD = 0.5
"""The changed slice is solved up to this share of the old peak loads, until new loads call for more."""
SPENT = 1.1
"""A share of the life in tension that is past its end."""


def transferred_state(
    old: CycleJumpIntegrator, new: CycleJumpIntegrator, design: GravityDesign, cracks: Sequence[Cracking]
) -> CycleJumpIntegrator:
    """A copy of the unloaded `new`, in which each point has the past of the one that was in its place.

    Added concrete and bars have none. They are taken to share the weight, which slightly overrates them.
    """
    integrator, within = new.copy(), design.model.element_mm
    integrator.state = state = new.state.copy()
    integrator.damage = damage = new.damage.copy()
    elements = _pairs(new.model, old.model, "elements", within)
    bars, springs = (_pairs(new.model, old.model, part, within) for part in ("bars", "springs"))
    _copy(state.elements, old.state.elements, elements)
    _copy(state.bars, old.state.bars, bars)
    _copy(state.springs, old.state.springs, springs)
    _copy(damage.bars, old.damage.bars, bars)
    _copy(damage.anchors, old.damage.anchors, springs)
    here, there = ConcretePoints.of(new.model), ConcretePoints.of(old.model)
    for kind in ("compression", "tension", "bearing", "fibres"):
        into, source = damage.concrete[getattr(here, kind)], old.damage.concrete[getattr(there, kind)]
        if len(into) and len(source):
            _copy(into, source, springs if kind == "bearing" else elements)
    damage.bars["depth"] = np.minimum(damage.bars["depth"], DEEPEST * new.model.bars["diameter"])
    for crack in cracks:
        cracked = _within(design, new.model.elements, crack)
        state.elements["cohesion"][cracked] = 0.0
        damage.concrete["life"][here.tension][cracked] = SPENT
    integrator.solved, integrator.cycles = damage.concrete["life"].copy(), old.cycles
    integrator.apply(Block(np.empty((0, 4)), *(RELOAD * old.load_range)))
    return integrator


def _copy(into: Records, source: Records, pairs: Pairs) -> None:
    into[pairs[0]] = source[pairs[1]]


def _pairs(new: Model, old: Model, part: str, within: float) -> Pairs:
    """The new points that have an old one of the same name within reach, and those old ones."""
    here, there = getattr(new, part), getattr(old, part)
    distances = np.hypot(here["x"][:, None] - there["x"], here["y"][:, None] - there["y"])
    if "group" in here.dtype.names:
        names = np.array(new.groups)[here["group"]][:, None] != np.array(old.groups)[there["group"]]
        distances[names] = np.inf
    matched = np.flatnonzero(distances.min(axis=1, initial=np.inf) < within)
    return matched, distances[matched].argmin(axis=1) if len(matched) else matched


def _within(design: GravityDesign, elements: Records, crack: Cracking) -> NDArray[np.bool_]:
    """The elements that the cracked zone touches."""
    shape, radius, half_width = design.geometry, np.abs(elements["x"]), elements["width"] / 2
    top = shape.top(radius)
    depth = (elements["y"] if crack.face == "bottom" else top - elements["y"]) - elements["height"] / 2
    across = (radius + half_width >= crack.from_radius_mm) & (radius - half_width <= crack.to_radius_mm)
    return across & (depth < crack.depth_mm)
