import pytest

from assessment.foundation.compass import bearing_of, opposite, parse_bearing, point_of, sector_of


def test_with_x_north_the_y_axis_points_west():
    assert [point_of(bearing_of(sector)) for sector in (0, 90, 180, 270, 30)] == ["N", "W", "S", "E", "NNW"]
    assert sector_of(90) == 270
    assert point_of(opposite(bearing_of(270))) == "W"
    assert point_of(355) == "N"


@pytest.mark.parametrize(
    ("typed", "bearing"),
    [
        ("NE", 45),
        (" wsw ", 247.5),
        ("North-East", 45),
        ("south southwest", 202.5),
        ("west", 270),
        ("240°", 240),
        ("22.5 deg", 22.5),
        (360, 0),
        (90.0, 90),
    ],
)
def test_directions_as_people_type_them(typed, bearing):
    assert parse_bearing(typed) == bearing


@pytest.mark.parametrize("typed", ["", "NS", "up", "-30", "-N-E-X", 361, float("nan"), True, "1e2"])
def test_anything_else_is_refused(typed):
    with pytest.raises(ValueError, match="not a compass direction"):
        parse_bearing(typed)
