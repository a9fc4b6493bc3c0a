"""A foundation's damage, bar stress and cracks, each as a plan with a section under it.

The plan has x at the top, as the roses of damage by sector have.
"""

import math
from dataclasses import dataclass

import numpy as np

from assessment.foundation import compass
from assessment.foundation.maps import Maps
from assessment.foundation.result import Assessment
from assessment.map_view import Floats, MapView
from basewatch.report.charts.axes import linear
from basewatch.report.document import Figure, Figures, Text
from basewatch.report.drawing import (
    BLUE,
    DASHED,
    GREY,
    HALF,
    INK,
    PALE_GREY,
    PAPER,
    Drawing,
    Label,
    Pen,
    Points,
    arc,
    arrow,
    box,
    joined,
)
from basewatch.results import wording
from basewatch.results.directions import Directions

_WARM = (PALE_GREY, "#fff0b3", "#fed976", "#fdae4b", "#f5722e", "#d22b1f", "#7a0c20")
_COOL = (PALE_GREY, "#d3e4f3", "#a6c8e4", "#6fa5d0", "#3d7cb5", "#1a538a", "#0a2748")
_CENTRE, _RADIUS, _MARGIN = np.array([HALF / 2, 180.0]), 134.0, 14.0
_SECTION_TOP, _TALLEST_SECTION = 386.0, 130.0
_STROKES_APART = 13.0


@dataclass(frozen=True)
class _Scale:
    """The first colour is for values under the first edge, and for none. All turbines share the edges."""

    title: str
    edges: tuple[float, ...]
    colours: tuple[str, ...]


_DAMAGE = _Scale("Fatigue damage (%)", (0.001, 0.01, 0.1, 1, 10, 50), _WARM)
_STRESS = _Scale("Tension in the bars (MPa)", (25, 100, 200, 300, 400, 500), _COOL)
_WIDTH = _Scale("Nominal crack width (mm)", (0.1, 0.3, 0.5, 1, 2, 4), _WARM)


def foundation_maps(maps: Maps, now: Assessment, directions: Directions) -> list[Text | Figures]:
    """A paragraph on how to read them, and the four maps."""
    sheet = _Sheet(maps, now.governing.sector_deg, directions)
    views, under = (maps.plan, maps.section), f"At a moment of {wording.moment(maps.moment_mnm)}"
    crosses = " Crosses are broken bars." * bool(maps.plan.broken.any())

    concrete = sheet.drawing(_DAMAGE, *(100 * view.concrete_damage for view in views))
    bars = sheet.drawing(_DAMAGE, *(100 * view.bar_damage for view in views), broken=True)
    stress = sheet.drawing(_STRESS, *(view.bar_stress for view in views), broken=True)
    cracks = sheet.drawing(_WIDTH, *(view.crack_width for view in views), cracks=True)
    used = "The share of the fatigue life that all loads so far have used."
    figures = [
        Figure("Map of damage to the concrete", used + _if_blank(maps.plan.concrete_damage), concrete),
        Figure(
            "Map of damage to the bars",
            f"{used} At 100% a bar breaks.{_if_blank(maps.plan.bar_damage)}{crosses}",
            bars,
        ),
        Figure(
            "Map of stress in the bars",
            f"{under}. The highest is {np.nanmax(maps.plan.bar_stress, initial=0):.0f} MPa, and the bars "
            f"yield at {maps.yield_stress_mpa:.0f} MPa. Grey has little tension, or no bars.{crosses}",
            stress,
        ),
        Figure(
            "Map of cracks",
            f"{under}. Strokes run along the cracks. They are computed, not observed: the model's concrete "
            f"carries no tension, and a width is its stretch over {maps.crack_spacing_mm:,.0f} mm. They show "
            "where to look, and are no check of crack width.",
            cracks,
        ),
    ]
    return [Text(f"{_how_to_read(now, directions)} {_the_moment(maps, now)}"), Figures(figures)]


def _if_blank(damage: Floats) -> str:
    least = _DAMAGE.edges[0]
    return "" if (100 * damage >= least).any() else f" It is under {least:g}% everywhere."


def _how_to_read(now: Assessment, directions: Directions) -> str:
    weakest, towards = now.governing.sector_deg, directions.wind_sector_deg
    north, wind = "North is up.", "No loads give a prevailing wind."
    if not directions.x_is_north:
        north = "North is not known for this turbine, so the x axis of its records is up."
    if towards is not None:
        way = f"blows towards {compass.side(towards, x_is_north=False)}"
        if directions.x_is_north:
            way = f"comes from {compass.side(compass.opposite(towards), x_is_north=True)}"
        wind = f"The prevailing wind, which brings most of the fatigue loading, {way}."
    return (
        "Each plan shows the foundation from above, with the worst value through its depth. The section "
        "under it runs from A to B, through the weakest sector: B lies to "
        f"{compass.side(weakest, directions.x_is_north)}. {north} {wind}"
    )


def _the_moment(maps: Maps, now: Assessment) -> str:
    why = "the design's extreme moment, without its load factor"
    if not math.isclose(maps.moment_mnm, now.characteristic_moment_mnm):
        why = (
            "the largest that the model reached" if now.failed else "all that the foundation can still carry"
        )
    failed = " The model has failed, and is drawn as it was last solved." * now.failed
    return (
        f"Stresses and cracks are drawn for a tower moment of {wording.moment(maps.moment_mnm)} that leans "
        f"the tower towards B. That is {why}.{failed}"
    )


class _Sheet:
    """Where the plan and the section lie on a drawing."""

    def __init__(self, maps: Maps, sector_deg: int, directions: Directions) -> None:
        self._maps, self._sector_deg, self._directions = maps, sector_deg, directions
        self._radius, height = np.abs(maps.section.cells).max(axis=(0, 1))
        self._plan_scale = _RADIUS / np.linalg.norm(maps.plan.cells, axis=2).max()
        self._section_scale = min((HALF / 2 - _MARGIN) / self._radius, _TALLEST_SECTION / height)
        self._underside = _SECTION_TOP + self._section_scale * height
        self._cells = self._in_plan(maps.plan.cells), self._in_section(maps.section.cells)
        self._outlines = [loop for cells in self._cells for loop in joined(cells)]

    def drawing(
        self,
        scale: _Scale,
        in_plan: Floats,
        in_section: Floats,
        *,
        broken: bool = False,
        cracks: bool = False,
    ) -> Drawing:
        drawing = Drawing(HALF, round(self._underside) + 102)
        drawing.draw(Pen(fill=scale.colours[0]), *self._outlines)
        bands = np.digitize(np.nan_to_num(np.append(in_plan, in_section)), scale.edges)
        cells = np.concatenate(self._cells)
        for band, colour in enumerate(scale.colours[1:], 1):
            drawing.draw(Pen(colour, colour, 0.4), *joined(cells[bands == band]))
        drawing.draw(Pen(GREY, width=0.8), *([*loop, loop[0]] for loop in self._outlines))
        self._draw_directions(drawing)
        self._draw_distances(drawing)
        plan, section = self._maps.plan, self._maps.section
        if cracks:
            strokes = self._in_plan(_strokes(plan, self._plan_scale))
            drawing.draw(
                Pen(INK, width=0.8), *strokes, *self._in_section(_strokes(section, self._section_scale))
            )
        if broken:
            places = (
                *self._in_plan(plan.centres[plan.broken]),
                *self._in_section(section.centres[section.broken]),
            )
            crosses = [place + np.outer((-2.5, 2.5), (1, up)) for place in places for up in (-1, 1)]
            drawing.draw(Pen(PAPER, width=2.6), *crosses)
            drawing.draw(Pen(INK, width=1.0), *crosses)
        _draw_scale(drawing, scale)
        return drawing

    def _in_plan(self, points: Floats) -> Points:
        """x is up, so y is to the left."""
        return _CENTRE - self._plan_scale * points[..., ::-1]

    def _in_section(self, points: Floats) -> Points:
        return (HALF / 2, self._underside) + self._section_scale * points * (1, -1)

    def _draw_directions(self, drawing: Drawing) -> None:
        """The section's line, the wind, and north or x."""
        ends = self._sector_deg + 180, self._sector_deg
        drawing.draw(Pen(INK, width=0.7, dash=DASHED), [_at(end, _RADIUS + 3) for end in ends])
        for letter, end, side in zip("AB", ends, (-1, 1), strict=True):
            drawing.labels.append(Label(*_at(end, _RADIUS + 12), letter, "middle", INK, bold=True))
            x = HALF / 2 + side * self._section_scale * self._radius
            drawing.labels.append(Label(x, _SECTION_TOP + 6, letter, "middle", INK, bold=True))
        drawing.draw(Pen(fill=INK), arrow((26, 62), (26, 24)))
        north = self._directions.x_is_north
        drawing.labels.append(Label(26, 13, "N" if north else "x", "middle", INK, 14, bold=True))
        if not north:
            drawing.labels += [Label(4, 74, "North is"), Label(4, 88, "not known")]
        if (towards := self._directions.wind_sector_deg) is not None:
            drawing.draw(Pen(fill=BLUE), arrow(*(_at(towards + 180, _RADIUS + out) for out in (46, 21))))
            for y, text in (13, "Blue arrow:"), (27, "prevailing wind"):
                drawing.labels.append(Label(HALF - 2, y, text, "end", BLUE))

    def _draw_distances(self, drawing: Drawing) -> None:
        metres = self._radius / 1000
        for tick, text in linear("", -metres, metres, 8, widen=False).ticks.items():
            x, y = self._in_section(np.array([1000 * tick, 0]))
            drawing.draw(Pen(GREY), [(x, y), (x, y + 4)])
            drawing.labels.append(Label(x, y + 13, text, "middle"))
        drawing.labels.append(Label(HALF / 2, self._underside + 29, "Distance from the axis (m)", "middle"))


def _at(sector_deg: float, radius: float) -> tuple[float, float]:
    x, y = arc(_CENTRE[0], _CENTRE[1], radius, sector_deg, sector_deg)[0]
    return x, y


def _strokes(view: MapView, scale: float) -> Floats:
    return view.crack_strokes(_WIDTH.edges[0], _STROKES_APART / scale)


def _draw_scale(drawing: Drawing, scale: _Scale) -> None:
    step, top = 48.0, drawing.height - 38
    left = (HALF - step * len(scale.colours)) / 2
    for number, colour in enumerate(scale.colours):
        drawing.draw(Pen(fill=colour), box(left + step * number, top, left + step * (number + 1), top + 12))
    for number, edge in enumerate(scale.edges, 1):
        drawing.labels.append(Label(left + step * number, top + 23, f"{edge:g}", "middle"))
    drawing.labels.append(Label(HALF / 2, top - 11, scale.title, "middle", INK))
