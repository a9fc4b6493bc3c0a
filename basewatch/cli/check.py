"""The commands that look at a farm's settings and gauges, and take no record in."""

from pathlib import Path
from typing import Annotated

import typer

import basewatch
from basewatch.cli.early import farm_with_sound_designs
from basewatch.cli.farm import AsJson, FarmPath
from basewatch.errors import InputError


def check(
    location: FarmPath,
    every_record: Annotated[
        bool, typer.Option("--all", help="Read every record through, not just the first and last three.")
    ] = False,
) -> None:
    """Check the farm file, designs, sources and targets."""
    farm = farm_with_sound_designs(location)

    from basewatch.dry_run.farm import check_farm
    from basewatch.terminal import console, plain, say, showing_progress

    with showing_progress() as progress:
        checked = check_farm(farm, every_record=every_record, progress=progress)
    out = console()
    out.print(plain(farm.title, "bold"))
    for heading, lines in checked.sections:
        out.print()
        out.print(plain(heading, "bold"))
        for line in lines:
            out.print(plain(f"  {line}"), soft_wrap=True)
    for problem in checked.problems:
        say(f"Problem: {problem}", "red")
    if checked.mistakes:
        raise InputError("\n".join(checked.mistakes))
    if checked.problems:
        raise typer.Exit(1)
    out.print("\nThe farm is ready to run. No record was taken in.")


def zero(
    location: FarmPath,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The record of a full yaw turn.")],
    turbine_id: Annotated[str, typer.Option("--turbine", metavar="ID", help="Whose gauges these are.")],
    as_json: AsJson = False,
) -> None:
    """Find each gauge's offset from a yaw sweep."""
    from basewatch.terminal import console, plain, print_json
    from ingest import ReadError, ReadOptions, zero_from_yaw_sweep

    turbine = basewatch.load_farm(location).turbine(turbine_id)
    if not turbine.monitored:
        raise InputError(f"--turbine: {turbine.id} has no gauges, as its loads are extrapolated")
    options = turbine.source if isinstance(turbine.source, ReadOptions) else ReadOptions()
    try:
        zeros = zero_from_yaw_sweep(files, turbine.channels, options)
    except ReadError as error:
        raise InputError(str(error)) from None
    if as_json:
        print_json({"turbine": turbine.id, "gauges": [vars(found) for found in zeros]})
        return
    out, sense = console(), "by the compass" if turbine.channels.x_is_north else "anticlockwise from x"
    for found, gauge in zip(zeros, turbine.channels.gauges, strict=True):
        out.print(plain(f"{found.column}: offset_microstrain = {found.offset_microstrain:.1f}", "bold"))
        out.print(
            f"  overhang {found.overhang_nm / 1e6:.2f} MN*m, bearing {found.apparent_bearing_deg:.0f} deg "
            f"{sense} (stated {gauge.bearing_deg:g}), scatter {found.scatter_microstrain:.1f} microstrain"
        )
    out.print("Enter the offsets in the farm file, or as recalibrations. Nothing was changed.")


COMMANDS = (check, zero)
