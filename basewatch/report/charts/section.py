"""The section through the weakest sector, with its cracks, its damaged bars and the place that governs."""

import numpy as np

from assessment.foundation.compass import side
from assessment.foundation.interface import FoundationModel
from assessment.foundation.result import Governing
from assessment.foundation.section_view import Segments
from basewatch.report.charts.axes import Chart, linear
from basewatch.report.document import Figure
from basewatch.report.drawing import BLUE, FULL, GREY, HALF, INK, PALE_GREY, Drawing, Pen, arc
from basewatch.report.levels import LOOKS
from basewatch.results.wording import moment

_DAMAGE_THRESHOLD = 0.5
_CLOSE_UP_M = 4.5
_CRACK, _BARS, _DAMAGED_BARS = Pen(INK, width=1.2), Pen(BLUE), Pen(LOOKS["warning"].colour, width=3.5)
_SPOT = Pen(LOOKS["critical"].colour, width=2.2)


def governing_spot(governing: Governing) -> tuple[float, float] | None:
    """In metres downwind of the axis and above the underside."""
    if governing.downwind_mm is None or governing.height_mm is None:
        return None
    return governing.downwind_mm / 1000, governing.height_mm / 1000


def section(model: FoundationModel, governing: Governing, x_is_north: bool) -> Figure:
    view, spot = model.section_view(governing.sector_deg, _DAMAGE_THRESHOLD), governing_spot(governing)
    in_mm = {_BARS: view.bars, _DAMAGED_BARS: view.damaged_bars, _CRACK: view.cracks}
    strokes, top_face = {pen: 1e-3 * lines for pen, lines in in_mm.items()}, 1e-3 * view.top_face
    radius = float(top_face[..., 0].max())
    centre = float(np.clip(spot[0] if spot else 0, _CLOSE_UP_M - radius, radius - _CLOSE_UP_M))
    frames = (FULL, -radius, radius), (HALF, centre - _CLOSE_UP_M, centre + _CLOSE_UP_M)
    cracked = (
        "The cracks are computed, not observed." if len(view.cracks) else "The model has no cracks here."
    )
    if view.failed:
        cracked = "It is drawn as it was before the load that it could not carry."
    if view.cracks_shown:
        width, load = view.cracks_shown
        cracked += f" Cracks are drawn where they open more than {width:g} mm at {moment(load)}."
    caption = (
        f"To scale, with the tower leaning to the right, towards {side(governing.sector_deg, x_is_north)}. "
        f"{'The ring marks where it gives way first' if spot else 'It gives way first at'}: "
        f"{governing.location} ({governing.mode}). {cracked}"
    )
    drawings = (_drawing(top_face, strokes, spot, *frame) for frame in frames)
    return Figure("Section through the foundation", caption, *drawings)


def _drawing(
    top_face: Segments,
    strokes: dict[Pen, Segments],
    spot: tuple[float, float] | None,
    width: int,
    left: float,
    right: float,
) -> Drawing:
    across = linear("Distance from the tower's axis (m)", left, right, 10, widen=False)
    up = linear("Height (m)", 0, 1.04 * top_face[..., 1].max(), 4, widen=False)
    legend = {"Bars": _BARS, f"Bars over {_DAMAGE_THRESHOLD:.0%} damaged": _DAMAGED_BARS, "Cracks": _CRACK}
    chart = Chart((width, 0), across, up, legend, spare=(12, 12))
    chart.bottom = chart.top + (chart.right - chart.left) * up.high / (right - left)
    chart.drawing.height = chart.bottom + 42
    chart.frame(grid=False)
    outline = []
    for (low, high), heights in top_face.transpose(0, 2, 1):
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
