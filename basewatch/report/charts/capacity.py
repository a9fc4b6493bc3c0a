"""Capacity: over time with its forecast, and as a pushover curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from assessment.foundation.result import Assessment
from assessment.lifetime.checkpoint import DatedAssessment
from basewatch import clock
from basewatch.report.charts.axes import Chart, calendar, linear
from basewatch.report.document import Figure
from basewatch.report.drawing import (
    BLUE,
    DASHED,
    DOTTED,
    FULL,
    GREY,
    HALF,
    INK,
    PALE_BLUE,
    RUST,
    Drawing,
    Label,
    Pen,
)
from basewatch.report.levels import LOOKS
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import MNM, moment
from counting.periods import YEAR_NS

_EVENT_MARKS = {"strengthening": "R", "preload": "P"}
_OVERLOADS = 8
_LINE, _AHEAD, _BAND = Pen(BLUE, width=2.2), Pen(BLUE, width=1.6, dash=DASHED), Pen(fill=PALE_BLUE)
_DEMAND, _OVERTURNS = Pen(INK, width=1.2), Pen(RUST, width=2.2)


@dataclass(frozen=True)
class ForecastBand:
    """When capacity falls to `required`, at the 5th, 50th and 95th percentile. None is beyond the horizon."""

    required: float
    times_ns: list[float | None]
    end_ns: float
    horizon_years: float


def forecast_band(result: TurbineResult) -> ForecastBand | None:
    now, forecast, from_ns = result.assessment, result.forecast, result.data.until_ns
    if not (now and forecast and from_ns) or now.resistance_mnm <= forecast.required_capacity_mnm:
        return None
    lives, horizon = list(vars(forecast.capacity_life_years).values()), forecast.horizon_years
    to_design_end = (clock.midnight_ns(date.fromisoformat(forecast.design_life_end)) - from_ns) / YEAR_NS
    shown = min(horizon, 1.1 * lives[2] if lives[0] < horizon else max(1.1 * to_design_end, 5))
    times = [from_ns + life * YEAR_NS if life < horizon else None for life in lives]
    return ForecastBand(forecast.required_capacity_mnm, times, from_ns + shown * YEAR_NS, horizon)


def capacity_over_time(result: TurbineResult, history: Sequence[DatedAssessment]) -> Figure | None:
    if not history:
        return None
    ahead = forecast_band(result)
    caption = "The tower moment that the foundation can still carry. Straight lines join the assessments."
    if not result.assessment:
        caption = "These are EARLIER assessments. Today's capacity is unknown."
    elif ahead is None:
        caption += " No forecast is drawn."
    elif ahead.times_ns[0] is None:
        caption += f" It is not forecast to fall to the required level within {ahead.horizon_years:g} years."
    else:
        caption += (
            f" The band is when it may fall to the required {moment(ahead.required)}, from the 5th to the "
            "95th percentile. Only the timing is forecast, not the shape of the fall."
        )
        caption += "" if ahead.times_ns[2] else " The band goes on beyond the horizon."
    if history[-1].assessment.overturns_first:
        caption += " This is its strength alone: it overturns at a lower moment."
    if marks := _marks(result):
        keys = {"O": "an overload", "I": "an inspection", "P": "a preload", "R": "a repair"}
        caption += f" Along the top, {', '.join(f'{k} is {keys[k]}' for k in keys if k in marks.values())}."
    title = "Capacity over time" + ("" if result.monitored else " (estimated)")
    return Figure(title, caption, *(_over_time(result, history, ahead, width) for width in (FULL, HALF)))


def _marks(result: TurbineResult) -> dict[int, str]:
    largest = sorted(result.overloads, key=lambda peak: -peak.moment_mnm)[:_OVERLOADS]
    return {clock.to_ns(peak.time): "O" for peak in largest} | {
        clock.midnight_ns(event.date): _EVENT_MARKS.get(event.kind, "I") for event in result.events
    }


def _limits(result: TurbineResult, last: Assessment) -> dict[str, float]:
    """For each level, the higher of the two capacities below which it is reached."""
    limits: dict[str, float] = {}
    for rule, whole in (
        ("capacity_ratio", last.as_built_capacity_mnm),
        ("capacity_margin", last.design_moment_mnm),
    ):
        for level, limit in result.scales[rule].limits.items():
            limits[level.value] = max(limits.get(level.value, 0.0), limit * whole)
    return limits


def _over_time(
    result: TurbineResult, history: Sequence[DatedAssessment], ahead: ForecastBand | None, width: int
) -> Drawing:
    points = [(float(r.data_until_ns), r.assessment.capacity_mnm) for r in history]
    last = history[-1].assessment
    marks, limits = _marks(result), _limits(result, last)
    if result.commissioned_ns < points[0][0]:
        points.insert(0, (result.commissioned_ns, history[0].assessment.as_built_capacity_mnm))
    moments = [*(y for _, y in points), *limits.values(), last.design_moment_mnm]
    times = [points[0][0], points[-1][0], *marks]
    legend = {"Assessed": _LINE, "Design demand": _DEMAND}
    if last.overturns_first:
        moments.append(last.stability_mnm)
        legend["Overturns"] = _OVERTURNS
    if ahead:
        moments.append(ahead.required)
        times.append(ahead.end_ns)
        legend |= {"Forecast, median": _AHEAD} | ({"5% to 95%": _BAND} if ahead.times_ns[0] else {})
    up = linear(f"Moment ({MNM})", 0.97 * min(moments), 1.01 * max(moments))
    across = calendar(min(times), max(times) + (max(times) - min(times)) / 80, width)
    chart = Chart((width, 290), across, up, legend, spare=(20, 78)).frame()
    if ahead:
        now_ns, capacity = points[-1]
        early, median, late = ahead.times_ns
        if early:
            chart.bar(_BAND, early, capacity, late or across.high, ahead.required)
        fall = [(median, capacity), (median, ahead.required)] if median else [(ahead.end_ns, capacity)]
        chart.plot(_AHEAD, [(now_ns, capacity), *fall])
    chart.level_line(_DEMAND, last.design_moment_mnm)
    if last.overturns_first:
        chart.level_line(_OVERTURNS, last.stability_mnm)
    free_from = chart.top - 8
    for level, limit in sorted(limits.items(), key=lambda item: -item[1]):
        look = LOOKS[level]
        chart.level_line(Pen(look.colour, width=1.3, dash=DOTTED), limit)
        free_from = max(float(chart.y(limit)), free_from + 14)
        chart.drawing.labels.append(
            Label(chart.right + 6, free_from, f"{look.symbol} {look.word}", colour=look.colour)
        )
    x, before = -99.0, ""
    for when_ns, letter in sorted(marks.items()):
        chart.upright_line(Pen(GREY), when_ns)
        if letter != before or chart.x(when_ns) > x + 11:
            x, before = max(float(chart.x(when_ns)), x + 11), letter
            chart.drawing.labels.append(Label(x, chart.top - 9, letter, "middle", INK, bold=True))
    chart.plot(_LINE, points)
    chart.dots(BLUE, points)
    return chart.drawing


def pushover(result: TurbineResult) -> Figure | None:
    now, built = result.assessment, result.as_built
    if not now or not built or not built.pushover:
        return None
    first = Pen(GREY, width=4)
    legend = {"As built": first}
    legend |= {"Now": _LINE} if now.pushover else {}
    legend["Design demand"] = _DEMAND
    legend |= {"Overturns": _OVERTURNS} if now.overturns_first else {}
    rotations, moments = zip(*built.pushover, *now.pushover, strict=True)
    across = linear("Rotation of the tower base (mrad)", min(0, *rotations), max(rotations))
    up = linear(f"Moment ({MNM})", min(0, *moments), max(*moments, now.design_moment_mnm))
    chart = Chart((HALF, 250), across, up, legend).frame()
    chart.level_line(_DEMAND, now.design_moment_mnm)
    if now.overturns_first:
        chart.level_line(_OVERTURNS, now.stability_mnm)
    chart.plot(first, built.pushover)
    caption = (
        "The model pushed until it fails, towards its weakest sector. The highest point is the capacity."
    )
    if now.pushover:
        chart.plot(_LINE, now.pushover)
        chart.dots(BLUE, [max(now.pushover, key=lambda point: point[1])])
    else:
        caption += " There is no curve for today, as the model has failed."
    return Figure("Pushover, as built and now", caption, chart.drawing)
