"""The command that builds and runs a simulated farm."""

from pathlib import Path
from typing import Annotated

import typer

import basewatch
from basewatch.cli.farm import WorkerCount, report_run


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the farm is to be.")] = Path(
        "demo-farm"
    ),
    workers: WorkerCount = None,
) -> None:
    """Build a simulated farm, run it, and write its report."""
    from basewatch.demo.farm import SCENARIOS, build_demo
    from basewatch.demo.plot import plot_capacity
    from basewatch.terminal import say, showing_progress
    from basewatch.workers.cores import all_cores

    say("This takes two or three minutes. The first run also compiles the FE model.")
    workers = workers or all_cores()
    with showing_progress() as progress:
        farm = build_demo(folder, progress, workers)
        result = basewatch.run_farm(farm, workers=workers, progress=progress)
        report = basewatch.write_report(farm, folder / farm.file.service.report_folder, progress=progress)
    result.problems += report.problems
    picture = folder / "capacity.png"
    plot_capacity(farm, picture)
    report_run(farm, result)
    typer.echo("\nAll loads and foundations in this farm are simulated.")
    for scenario in SCENARIOS:
        typer.echo(f"{scenario.turbine} {scenario.story}.")
    typer.echo(f"Capacity over time: {picture}")
    typer.echo(f"Open the report in a browser: {report.index}")


COMMANDS = (demo,)
