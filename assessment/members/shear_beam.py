"""The shear capacity and fatigue life of a beam without stirrups.

A model from `codes.shear` gives the static strength, and an S-N rule from `codes.shear_fatigue` gives the
life.
"""

from assessment.codes import shear, shear_fatigue
from assessment.errors import DesignError
from assessment.members.description import Beam
from assessment.members.miner import MinerSum, beyond_tested_lives, outside
from assessment.members.result import MemberResult
from assessment.members.tension_bars import TensionBars

STRENGTHS = {"cccm": shear.cccm_strength, "ec2": shear.ec2_strength, "mc2010": shear.mc2010_strength}
RULES = {
    "cccm": {
        "fernandez-ruiz": shear_fatigue.fernandez_ruiz_log_life,
        "ec2": shear_fatigue.ec2_log_life,
        "mc2010": shear_fatigue.chord_tension_log_life,
    },
    "ec2": {"ec2": shear_fatigue.ec2_log_life, "fernandez-ruiz": shear_fatigue.fernandez_ruiz_log_life},
    "mc2010": {"mc2010": shear_fatigue.mc2010_log_life},
}
"""The S-N rules that Cladera and others pair with each model (their table 3). The first is the default."""
SHEAR_METHODS = (*STRENGTHS, *(f"{model}+{rule}" for model, rules in RULES.items() for rule in rules))
"""The values of `method` in a model file: a model alone, such as "cccm", or with a rule, as in "cccm+ec2"."""


def analyse_shear(beam: Beam) -> MemberResult:
    """The total load that fails the beam in shear, and its life by the Palmgren-Miner sum of its blocks.

    Each shear span carries half of the total load. The figures give the life by every rule of the model, and
    the bending capacity from a rectangular stress block. The bending capacity does not limit the result, but
    a note says when it is the lower one.
    """
    if beam.method not in SHEAR_METHODS:
        raise DesignError(f"method: the shear methods are {', '.join(SHEAR_METHODS)}")
    model, _, rule = beam.method.partition("+")
    rule = rule or next(iter(RULES[model]))
    bars, shape, concrete = TensionBars.of(beam), beam.geometry, beam.concrete
    span = shear.ShearSpan(
        shape.width_mm, bars.depth, shape.shear_span_mm, bars.area, concrete.fc_mpa, concrete.aggregate_mm
    )
    capacity = 2 * float(STRENGTHS[model](span)) / 1000
    bending = (
        2 * bars.chord_force(beam) * (bars.depth - bars.block_depth(beam) / 2) / shape.shear_span_mm / 1000
    )
    log_lives = {
        name: [float(law(block.max_kn / capacity, block.min_kn / capacity)) for block in beam.blocks]
        for name, law in RULES[model].items()
    }
    sums = {name: MinerSum.of(beam.blocks, lives) for name, lives in log_lives.items()}
    figures: dict[str, float | None] = {"shear_strength_kn": capacity / 2, "bending_capacity_kn": bending}
    figures |= {f"life_{name.replace('-', '_')}_cycles": miner.life_cycles for name, miner in sums.items()}
    notes = ["A best estimate of shear alone, from the mean strength and with no partial factor."]
    if bending < capacity:
        notes.append(f"The beam fails in bending first, at about {bending:,.0f} kN.")
    if beam.blocks:
        notes.append(f"The life is by the {rule} rule. Fatigue of the bars is not checked.")
        notes += beyond_tested_lives(log_lives[rule], 1, 1e7)
    return sums[rule].result("shear", figures, notes + _range_notes(beam, bars), capacity)


def _range_notes(beam: Beam, bars: TensionBars) -> list[str]:
    """Notes on what lies outside the tests in table 2 of Cladera and others.

    A beam with blocks is compared with the fatigue tests, and one without blocks with the static tests.
    """
    shape = beam.geometry
    quantities = [
        ("the effective depth", bars.depth, " mm", (57, 3000), (110, 450)),
        ("fc", beam.concrete.fc_mpa, " MPa", (12.9, 139), (14.8, 46)),
        ("the bar ratio", 100 * bars.area / (shape.width_mm * bars.depth), "%", (0.1, 6.6), (0.68, 2.9)),
        ("a/d", shape.shear_span_mm / bars.depth, "", (2.4, 8.1), (3.5, 6.4)),
    ]
    notes = []
    for name, value, unit, static, fatigue in quantities:
        low, high = fatigue if beam.blocks else static
        notes += outside(name, value, low, high, unit)
    if beam.web.rho_v or beam.web.rho_h or beam.concrete.fibres:
        notes.append("The model is for plain concrete without stirrups: web bars and fibres are ignored.")
    return notes
