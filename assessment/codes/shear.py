"""The static shear strength of rectangular members without stirrups or axial force, by three models.

Source: Cladera, Ribas, Oller and Mari, "Shear fatigue strength of reinforced concrete members without
transverse reinforcement according to the Compression Chord Capacity Model", section 2, whose equation numbers
are given here. As in that paper, the strengths are best estimates: they take the mean cylinder strength and
no partial factor. Units are N, mm and MPa, and every quantity is positive.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assessment.materials.description import STEEL_MODULUS

Values = float | NDArray[np.float64]


@dataclass(frozen=True)
class ShearSpan:
    """The part of a member between a support and the load. Any field may be an array, to describe many.

    `width` is b, and `depth` is the effective depth d. `length` is the shear span a: the maximum moment over
    the shear force. `bar_area` is As, the area of the tension bars. `fc` is the mean cylinder strength, and
    `aggregate` the maximum size of the aggregate.
    """

    width: Values
    depth: Values
    length: Values
    bar_area: Values
    fc: Values
    aggregate: Values = 20.0

    @property
    def bar_ratio(self) -> Values:
        """The ratio of tension reinforcement, rho = As / (b d), as a fraction."""
        return self.bar_area / (self.width * self.depth)


def cccm_strength(span: ShearSpan) -> Values:
    """The shear strength in N by the Compression Chord Capacity Model, or CCCM (eqs 3 to 6).

        V = zeta (x/d) fct b d,   and at least 0.833 (zeta min(x/d, 0.2) + 20/d0) fct b d
        zeta = 2 / sqrt(1 + d0/200) (d/a)^0.2,   and at least 0.45
        x/d = n rho (sqrt(1 + 2 / (n rho)) - 1)

    x is the depth of the compression chord, zeta the factor for size and slenderness, and d0 is d but at
    least 100 mm. n is Es/Ec, with Ec = 22,000 (fc/10)^0.3 up to 39,000 MPa. The tensile strength fct is 0.3
    fc^(2/3), up to 4.6 MPa.

    Eq. 4 is printed with + 1 in place of - 1, which would put the neutral axis too deep for a cracked elastic
    section. basewatch reads it as a misprint.
    """
    modulus = np.minimum(22_000 * (span.fc / 10) ** 0.3, 39_000)
    tensile_strength = np.minimum(0.3 * span.fc ** (2 / 3), 4.6)
    stiffness = span.bar_ratio * STEEL_MODULUS / modulus
    chord = stiffness * (np.sqrt(1 + 2 / stiffness) - 1)
    size = np.maximum(span.depth, 100)
    zeta = np.maximum(2 / np.sqrt(1 + size / 200) * (span.depth / span.length) ** 0.2, 0.45)
    lower_bound = 0.833 * (zeta * np.minimum(chord, 0.2) + 20 / size)
    return np.maximum(zeta * chord, lower_bound) * tensile_strength * span.width * span.depth


def ec2_strength(span: ShearSpan) -> Values:
    """The shear strength in N by EN 1992-1-1:2004, 6.2.2, without its partial factor (eqs 7 and 8).

        V = 0.18 k (100 rho fc)^(1/3) b d,   and at least 0.035 k^1.5 sqrt(fc) b d

    The size factor k is 1 + sqrt(200/d), up to 2. The ratio rho counts up to 0.02.
    """
    k = np.minimum(1 + np.sqrt(200 / span.depth), 2)
    stress = 0.18 * k * np.cbrt(100 * np.minimum(span.bar_ratio, 0.02) * span.fc)
    return np.maximum(stress, 0.035 * k**1.5 * np.sqrt(span.fc)) * span.width * span.depth


def mc2010_strength(span: ShearSpan) -> Values:
    """The shear strength in N by fib Model Code 2010, level II of approximation (eqs 9 to 12).

        V = 0.4 / (1 + 1500 ex) 1300 / (1000 + kdg z) sqrt(fc) z b
        ex = (M/z + V) / (2 Es As)
        kdg = 32 / (16 + aggregate),   and at least 0.75

    The lever arm z is 0.9 d, and sqrt(fc) counts up to 8. Above 70 MPa the crack runs through the aggregate,
    whose size then counts as zero.

    basewatch takes the moment M at one effective depth from the load, or half-way along a span shorter than 2
    d. The strain ex is then proportional to V, so the first equation is a quadratic in V and needs no
    iteration.
    """
    lever = 0.9 * span.depth
    roughness = np.maximum(32 / (16 + np.where(span.fc > 70, 0.0, span.aggregate)), 0.75)
    unstrained = (
        0.4 * 1300 / (1000 + roughness * lever) * np.minimum(np.sqrt(span.fc), 8) * lever * span.width
    )
    arm = np.maximum(span.length - span.depth, span.length / 2)
    softening = 1500 * (arm / lever + 1) / (2 * STEEL_MODULUS * span.bar_area)
    return 2 * unstrained / (1 + np.sqrt(1 + 4 * softening * unstrained))
