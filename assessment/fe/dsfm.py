"""The stress in concrete at one point, for a given strain.

Source: the Disturbed Stress Field Model (Vecchio 2000), with fatigue as in Isojeh (2017), chapter 7, whose
equation numbers are used. Units are N, mm, MPa and radians, and tension is positive. e1 and e2 are the major
and minor principal strains, and angles run anticlockwise from x to the major direction.
"""

import math

from assessment.compiled import inlined
from assessment.fe.cracks import cos_to_bar, crack_band_width, cracked_tension, cracking_strain
from assessment.fe.dtypes import Record, Records, Vector
from assessment.materials.concrete import stress_ratio

POISSON = 0.2
"""Poisson's ratio of uncracked concrete."""
CRUSHING_ENERGY, CRUSHING_LENGTH = 8.8, 1300.0
"""Crushing absorbs 8.8 sqrt(fc) N/mm over a zone 1300 / sqrt(fc) mm long (Nakamura and Higai 2001)."""
MAX_SLIP = 0.5
"""The limit on slip strain over e1 - e2. At this limit, stress and strain differ in direction by 15 degrees.
"""
MIN_BENDING_MODULUS = 3e-4
"""The share of the concrete's modulus that an element's bending modes keep, however damaged it is."""
MIN_SECANT_MODULUS = 1e-3
"""The minimum modulus in the iteration matrix, as a share of the concrete's. It adds no stress."""


@inlined
def _compression(
    concrete: Record,
    element: Record,
    state: Record,
    strain: float,
    lateral_strain: float,
    band: float,
    biaxial_gain: float,
) -> tuple[float, float]:
    """The stress at a compressive `strain`, both negative, and the strain over that at the peak stress.

    The curve is that of `materials.concrete`, with the peak stress and peak strain that fatigue has left.
    Both are multiplied by `biaxial_gain`, by the element's confinement, and by the compression softening

        beta = 1 / (1 + 0.55 * 0.35 (-e1/e2 - 0.28)^0.8)

    of Vecchio (2000), where e1 is the tensile `lateral_strain` and -e1/e2 is at most 400. Eq. 7.38 rounds the
    constant to 0.19.

    The falling branch is stretched, never shortened, to absorb the crushing energy over the element's length
    `band`, or over the crushing zone if that is longer. Crushed concrete unloads along a straight line to the
    origin, and the second result is then that of its maximum compressive strain.
    """
    envelope_strain = max(-strain, state.max_compressive_strain)
    ratio = min(lateral_strain / envelope_strain, 400.0) - 0.28
    factor = biaxial_gain * element.confinement
    if ratio > 0.0:
        factor /= 1 + 0.55 * 0.35 * ratio**0.8
    strain_over_peak = envelope_strain / (factor * state.peak_strain * concrete.peak_strain)
    t = strain_over_peak
    if t > 1.0:
        band = max(band, CRUSHING_LENGTH / math.sqrt(concrete.cylinder))
        regularisation = CRUSHING_ENERGY * math.sqrt(concrete.cylinder) / (band * concrete.falling_area)
        t = 1 + (t - 1) / max(regularisation, 1.0)
    shape = stress_ratio(t, concrete.rise, concrete.fall_a, concrete.fall_b)
    return factor * state.strength * concrete.strength * shape * strain / envelope_strain, strain_over_peak


@inlined
def _slip_angle(
    concrete: Record,
    element: Record,
    state: Record,
    links: Records,
    bars: Records,
    major: float,
    radius: float,
    angle: float,
    cos: float,
    sin: float,
) -> float:
    """The angle between the major strain, whose direction is `angle`, and the crack's normal, due to slip.

    By Mohr's circle, whose radius is `radius`, sin(2 rotation) = slip strain / (e1 - e2). The slip depends in
    turn on the crack's direction, so the angle is found by two trials and one secant step.
    """
    if element.first_link == element.end_link:
        return 0.0  # Only bars put shear on a crack.
    first_rotation = rotation = 0.0
    for trial in range(2):
        slip = cracked_tension(
            concrete, element, state, links, bars, major, state.max_crack_strain, cos, sin
        )[5]
        rotation = math.asin(min(max(slip / (2 * radius), -MAX_SLIP), MAX_SLIP)) / 2
        if trial == 0:
            if rotation == 0.0:
                return 0.0
            first_rotation, cos, sin = rotation, math.cos(angle - rotation), math.sin(angle - rotation)
    return first_rotation / min(max(2 - rotation / first_rotation, 1.0), 4.0)


@inlined
def _lag_angle(element: Record, state: Record, angle: float) -> float:
    """The DSFM's rotation lag: the angle by which the stress field trails the rotating strain field.

    The stress field keeps the direction of the first crack until the strains have rotated by `element.lag`,
    and then follows at that distance. basewatch fades the lag out between 45 and 67.5 degrees of rotation.
    """
    if state.max_crack_strain == 0.0:
        return 0.0
    rotation = (angle - state.crack_angle + math.pi / 2) % math.pi - math.pi / 2
    # Towards a right angle it is a new crack, and the first one holds nothing back.
    fade = min(max(3 - 8 * abs(rotation) / math.pi, 0.0), 1.0)
    return min(max(rotation, -element.lag), element.lag) * fade


@inlined
def _add_crack_stress_to_bars(
    element: Record, links: Records, bars: Records, cos: float, sin: float, rise: float
) -> None:
    """Raise each bar's stress at the crack by its share of rise cos^2(theta), up to its reserve."""
    for k in range(element.first_link, element.end_link):
        link = links[k]
        bar = bars[link.bar]
        bar.crack_stress += link.share * min(rise * cos_to_bar(link, cos, sin) ** 2, bar.reserve)


@inlined
def concrete_response(
    concrete: Record,
    element: Record,
    state: Record,
    links: Records,
    bars: Records,
    strain: tuple[float, float, float],
    out: Record,
) -> None:
    """Fill `out` for the total strain (ex, ey, gxy), and raise the `bars`' stresses at the cracks.

    - The fatigue prestrain is subtracted (eq. 7.17), and Mohr's circle gives e1, e2 and their direction
      (eqs 7.24 and 7.25).
    - In cracked concrete the stress field trails the strain field by the larger of `_slip_angle` and
      `_lag_angle`. This rotation takes the place of the slip strains of eqs 7.54 to 7.56.
    - Poisson's effect is removed, so that each principal direction follows a uniaxial law.
    - Uncracked tension is linear, Ec (1 - Dte) e1, where Dte is the stiffness lost to fatigue (eq. 7.46).
      Cracked tension follows `cracked_tension`, and compression follows `_compression`.
    - In biaxial compression the minor direction gains Kupfer's factor 1 + 0.92 r - 0.76 r^2, where r is the
      other compressive stress over the strength, up to 0.6.

    Two rules are basewatch's own. Between one and two times the cracking strain, the lag fades in and
    Poisson's ratio fades out, so that the stress does not jump. The bending modes have the modulus Ec /
    (a^1.5 b^2) plus a small minimum, where a is the maximum tensile strain so far over the cracking strain,
    and b the maximum compressive strain over the peak strain. Neither is taken below 1.
    """
    ex, ey, gxy = (
        strain[0] - state.prestrain[0],
        strain[1] - state.prestrain[1],
        strain[2] - state.prestrain[2],
    )
    centre, radius = (ex + ey) / 2, math.sqrt((ex - ey) ** 2 + gxy**2) / 2
    angle = math.atan2(gxy, ex - ey) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    at_cracking = cracking_strain(concrete, state)

    if centre + radius > at_cracking:
        by_slip = _slip_angle(
            concrete, element, state, links, bars, centre + radius, max(radius, 1e-12), angle, cos, sin
        )
        by_lag = _lag_angle(element, state, angle)
        # The larger of the two, in a form that stays continuous where they differ in sign.
        lag = max(by_slip, by_lag, 0.0) + min(by_slip, by_lag, 0.0)
        lag *= min((centre + radius) / at_cracking - 1, 1.0)
        if lag != 0.0:
            angle -= lag
            radius *= math.cos(2 * lag)
            cos, sin = math.cos(angle), math.sin(angle)

    # Poisson's effect fades as the first crack opens, so that the stress does not jump.
    poisson = POISSON * min(max(2 - state.max_crack_strain / at_cracking, 0.0), 1.0) * state.cohesion
    major = centre / (1 - poisson) + radius / (1 + poisson)
    minor = centre / (1 - poisson) - radius / (1 + poisson)

    out.tension = out.fibre_stress = out.crack_width = out.crushing = 0.0
    major_stress = minor_stress = 0.0
    for is_minor in range(2):
        principal = minor if is_minor else major
        c, s = (-sin, cos) if is_minor else (cos, sin)
        max_crack_strain = state.max_crack_strain
        if is_minor and principal > 0.0:
            # Blend the two crack histories as the strains converge, or the stress would jump at a swap.
            max_crack_strain = (
                state.second_crack_strain
                + (max_crack_strain - state.second_crack_strain) * (principal / major) ** 2
            )
        if principal < 0.0:
            # Kupfer's gain in biaxial compression, from the stress in the other direction.
            lateral_level = min(max(-major_stress / concrete.strength, 0.0), 0.6)
            gain = 1 + 0.92 * lateral_level - 0.76 * lateral_level**2
            lateral_strain = max(major, 0.0)
            stress, out.crushing = _compression(
                concrete, element, state, principal, lateral_strain, crack_band_width(element, c, s), gain
            )
        elif max(principal, max_crack_strain) <= at_cracking and state.cohesion > 0.0:
            stress = concrete.modulus * state.tensile_modulus * principal
            out.tension = max(out.tension, stress)
        else:
            softening, stiffening, fibre, rise, width, _ = cracked_tension(
                concrete, element, state, links, bars, principal, max_crack_strain, c, s
            )
            stress = softening + stiffening + fibre
            _add_crack_stress_to_bars(element, links, bars, c, s, rise)
            if not is_minor:
                out.tension, out.fibre_stress, out.crack_width = softening, fibre, width
        if is_minor:
            minor_stress = stress
        else:
            major_stress = stress

    out.major_strain, out.minor_strain, out.cracking_strain = major, minor, at_cracking
    out.major_stress, out.minor_stress, out.angle = major_stress, minor_stress, angle
    out.stress[0] = major_stress * cos**2 + minor_stress * sin**2
    out.stress[1] = major_stress * sin**2 + minor_stress * cos**2
    out.stress[2] = (major_stress - minor_stress) * cos * sin
    out.cos, out.sin, out.poisson = cos, sin, poisson
    tension_ratio = max(major, state.max_crack_strain, at_cracking) / at_cracking
    compression_ratio = max(-minor, state.max_compressive_strain, concrete.peak_strain) / concrete.peak_strain
    out.bending_modulus = concrete.modulus * (
        1 / (tension_ratio * math.sqrt(tension_ratio) * compression_ratio**2) + MIN_BENDING_MODULUS
    )


@inlined
def fill_secant_stiffness(modulus: float, out: Record, secant: Vector) -> None:
    """Fill `secant` with the 3 x 3 secant material matrix in x and y, in MPa, at the response `out`.

    The principal moduli are stress over strain (eq. 7.63), and are rotated to x and y (eqs 7.66 and 7.67).
    The shear modulus is basewatch's own choice: (s1 - s2) / (2 (e1 - e2) (1 + nu)) for the principal stresses
    s1 and s2, where the thesis has E1 E2 / (E1 + E2). The matrix only steers the iteration.
    """
    floor, poisson, cos, sin = MIN_SECANT_MODULUS * modulus, out.poisson, out.cos, out.sin
    major, minor = out.major_strain, out.minor_strain
    e1 = max(out.major_stress / major, floor) if abs(major) > 1e-14 else modulus
    e2 = max(out.minor_stress / minor, floor) if abs(minor) > 1e-14 else modulus
    # The shear modulus that keeps stress and strain coaxial as they rotate.
    coaxial = (out.major_stress - out.minor_stress) / (major - minor) if major - minor > 1e-12 else e1
    shear = min(max(coaxial, floor), max(e1, e2)) / (2 * (1 + poisson))
    plane = 1 / (1 - poisson**2)
    coupling = plane * poisson * min(e1, e2)
    cc, ss, cs = cos * cos, sin * sin, cos * sin
    along, across, shearing = (cc, ss, cs), (ss, cc, -cs), (-2 * cs, 2 * cs, cc - ss)
    for i in range(3):
        for j in range(3):
            secant[i, j] = (
                plane * (e1 * along[i] * along[j] + e2 * across[i] * across[j])
                + coupling * (along[i] * across[j] + across[i] * along[j])
                + shear * shearing[i] * shearing[j]
            )
