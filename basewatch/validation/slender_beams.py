"""The shear models against static tests of slender beams without stirrups, read from a data folder.

Cladera et al. give only the statistics of their 87 fatigue tests, so those cannot be recomputed.
"""

from pathlib import Path

from assessment.codes.shear import ShearSpan
from assessment.members.shear_beam import STRENGTHS
from basewatch.validation.comparison import Comparison, Row, Tolerance, compare
from basewatch.validation.data_folder import Cells, read_specimens

FILE = "slender_beams_no_stirrups.csv"
SOURCE = "Sarkhosh (2014) and Reineck et al. (2013), compiled by De La Rosa Velasco"
COLUMNS = "bw_mm", "d_mm", "a_mm", "As_mm2", "fc_MPa", "V_test_kN"
PEER = "The other two shear models are compared with the same beams, in the entries next to this one."
CCCM_TOLERANCE = Tolerance(
    "measured over predicted: mean 1.17, CoV 0.15",
    lambda figures: round(figures["mean_ratio"], 2) == 1.17 and round(figures["cov"], 2) <= 0.15,
)


def comparisons(path: Path) -> list[Comparison]:
    """Compare each of the three shear models with the tests in this file."""
    tests = read_specimens(path, _test)
    return [
        compare(
            f"Slender beams, {model.upper()} shear strength",
            SOURCE,
            "kN",
            [Row(name, shear, float(strength(span)) / 1000) for name, (span, shear) in tests],
            CCCM_TOLERANCE if model == "cccm" else None,
            ("The aggregate size is not given, and is taken as 20 mm.",) if model == "mc2010" else (),
            peer=PEER,
        )
        for model, strength in STRENGTHS.items()
    ]


def _test(row: Cells) -> tuple[ShearSpan, float]:
    *span, shear = (row[column] for column in COLUMNS)
    return ShearSpan(*span), shear
