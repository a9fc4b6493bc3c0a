"""A sectional check of the slab in shear, on the downwind side, beside the FE model. Units are N and mm.

The shear comes from statics on a rigid base without tension. Concrete's strength is that of the Compression
Chord Capacity Model and its life that of Fernandez Ruiz's rule, both as in Cladera et al. Links carry
rho b z fy cot(theta) (EN 1992-1-1, 6.2.3). Strengths are means. The sloping top face is given no credit.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from assessment.codes.shear import ShearSpan, cccm_strength
from assessment.codes.shear_fatigue import ENDURANCE_LEVEL, fernandez_ruiz_log_life
from assessment.fe.dtypes import Vector
from assessment.gravity import section
from assessment.gravity.design import GravityDesign
from counting.blocks import COUNT, MAXIMUM, MINIMUM

SECTIONS = 6


@dataclass(frozen=True, eq=False)
class SlabShear:
    """`levels` is shear over strength, with a row for each section and a column for each of `moments`."""

    x: Vector
    moments: Vector
    levels: Vector
    without_links: NDArray[np.bool_]

    @classmethod
    def of(cls, design: GravityDesign) -> "SlabShear":
        """Sections run from one depth outside the pedestal to one depth inside the edge."""
        shape = design.geometry
        pedestal, edge = shape.pedestal_diameter_mm / 2, shape.diameter_mm / 2
        slope = (shape.slab_depth_mm - shape.edge_depth_mm) / (edge - pedestal)
        last = max(edge - shape.edge_depth_mm, (pedestal + edge) / 2)
        x = np.linspace(min(pedestal + shape.slab_depth_mm / (1 + slope), last), last, SECTIONS)
        concrete, links = _strengths(design, x)
        moments, shears = downwind_shear(design, x)
        return cls(x, moments, shears / np.maximum(concrete, links)[:, None], links <= concrete)

    @cached_property
    def harmless_moment(self) -> float:
        """Up to this moment no section without links passes the rule's endurance limit."""
        over = (self.levels[self.without_links] > ENDURANCE_LEVEL).any(axis=0)
        return float(np.append(-np.inf, self.moments)[over.argmax()]) if over.any() else np.inf

    def level(self, moment: float) -> Vector:
        """The shear over the strength at each section, for a tower moment in N mm that leans towards it."""
        return np.array([np.interp(moment, self.moments, row) for row in self.levels])

    def damage(self, bins: Vector, factor: float) -> Vector:
        """Miner's sum where concrete alone carries the shear. Links fatigue as bars of the FE model.

        The loads are multiplied by `factor`, whose sign chooses the side.
        """
        sums = np.zeros(SECTIONS)
        minimum, peak = np.sort(factor * bins[:, [MINIMUM, MAXIMUM]], axis=1).T
        for k in np.flatnonzero(self.without_links):
            peak_level = np.interp(peak, self.moments, self.levels[k])
            harmful = peak_level > ENDURANCE_LEVEL
            if harmful.any():
                trough_level = np.maximum(np.interp(minimum[harmful], self.moments, self.levels[k]), 0.0)
                log_life = fernandez_ruiz_log_life(peak_level[harmful], trough_level)
                sums[k] = bins[harmful, COUNT] @ 10.0**-log_life
        return sums


@lru_cache(maxsize=32)
def slice_width_shear(design: GravityDesign) -> SlabShear:
    """The check with a slice's effective width resisting."""
    return SlabShear.of(design)


@lru_cache(maxsize=32)
def full_width_shear(design: GravityDesign) -> SlabShear:
    """The check with the whole chord resisting, and not just a slice's effective width."""
    options = design.model.model_copy(update={"effective_width_mm": design.geometry.diameter_mm})
    return SlabShear.of(design.model_copy(update={"model": options}))


def downwind_shear(design: GravityDesign, x: Vector) -> tuple[Vector, Vector]:
    """Tower moments up to overturning, and at each the soil force less the weight beyond each section."""
    radius = design.geometry.diameter_mm / 2
    stations, spacing = section.stations(design)
    chord = section.half_chord(radius, stations)
    # The pressure is level, then tilts until one edge lifts, and then the contact shrinks to the other.
    zero_at = np.concatenate(
        [-radius / np.linspace(1e-9, 1, 5)[:-1], np.linspace(-radius, 0.995 * radius, 80)]
    )
    soil = np.maximum(stations - zero_at[:, None], 0.0) * chord
    soil /= soil.sum(axis=1, keepdims=True)
    # Plain sums: those of BLAS depend on the number of threads.
    moments = (soil * stations).sum(axis=1) / radius * section.overturning_moment(design)
    net = section.total_weight(design) * soil - section.weight_per_length(design, stations) * spacing
    return moments, np.array([net[:, stations > at].sum(axis=1) for at in x])


def _strengths(design: GravityDesign, x: Vector) -> tuple[Vector, Vector]:
    """What concrete alone carries at each section, and what the links do."""
    shape, concrete = design.geometry, design.concrete.mean
    width = section.thickness(design, x, 0 * x)
    across = width[:, None] / 2 * np.linspace(0, 1, 21)
    area, moment = np.ones(len(x)), np.zeros(len(x))
    for layer in design.layers:
        if layer.face == "bottom":
            layer_area, height = section.layer_steel(design, layer, x)
            area, moment = area + layer_area, moment + layer_area * height
    depth = np.maximum(shape.slab_top(np.hypot(x[:, None], across)).mean(axis=1) - moment / area, 1.0)
    span = (shape.diameter_mm / 2 - x) / 2
    strength = cccm_strength(ShearSpan(width, depth, span, area, concrete.fc_mpa, concrete.aggregate_mm))
    ratio = sum(section.vertical_ratio(bars, x, width) for bars in design.vertical_bars)
    crossed = np.clip(span, 0.9 * depth, 2.5 * 0.9 * depth)
    return np.asarray(strength), ratio * width * crossed * design.reinforcement.mean_yield
