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
from basewatch.validation.comparison import CYCLES, Comparison, Row, Statistics, Target, compare
from basewatch.validation.data_folder import Cells, read_specimens
from basewatch.validation.small_specimens import COMPRESSION_LAWS

ONE_LEVEL_FILE, TWO_LEVEL_FILE = "concrete_fatigue_constant.csv", "concrete_fatigue_two_level.csv"
SOURCE = "Baktheer, RWTH Aachen"
ORDERS = {"HL": "high_low", "LH": "low_high"}
ORDER_TARGET = Target(
    "mean Miner sum under 1 high-then-low, and over 1 low-then-high",
    lambda figures: figures["predicted_high_low"] < 1 < figures["predicted_low_high"],
)


def one_level(path: Path) -> list[Comparison]:
    def read(row: Cells) -> tuple[float, float, float, bool] | None:
        if not row.text("Smin"):
            return None
        if not row["Smin"] < row["Smax"] <= 1:
            raise ValueError("Smax must lie between Smin and 1")
        return row["Smax"], row["Smin"] / row["Smax"], row["cycles"], row.text("over_2e6_maybe_runout") == "1"

    tests = read_specimens(path, read)
    notes = ("Only tests with a known least stress are used. 5 Hz is assumed, and run-out past 2 million.",)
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
        )
        for model, law in COMPRESSION_LAWS.items()
    ]


@dataclass(frozen=True)
class TwoLevelTest:
    """`share` of the first life is spent before the level changes."""

    order: str
    share: float
    first_life: float
    second_life: float
    miner_sum: float

    def predicted_sum(self, exponent: float) -> float:
        used = add_cycles(0.0, self.share * self.first_life, self.first_life, exponent)
        return self.share + cycles_left(used, self.second_life, exponent) / self.second_life


def two_levels(path: Path) -> list[Comparison]:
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
    return [
        compare("Two-level tests, damage-curve rule", SOURCE, "Miner sum", rows, ORDER_TARGET, notes, more)
    ]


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
