"""The farm at a glance: its map, and capacity against demand."""

import math
from collections.abc import Sequence

import numpy as np

from basewatch.report.charts.axes import Chart, linear, rows
from basewatch.report.document import Figure
from basewatch.report.drawing import (
    BLUE,
    FULL,
    GREY,
    HALF,
    INK,
    PALE_BLUE,
    PAPER,
    Drawing,
    Label,
    Pen,
    shortened,
    text_width,
)
from basewatch.report.levels import LOOKS
from basewatch.report.summary import TurbineSummary
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import MNM, counted, visible

_EARTH_RADIUS_KM = 6371.0
_BARS = 10
_SMALL_FARM = 16


def capacity_against_demand(fleet: Sequence[TurbineSummary], *, alone: bool) -> Figure | None:
    shown = [summary.result for summary in fleet[:_BARS]]
    if not any(result.assessment for result in shown):
        return None
    caption = "A bar should reach past its black mark, the extreme load that the design must carry."
    if any(result.assessment and result.assessment.overturns_first for result in shown):
        caption += " A bar ends at the overturning moment where that is less than the strength."
    caption += f" These are the {_BARS} most urgent." if len(fleet) > _BARS else ""
    widths = (FULL, HALF) if alone else (HALF,)
    return Figure("Capacity against demand", caption, *(_bars(shown, width) for width in widths))


def _moments(result: TurbineResult) -> tuple[float, ...]:
    """The moment that it can take now and could as built, and the design demand. Empty if not assessed."""
    now, built = result.assessment, result.as_built
    return (now.resistance_mnm, built.resistance_mnm, built.design_moment_mnm) if now and built else ()


def _bars(shown: Sequence[TurbineResult], width: int) -> Drawing:
    most = max(moment for result in shown for moment in _moments(result))
    now, built, demand = Pen(BLUE, PALE_BLUE), Pen(GREY, PAPER), Pen(INK, width=2.5)
    names = [f"{shortened(visible(s.id), 16)} {LOOKS[s.level].symbol}" for s in shown]
    legend = {"Capacity now": now, "Lost": built, "Design demand": demand}
    across = linear(f"Tower moment ({MNM})", 0, most)
    chart = Chart((width, 64 + 30 * len(shown)), across, rows(names), legend).frame()
    for row, result in enumerate(shown):
        if moments := _moments(result):
            capacity, as_built, design = moments
            chart.bar(built, 0, row - 0.27, as_built, row + 0.27)
            chart.bar(now, 0, row - 0.27, capacity, row + 0.27)
            chart.plot(demand, [(design, row - 0.42), (design, row + 0.42)])
        remark = "Unknown" if not moments else "" if result.monitored else "Estimated"
        if remark:
            chart.drawing.labels.append(Label(chart.left + 6, float(chart.y(row)), remark, colour=INK))
    return chart.drawing


def east_and_north_km(latitudes: np.ndarray, longitudes: np.ndarray) -> np.ndarray:
    """From the middle of the farm, on a plane that touches the earth there. It may straddle the date line."""
    east = np.radians((longitudes - longitudes[0] + 180) % 360 - 180) * math.cos(
        math.radians(latitudes.mean())
    )
    places = _EARTH_RADIUS_KM * np.column_stack([east, np.radians(latitudes)])
    return places - (places.min(axis=0) + places.max(axis=0)) / 2


def farm_map(fleet: Sequence[TurbineSummary]) -> Figure | None:
    placed = [(summary, where) for summary in fleet if (where := summary.turbine.position)]
    if not placed:
        return None
    places = east_and_north_km(*np.array([(where.latitude, where.longitude) for _, where in placed]).T)
    shown = [summary for summary, _ in placed]
    key = ", ".join(f"{look.symbol}\N{NO-BREAK SPACE}{look.word}" for look in LOOKS.values())
    caption = f"North is up. {key}."
    if absent := len(fleet) - len(placed):
        caption += f" Not shown, for want of a position: {counted(absent, 'turbine')}."
    small = _map(shown, places, HALF, 240)
    if len(placed) <= _SMALL_FARM:
        return Figure("Farm map", caption, small)
    return Figure("Farm map", caption, _map(shown, places, FULL, 520), small)


def _map(fleet: Sequence[TurbineSummary], places: np.ndarray, width: int, height: int) -> Drawing:
    """Where names would collide, the more urgent turbine keeps its own."""
    inner = np.array([width - 90, height - 50])
    half = inner * max(0.7 * np.max(np.ptp(places, axis=0) / inner), 0.2 / inner[1])
    across, up = (
        linear(f"{way} (km)", -reach, reach, widen=False)
        for way, reach in zip(("East", "North"), half, strict=True)
    )
    chart = Chart((width, height), across, up)
    chart.right = chart.left + inner[0]
    chart.frame()
    pixels = chart.at(places)
    taken = [(x - 6, x + 6, y) for x, y in pixels]
    labels = []
    for summary, (x, y) in zip(fleet, pixels, strict=True):
        look, name = LOOKS[summary.result.level], shortened(visible(summary.result.id), 16)
        labels.append(Label(x, y - 1, look.symbol, "middle", look.colour, 17, bold=True, link=summary.page))
        reach = text_width(name, 11) / 2
        middle = min(max(x, chart.left + reach), width - reach)
        for row in y + 15, y - 16:
            if all(
                abs(row - at) > 12 or middle + reach < left or middle - reach > right
                for left, right, at in taken
            ):
                taken.append((middle - reach, middle + reach, row))
                labels.append(Label(middle, row, name, "middle", INK, 11, link=summary.page))
                break
    chart.drawing.labels += reversed(labels)
    return chart.drawing
