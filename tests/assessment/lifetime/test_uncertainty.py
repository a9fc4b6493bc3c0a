import numpy as np
import pytest
from scipy.stats import norm

from assessment.foundation.projection import HEAVY, LifeProjection, Lives
from assessment.lifetime import uncertainty


def test_the_range_is_the_log_normal_one_of_the_whole_life():
    """Life goes with the fifth power of the load, and 10 of its 40 years are spent."""
    projection = LifeProjection(Lives(30, 30), Lives(30 / HEAVY**5, 30 / HEAVY**5), Lives(10, 10))
    lives = uncertainty.sample(projection, uncertainty.Uncertainty(0.05, 0.0, 0.0), elapsed=1.0)
    for years, spread in (lives.capacity, np.hypot(0.2 * np.log(10), 0.25)), (lives.code, 0.25):
        wanted = 40 * np.exp(spread * norm.ppf([0.05, 0.5, 0.95])) - 11
        assert list(vars(uncertainty.quantiles(years, 100)).values()) == pytest.approx(wanted, rel=0.1)
    assert uncertainty.quantiles(lives.capacity, 20).p95 == 20
