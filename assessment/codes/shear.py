"""Shear strength of rectangular members without stirrups or axial force, in N, mm and MPa.

Source: Cladera, Ribas, Oller and Mari, "Shear fatigue strength of reinforced concrete members without
transverse reinforcement according to the Compression Chord Capacity Model", section 2. These are best
estimates: they take the mean cylinder strength and no partial factor. Every field may be an array.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assessment.materials.description import STEEL_MODULUS

Values = float | NDArray[np.float64]


@dataclass(frozen=True)
class ShearSpan:
    """`depth` is the effective depth, and `length` the greatest moment over the shear."""

    width: Values
    depth: Values
    length: Values
    bar_area: Values
    fc: Values
    aggregate: Values = 20.0

    @property
    def bar_ratio(self) -> Values:
        return self.bar_area / (self.width * self.depth)


def cccm_strength(span: ShearSpan) -> Values:
    """The Compression Chord Capacity Model: zeta (x/d) fct b d, and no less than its minimum (eqs 3 to 6)."""
    modulus = np.minimum(22_000 * (span.fc / 10) ** 0.3, 39_000)
    tensile_strength = np.minimum(0.3 * span.fc ** (2 / 3), 4.6)
    stiffness = span.bar_ratio * STEEL_MODULUS / modulus
    chord = stiffness * (np.sqrt(1 + 2 / stiffness) - 1)
    size = np.maximum(span.depth, 100)
    zeta = np.maximum(2 / np.sqrt(1 + size / 200) * (span.depth / span.length) ** 0.2, 0.45)
    minimum = 0.833 * (zeta * np.minimum(chord, 0.2) + 20 / size)
    return np.maximum(zeta * chord, minimum) * tensile_strength * span.width * span.depth


def ec2_strength(span: ShearSpan) -> Values:
    """EN 1992-1-1:2004, 6.2.2: 0.18 k (100 rho fc)^(1/3) b d, and at least 0.035 k^1.5 fc^0.5 b d."""
    k = np.minimum(1 + np.sqrt(200 / span.depth), 2)
    stress = 0.18 * k * np.cbrt(100 * np.minimum(span.bar_ratio, 0.02) * span.fc)
    return np.maximum(stress, 0.035 * k**1.5 * np.sqrt(span.fc)) * span.width * span.depth


def mc2010_strength(span: ShearSpan) -> Values:
    """Model Code 2010, level II (eqs 9 to 12), at one depth from the load, or mid-way along a short span.

    The strain ex is proportional to the shear, so V = V0 / (1 + 1500 ex) is a quadratic in V. Above 70 MPa
    the crack runs through the aggregate, whose size then counts as zero.
    """
    lever = 0.9 * span.depth
    roughness = np.maximum(32 / (16 + np.where(span.fc > 70, 0.0, span.aggregate)), 0.75)
    unstrained = (
        0.4 * 1300 / (1000 + roughness * lever) * np.minimum(np.sqrt(span.fc), 8) * lever * span.width
    )
    arm = np.maximum(span.length - span.depth, span.length / 2)
    softening = 1500 * (arm / lever + 1) / (2 * STEEL_MODULUS * span.bar_area)
    return 2 * unstrained / (1 + np.sqrt(1 + 4 * softening * unstrained))
