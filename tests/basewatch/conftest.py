import itertools
import uuid

import pytest

from assessment import foundation_types
from basewatch.cases import as_built
from basewatch.cases.as_built import solve
from basewatch.config.designs import read_designs
from basewatch.ledger.damage import keep_models
from basewatch.ledger.database import open_ledger, transaction
from tests.live_farm import write_farm
from tests.servers import Influxd, Mosquitto, query_relay, require
from tests.toy_farm import ToyFarm
from tests.toy_foundation import ToyModel

SOLVED = {}


def solved(key, design):
    if key not in SOLVED:
        SOLVED[key] = solve(key, design)
    return SOLVED[key]


@pytest.fixture(scope="session")
def influxd_installed():
    require("influxd", "influxdb")


@pytest.fixture(scope="session")
def mosquitto_installed():
    for program in "mosquitto", "mosquitto_passwd":
        require(program, "mosquitto")


@pytest.fixture(scope="session")
def influx(influxd_installed, tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


@pytest.fixture
def database(influx):
    name = f"test_{uuid.uuid4().hex}"
    influx.query(f"CREATE DATABASE {name}")
    return name


@pytest.fixture
def relay(influx):
    with query_relay(influx.url) as server:
        yield server


@pytest.fixture
def broker(mosquitto_installed, tmp_path):
    with Mosquitto(tmp_path / "mosquitto") as server:
        yield server


@pytest.fixture
def solve_each_design_once(monkeypatch):
    monkeypatch.setattr(as_built, "solve", solved)


@pytest.fixture
def new_farm(tmp_path):
    """`write_farm`, with the as-built model already in the ledger, which saves solving it for each test."""

    def make(sources, name="farm", **options):
        farm = write_farm(tmp_path / name, sources, **options)
        design = read_designs(farm)[farm.turbines[0].id]
        with open_ledger(farm.ledger_path, create=True) as db, transaction(db):
            keep_models(db, [solved(design.key, design.description)])
        return farm

    return make


@pytest.fixture
def new_toy_farm(tmp_path, monkeypatch):
    monkeypatch.setattr(foundation_types, "MODELS", [*foundation_types.MODELS, ToyModel])
    names = (f"farm {number}" for number in itertools.count())
    return lambda *ids, **tables: ToyFarm(tmp_path / next(names), ids or ("T1",), **tables)


@pytest.fixture
def toy(new_toy_farm):
    return new_toy_farm()
