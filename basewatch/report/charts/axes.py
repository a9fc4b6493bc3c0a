"""A drawing with two scales. matplotlib chooses their ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC

import numpy as np
from matplotlib import dates, ticker
from numpy.typing import ArrayLike

from basewatch import clock
from basewatch.report.drawing import GREY, GRID, Drawing, Label, Pen, Points, arc, box, text_width

_DOTS = 40
_SHORTEST_NS = 600 * clock.SECOND_NS
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    """`title` ends with the unit."""

    title: str
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, values: ArrayLike) -> Points:
        return (np.asarray(values, float) - self.low) / (self.high - self.low)


def linear(title: str, low: float, high: float, count: int = 5, *, widen: bool = True) -> Axis:
    """Widened to the round numbers on either side, unless told otherwise."""
    if not high > low:
        low, high = low - abs(low) / 20, low + (abs(low) / 20 or 1)
    ticks = [float(tick) for tick in ticker.MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)]
    low, high = (ticks[0], ticks[-1]) if widen else (low, high)
    return Axis(title, low, high, {t: f"{round(t, 12) + 0:,g}" for t in ticks if low <= t <= high})


def decades(title: str, low: float, high: float) -> Axis:
    """For values that are given as their logarithms."""
    first, last = math.floor(low), math.floor(high) + 1
    powers = range(first, last + 1, 1 + (last - first) // 10)
    return Axis(title, first, last, {power: power_of_ten(power) for power in powers})


def power_of_ten(power: int) -> str:
    return f"{10**power:g}" if -1 <= power <= 2 else "10" + str(power).translate(_SUPERSCRIPTS)


def calendar(first_ns: float, last_ns: float, width: float) -> Axis:
    last_ns = max(last_ns, first_ns + _SHORTEST_NS)
    first, last = clock.from_ns(int(first_ns)), clock.from_ns(int(last_ns))
    locator = dates.AutoDateLocator(UTC, minticks=2, maxticks=max(5, int(width // 100)))
    locator.intervald[dates.DAILY] = [1, 2, 7, 14, 21]
    days = [
        day for day in dates.num2date(list(locator.tick_values(first, last)), UTC) if first <= day <= last
    ]
    if any(day.hour or day.minute for day in days):
        title, form = f"Time, from {first:%Y-%m-%d} (UTC)", "%H:%M"
    elif all(day.month == day.day == 1 for day in days):
        title, form = "Year", "%Y"
    elif all(day.day == 1 for day in days):
        title, form = "Month", "%b %Y"
    else:
        title, form = f"Day, from {first:%Y-%m-%d} (UTC)", "%d %b"
    return Axis(title, first_ns, last_ns, {clock.to_ns(day): day.strftime(form) for day in days})


def rows(names: Sequence[str]) -> Axis:
    """Row n, from the top, is at n."""
    return Axis("", len(names) - 0.4, -0.6, dict(enumerate(names)))


class Chart:
    """`size` is that of the whole drawing without its legend. `spare` is kept free at its top and right."""

    def __init__(
        self,
        size: tuple[float, float],
        across: Axis,
        up: Axis,
        legend: dict[str, Pen] | None = None,
        spare: tuple[float, float] = (8, 22),
    ) -> None:
        self.across, self.up = across, up
        self.drawing = drawing = Drawing(*size)
        self.top = drawing.legend(legend or {})
        drawing.height += self.top
        self.top += spare[0]
        self.left = max(map(text_width, up.ticks.values())) + (32 if up.title else 12)
        self.right, self.bottom = drawing.width - spare[1], drawing.height - 42

    def frame(self, *, grid: bool = True) -> "Chart":
        drawing, left, top, right, bottom = self.drawing, self.left, self.top, self.right, self.bottom
        xs, ys = self.x(list(self.across.ticks)), self.y(list(self.up.ticks))
        if grid:
            level_lines = [[(left, y), (right, y)] for y in ys]
            drawing.draw(
                Pen(GRID), *(level_lines if self.up.title else [[(x, top), (x, bottom)] for x in xs])
            )
        drawing.draw(
            Pen(GREY), [(left, bottom), (right, bottom)], *([(x, bottom), (x, bottom + 4)] for x in xs)
        )
        for x, text in zip(xs, self.across.ticks.values(), strict=True):
            x = min(x, drawing.width - text_width(text) / 2)
            drawing.labels.append(Label(x, bottom + 14, text, "middle"))
        for y, text in zip(ys, self.up.ticks.values(), strict=True):
            drawing.labels.append(Label(left - 7, y, text, "end"))
        drawing.labels.append(Label((left + right) / 2, bottom + 32, self.across.title, "middle"))
        if self.up.title:
            drawing.labels.append(Label(9, (top + bottom) / 2, self.up.title, "middle", upright=True))
        return self

    def x(self, values: ArrayLike) -> Points:
        return self.left + (self.right - self.left) * self.across.share(values)

    def y(self, values: ArrayLike) -> Points:
        return self.bottom - (self.bottom - self.top) * self.up.share(values)

    def at(self, points: ArrayLike) -> Points:
        points = np.asarray(points, float)
        return np.stack([self.x(points[..., 0]), self.y(points[..., 1])], axis=-1)

    def plot(self, pen: Pen, *paths: ArrayLike) -> None:
        self.drawing.draw(pen, *map(self.at, paths))

    def bar(self, pen: Pen, x0: float, y0: float, x1: float, y1: float) -> None:
        self.plot(pen, box(x0, y0, x1, y1))

    def dots(self, colour: str, points: Sequence[tuple[float, float]]) -> None:
        """Of many points, only the last gets one."""
        shown = self.at(points if len(points) <= _DOTS else points[-1:])
        self.drawing.draw(Pen(fill=colour), *(arc(x, y, 3) for x, y in shown))

    def level_line(self, pen: Pen, y: float) -> None:
        self.plot(pen, [(self.across.low, y), (self.across.high, y)])

    def upright_line(self, pen: Pen, x: float) -> None:
        self.plot(pen, [(x, self.up.low), (x, self.up.high)])
