"""What the design and its FE model expect a sensor to read. Units are N and mm."""

import math

import numpy as np

from assessment.fe.builder import X, Y
from assessment.fe.dtypes import Vector
from assessment.fe.model import Model
from assessment.gravity.design import GravityDesign
from assessment.gravity.slice import section
from assessment.gravity.slice.model import SliceModel
from counting.blocks import DIRECTIONS, SECTORS


def rocking_stiffness(design: GravityDesign) -> float:
    """8 G R^3 / (3 (1 - nu)) in N mm per radian: a rigid disc on an elastic half-space."""
    return section.subgrade_modulus(design) * math.pi * (design.geometry.diameter_mm / 2) ** 4 / 4


def lies_in_concrete(design: GravityDesign, radius: float, height: float) -> bool:
    shape = design.geometry
    return radius <= shape.diameter_mm / 2 and height <= float(section.top(shape, np.array(radius)))


def strain_per_moment(
    life: SliceModel, bearing_deg: float, radius: float, height: float, vertical: bool, side: float
) -> float | None:
    """The secant from rest to the largest moment so far, towards the bearing (side 1) or away (side -1).

    It comes from the nearest sector's slice, with today's cracks. None if that side has had no load.
    """
    sector = round(bearing_deg * SECTORS / 360) % SECTORS
    integrator, sign = life.slices[sector % DIRECTIONS], 1.0 if sector < DIRECTIONS else -1.0
    end = int(sign * side > 0)
    if not integrator.load_range[end]:
        return None
    strains = strains_at(
        life.model, integrator.displacements[end] - integrator.displacements[2], sign * radius, height
    )
    return float(strains[Y if vertical else X] / abs(integrator.load_range[end]))


def strains_at(model: Model, u: Vector, x: float, y: float) -> Vector:
    """The strains along x and y at a point, tension positive, from its element's bilinear displacements."""
    mesh = model.mesh
    # On a line between two columns, the inner one is never the lower.
    line = np.searchsorted(mesh.xs, x, "left" if x > 0 else "right")
    column = int(np.clip(line - 1, 0, len(mesh.columns) - 1))
    s = (x - mesh.xs[column]) / (mesh.xs[column + 1] - mesh.xs[column])
    quads = mesh.quads[mesh.columns[column]]
    heights = mesh.nodes[quads, Y]
    bottoms, tops = heights[:, :2] @ [1 - s, s], heights[:, 2:] @ [s, 1 - s]
    row = min(int(np.searchsorted(tops, y)), len(quads) - 1)
    t = (y - bottoms[row]) / (tops[row] - bottoms[row])
    slopes = np.array([[t - 1, 1 - t, t, -t], [s - 1, -s, s, 1 - s]])
    return np.diag(np.linalg.solve(slopes @ mesh.nodes[quads[row]], slopes @ u[model.dofs[quads[row]]]))
