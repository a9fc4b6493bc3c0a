"""The table of targets in docs/validation.md, for reports, which cannot wait to recompute them."""

from typing import NamedTuple


class Published(NamedTuple):
    model: str
    tests: str
    target: str
    figure: str
    verdict: str


COMPARISONS = (
    Published("FE life", "10 plain deep beams", "RMS error in log N at most 0.20", "0.18", "met"),
    Published("FE life", "2 plain run-outs", "Both survive 3 million cycles", "Both survive", "met"),
    Published(
        "FE life",
        "7 fibre beams",
        "RMS at most 0.4, and life rises with fibre content",
        "0.31, rising in 4 of 4 steps",
        "met",
    ),
    Published("FE capacity", "349 deep beams", "Test over predicted 1.00 to 1.15", "1.06", "met"),
    Published("FE capacity", "349 deep beams", "CoV at most 0.15", "0.18", "missed"),
    Published("FE capacity", "Panel PV19", "Within 10% of 3.95 MPa", "4.06 MPa", "met"),
    Published("Strut-and-tie life", "6 deep beams", "Each within a factor of 2.5", "1.64 at worst", "met"),
    Published(
        "CCCM shear strength",
        "391 slender beams",
        "Test over predicted 1.17, CoV 0.15",
        "1.17, CoV 0.15",
        "met",
    ),
    Published("Prestressed section", "Worked example", "Within 3%", "1.7% at worst", "met"),
    Published(
        "Prestressed life",
        "3 beams, from the authors' stresses",
        "Within a factor of 1.5",
        "1.10 at worst",
        "met",
    ),
    Published(
        "Prestressed life", "3 beams, from their loads", "Within a factor of 1.5", "21 at worst", "missed"
    ),
    Published(
        "Damage-curve rule",
        "34 two-level tests",
        "Miner sum under 1 high-then-low, and over 1 low-then-high",
        "0.85 and 1.08",
        "met",
    ),
)
