import tomllib

import numpy as np
import pytest

from assessment.gravity.design import GravityDesign
from assessment.gravity.slice.fe_model import slice_fe_model
from assessment.gravity.slice.sensor_response import strains_at
from basewatch.config.scaffold import template

DESIGN = GravityDesign(**tomllib.loads(template("reference.toml") + "\n[model]\nelement_mm = 600\n"))


def test_the_rocking_stiffness_is_that_of_a_rigid_disc():
    assert DESIGN.rocking_stiffness == pytest.approx(8 * 80 * 9750**3 / (3 * (1 - 0.3)))


@pytest.mark.parametrize(("x", "y"), [(3000, 2700), (-3700, 3000), (3700, 3000), (-7000, 90), (9750, 800)])
def test_a_uniform_strain_is_read_back_anywhere_in_the_concrete(x, y):
    model = slice_fe_model(DESIGN)
    u = np.zeros(model.size)
    u[model.dofs] = model.mesh.nodes @ [[2e-4, 5e-5], [0.0, -3e-4]]
    assert DESIGN.contains(abs(x), y)
    assert not DESIGN.contains(abs(x) + 4000, y + 1900)
    assert strains_at(model, u, x, y) == pytest.approx([2e-4, -3e-4])
