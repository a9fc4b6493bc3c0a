import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from assessment.gravity.solid.model import SolidModel
from basewatch import run_farm, write_report
from basewatch.config.designs import read_designs
from basewatch.config.farm import Turbine
from basewatch.config.north import x_is_north
from basewatch.ledger.database import open_ledger
from basewatch.report.charts.maps import foundation_maps
from basewatch.report.drawing import BLUE, box, joined
from basewatch.results.directions import Directions, directions
from counting.blocks import DIRECTIONS, Block
from tests.live_farm import MOMENTS, from_files, moments, write_farm
from tests.report_farm import BROKEN, SOUND, page_text, pdf_text

HEADING = {"column": "yaw", "unit": "deg", "clockwise": True, "offset_deg": 180}
NACELLE = MOMENTS | {"frame": "nacelle", "yaw": HEADING}
GAUGES = [{"column": f"g{b}", "unit": "microstrain", "bearing_deg": b} for b in (0, 120, 240)]
TUBE = {"outer_diameter_m": 6, "wall_mm": 40}


@pytest.fixture(scope="module")
def cycled(farm):
    """A function for the foundation after cycles from 0 to 100 MN*m towards a sector."""
    design = read_designs(farm)[SOUND].description
    new = SolidModel.new(design, SolidModel.solve_as_built(design))

    def after(cycles, sector_deg=0):
        model, peaks = new.copy(), 1e8 * np.cos(np.radians(30 * np.arange(DIRECTIONS) - sector_deg))
        ends = [(min(peak, 0), max(peak, 0)) for peak in peaks]
        model.apply([Block(np.array([[*one, cycles, 3.0]]), *one) for one in ends])
        return model

    return after


def area(outline):
    (x, y), (next_x, next_y) = np.moveaxis(outline, -1, 0), np.moveaxis(np.roll(outline, -1, axis=-2), -1, 0)
    return (x * next_y - next_x * y).sum() / 2


def drawn(model, sector_deg, known):
    now = model.assess()
    now = replace(now, governing=replace(now.governing, sector_deg=sector_deg))
    text, figures = foundation_maps(model.maps(sector_deg), now, known)
    return text.text, figures.figures


def test_the_plan_and_the_section_cover_the_foundation(cycled):
    model = cycled(1)
    maps, view = model.maps(120), model.section_view(120, 0.5)
    assert area(maps.plan.cells) == pytest.approx(math.pi * 9750**2)
    # The middle of a flat side of the mesh lies a little inside the circle.
    assert area(maps.section.cells) == pytest.approx(19500 * 800 + 13450 * 1700 + 7400 * 500, rel=0.02)
    outline = np.vstack([(view.top_face[0, 0, 0], 0), *view.top_face, (view.top_face[-1, 1, 0], 0)])
    assert -area(outline) == pytest.approx(area(maps.section.cells))
    under_the_wing = view.bars[(view.bars[:, 0, 0] > 4000) & (view.bars[:, 0, 1] < 400)]
    assert np.unique(under_the_wing[..., 1].round(-1)).tolist() == [90, 120]  # The layers' insets.
    assert maps.moment_mnm == pytest.approx(123.3) and not len(view.damaged_bars)


def test_turning_the_loads_turns_the_plan_and_not_the_section(cycled):
    along_x, along_y = (cycled(1e5, sector).maps(sector) for sector in (0, 90))
    assert along_x.plan.centres[along_x.plan.bar_damage.argmax(), 1] == pytest.approx(0, abs=1e-6)
    turned = along_x.plan.centres @ [(0, 1), (-1, 0)]
    same = np.linalg.norm(turned[:, None] - along_y.plan.centres, axis=2).argmin(axis=1)
    for key in "bar_damage", "concrete_damage", "bar_stress", "crack_width":
        assert getattr(along_y.plan, key)[same] == pytest.approx(
            getattr(along_x.plan, key), rel=0.01, abs=1e-7
        )
    for maps in along_x, along_y:
        x, z = maps.section.centres[np.nanargmax(maps.section.bar_stress)]
        assert x > 0 and z < 400  # The underside is stretched on the pressed side.
        # A shear crack in the pressed wing rises towards the pedestal.
        run, rise = maps.section.crack_line[
            np.linalg.norm(maps.section.centres - (5000, 900), axis=1).argmin()
        ]
        assert run * rise < -0.3


def test_with_north_up_a_west_wind_comes_from_the_left(cycled):
    # x is north and y is west, so the east is sector 270.
    text, (_, _, stress, _) = drawn(cycled(1, 270), 270, Directions(True, 270))
    assert "B lies to the east" in text and "from the west (compass 270°)" in text and "123 MN·m" in text
    labels = {label.text: (label.x, label.y) for label in reversed(stress.drawing.labels)}
    (wind,) = (shape.paths[0] for shape in stress.drawing.shapes if shape.pen.fill == BLUE)
    assert wind[:, 0].max() < labels["A"][0] < labels["B"][0] and "N" in labels
    assert wind[:, 1].mean() == pytest.approx(labels["B"][1])
    darkest = [shape for shape in stress.drawing.shapes if shape.pen.fill and shape.pen.stroke][-1]
    in_plan = np.vstack([path for path in darkest.paths if path[:, 1].max() < 330])
    assert in_plan[:, 0].mean() > stress.drawing.width / 2


def test_what_is_not_known_is_not_drawn(cycled):
    text, figures = drawn(cycled(1), 0, Directions(False, None))
    assert "North is not known" in text and "No loads give a prevailing wind" in text
    for figure in figures:
        labels = {label.text for label in figure.drawing.labels}
        assert "x" in labels and not labels & {"N", "prevailing wind"}


def test_a_failed_foundation_shows_its_broken_bars_under_the_load_that_broke_them(cycled):
    model = cycled(1e7)
    sector = model.assess().governing.sector_deg
    maps, (text, figures) = model.maps(sector), drawn(model, sector, Directions(False, 0))
    assert model.failed and maps.moment_mnm <= 100 and "has failed" in text
    assert maps.plan.broken.any() and (maps.plan.bar_damage[maps.plan.broken] == 1).all()
    assert "Crosses are broken bars" in figures[1].caption
    assert len(model.section_view(sector, 0.5).damaged_bars)


def test_the_page_and_the_pdf_have_the_maps(report):
    for text in page_text(report, SOUND), pdf_text(report):
        assert "Map of cracks" in text and "tower moment of 123 MN·m" in text
        assert "North is not known" in text and "blows towards sector 0°" in text
    assert "The model has failed" in page_text(report, BROKEN.encode("unicode_escape").decode())
    assert max(path.stat().st_size for path in report.glob("*.html")) < 200_000


def test_a_compass_heading_gives_north_and_the_wind(tmp_path):
    farm, samples = write_farm(tmp_path, {"T1": from_files()}, NACELLE), moments(0, 1800)
    samples.columns["yaw"] = np.full(1800, 240.0)
    samples.to_file(tmp_path / "records/1.csv")
    run_farm(farm)
    with open_ledger(farm.ledger_path) as db:
        # It blows towards compass 60, which is 300 degrees anticlockwise from north.
        assert directions(db, farm, "T1", None) == Directions(True, 300)


def test_a_slice_has_its_section_and_no_maps(tmp_path):
    farm = write_farm(tmp_path, {"T1": from_files()})
    with (tmp_path / "design.toml").open("a") as design:
        design.write('kind = "slice"\n')
    moments(0, 600).to_file(tmp_path / "records/1.csv")
    run_farm(farm)
    text = page_text(write_report(farm, tmp_path / "out").index.parent, "T1")
    assert "Section through the foundation" in text and "without hoop action" in text
    assert "Plans and sections" not in text


def turbine(**keys):
    return Turbine.model_validate({"id": "T", "design": "d.toml", "commissioned": "2024-01-01"} | keys)


@pytest.mark.parametrize(
    ("channels", "known"),
    [
        (MOMENTS, False),
        (NACELLE, True),
        (NACELLE | {"yaw": HEADING | {"clockwise": False}}, False),
        (NACELLE | {"yaw": HEADING | {"offset_deg": 0}}, False),
        ({"gauges": GAUGES, "section": TUBE, "yaw": HEADING}, False),
        ({"gauges": GAUGES, "section": TUBE | {"clockwise": True}}, True),
    ],
)
def test_north_is_known_only_from_compass_bearings(channels, known):
    scada = {"path": "scada/*", "wind": {"column": "wind"}}
    with_yaw = scada | {"yaw": {"column": "yaw"}}
    turbines = {"R": turbine(source=from_files(), channels=channels, scada=with_yaw)}
    farm = SimpleNamespace(turbine=turbines.get)
    assert x_is_north(turbines["R"], farm) == known
    borrowed = {"kind": "borrowed", "turbine": "R"}
    assert x_is_north(turbine(source=borrowed, scada=with_yaw), farm) == known
    assert not x_is_north(turbine(source=borrowed, scada=scada), farm)


def test_cells_join_into_an_outline_with_its_hole():
    ring = np.array([box(x, y, x + 1, y + 1) for x in range(3) for y in range(3) if (x, y) != (1, 1)])
    assert sorted(map(area, joined(ring))) == [-1, 9]
