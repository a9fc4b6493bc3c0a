from datetime import date

import numpy as np
import pytest

from assessment.fe.failure import Cause, Failure
from assessment.gravity.slice import locations
from basewatch.config.designs import read_designs
from basewatch.report.charts.axes import calendar
from basewatch.report.charts.fleet import east_and_north_km
from basewatch.report.charts.section import governing_spot
from basewatch.results.period import Period
from tests.report_farm import SOUND

DAY = Period(date(2024, 1, 1), date(2024, 1, 1))


@pytest.mark.parametrize(("x", "sign", "downwind_m"), [(3500, 1, 3.5), (3500, -1, -3.5), (-3500, -1, 3.5)])
def test_the_section_marks_the_governing_spot(farm, x, sign, downwind_m):
    design = read_designs(farm)[SOUND].description
    governing = locations.governing(design, Failure(Cause.YIELD, "bars", x, 400), 1, sign)
    assert governing_spot(governing) == (downwind_m, 0.4)


def test_the_map_is_to_scale_across_the_date_line():
    west, east = east_and_north_km(np.array([59.995, 60.005]), np.array([179.99, -179.99]))
    assert east - west == pytest.approx([1.112, 1.112], abs=0.001)  # A degree of latitude is 111.2 km.


def test_any_span_of_time_has_a_few_ticks():
    for days in np.geomspace(0.001, 60_000, 150):
        for width in 440, 920:
            ticks = calendar(DAY.start_ns, DAY.start_ns + days * 86_400e9, width).ticks
            assert 1 <= len(ticks) <= width / 60, days
