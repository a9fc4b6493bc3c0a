"""The command that writes a farm's report."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

import basewatch
from basewatch.cli.farm import FarmPath
from basewatch.errors import InputError


def report(
    location: FarmPath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write it. Default: the farm's reports folder."),
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="NAME", help="A year, quarter or month: 2026, 2026-Q3 or 2026-07.")
    ] = None,
    first: Annotated[
        str | None,
        typer.Option("--from", metavar="DAY", help="The period's first day. Default: 90 days in all."),
    ] = None,
    last: Annotated[
        str | None,
        typer.Option("--to", metavar="DAY", help="Its last day. Default: that of the latest data."),
    ] = None,
    every_window: Annotated[
        bool, typer.Option("--every-window", help="Draw the period's loads from all windows, not a sample.")
    ] = False,
) -> None:
    """Write the fleet's and each turbine's page, a PDF, XLSX and CSV."""
    from basewatch.results.period import named_period
    from basewatch.terminal import say, showing_progress

    days = _day("--from", first), _day("--to", last)
    if period is not None:
        if any(days):
            raise InputError("Give either --period, or --from and --to.")
        named = named_period(period)
        days = named.first, named.last
    farm = basewatch.load_farm(location)
    folder = out or farm.folder / farm.file.service.report_folder
    with showing_progress() as progress:
        written = basewatch.write_report(
            farm, folder, first=days[0], last=days[1], every_window=every_window, progress=progress
        )
    say(f"Wrote {written.index}, with a page for each turbine, fleet.pdf, fleet.xlsx and fleet.csv.")
    for problem in written.problems:
        say(f"Not done: {problem}", "red")
    if written.problems:
        raise typer.Exit(1)


def _day(option: str, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{option} {text!r}: should be a day such as 2026-01-31.") from None


COMMANDS = (report,)
