"""Building the FE model of a panel under uniform stress."""

import math

import numpy as np

from assessment.fe.builder import ETA, XI, BarSteel, Builder, X, Y
from assessment.fe.mesh import Mesh
from assessment.fe.model import Loading, Model
from assessment.members.description import Panel


def panel_model(panel: Panel) -> Model:
    """The FE model of a panel, for which one element is enough. Its load is the shear stress in MPa.

    The normal stresses grow in proportion to the shear stress. The supports only stop it moving as a rigid
    body.
    """
    shape = panel.geometry
    edge = np.array([0.0, shape.size_mm])
    mesh = Mesh(edge, [edge, edge])
    corners = mesh.quads[0]
    builder = Builder(mesh, shape.thickness_mm, [(corners[0], X), (corners[0], Y), (corners[1], Y)])
    for bars in panel.bars:
        steel = BarSteel(f"bars at {bars.angle_deg:g} degrees", bars.diameter_mm, bars.fy_mpa, bars.fu_mpa)
        builder.smear(steel, math.radians(bars.angle_deg), bars.rho)
    half_edge = shape.size_mm * shape.thickness_mm / 2
    unit = builder.forces(corners, X, half_edge * (panel.loading.x_over_shear * XI + ETA))
    unit += builder.forces(corners, Y, half_edge * (panel.loading.y_over_shear * ETA + XI))
    scale = 2 * panel.concrete.tensile_strength
    return builder.build(panel.concrete, Loading(0 * unit, unit), scale, shape.crack_spacing_mm or 0.0)
