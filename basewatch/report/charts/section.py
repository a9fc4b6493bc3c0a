"""The slice through the weakest sector, with its cracks, its worn bars and the place that governs."""

import re
from itertools import pairwise

import numpy as np

from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.foundation.result import Governing
from assessment.gravity.slice.damage import bar_damage
from assessment.gravity.slice.model import SliceModel
from basewatch.report.charts.axes import Chart, linear
from basewatch.report.charts.drawing import BLUE, FULL, GREY, HALF, INK, PALE_GREY, Drawing, Pen, arc
from basewatch.report.document import Figure
from basewatch.report.levels import LOOKS
from counting.blocks import DIRECTIONS, SECTORS

_PLACE = re.compile(r"([0-9.]+) m from the axis and (-?[0-9.]+) m above the underside, (up|down)wind")
_WORN = 0.5
_CLOSE_UP_M = 4.5
_CRACK, _BARS, _WORN_BARS = Pen(INK, width=1.2), Pen(BLUE), Pen(LOOKS["warning"].colour, width=3.5)
_SPOT = Pen(LOOKS["critical"].colour, width=2.2)


def governing_spot(governing: Governing) -> tuple[float, float] | None:
    """In metres downwind of the axis and above the underside."""
    place = _PLACE.search(governing.location)
    return (float(place[1]) * (-1 if place[3] == "up" else 1), float(place[2])) if place else None


def section(life: SliceModel, governing: Governing) -> Figure:
    side, direction = divmod(governing.sector_deg * SECTORS // 360, DIRECTIONS)
    integrator, spot = life.slices[direction], governing_spot(governing)
    to_metres = np.array([-1e-3 if side else 1e-3, 1e-3])
    layers = [
        integrator.model.groups.index(layer.name)
        for layer in life.design.layers
        if layer.name in integrator.model.groups
    ]
    strokes = {_BARS: _bars(integrator, np.isin(integrator.model.bars["group"], layers), layers)}
    strokes |= {
        _WORN_BARS: _bars(integrator, bar_damage(integrator) >= _WORN, layers),
        _CRACK: _cracks(integrator),
    }
    strokes = {pen: lines * to_metres for pen, lines in strokes.items()}
    mesh = integrator.model.mesh
    quads = mesh.nodes[mesh.quads] * to_metres
    reach = float(quads[..., 0].max())
    centre = float(np.clip(spot[0] if spot else 0, _CLOSE_UP_M - reach, reach - _CLOSE_UP_M))
    views = (FULL, -reach, reach), (HALF, centre - _CLOSE_UP_M, centre + _CLOSE_UP_M)
    cracked = (
        "The model has no cracks here."
        if not len(strokes[_CRACK])
        else "The cracks are computed, not observed."
    )
    if integrator.failure:
        cracked = "It is drawn as it was before the load that it could not carry."
    caption = (
        f"To scale, with the tower leaning to the right, towards sector {governing.sector_deg}°. The ring "
        f"marks where it gives way first: {governing.location} ({governing.mode}). {cracked}"
    )
    return Figure(
        "Section through the foundation", caption, *(_view(quads, strokes, spot, *view) for view in views)
    )


def _cracks(integrator: CycleJumpIntegrator) -> np.ndarray:
    """A crack from a load runs across its strain. One from fatigue runs along the compression."""
    model, state = integrator.model, integrator.state
    by_fatigue = integrator.table.compression_angle if integrator.table else 0.0
    angle = np.where(
        state.elements["max_crack_strain"] > 0, state.elements["crack_angle"] + np.pi / 2, by_fatigue
    )
    half_length = 0.45 * np.minimum(model.elements["width"], model.elements["height"])
    return _strokes(model.mesh.centres, half_length, angle)[state.cracked]


def _bars(integrator: CycleJumpIntegrator, chosen: np.ndarray, layers: list[int]) -> np.ndarray:
    bars, xs = integrator.model.bars[chosen], integrator.model.mesh.xs
    widths = np.diff(xs)[np.clip(np.searchsorted(xs, bars["x"]) - 1, 0, len(xs) - 2)]
    lying = np.isin(bars["group"], layers)
    # A bar's strain for a displacement of its element's corners is in proportion to (cos, sin) of its slope.
    along_x, along_y = bars["gauge"][:, 0::2], bars["gauge"][:, 1::2]
    slope = np.arctan2((along_x * along_y).sum(axis=1), (along_x**2).sum(axis=1))
    centres = np.column_stack([bars["x"], bars["y"]])
    return _strokes(centres, np.where(lying, 0.5, 0.4) * widths, np.where(lying, slope, np.pi / 2))


def _strokes(centres: np.ndarray, half_length: np.ndarray, angle: np.ndarray) -> np.ndarray:
    along = half_length[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.stack([centres - along, centres + along], axis=1)


def _view(
    quads: np.ndarray,
    strokes: dict[Pen, np.ndarray],
    spot: tuple[float, float] | None,
    width: int,
    left: float,
    right: float,
) -> Drawing:
    across = linear("Distance from the tower's axis (m)", left, right, 10, widen=False)
    up = linear("Height (m)", 0, 1.04 * quads[..., 1].max(), 4, widen=False)
    legend = {"Bars": _BARS, f"Bars past {_WORN:.0%} of life": _WORN_BARS, "Cracks": _CRACK}
    chart = Chart((width, 0), across, up, legend, spare=(12, 12))
    chart.bottom = chart.top + (chart.right - chart.left) * up.high / (right - left)
    chart.drawing.height = chart.bottom + 42
    chart.frame(grid=False)
    corners = quads.reshape(-1, 2)
    xs = np.unique(corners[:, 0])
    outline = []
    for low, high in pairwise(xs):
        column = quads[(quads[..., 0].min(axis=1) == low)].reshape(-1, 2)
        heights = [column[column[:, 0] == x, 1].max() for x in (low, high)]
        if high > left and low < right:
            outline += [(x, np.interp(x, (low, high), heights)) for x in (max(low, left), min(high, right))]
    chart.plot(Pen(GREY, PALE_GREY), [(outline[0][0], 0), *outline, (outline[-1][0], 0)])
    for pen, lines in strokes.items():
        inside = (lines[..., 0].min(axis=1) >= left) & (lines[..., 0].max(axis=1) <= right)
        chart.drawing.draw(pen, *chart.at(lines[inside]))
    if spot:
        x, y = chart.at(spot)
        chart.drawing.draw(_SPOT, arc(x, y, 11))
    return chart.drawing
