"""The comparison of one model with one series of tests, and the statistics of its errors."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

CYCLES = "cycles"
NO_PEER = "There is no figure of another model or of a code for these tests."
Statistics = dict[str, float]


@dataclass(frozen=True)
class Row:
    """The measured and the predicted value of one specimen.

    A run-out is a specimen that had not failed when its test was stopped, and `measured` then holds the
    cycles until the stop. `predicted` is None if the model finds no failure, or if the specimen is not
    `solved` because the solver gave up.
    """

    specimen: str
    measured: float
    predicted: float | None
    run_out: bool = False
    solved: bool = True
    details: Mapping[str, float | None] = field(default_factory=dict)

    @property
    def fails_early(self) -> bool:
        """Whether this is a run-out that the model fails before its test was stopped."""
        return self.run_out and (self.predicted or math.inf) < self.measured


@dataclass(frozen=True)
class Comparison:
    """One model beside one series of tests. The field names are keys of `validate --json`.

    `peer` says in words how another model or a code does on the same tests, or that there is none. `bands`
    holds the statistics of parts of the series, by a key of the rows' details and then by its range.

    `target` is the text of a `Tolerance`, and `met` says whether the figures are within it. Both are None
    without a tolerance. They are for tests and programs, and are not shown to readers.
    """

    name: str
    source: str
    unit: str
    rows: tuple[Row, ...]
    statistics: Statistics
    target: str | None = None
    met: bool | None = None
    notes: tuple[str, ...] = ()
    bands: Mapping[str, Mapping[str, Statistics]] = field(default_factory=dict)
    peer: str = NO_PEER


@dataclass(frozen=True)
class Tolerance:
    """A limit on a comparison's statistics that catches a regression: in words, and as a function."""

    text: str
    is_met: Callable[[Statistics], bool]


def within(percent: float) -> Tolerance:
    """The tolerance that every ratio of measured to predicted lies within this percentage of 1."""
    return Tolerance(
        f"each value within {percent:g}%",
        lambda found: 100 * max(1 - found["least_ratio"], found["greatest_ratio"] - 1) <= percent,
    )


def compare(
    name: str,
    source: str,
    unit: str,
    rows: Iterable[Row],
    tolerance: Tolerance | None = None,
    notes: tuple[str, ...] = (),
    more: Statistics | None = None,
    peer: str = NO_PEER,
) -> Comparison:
    """Work out the statistics of the rows, add those in `more`, and hold them against any tolerance.

    A comparison is outside any tolerance if a specimen is not solved, a failure is not predicted, or a
    run-out fails early.
    """
    rows = tuple(rows)
    figures = summarise(rows, unit) | (more or {})
    if tolerance is None:
        return Comparison(name, source, unit, rows, figures, notes=notes, peer=peer)
    complete = not any(figures.get(key) for key in ("missed_failures", "run_outs_failed", "solver_failures"))
    met = complete and tolerance.is_met(figures)
    return Comparison(name, source, unit, rows, figures, tolerance.text, met, notes, peer=peer)


def summarise(rows: Iterable[Row], unit: str) -> Statistics:
    """The statistics of the solved rows: errors in log N for lives, and measured over predicted otherwise."""
    rows = tuple(rows)
    solved = tuple(row for row in rows if row.solved)
    figures = _life_statistics(solved) if unit == CYCLES else _ratio_statistics(solved)
    return figures | {"solver_failures": len(rows) - len(solved)}


def main_figures(figures: Statistics) -> str:
    """The chief statistics as a phrase, such as "RMS error in log N of 0.18"."""
    if "rms_log_error" in figures:
        return f"RMS error in log N of {figures['rms_log_error']:.2f}"
    if "rms_error" in figures:
        return f"RMS error in the Miner sum of {figures['rms_error']:.3f}"
    if "mean_ratio" not in figures:
        return "no prediction to compare"
    scatter = f", with a CoV of {figures['cov']:.2f}" if figures["count"] > 1 else ""
    return f"measured over predicted of {figures['mean_ratio']:.2f}{scatter}"


def _life_statistics(rows: tuple[Row, ...]) -> Statistics:
    """An error is log10(predicted / measured), so a positive one is unsafe."""
    failures = [row for row in rows if not row.run_out]
    errors = [math.log10(row.predicted / row.measured) for row in failures if row.predicted]
    figures: Statistics = {
        "count": len(errors),
        "missed_failures": len(failures) - len(errors),
        "run_outs": len(rows) - len(failures),
        "run_outs_failed": sum(row.fails_early for row in rows),
    }
    if errors:
        figures["mean_log_error"] = statistics.fmean(errors)
        figures["rms_log_error"] = math.hypot(*errors) / math.sqrt(len(errors))
        figures["worst_factor"] = 10 ** max(map(abs, errors))
    return figures


def _ratio_statistics(rows: tuple[Row, ...]) -> Statistics:
    """A ratio under 1 is unsafe for a strength."""
    ratios = [row.measured / row.predicted for row in rows if row.predicted]
    figures: Statistics = {"count": len(ratios), "missed_failures": len(rows) - len(ratios)}
    if ratios:
        mean = statistics.fmean(ratios)
        figures |= {"mean_ratio": mean, "least_ratio": min(ratios), "greatest_ratio": max(ratios)}
        figures["cov"] = statistics.stdev(ratios) / mean if len(ratios) > 1 else 0.0
        figures["share_under_1"] = statistics.fmean(ratio < 1 for ratio in ratios)
        figures["share_under_0_85"] = statistics.fmean(ratio < 0.85 for ratio in ratios)
    return figures
