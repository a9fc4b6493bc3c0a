"""The concrete life models against Isojeh's (2017) cylinders and dogbones, and Ople and Hulsbos's prisms."""

import math
from collections.abc import Callable

from assessment.codes import life_models, model_code, ople
from assessment.materials.concrete_fatigue import log_life, strength_damage
from basewatch.validation import isojeh_beams, ople_beams
from basewatch.validation.comparison import CYCLES, Comparison, Row, compare

CYLINDER_MINIMUM_MPA = 5000 / (math.pi * 50**2)
DOGBONE_RATIO = 0.1
PRISM_HZ = 500 / 60

# Table 2.2. (fc, peak level, frequency): the cycles of each specimen
CYLINDERS = {
    (52.8, 0.74, 5): {"E5": 12210, "E8": 10180, "E13": 8720, "E21": 8460, "E3": 5640},
    (46.2, 0.74, 5): {"G4": 4690, "G11": 4600},
    (52.8, 0.69, 5): {"E10": 25200, "E15": 20500},
    (55.8, 0.80, 5): {"H16": 747, "H17": 3530},
    (23.1, 0.75, 5): {"I1": 3220, "I6": 1560},
    (23.1, 0.75, 1): {"I5": 4910, "I8": 3030, "I10": 5010},
}
# Table A-1. fc: each specimen's cycles at a peak level of 0.74, and its strength afterwards
RESIDUAL_STRENGTHS = {
    52.8: (
        *(("E22", 430, 54.9), ("E9", 430, 54.4), ("E20", 860, 55.1), ("E11", 860, 53.0)),
        *(("E4", 5150, 55.3), ("E17", 7730, 52.3), ("E1", 8160, 53.4), ("E2", 3480, 46.5)),
    ),
    46.2: (("G3", 5550, 41.7), ("G7", 5880, 38.6), ("G8", 18080, 36.3), ("G9", 6180, 32.9)),
    55.8: (
        *(("H1", 5000, 51.4), ("H3", 1200, 58.1), ("H9", 3000, 56.2), ("H4", 6120, 45.6), ("H5", 5840, 49.2)),
        *(
            ("H6", 7900, 44.7),
            ("H7", 4680, 36.1),
            ("H11", 6710, 52.5),
            ("H14", 9870, 46.8),
            ("H15", 8660, 37.9),
        ),
    ),
}
# Table 4.2. Specimen, fibre percent, peak level, cycles, secondary strain rate in 1e-8 a cycle
DOGBONES = (
    ("TOF1", 0.0, 0.79, 1540, 1.32),
    ("TOF2", 0.0, 0.78, 1900, 1.23),
    ("TOF3", 0.0, 0.81, 450, 4.20),
    ("TOF7", 0.0, 0.80, 641, None),
    ("TOF9", 0.0, 0.80, 4052, 2.04),
    ("TKF1", 0.0, 0.77, 29269, 0.15),
    ("TKF3", 0.0, 0.73, 14566, 0.03),
    ("TKF4", 0.0, 0.75, 21244, 0.10),
    ("TT2", 0.75, 0.77, 47182, 0.09),
    ("TT5", 0.75, 0.90, 64, 11.10),
    ("TT6", 0.75, 0.82, 4664, 0.22),
    ("CF1", 0.75, 0.87, 238, 8.90),
    ("CF2", 0.75, 0.79, 18335, 0.12),
    ("CF3", 0.75, 0.88, 302, 4.36),
    ("CF4", 0.75, 0.83, 1528, 1.35),
    ("CF5", 0.75, 0.90, 62, 38.90),
    ("CF6", 0.75, 0.81, 5740, 0.21),
    ("X2", 1.5, 0.87, 915, 1.67),
    ("X3", 1.5, 0.80, 2998, 0.50),
    ("X5", 1.5, 0.83, 4553, 0.19),
    ("X6", 1.5, 0.75, 30391, 0.06),
    ("X7", 1.5, 0.78, 9834, 0.08),
    ("DAB1", 1.5, None, 200, 6.37),
    ("DAB2", 1.5, 0.83, 4326, 0.40),
    ("DAB3", 1.5, 0.91, 42, 28.90),
    ("DAB6", 1.5, 0.86, 1029, 1.54),
    ("DAB7", 1.5, None, 736, 2.11),
)
# Table 9. (Group, depth to zero strain in inches): the geometric mean life at each peak level
PRISMS = {
    ("2a", math.inf): {0.80: 15_600, 0.75: 41_600, 0.725: 112_500, 0.70: 210_900, 0.675: 757_500},
    ("2c", 12): {0.85: 34_200, 0.80: 252_900, 0.775: 825_400},
    ("2b", 6): {0.95: 12_300, 0.925: 34_500, 0.90: 48_100, 0.875: 195_300, 0.85: 953_100},
}

# log N from the peak level, R and the frequency, with the mean strength as the reference
COMPRESSION_LAWS: dict[str, Callable[[float, float, float], float]] = {
    "Isojeh": lambda level, ratio, hz: log_life(level, ratio, float(hz)),
    "Aas-Jakobsen": lambda level, ratio, _: float(life_models.aas_jakobsen_log_life(level, ratio)),
    "Model Code 2010": lambda level, ratio, _: float(model_code.compression_log_life(level, ratio * level)),
}
FITTED = "The authors fitted the model to these tests, so this is no independent check."
MEAN_STRENGTH = "Stress levels are relative to the measured mean strength."


def other_laws(name: str) -> str:
    """The sentence that points from one law for compression to its peers on the same tests."""
    others = " and ".join(other for other in COMPRESSION_LAWS if other != name)
    return f"{others} are compared with the same tests, in the entries next to this one."


def comparisons() -> list[Comparison]:
    """Compare the laws of concrete with the cylinders, the dogbones (in tension) and the prisms."""
    return [*_cylinders(), *_dogbones(), *_prisms()]


def _cylinders() -> list[Comparison]:
    found = []
    for name, law in COMPRESSION_LAWS.items():
        rows = [
            Row(specimen, cycles, 10 ** law(level, CYLINDER_MINIMUM_MPA / (level * fc), hz))
            for (fc, level, hz), lives in CYLINDERS.items()
            for specimen, cycles in lives.items()
        ]
        source = f"{isojeh_beams.SOURCE}, table 2.2"
        found.append(
            compare(f"Cylinders, {name}", source, CYCLES, rows, notes=(MEAN_STRENGTH,), peer=other_laws(name))
        )
    rows = []
    for fc, tests in RESIDUAL_STRENGTHS.items():
        life = 10 ** log_life(0.74, CYLINDER_MINIMUM_MPA / (0.74 * fc), 5.0)
        rows += [Row(name, left, fc * (1 - float(strength_damage(n / life)))) for name, n, left in tests]
    notes = FITTED, "A cylinder that outlasted its predicted life is given the strength at failure, 65%."
    source = f"{isojeh_beams.SOURCE}, table A-1"
    return [*found, compare("Cylinders, residual strength", source, "MPa", rows, notes=notes)]


def _dogbones() -> list[Comparison]:
    source = f"{isojeh_beams.SOURCE}, table 4.2"
    assumed = f"The neck's area is not given, so R is taken as {DOGBONE_RATIO}."
    plain: list[Row] = []
    fibre: list[Row] = []
    by_rate = []
    for name, fibres, level, cycles, rate in DOGBONES:
        if level:
            row = Row(name, cycles, 10 ** log_life(level, DOGBONE_RATIO, 5.0, fibres))
            (fibre if fibres else plain).append(row)
        if rate:
            by_rate.append(
                Row(name, cycles, 10 ** float(life_models.tension_rate_log_life(rate * 1e-8, fibres)))
            )
    return [
        compare("Plain dogbones, Isojeh", source, CYCLES, plain, notes=(assumed,)),
        compare("Fibre dogbones, Isojeh", source, CYCLES, fibre, notes=(assumed, FITTED)),
        compare("Dogbones, secondary strain rate", source, CYCLES, by_rate, notes=(FITTED,)),
    ]


def _prisms() -> list[Comparison]:
    source = f"{ople_beams.SOURCE}, table 9"
    means = "Each row is the geometric mean of 3 to 12 prisms, without the run-outs."
    rows = []
    for (group, depth), lives in PRISMS.items():
        for level, life in lives.items():
            gradient = ople.stress_gradient(level, depth * ople.INCH, ople.PRISM_ALPHA)
            rows.append(Row(f"{group} at {level:.1%}", life, 10 ** ople.log_life(level, gradient)))
    peer = "The other laws have no stress gradient, so the next entries give them only the even loads."
    found = [compare("Prisms, Ople and Hulsbos", source, CYCLES, rows, notes=(means, FITTED), peer=peer)]
    for name, law in COMPRESSION_LAWS.items():
        rows = [
            Row(f"2a at {level:.1%}", life, 10 ** law(level, 0.1 / level, PRISM_HZ))
            for level, life in PRISMS["2a", math.inf].items()
        ]
        title, notes = f"Evenly loaded prisms, {name}", (means, MEAN_STRENGTH)
        found.append(compare(title, source, CYCLES, rows, notes=notes, peer=other_laws(name)))
    return found
