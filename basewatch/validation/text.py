"""The text that `basewatch validate` prints, laid out for 80 columns."""

from collections.abc import Iterator
from textwrap import fill

from rich.table import Table

from basewatch.analysis.text import number
from basewatch.terminal import console, plain
from basewatch.validation.comparison import Comparison, Row
from basewatch.validation.run import Validation

_KEY = (
    "An error in log N is log10(predicted life / measured life): 0.3 is a factor of 2, and a negative "
    "error is on the safe side. A ratio is measured over predicted: for a strength, a ratio under 1 is "
    "unsafe. The CoV is the standard deviation of the ratios over their mean."
)
_LABELS = {
    "count": "values compared",
    "run_outs": "run-outs",
    "mean_log_error": "mean error in log N",
    "rms_log_error": "RMS error in log N",
    "worst_factor": "worst factor on life",
    "mean_ratio": "mean ratio",
    "least_ratio": "minimum ratio",
    "greatest_ratio": "maximum ratio",
    "cov": "CoV",
    "share_under_1": "share of ratios under 1",
    "share_under_0_85": "share of ratios under 0.85",
    "least_band_mean": "minimum mean ratio in a band of height or a/d",
    "fibre_steps": "fibre steps",
    "fibre_steps_rising": "fibre steps in which the life rises",
    "measured_high_low": "measured mean Miner sum high-then-low",
    "predicted_high_low": "predicted mean Miner sum high-then-low",
    "measured_low_high": "measured mean Miner sum low-then-high",
    "predicted_low_high": "predicted mean Miner sum low-then-high",
    "rms_error": "RMS error in the Miner sum",
    "best_exponent": "exponent that fits best",
    "cycles_differing": "cycles that differ in range, mean or count",
}
"""The statistics that are printed as results, in order. The others are in a warning or beside the peer."""
_MAX_ROWS = 12


def print_validation(validation: Validation) -> None:
    """Print each comparison with its figures, its peer and any warnings, and then the skipped series."""
    out = console()
    if validation.comparisons:
        out.print(fill(_KEY, out.width), end="\n\n")
    for comparison in validation.comparisons:
        out.print(plain(comparison.name, "bold"))
        for warning in _warnings(comparison):
            out.print(_indented(warning, out.width), style="bold red")
        lines = (
            f"Result: {_figures(comparison)}.",
            f"Peer: {comparison.peer}",
            f"Source: {comparison.source}.",
        )
        for line in (*lines, *comparison.notes):
            out.print(_indented(line, out.width))
        if comparison.bands:
            out.print(_bands(comparison))
        elif len(comparison.rows) <= _MAX_ROWS:
            out.print(_rows(comparison))
        out.print()
    for name, reason in validation.skipped.items():
        out.print(plain(f"Skipped {name}: {reason}", "yellow"))


def _indented(line: str, width: int) -> str:
    return fill(line, width, initial_indent="  ", subsequent_indent="    ")


def _figures(comparison: Comparison) -> str:
    figures = comparison.statistics
    left_out = [] if comparison.bands else ["share_under_1", "share_under_0_85"]
    if not figures.get("run_outs"):
        left_out.append("run_outs")
    return ", ".join(
        f"{label} {number(round(figures[key], 3))}"
        for key, label in _LABELS.items()
        if key in figures and key not in left_out
    )


def _warnings(comparison: Comparison) -> Iterator[str]:
    """What went wrong in a way that the means and the scatter do not show."""
    figures, specimens = comparison.statistics, len(comparison.rows)
    if count := figures["solver_failures"]:
        yield f"Not solved, and left out of the result: {count} of the {specimens} specimens."
    if count := figures["missed_failures"]:
        yield f"Failure not predicted, and left out of the result: {count} of the specimens that failed."
    if count := figures.get("run_outs_failed", 0):
        yield f"Run-outs that fail early in the model: {count} of {figures['run_outs']}."
    if figures.get("cycles_differing"):
        yield "The counter disagrees with the rainflow package."


def _table(first: str, *figures: str) -> Table:
    table = Table(first, *figures, box=None, padding=(0, 0, 0, 2), header_style="dim")
    for column in table.columns[1:]:
        column.justify = "right"
    return table


def _rows(comparison: Comparison) -> Table:
    table = _table(comparison.unit, "Measured", "Predicted")
    for row in comparison.rows:
        table.add_row(plain(row.specimen), "over " * row.run_out + number(row.measured), _prediction(row))
    return table


def _prediction(row: Row) -> str:
    if row.predicted is None:
        return "no failure" if row.solved else "NOT SOLVED"
    return number(row.predicted)


def _bands(comparison: Comparison) -> Table:
    table = _table("Measured over predicted", "Count", "Mean", "CoV", "Minimum", "Under 1")
    forms = {"count": ".0f", "mean_ratio": ".2f", "cov": ".2f", "least_ratio": ".2f", "share_under_1": ".0%"}
    for trait, bands in comparison.bands.items():
        for name, band in bands.items():
            table.add_row(f"{trait} {name}", *(format(band[key], forms[key]) for key in forms if key in band))
    return table
