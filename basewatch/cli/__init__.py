"""The command line. Commands import what they need when they are called, so that it starts quickly."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from basewatch.cli import amend, analyse, check, count, demo, farm, report, service, what_if
from basewatch.errors import BasewatchError

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
for module in (demo, farm, check, report, service, amend, count, analyse, what_if):
    for command in module.COMMANDS:
        app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"basewatch {version('basewatch')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Residual capacity of wind-turbine concrete foundations, from their load records.

    Exit status: 0 done, with or without alerts; 1 done in part; 2 bad input, and nothing changed.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A legacy code page cannot show every name.
    try:
        app(arguments, prog_name="basewatch")
    except BasewatchError as error:
        from basewatch.terminal import say

        say(f"Error: {error}", "red")
        sys.exit(error.exit_status)
