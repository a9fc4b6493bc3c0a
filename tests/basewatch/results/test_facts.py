import pytest

from assessment.foundation.result import Forecast, Range
from basewatch.results.wording import end_of_life

CAPACITY, CODE = "the capacity falls under the required 135.6 MN*m", "a Palmgren-Miner sum reaches 1"


@pytest.mark.parametrize(
    ("capacity", "code", "end"),
    [
        ((2, 9), (8, 30), CAPACITY),
        ((0, 0), (0, 0), CAPACITY),
        ((8, 30), (2, 9), CODE),
        ((0, 11), (0, 0), CODE),
        ((1, 20), (3, 6), f"{CAPACITY} or {CODE}"),
        ((3, 6), (1, 20), f"{CAPACITY} or {CODE}"),
    ],
)
def test_the_life_alert_names_the_end_that_its_figures_belong_to(capacity, code, end):
    lives = (Range(*years, 50) for years in (map(min, capacity, code), capacity, code))
    assert end_of_life(Forecast(*lives, 0.1, "2040-01-01", 50, 135.63, 365)) == end
