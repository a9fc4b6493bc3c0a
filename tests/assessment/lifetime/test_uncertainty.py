import numpy as np
import pytest
from scipy.stats import lognorm, norm

from assessment.foundation.projection import SIZES, SOFT_SOIL, WEAK_CONCRETE, Effect, Life, LifeProjection
from assessment.lifetime import uncertainty

ENDS = "capacity", "miner_rebar"


def fifth_power(left, spent):
    return dict.fromkeys(ENDS, Life([left / size**5 for size in SIZES], spent / (left + spent), 5))


def test_the_range_is_the_log_normal_one_of_the_whole_life():
    """Life goes with the fifth power of the load, and 10 of its 40 years are spent."""
    projection = LifeProjection(fifth_power(30, 10))
    lives = uncertainty.sample(projection, uncertainty.Uncertainty(0.05, 0.0, 0.0), 1.0, {}).years
    for years, spread in (lives["capacity"], np.hypot(0.2 * np.log(10), 0.25)), (lives["miner_rebar"], 0.25):
        wanted = 40 * np.exp(spread * norm.ppf([0.05, 0.5, 0.95])) - 11
        assert list(vars(uncertainty.quantiles(years, 100)).values()) == pytest.approx(wanted, rel=0.1)
    assert uncertainty.quantiles(lives["capacity"], 20).p95 == 20


def test_soil_and_concrete_widen_the_range_by_their_effects():
    """Life goes with the square of the soil's modulus, and capacity with the concrete's strength."""
    soft = Effect(lives=dict.fromkeys(ENDS, [SOFT_SOIL**2] * len(SIZES)))
    projection = LifeProjection(fifth_power(30, 0), soft, Effect(capacity=WEAK_CONCRETE))
    found = uncertainty.sample(projection, uncertainty.Uncertainty(0, 0, 0, 0.3, 0.1, 0.9), 0.0, {})
    assert np.quantile(found.years["miner_rebar"], 0.05) == pytest.approx(
        30 * np.exp(0.6 * norm.ppf(0.05)), rel=0.06
    )
    too_weak = (found.given_survival()["capacity"] == 0).mean()
    assert too_weak == pytest.approx(norm.cdf(np.log(0.9) / 0.1), abs=0.015)


def test_the_years_survived_cut_off_the_lives_that_would_have_ended():
    """The whole life has a median of 40 years, and 30 have passed."""
    projection = LifeProjection(fifth_power(10, 30))
    found = uncertainty.sample(projection, uncertainty.Uncertainty(0.0, 0.0, 0.0), 0.0, {})
    whole = lognorm(0.2 * np.log(10), scale=40)
    assert (found.years["capacity"] == 0).mean() == pytest.approx(whole.cdf(30), abs=0.02)
    wanted = whole.ppf(whole.cdf(30) + whole.sf(30) * np.array([0.05, 0.5, 0.95])) - 30
    standing = uncertainty.quantiles(found.given_survival()["capacity"], 100)
    assert list(vars(standing).values()) == pytest.approx(wanted, rel=0.15)


@pytest.mark.parametrize("seed", range(20))
def test_lives_that_are_longer_at_each_size_are_longer_in_each_sample(seed):
    """However steep or flat they are, and however much of the life is gone."""
    rng = np.random.default_rng(seed)

    def falling():
        return np.sort(10 ** rng.uniform(-1, 3, len(SIZES)))[::-1]

    as_is = {end: Life(falling(), rng.uniform(0, 0.99), 9) for end in ENDS}
    longer = {
        end: Life(life.years + falling() * rng.integers(2, size=4), 0, 9) for end, life in as_is.items()
    }
    unknown = uncertainty.Uncertainty(0.05, rng.uniform(0.03, 0.35), rng.uniform())
    before, after = (
        uncertainty.sample(LifeProjection(as_is), unknown, 0.05, {}, instead) for instead in (None, longer)
    )
    assert np.array_equal(before.outlived, after.outlived)
    assert all((after.years[end] >= before.years[end] * (1 - 1e-12)).all() for end in ENDS)
