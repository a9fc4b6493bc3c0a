from pathlib import Path

from basewatch.report.validation_summary import COMPARISONS


def test_reports_give_the_figures_of_the_manual():
    page = (Path(__file__).parents[3] / "docs/theory/validation.md").read_text(encoding="utf-8")
    table = page.split("## Summary")[1].split("##")[0]
    rows = [line.strip("| ").split(" | ") for line in table.splitlines() if line.startswith("| ")]
    assert rows[1:] == [list(row) for row in COMPARISONS]
