"""The command that counts one channel of one file."""

from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from basewatch.cli.farm import AsJson
from basewatch.errors import BasewatchError


def count(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A record in any format that run reads.")],
    channel: Annotated[str, typer.Option(metavar="NAME", help="A name, or a column number from 1.")],
    rate: Annotated[float | None, typer.Option(metavar="HZ", help="For a file without times.")] = None,
    slopes: Annotated[
        list[float] | None, typer.Option("-m", metavar="M", help="An S-N slope; repeat it. Default: 4 and 9.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Compare every cycle with the rainflow package.")
    ] = False,
    as_json: AsJson = False,
    cycles: Annotated[Path | None, typer.Option(metavar="CSV", help="Write every cycle here.")] = None,
    markov: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write counts by range and mean here.")
    ] = None,
    bins: Annotated[int, typer.Option(min=1, max=1024, metavar="N", help="The Markov matrix's size.")] = 64,
    time_column: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeat it for separate date and time.")
    ] = None,
    time_format: Annotated[
        str | None, typer.Option(metavar="FORMAT", help="As in '%d.%m.%Y %H:%M:%S'.")
    ] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="For times without a zone.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="As in cp1252.")] = None,
    delimiter: Annotated[str | None, typer.Option(metavar="MARK", help="A mark, tab or space.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="A point or a comma.")] = None,
    header_line: Annotated[
        int | None, typer.Option(metavar="N", help="The line of names; 0 if none.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    missing_values: Annotated[
        list[str] | None, typer.Option(metavar="VALUE", help="A value that means missing; repeat it.")
    ] = None,
    finished: Annotated[
        bool, typer.Option("--finished/--growing", help="Whether a last line without a line end is whole.")
    ] = True,
) -> None:
    """Count the rainflow cycles of one channel of one file."""
    from basewatch.analysis.channel_count import count_channel
    from basewatch.analysis.cycle_export import CycleExport
    from basewatch.config.toml_input import parse
    from basewatch.terminal import print_json, say
    from ingest import ReadOptions

    given = {
        "rate_hz": rate,
        "time_column": time_column[0] if time_column and len(time_column) == 1 else time_column,
        "time_format": time_format,
        "day_first": day_first,
        "timezone": timezone,
        "encoding": encoding,
        "delimiter": delimiter,
        "decimal": decimal,
        "header_line": header_line,
        "sheet": sheet,
        "missing_values": missing_values or (),
        "finished": finished,
    }
    with closing(CycleExport(cycles, markov, bins)) as export:
        result = count_channel(
            file, channel, parse(ReadOptions, given, file), slopes or (4, 9), check, export
        )
    for note in result["notes"]:
        say(f"Note: {note}", "yellow")
    if as_json:
        print_json(result)
    else:
        _print(result)
    if result["agrees_with_rainflow"] is False:
        raise BasewatchError("the rainflow package counts other cycles. Please report this, with the file.")


def _print(result: dict[str, Any]) -> None:
    from basewatch.terminal import console, plain

    def figure(value: float | None, unit: str | None) -> str:
        return "unknown" if value is None else f"{value:.7g} {unit or ''}".rstrip()

    rows = {
        "Channel": result["channel"],
        "Samples": f"{result['samples']:,} valid, {result['missing']:,} missing",
        "Duration": figure(result["duration_s"], "s"),
        "Cycles": f"{result['cycles']:,.1f}",
        "Largest range": figure(result["max_range"], result["unit"]),
    }
    rows |= {f"DEL, m = {slope}": figure(load, result["unit"]) for slope, load in result["del"].items()}
    if result["agrees_with_rainflow"]:
        rows["Check"] = "every cycle agrees with the rainflow package"
    out = console()
    for label, value in rows.items():
        out.print(plain(f"{label:<15}{value}"))
    out.print(plain("ASTM E1049, unbinned. Ranges are peak to peak. DELs are at 1 Hz.", "dim"))


COMMANDS = (count,)
