"""The prestressed beams of Ople and Hulsbos (1963), Lehigh University: appendix B and tables 12 to 18.

Their figures are in inches and kips, and are converted here.
"""

from functools import partial

from assessment.codes.ople import INCH, log_life
from assessment.materials.description import Concrete
from assessment.members.description import LoadBlock
from assessment.members.prestressed import (
    PrestressedBeam,
    PrestressedGeometry,
    Section,
    Strands,
    analyse_prestressed,
)
from basewatch.validation.comparison import (
    CYCLES,
    Comparison,
    Row,
    Tolerance,
    compare,
    main_figures,
    summarise,
    within,
)

SOURCE = "Ople and Hulsbos (1963)"
KIP = 4448.222
KSI = KIP / INCH**2

# fc, prestress, width, effective depth, height, strain at decompression, minimum and maximum load on a jack
BEAMS = {
    1: (5.00, 95.4, 6.06, 7.88, 12.12, 0.00609, 1.8, 15.3),
    2: (5.32, 92.4, 6.25, 7.75, 12.00, 0.00591, 2.2, 14.5),
    4: (4.84, 93.9, 6.09, 7.94, 12.19, 0.00600, 1.8, 14.3),
}
# Table 18: the maximum stress in percent, the gradient per inch, the life they computed, the life tested
RESULTS = {1: (87.5, 0.0712, 88e3, 80e3), 2: (85.0, 0.0728, 320e3, 350e3), 4: (81.5, 0.0722, 1800e3, 525e3)}
RUN_OUT = 4
# Appendix B, beam 2 cracked: E at the top, k, the strands' stress, the moment
CRACKED = (
    (0.45, 1.17, 150.5, 452),
    (0.50, 1.08, 151.5, 477),
    (0.60, 0.97, 156.0, 520),
    (0.70, 0.89, 159.5, 551),
    (0.80, 0.83, 164.0, 581),
    (0.90, 0.80, 168.0, 603),
    (1.00, 0.77, 171.0, 620),
)

SECTION_TOLERANCE = within(3)
LIFE_TOLERANCE = Tolerance("each life within a factor of 1.5", lambda figures: figures["worst_factor"] <= 1.5)


def ople_beam(number: int) -> PrestressedBeam:
    """Beam 1, 2 or 4, under its two jacks until it fails."""
    fc, force, width, depth, height, decompression, minimum, peak = BEAMS[number]
    return PrestressedBeam(
        geometry=PrestressedGeometry(width_mm=width * INCH, height_mm=height * INCH, shear_span_mm=36 * INCH),
        concrete=Concrete(fc_mpa=fc * KSI, peak_strain=0.0024),
        strands=Strands(
            depth_mm=depth * INCH,
            area_mm2=0.654 * INCH**2,
            force_kn=force * KIP / 1000,
            fu_mpa=6 * 27.0 / 0.654 * KSI,
            modulus_mpa=26_400 * KSI,
            decompression_strain=decompression,
        ),
        blocks=(LoadBlock(max_kn=2 * peak * KIP / 1000, min_kn=2 * minimum * KIP / 1000),),
    )


def comparisons() -> list[Comparison]:
    """The worked example and table 18 against the authors' own figures, and the lives against the tests."""
    stresses, from_chart, computed, tested, by_authors = [], [], [], [], []
    for number, (percent, gradient, their_life, test_life) in RESULTS.items():
        name, result = f"Beam {number}", analyse_prestressed(ople_beam(number))
        stresses.append(Row(f"{name}, peak stress", percent / 100, result.figures["block_1_peak_level"]))
        stresses.append(Row(f"{name}, gradient", gradient / INCH, result.figures["block_1_gradient_per_mm"]))
        from_chart.append(Row(name, their_life, 10 ** log_life(percent / 100, gradient / INCH, size=6 / 4)))
        computed.append(Row(name, their_life, result.life_cycles))
        tested.append(Row(name, test_life, result.life_cycles, number == RUN_OUT))
        by_authors.append(Row(name, test_life, their_life, number == RUN_OUT))
    peer = f"The authors' own lives: {main_figures(summarise(by_authors, CYCLES))}, and beam 4 survives."
    theirs = ("The reference is the authors' own calculation, not a test.",)
    with_authors = partial(compare, peer="The authors' figures stand in the place of measured values.")
    cause = (
        "Beams 1 and 4 match table 18 with k3 = 0.92, and beam 2 with the 0.85 that the text adopts. "
        "All three take 0.85 here.",
    )
    table, appendix = f"{SOURCE}, table 18", f"{SOURCE}, appendix B"
    return [
        with_authors(
            "Prestressed section, worked example", appendix, "mixed", _example(), SECTION_TOLERANCE, theirs
        ),
        with_authors(
            "Prestressed beams, stresses", table, "mixed", stresses, SECTION_TOLERANCE, theirs + cause
        ),
        with_authors(
            "Prestressed beams, lives from their stresses", table, CYCLES, from_chart, LIFE_TOLERANCE, theirs
        ),
        with_authors(
            "Prestressed beams, computed lives", table, CYCLES, computed, LIFE_TOLERANCE, theirs + cause
        ),
        compare("Prestressed beams, tested lives", table, CYCLES, tested, LIFE_TOLERANCE, cause, peer=peer),
    ]


def _example() -> list[Row]:
    section, kip_inch = Section(ople_beam(2)), KIP * INCH
    minimum = 79.1 * kip_inch
    rows = [
        Row("centroid, in", 1.68, section.centroid / INCH),
        Row("inertia, in^4", 902, section.inertia / INCH**4),
        Row("cracking moment, kip in", 434, section.cracking_moment(0.532 * KSI) / kip_inch),
        Row("reopening moment, kip in", 353, section.cracking_moment() / kip_inch),
        Row("top stress at cracking, ksi", 3.08, section.elastic_stress(434 * kip_inch, 0) / KSI),
        Row("top stress at minimum load, ksi", 0.69, section.elastic_stress(minimum, 0) / KSI),
        Row(
            "soffit stress at minimum load, ksi", 1.80, section.elastic_stress(minimum, section.height) / KSI
        ),
        Row("strand stress at minimum load, ksi", 141.9, section.under(minimum).strand_stress / KSI),
    ]
    for top, k, stress, moment in CRACKED:
        state = section.cracked(top)
        axis = section.height * top / (top - state.bottom)
        rows.append(Row(f"k at E = {top}", k, axis / section.strands.depth_mm))
        rows.append(Row(f"strand stress at E = {top}, ksi", stress, state.strand_stress / KSI))
        rows.append(Row(f"moment at E = {top}, kip in", moment, state.moment / kip_inch))
    return rows
