import shutil

import pytest

from assessment.errors import SolverError
from assessment.gravity.slice.model import SliceModel
from basewatch import farm_status, load_farm, run_farm, write_report
from basewatch.report import write
from tests.live_farm import MOMENTS, from_files, moments, write_farm
from tests.report_farm import BROKEN, EMPTY, FAILED, FORECASTS, OVERLOADED, SOUND

DAY_S = 86_400


@pytest.fixture(scope="session")
def farm(tmp_path_factory):
    """One turbine in each state. No test changes it."""
    folder = tmp_path_factory.mktemp("report") / "farm"
    names = SOUND, EMPTY, FAILED, OVERLOADED, BROKEN
    turbines = [
        {"id": name, "source": from_files(str(n)), "design": "design.toml", "commissioned": "2024-01-01"}
        | {"channels": MOMENTS, "position": {"latitude": 55 + n % 2 / 200, "longitude": 8 + n / 200}}
        for n, name in enumerate(names)
    ]
    farm = write_farm(folder, {}, turbines=turbines, farm={"name": "</title><i>Øst</i>"})
    (folder / "1").mkdir()
    for n, scale in (0, 1.0), (2, 1.0), (3, 1.0), (4, 5.0):
        moments(0, 1800, scale=scale).to_file(folder / f"{n}/1.csv")
    run_farm(farm)
    moments(40 * DAY_S, 40 * DAY_S + 1200, scale=2.05).to_file(folder / "3/2.csv")
    run_farm(farm)
    moments(1800, 2400).to_file(folder / "2/2.csv")

    def diverge(*_):
        raise SolverError("the solution did not converge")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SliceModel, "assess", diverge)
        run_farm(farm)
    return farm


@pytest.fixture
def own_farm(farm, tmp_path):
    return load_farm(shutil.copytree(farm.folder, tmp_path / "farm"))


@pytest.fixture(scope="session")
def report(farm, tmp_path_factory):
    return write_report(farm, tmp_path_factory.mktemp("alone") / "out").index.parent


@pytest.fixture(scope="session")
def forecast_report(farm, tmp_path_factory):
    """With made-up forecasts and estimates in the status."""
    statuses = [status | FORECASTS.get(status["id"], {}) for status in farm_status(farm)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(write, "farm_status", lambda _: statuses)
        return write_report(farm, tmp_path_factory.mktemp("forecast")).index.parent
