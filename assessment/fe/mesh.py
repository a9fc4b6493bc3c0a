"""Meshes of quadrilaterals between vertical lines of nodes. Lengths are in mm, and y points up.

Nodes are numbered up each line in turn, which keeps the band of the stiffness matrix narrow.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from assessment.fe.dtypes import Vector


def divide(breaks: Sequence[float], size: float, closest: float = 1e-6) -> Vector:
    """Sorted coordinates about `size` apart, which include the `breaks`.

    A break that lies within `closest` of one listed before it is dropped, to avoid slivers.
    """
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
    """Quadrilaterals between neighbouring lines of nodes, as far up as both lines have nodes.

    `xs` gives the position of each line, and `heights` the y of its nodes from the bottom up. Each line
    listed in `spare` gets a second node at its top, for a part such as a flange that only springs join to the
    concrete.

    - `nodes`: the (x, y) of each node. `quads`: each element's nodes, anticlockwise from the bottom left.
    - `lines`: the nodes of each line. `columns`: the elements between each line and the next.
    - `spare`: the extra node of each line that has one.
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
        """The (x, y) of each element: the mean of its corners."""
        return self.nodes[self.quads].mean(axis=1)

    def levels(self, column: int) -> Vector:
        """The heights of the element edges halfway across a column."""
        corners = self.nodes[self.quads[self.columns[column]], 1]
        return np.append(corners[:, :2].mean(axis=1), corners[-1, 2:].mean())

    def lump(self, x: Vector, amount: Vector) -> Vector:
        """Share forces or areas at the positions `x` among the lines, keeping their sum and first moment."""
        left = np.clip(np.searchsorted(self.xs, x) - 1, 0, len(self.xs) - 2)
        right_share = (x - self.xs[left]) / (self.xs[left + 1] - self.xs[left])
        count = len(self.xs)
        to_left = np.bincount(left, amount * (1 - right_share), count)
        return (to_left + np.bincount(left + 1, amount * right_share, count)).astype(float)
