"""Damage: over time, by sector, by measure, and by where its loads came from."""

from collections.abc import Sequence

import numpy as np

from assessment.foundation import compass
from assessment.foundation.result import FATIGUE_DAMAGE, MEASURES, MINER_SUMS, Assessment
from assessment.lifetime.checkpoint import DatedAssessment
from basewatch.report.charts.axes import Chart, calendar, linear, rows
from basewatch.report.document import Figure
from basewatch.report.drawing import (
    BLUE,
    DASHED,
    DOTTED,
    GREY,
    GRID,
    HALF,
    INK,
    PALE_BLUE,
    PAPER,
    RUST,
    Drawing,
    Label,
    Pen,
    arc,
)
from basewatch.results import wording
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import MEASURE_NAMES, days_in_words
from counting.blocks import SECTORS

_MIN_SCALE = 0.01
"""A scale never ends below this damage, so that a negligible one does not fill its chart."""
_SOLID, _PALE, _EMPTY = Pen(fill=BLUE), Pen(BLUE, PALE_BLUE, 0.8), Pen(GREY, PAPER, 0.8)


def damage_over_time(result: TurbineResult, history: Sequence[DatedAssessment]) -> Figure | None:
    if not (result.assessment and history):
        return None
    pens = {"rebar": Pen(BLUE, width=2.2), "concrete": Pen(RUST, width=2, dash=DASHED)}
    start_ns = min(result.commissioned_ns, history[0].data_until_ns)
    lines = {
        key: [
            (start_ns, 0.0),
            *((r.data_until_ns, 100 * r.assessment.damage[key].value) for r in history),
        ]
        for key in pens
    }
    across = calendar(start_ns, history[-1].data_until_ns, HALF)
    most = max(used for line in lines.values() for _, used in line)
    legend = {"Bars": pens["rebar"], "Concrete": pens["concrete"]}
    chart = Chart((HALF, 250), across, linear("Fatigue damage (%)", 0, max(most, 10)), legend).frame()
    for key, pen in pens.items():
        chart.plot(pen, lines[key])
        chart.dots(pen.stroke or INK, lines[key])
    caption = "At the most damaged place. This warns earlier than capacity does: 100% is the end of its life."
    return Figure("Fatigue damage over time", caption, chart.drawing)


def by_sector(now: Assessment, x_is_north: bool) -> list[Figure]:
    if not now.sector_damage:
        return []
    damages, sums = (
        np.max([now.sector_damage[key] for key in keys], axis=0) for keys in (FATIGUE_DAMAGE, MINER_SUMS)
    )
    angles = "compass bearings" if x_is_north else "angles anticlockwise from the records' x axis"
    where = f"Each side of the foundation from above, with {angles}."
    weakest = now.governing.sector_deg
    slight_damages, slight_sums = (
        " All are too small to show." * bool(v.max() < _MIN_SCALE / 20) for v in (damages, sums)
    )
    return [
        Figure(
            "Fatigue damage by sector",
            f"The worse of concrete and bars. {where} It is weakest with the tower leaning to the side in "
            f"bold.{slight_damages}",
            _rose(damages, weakest, "Fatigue damage", x_is_north),
        ),
        Figure(
            "Palmgren-Miner sum by sector",
            f"The worst of concrete, bars and anchors. {where}{slight_sums}",
            _rose(sums, weakest, "Miner sum", x_is_north),
        ),
    ]


def _rose(values: np.ndarray, weakest_deg: int, name: str, x_is_north: bool) -> Drawing:
    factor, unit = (100, "%") if name == "Fatigue damage" else (1, "")
    scale = linear("", 0, factor * max(values.max(), _MIN_SCALE), 4)
    drawing, x, y, radius, step = Drawing(HALF, 290), HALF / 2, 134.0, 108.0, 360 // SECTORS
    drawing.draw(Pen(GRID), *(arc(x, y, radius * tick / scale.high) for tick in scale.ticks if tick))
    for sector, value in enumerate(values):
        degrees, length = sector * step, radius * factor * value / scale.high
        drawing.draw(Pen(GRID), [(x, y), arc(x, y, radius, degrees + step / 2, degrees + step)[0]])
        drawing.draw(
            _PALE, np.vstack([(x, y), arc(x, y, length, degrees - 0.42 * step, degrees + 0.42 * step)])
        )
        at_x, at_y = arc(x, y, radius + 17, degrees, degrees)[0]
        bold = degrees == weakest_deg
        colour = INK if bold else Label.colour
        text = _on_compass(degrees) if x_is_north else f"{degrees}°"
        drawing.labels.append(Label(at_x + (at_x - x) / 20, at_y, text, "middle", colour, bold=bold))
    # The rings are labelled through the least damaged quarter, where they hide nothing.
    heading = 90 * int(np.argmin([values[[0, 1, -1]].max(), np.inf, values[5:8].max()]))
    for tick, text in list(scale.ticks.items())[1:]:
        at_x, at_y = arc(x, y, radius * tick / scale.high - 7, heading, heading)[0]
        drawing.labels.append(Label(at_x, at_y, text + unit, "middle", size=11))
    title = f"Rings: {name} ({unit or '1 is the limit'})"
    drawing.labels.append(Label(x, 281, title, "middle"))
    return drawing


def _on_compass(sector_deg: int) -> str:
    bearing = compass.bearing_of(sector_deg)
    return f"{bearing:g}°" if bearing % 90 else compass.point_of(bearing)


def beside_miner_sums(now: Assessment) -> Figure:
    values = {key: worst.value for key, worst in now.damage.items()}
    keys = ("concrete", "miner_concrete", "rebar", "miner_rebar", "miner_anchor", "miner_shear")
    across = linear("Damage (1 is the limit)", 0, 1.25 * max(1, *(values[key] for key in keys)), 4)
    limit = Pen(INK, dash=DOTTED)
    legend = {"In load order": _SOLID, "Miner sum": _PALE, "Limit": limit}
    chart = Chart((HALF, 210), across, rows([MEASURE_NAMES[key] for key in keys]), legend).frame()
    chart.upright_line(limit, 1)
    for row, key in enumerate(keys):
        chart.bar(_SOLID if key in FATIGUE_DAMAGE else _PALE, 0, row - 0.3, values[key], row + 0.3)
        x, y = chart.at((values[key], row))
        chart.drawing.labels.append(Label(x + 5, y, wording.damage(key, values[key]), colour=INK))
    caption = (
        "Fatigue damage follows the loads in their order, with mean strengths. A Miner sum is the Eurocodes' "
        "check, with design strengths and no regard to order, so it is usually the higher. That in shear has "
        "mean strengths, and counts only where the slab has no links."
    )
    return Figure("Damage in order, beside the Miner sums", caption, chart.drawing)


def measured_against_estimated(result: TurbineResult, now: Assessment) -> Figure:
    estimated, measured = now.estimated, result.measured_share
    shares = {"Time in service": (measured, min(result.estimated_share, 1 - measured))}
    for key in MEASURES:
        if total := now.damage[key].value:
            part = estimated.damage[key] if estimated else 0.0
            share = min(1.0, max(0.0, part / total)) if result.monitored else 1.0
            shares[MEASURE_NAMES[key]] = 1 - share, share
    legend = {"Measured": _SOLID, "Estimated": _PALE, "Not counted": _EMPTY}
    chart = Chart(
        (HALF, 210), linear("Share by source of loads (%)", 0, 100), rows(list(shares)), legend
    ).frame()
    for row, (known, filled) in enumerate(shares.values()):
        edges = 0, 100 * known, 100 * (known + filled), 100
        for pen, left, right in zip(legend.values(), edges, edges[1:], strict=False):
            if right - left > 0.05:
                chart.bar(pen, left, row - 0.3, right, row + 0.3)
    caption = "Nothing is estimated. Time without records adds no damage, so the true damage can be higher."
    if estimated:
        caption = (
            f"{wording.percent(estimated.share)} of its life so far is estimated. "
            f"Source: {estimated.source}. Data behind it: {days_in_words(estimated.basis_days)}."
        )
    if result.simulated:
        caption += " Here the records themselves are simulated."
    return Figure("Measured against estimated", caption, chart.drawing)
