"""Derating and curtailing never shorten a life, and larger loads never lengthen one."""

import numpy as np
import pytest

from assessment import foundation_types
from basewatch import run_farm, what_if
from tests.design_load_farm import write_farm
from tests.ordered_lives import assessed_farm, figures, forecasts, gentler_and_gentler, reversals
from tests.toy_foundation import ToyModel


def toy(_):
    return 'kind = "toy"\nstrength_mnm = 200\nreference_range_mnm = 9000\n'


@pytest.fixture(scope="module")
def toy_farms(tmp_path_factory):
    """The toy foundation is quick, and its loads take the same way as any other's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(foundation_types, "MODELS", [*foundation_types.MODELS, ToyModel])
        yield [assessed_farm(tmp_path_factory.mktemp("toy"), 1, size, toy, hours=7) for size in (1.05, 1.0)]


@pytest.mark.parametrize("turbine", ["own", "matrix", "borrowed", "design"])
def test_whatever_the_loads_come_from(toy_farms, turbine):
    chains = gentler_and_gentler(toy_farms[1], turbine, np.random.default_rng(0))
    for chain in *chains.values(), [forecasts(farm)[turbine] for farm in toy_farms]:
        assert reversals(chain) == []
        assert 0 < chain[0]["life_years"]["p05"] < chain[-1]["life_years"]["p05"]


@pytest.mark.usefixtures("solve_each_design_once")
def test_derating_a_solid_whose_miner_sum_is_well_on_its_way(tmp_path):
    """The concrete's sum falls ever more steeply as the loads do, which must not be held against its past."""
    farm = write_farm(tmp_path, {"T": [(70, 50, 3e4), (30, 50, 3e6)]})
    assert run_farm(farm, workers=1).problems == []
    chain = [forecasts(farm)["T"], *(what_if(farm, "T", derate_percent=p)["what_if"] for p in (1, 10, 40))]
    assert reversals(chain) == []
    first, last = figures(chain[0]), figures(chain[-1])
    assert 0 < first["code_life_years.p05"] < last["code_life_years.p05"]
