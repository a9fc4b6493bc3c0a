"""Meshes made of vertical lines of nodes. Numbering along the lines keeps the matrix's band narrow."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from assessment.fe.dtypes import Vector


def divide(breaks: Sequence[float], size: float, closest: float = 1e-6) -> Vector:
    """Points about `size` apart that include the breaks. Of two breaks within `closest`, the first stays."""
    kept: list[float] = []
    for point in breaks:
        if all(abs(point - other) > closest for other in kept):
            kept.append(point)
    kept.sort()
    intervals = [
        np.linspace(a, b, max(math.floor((b - a) / size + 0.6), 1) + 1)[:-1] for a, b in pairwise(kept)
    ]
    return np.concatenate([*intervals, kept[-1:]])


class Mesh:
    """Quadrilaterals between neighbouring lines, as far up as both have nodes.

    `spare` names the lines that get one more node, at their top, which only springs hold.
    """

    def __init__(self, xs: Vector, heights: Sequence[Vector], spare: Sequence[int] = ()) -> None:
        self.xs = xs
        self.lines: list[NDArray[np.int64]] = []
        self.spare: dict[int, int] = {}
        points: list[tuple[float, float]] = []
        for line, (x, ys) in enumerate(zip(xs, heights, strict=True)):
            self.lines.append(len(points) + np.arange(len(ys)))
            points += [(x, y) for y in ys]
            if line in spare:
                self.spare[line] = len(points)
                points.append(points[-1])
        self.nodes = np.array(points)
        self.columns: list[NDArray[np.int64]] = []
        quads: list[tuple[int, int, int, int]] = []
        for left, right in pairwise(self.lines):
            rows = min(len(left), len(right)) - 1
            self.columns.append(len(quads) + np.arange(rows))
            quads += [(left[row], right[row], right[row + 1], left[row + 1]) for row in range(rows)]
        self.quads = np.array(quads)

    @property
    def centres(self) -> Vector:
        return self.nodes[self.quads].mean(axis=1)

    def levels(self, column: int) -> Vector:
        """The heights of the element edges halfway across a column."""
        corners = self.nodes[self.quads[self.columns[column]], 1]
        return np.append(corners[:, :2].mean(axis=1), corners[-1, 2:].mean())

    def lump(self, x: Vector, amount: Vector) -> Vector:
        """Share amounts at positions x among the lines, so that their sum and moment are kept."""
        left = np.clip(np.searchsorted(self.xs, x) - 1, 0, len(self.xs) - 2)
        right_share = (x - self.xs[left]) / (self.xs[left + 1] - self.xs[left])
        count = len(self.xs)
        to_left = np.bincount(left, amount * (1 - right_share), count)
        return (to_left + np.bincount(left + 1, amount * right_share, count)).astype(float)
