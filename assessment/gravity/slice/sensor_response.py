"""What the slices expect an embedded strain gauge to read. Units are N and mm, and tension is positive."""

from collections.abc import Sequence

import numpy as np

from assessment.fe.builder import X, Y
from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.dtypes import Vector
from assessment.fe.model import Model
from assessment.gravity.slice.locations import direction_and_sign


def strain_per_moment(
    slices: Sequence[CycleJumpIntegrator],
    bearing_deg: float,
    radius: float,
    height: float,
    vertical: bool,
    side: float,
) -> float | None:
    """The secant from rest to the largest moment so far, towards the bearing (side 1) or away (side -1).

    It comes from the nearest sector's slice, with today's cracks. None if that side has had no load.
    """
    direction, sign = direction_and_sign(bearing_deg)
    integrator, end = slices[direction], int(sign * side > 0)
    if not integrator.load_range[end]:
        return None
    strains = strains_at(
        integrator.model, integrator.displacements[end] - integrator.displacements[2], sign * radius, height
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
