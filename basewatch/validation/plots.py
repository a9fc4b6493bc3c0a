"""Predicted against measured, one picture for each comparison."""

import re
from pathlib import Path
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from basewatch.out_folder import writing_into
from basewatch.validation.comparison import CYCLES, Comparison, main_figures
from basewatch.validation.run import Validation


def write_plots(validation: Validation, folder: Path) -> None:
    """Write one PNG file for each comparison into the folder, named after the comparison."""
    with writing_into(folder):
        for comparison in validation.comparisons:
            name = re.sub(r"\W+", "-", comparison.name.lower())
            plot(comparison).savefig(folder / f"{name}.png", dpi=120)


def plot(comparison: Comparison) -> Figure:
    """Plot predicted against measured. A series with bands also gets its ratios against each trait."""
    traits = list(comparison.bands)
    columns = (len(traits) + 1) // 2
    figure = Figure(figsize=(6 + 3.2 * columns, 6.2), layout="constrained")
    grid = figure.add_gridspec(2, 1 + columns, width_ratios=[2] + [1] * columns)
    _against_measured(figure.add_subplot(grid[:, 0]), comparison)
    for place, trait in enumerate(traits):
        axes = figure.add_subplot(
            grid[place % 2, 1 + place // 2], xlabel=trait, ylabel="Measured / predicted"
        )
        points = [
            (row.details[trait], row.measured / row.predicted) for row in comparison.rows if row.predicted
        ]
        axes.plot(*zip(*points, strict=True), ".", alpha=0.6)
        axes.axhline(1, color="black", lw=1)
    figure.suptitle(f"{comparison.name}:\n{main_figures(comparison.statistics)}")
    figure.supxlabel(fill(comparison.peer, 85), fontsize="small")
    return figure


def _against_measured(axes: Axes, comparison: Comparison) -> None:
    """A specimen without a prediction is drawn on the upper edge, so that none is hidden."""
    rows = comparison.rows
    values = [value for row in rows for value in (row.measured, row.predicted) if value]
    factor = 2 if comparison.unit == CYCLES else 1.2  # The shaded band only gives the eye a scale.
    ends = min(values) / 1.5, max(values) * 1.5
    axes.plot(ends, ends, color="black", lw=1)
    axes.fill(
        [*ends, *ends[::-1]],
        [ends[0] / factor, ends[1] / factor, ends[1] * factor, ends[0] * factor],
        color="0.92",
        label=f"Within a factor of {factor}",
    )
    kinds = {
        ("Specimen", "o"): [row for row in rows if row.predicted and not row.run_out],
        ("Run-out", ">"): [row for row in rows if row.predicted and row.run_out],
        ("No failure predicted", "^"): [row for row in rows if row.solved and not row.predicted],
        ("Not solved", "x"): [row for row in rows if not row.solved],
    }
    for (label, marker), chosen in kinds.items():
        if chosen:
            across, up = [row.measured for row in chosen], [row.predicted or ends[1] for row in chosen]
            axes.plot(
                across, up, marker, ms=4 if len(chosen) > 50 else 6, alpha=0.7, label=label, clip_on=False
            )
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel=f"Measured, {comparison.unit}", ylabel=f"Predicted, {comparison.unit}")
    if ends[1] < 100 * ends[0]:
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:,.9g}")
            axis.set_minor_formatter(NullFormatter())
    axes.legend()
