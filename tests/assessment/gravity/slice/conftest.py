import tomllib

import pytest

from assessment.gravity.design import GravityDesign
from basewatch.config.scaffold import template


@pytest.fixture(scope="session")
def design():
    """Gives the reference design. A table given as a dict changes those keys, and a list replaces it."""

    def changed(**tables):
        data = tomllib.loads(template("reference.toml"))
        for name, table in tables.items():
            data[name] = data.get(name, {}) | table if isinstance(table, dict) else table
        return GravityDesign.model_validate(data)

    return changed
