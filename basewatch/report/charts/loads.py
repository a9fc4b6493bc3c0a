"""The period's loads, the records' coverage, and the SHM indicators' trends."""

import math
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from basewatch import clock
from basewatch.report.charts.axes import Chart, calendar, decades, linear, power_of_ten
from basewatch.report.document import Figure
from basewatch.report.drawing import BLUE, DASHED, FULL, GREY, HALF, Drawing, Label, Pen, box
from basewatch.results.loads import Coverage, PeriodCycles
from basewatch.results.wording import MNM, lean, percent
from basewatch.shm.indicators import IndicatorResult

_SHADES = ("#dbe8f4", "#b3cfe6", "#83b0d6", "#528dc0", "#2a689f", "#0e3f6b")
_BINS = 24
_TREND_POINTS = 200


def load_spectrum(spectrum: PeriodCycles, x_is_north: bool) -> Figure:
    order = np.argsort(-spectrum.ranges)
    ranges, exceeded = spectrum.ranges[order], np.log10(np.maximum(np.cumsum(spectrum.counts[order]), 0.5))
    levels = np.linspace(exceeded[0], exceeded[-1], 200)
    across = decades("Cycles of at least this range (number)", exceeded[0], exceeded[-1])
    chart = Chart((HALF, 270), across, linear(f"Range ({MNM})", 0, ranges[0])).frame()
    reached = ranges[np.minimum(np.searchsorted(exceeded, levels), len(ranges) - 1)]
    chart.plot(Pen(BLUE, width=2.2), np.column_stack([levels, reached]))
    caption = (
        f"About {float(f'{spectrum.counts.sum():.2g}'):,.0f} cycles of tower moment in the most loaded "
        f"direction, {lean(spectrum.sector_deg, x_is_north)}."
    )
    return Figure("Load spectrum", caption, chart.drawing)


def markov(spectrum: PeriodCycles) -> Figure:
    across = linear(f"Mean ({MNM})", spectrum.means.min(), spectrum.means.max(), 8)
    up = linear(f"Range ({MNM})", 0, spectrum.ranges.max())
    means, ranges = (np.linspace(axis.low, axis.high, _BINS + 1) for axis in (across, up))
    within = np.clip(spectrum.means, across.low, across.high), np.minimum(spectrum.ranges, up.high)
    counts = np.histogram2d(*within, bins=(means, ranges), weights=spectrum.counts)[0]
    step = max(1, math.ceil(math.log10(max(counts.max(), 1)) / len(_SHADES)))
    shades = np.minimum(np.log10(np.maximum(counts, 1)) // step, len(_SHADES) - 1)
    chart = Chart((HALF, 270), across, up, spare=(8, 76)).frame()
    for number, colour in enumerate(_SHADES):
        cells = np.argwhere((shades == number) & (counts > 0))
        chart.plot(
            Pen(fill=colour), *(box(means[i], ranges[j], means[i + 1], ranges[j + 1]) for i, j in cells)
        )
        y = chart.bottom - 30 * number
        chart.drawing.draw(Pen(fill=colour), box(chart.right + 20, y - 30, chart.right + 34, y))
        if number:
            chart.drawing.labels.append(Label(chart.right + 39, y, power_of_ten(number * step)))
    chart.drawing.labels.append(Label(chart.right + 20, chart.bottom - 30 * len(_SHADES) - 12, "Cycles"))
    return Figure(
        "Markov matrix", "The same cycles by their mean and range. Darker bins hold more.", chart.drawing
    )


def _coverage_bars(coverage: Coverage, width: int) -> Drawing:
    edges = coverage.edges_ns
    up = linear("Monitored (%)", 0, 100, 2)
    chart = Chart((width, 150), calendar(edges[0], edges[-1], width), up).frame()
    bars = zip(edges, edges[1:], coverage.shares, strict=False)
    chart.plot(
        Pen(fill=_SHADES[2]), *(box(a, 0, b - (b - a) / 8, 100 * share) for a, b, share in bars if share)
    )
    return chart.drawing


def period_coverage(coverage: Coverage) -> Figure:
    caption = f"Valid loads cover {percent(round(coverage.share, 4))} of the period."
    wide, narrow = (_coverage_bars(coverage, width) for width in (FULL, HALF))
    return Figure("Records in the period", caption, wide, narrow)


def trend(indicator: IndicatorResult, points: Sequence[tuple[datetime, float]]) -> Figure | None:
    """Long series are drawn as the minimum and maximum of each stretch, so that no excursion is lost."""
    series = np.array([(clock.to_ns(time), value) for time, value in points], float).reshape(-1, 2)
    series = series[np.isfinite(series[:, 1])]
    if len(series) < 2:
        return None
    if len(series) > _TREND_POINTS:
        parts = np.array_split(series, _TREND_POINTS // 2)
        series = np.vstack([part[sorted((part[:, 1].argmin(), part[:, 1].argmax()))] for part in parts])
    line, dashed, baseline = Pen(BLUE, width=1.6), Pen(GREY, width=1.4, dash=DASHED), indicator.baseline
    # The scale spans a tenth of the value at least, so that scatter does not look like a change.
    usual = np.median(series[:, 1]) if baseline is None else baseline
    values = [*series[:, 1], 0.95 * usual, 1.05 * usual]
    up = linear(f"Value ({indicator.unit.replace('*', '·')})", min(values), max(values))
    legend = {"Measured": line} | ({} if baseline is None else {"Baseline": dashed})
    chart = Chart((HALF, 240), calendar(series[0, 0], series[-1, 0], HALF), up, legend).frame()
    if baseline is not None:
        chart.level_line(dashed, baseline)
    chart.plot(line, series)
    return Figure(indicator.name, "", chart.drawing)
