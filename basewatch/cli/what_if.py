"""The command that forecasts a turbine's life under other conditions."""

from typing import Annotated

import typer

import basewatch
from basewatch.cli.farm import AsJson, FarmPath, Scheduler


def what_if(
    location: FarmPath,
    turbine: Annotated[str, typer.Option(metavar="ID", help="The turbine.")],
    derate: Annotated[
        float, typer.Option(metavar="PERCENT", help="Lower its tower moments by this much.")
    ] = 0,
    curtail: Annotated[
        list[int] | None,
        typer.Option(
            metavar="DEG", help="Park it when it leans to this sector, anticlockwise from x. Repeatable."
        ),
    ] = None,
    curtail_wind_from: Annotated[
        list[str] | None,
        typer.Option(metavar="COMPASS", help="Park it in wind from here, such as SW or 240. Repeatable."),
    ] = None,
    curtail_leaning_to: Annotated[
        list[str] | None,
        typer.Option(metavar="COMPASS", help="Park it when it leans this way, such as NE or 60. Repeatable."),
    ] = None,
    retension: Annotated[
        float | None, typer.Option(metavar="KN", help="Tension each anchor to this.")
    ] = None,
    design_life: Annotated[
        float | None, typer.Option(metavar="YEARS", help="Run it this long from commissioning.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Show the remaining life under derating, curtailment, retensioning or a longer life."""
    from basewatch.pipeline.what_if import Changes, compare
    from basewatch.report.console import print_what_if
    from basewatch.terminal import print_json, say, showing_progress

    farm = basewatch.load_farm(location)
    on_compass = tuple(curtail_wind_from or ()), tuple(curtail_leaning_to or ())
    changes = Changes(derate, tuple(curtail or ()), retension, design_life, *on_compass)
    with showing_progress() as progress:
        progress(f"{turbine}: running the model ahead")
        found = compare(farm, turbine, changes, scheduler)
    for note in found.notes:
        say(f"Note: {note}", "yellow")
    if as_json:
        print_json({"farm": farm.file.farm.name, "simulated": farm.simulated} | found.to_document())
    else:
        print_what_if(f"{farm.title}: {found.turbine}", found.as_is, found.what_if, found.assumptions)


COMMANDS = (what_if,)
