import pytest

from assessment.foundation.result import CAPACITY, LIMITS, STABILITY, Forecast, Range
from basewatch.results.wording import END_NAMES, end_of_life


def clause(end):
    return end_of_life(Forecast(*[Range(1, 2, 3)] * 3, 0.1, "2040-01-01", 50, 135.63, 365, end))


@pytest.mark.parametrize(
    ("end", "words"),
    [
        (CAPACITY, "the capacity falls under the required 135.6 MN*m"),
        (STABILITY, "the overturning moment is under the required 135.6 MN*m"),
        ("miner_shear", "the Palmgren-Miner sum of the slab in shear reaches 1"),
        (None, "the capacity falls under the required 135.6 MN*m or a damage measure reaches its limit"),
    ],
)
def test_the_life_alert_names_the_end_that_its_figures_belong_to(end, words):
    assert clause(end) == words


def test_every_end_has_words_of_its_own():
    ends = CAPACITY, STABILITY, *LIMITS
    assert len({clause(end) for end in ends}) == len({END_NAMES[end] for end in ends}) == len(ends)
