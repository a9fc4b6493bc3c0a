"""The concrete life models against tests in compression at one level and at two, read from a data folder."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scipy.optimize import minimize_scalar

from assessment.materials.concrete_fatigue import ORDER_EXPONENT, add_cycles
from assessment.members.load_sequence import cycles_left
from basewatch.errors import InputError
from basewatch.validation.comparison import CYCLES, Comparison, Row, Statistics, Tolerance, compare
from basewatch.validation.data_folder import Cells, read_specimens
from basewatch.validation.small_specimens import COMPRESSION_LAWS, other_laws

ONE_LEVEL_FILE, TWO_LEVEL_FILE = "concrete_fatigue_constant.csv", "concrete_fatigue_two_level.csv"
SOURCE = "Baktheer, RWTH Aachen"
ORDERS = {"HL": "high_low", "LH": "low_high"}
ORDER_TOLERANCE = Tolerance(
    "mean Miner sum under 1 high-then-low, and over 1 low-then-high",
    lambda figures: figures["predicted_high_low"] < 1 < figures["predicted_low_high"],
)


def one_level(path: Path) -> list[Comparison]:
    """Compare each S-N law for compression with the constant-amplitude tests in this file."""

    def read(row: Cells) -> tuple[float, float, float, bool] | None:
        """A test's stress level, stress ratio, cycles and whether it ran out. None without its minimum."""
        if not row.text("Smin"):
            return None
        if not row["Smin"] < row["Smax"] <= 1:
            raise ValueError("Smax must lie between Smin and 1")
        return row["Smax"], row["Smin"] / row["Smax"], row["cycles"], row.text("over_2e6_maybe_runout") == "1"

    tests = read_specimens(path, read)
    notes = ("Only tests with a known minimum stress are used. 5 Hz is assumed, and run-out past 2 million.",)
    return [
        compare(
            f"High-strength concrete, {model}",
            SOURCE,
            CYCLES,
            [
                Row(name, cycles, 10 ** law(level, ratio, 5), out)
                for name, (level, ratio, cycles, out) in tests
            ],
            notes=notes,
            peer=other_laws(model),
        )
        for model, law in COMPRESSION_LAWS.items()
    ]


@dataclass(frozen=True)
class TwoLevelTest:
    """A test at one stress level for the share `share` of its life, and then at another until failure.

    `order` is "HL" for high-then-low, or "LH". The two lives are those under each level alone, and
    `miner_sum` is the Palmgren-Miner sum that was measured at failure.
    """

    order: str
    share: float
    first_life: float
    second_life: float
    miner_sum: float

    def predicted_sum(self, exponent: float) -> float:
        """The Miner sum at failure by the damage-curve rule. An exponent of 0 gives Miner's own 1."""
        damage = add_cycles(0.0, self.share * self.first_life, self.first_life, exponent)
        return self.share + cycles_left(damage, self.second_life, exponent) / self.second_life


def two_levels(path: Path) -> list[Comparison]:
    """Compare the damage-curve rule with the two-level tests in this file, and fit its exponent again."""
    named = read_specimens(path, _two_level_test)
    tests = [test for _, test in named]
    rows = [Row(f"{name}, {t.order}", t.miner_sum, t.predicted_sum(ORDER_EXPONENT)) for name, t in named]
    more: Statistics = {}
    for order, key in ORDERS.items():
        if not (part := [test for test in tests if test.order == order]):
            raise InputError(f"{path} holds no test in the order {order} with both its lives")
        more[f"measured_{key}"] = statistics.fmean(test.miner_sum for test in part)
        more[f"predicted_{key}"] = statistics.fmean(test.predicted_sum(ORDER_EXPONENT) for test in part)
    best = minimize_scalar(lambda exponent: _rms_error(tests, exponent), bounds=(0, 1), method="bounded")
    more |= {"rms_error": _rms_error(tests, ORDER_EXPONENT), "rms_error_of_miner": _rms_error(tests, 0.0)}
    more["best_exponent"] = float(best.x)
    notes = (
        "In-sample: the exponent was fitted to these tests, and any positive one gives this direction.",
        "Only tests whose two reference lives are known are used.",
    )
    peer = f"The Palmgren-Miner rule has an RMS error in the Miner sum of {more['rms_error_of_miner']:.3f}."
    title = "Two-level tests, damage-curve rule"
    return [compare(title, SOURCE, "Miner sum", rows, ORDER_TOLERANCE, notes, more, peer)]


def _two_level_test(row: Cells) -> TwoLevelTest | None:
    if not row.text("ref_life_high"):
        return None
    order, share, lives = row.text("order"), row["n1_over_N1"], (row["ref_life_high"], row["ref_life_low"])
    if order not in ORDERS or share >= 1:
        raise ValueError("order must be HL or LH, and n1_over_N1 under 1")
    first, second = lives if order == "HL" else lives[::-1]
    return TwoLevelTest(order, share, first, second, row["miner_sum"])


def _rms_error(tests: Sequence[TwoLevelTest], exponent: float) -> float:
    return math.sqrt(statistics.fmean((t.predicted_sum(exponent) - t.miner_sum) ** 2 for t in tests))
