from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["tests.fixtures"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public records and test results, which cannot be shipped with the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "records").is_dir():
        pytest.skip("the public records are not in ../shared")
    return folder


def pytest_addoption(parser):
    parser.addoption("--histories", type=int, default=8, help="How many histories test_mishaps.py tries.")
