"""A farm's capacity and reinforcement fatigue damage over time, as a picture."""

from itertools import cycle
from pathlib import Path

from matplotlib.dates import date2num
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from basewatch.config.farm import Farm
from basewatch.results.status import capacity_history

STYLES = (
    ("#0072b2", "o", "-"),
    ("#009e73", "s", "--"),
    ("#d55e00", "^", "-"),
    ("#cc79a7", "D", "-."),
    ("#555555", "x", ":"),
)


def plot_capacity(farm: Farm, path: Path) -> None:
    figure = Figure(figsize=(8, 5.6), layout="constrained")
    capacity, life = figure.subplots(2, sharex=True)
    for turbine, (colour, marker, line) in zip(farm.turbines, cycle(STYLES), strict=False):
        points = capacity_history(farm, turbine.id)
        days = date2num([point.time for point in points])
        style = {"color": colour, "marker": marker, "linestyle": line, "markersize": 4, "label": turbine.id}
        capacity.plot(days, [point.capacity_ratio for point in points], **style)
        life.plot(days, [point.damage["rebar"] for point in points], **style)
    capacity.set(ylabel="Capacity, of as built", title=f"{farm.title}: residual capacity over time")
    life.set(ylabel="Fatigue damage of the worst bars", ylim=(-0.03, 1.03))
    life.xaxis_date()
    capacity.legend(loc="lower left", frameon=False)
    for axes in (capacity, life):
        axes.yaxis.set_major_formatter(PercentFormatter(1.0, decimals=0))
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130)
