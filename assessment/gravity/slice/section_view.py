"""One slice as lines to draw: its outline, its bars and its cracks."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.dtypes import Vector
from assessment.foundation.section_view import SectionView, Segments
from assessment.gravity.design import GravityDesign
from assessment.gravity.slice.damage import bar_damage


def section_view(
    design: GravityDesign, integrator: CycleJumpIntegrator, sign: float, damage_threshold: float
) -> SectionView:
    """The slice as seen with the tower leaning to the right, which is the slice's +x if `sign` is 1."""
    model, facing = integrator.model, np.array([sign, 1.0])
    layers = [model.groups.index(layer.name) for layer in design.layers if layer.name in model.groups]
    return SectionView(
        top_face=_top_face(model.mesh.nodes[model.mesh.quads] * facing),
        bars=_bars(integrator, np.isin(model.bars["group"], layers), layers) * facing,
        damaged_bars=_bars(integrator, bar_damage(integrator) >= damage_threshold, layers) * facing,
        cracks=_cracks(integrator) * facing,
        failed=integrator.failure is not None,
    )


def _top_face(quads: Vector) -> Segments:
    """The top of each column of elements, from their corners."""
    segments = []
    for ends in pairwise(np.unique(quads[..., 0])):
        corners = quads[quads[..., 0].min(axis=1) == ends[0]].reshape(-1, 2)
        segments.append([(x, corners[corners[:, 0] == x, 1].max()) for x in ends])
    return np.array(segments)


def _cracks(integrator: CycleJumpIntegrator) -> Segments:
    """A crack from a load runs across its strain. One from fatigue runs along the compression."""
    model, state = integrator.model, integrator.state
    by_fatigue = integrator.table.compression_angle if integrator.table else 0.0
    angle = np.where(
        state.elements["max_crack_strain"] > 0, state.elements["crack_angle"] + np.pi / 2, by_fatigue
    )
    half_length = 0.45 * np.minimum(model.elements["width"], model.elements["height"])
    return _strokes(model.mesh.centres, half_length, angle)[state.cracked]


def _bars(integrator: CycleJumpIntegrator, chosen: NDArray[np.bool_], layers: list[int]) -> Segments:
    bars, xs = integrator.model.bars[chosen], integrator.model.mesh.xs
    widths = np.diff(xs)[np.clip(np.searchsorted(xs, bars["x"]) - 1, 0, len(xs) - 2)]
    lying = np.isin(bars["group"], layers)
    # A bar's strain for a displacement of its element's corners is in proportion to (cos, sin) of its slope.
    along_x, along_y = bars["gauge"][:, 0::2], bars["gauge"][:, 1::2]
    slope = np.arctan2((along_x * along_y).sum(axis=1), (along_x**2).sum(axis=1))
    centres = np.column_stack([bars["x"], bars["y"]])
    return _strokes(centres, np.where(lying, 0.5, 0.4) * widths, np.where(lying, slope, np.pi / 2))


def _strokes(centres: Vector, half_length: Vector, angle: Vector) -> Segments:
    along = half_length[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.stack([centres - along, centres + along], axis=1)
