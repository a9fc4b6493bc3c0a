"""The commands that work on a farm."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import basewatch
from basewatch.cli.early import farm_with_sound_designs, within_limits

if TYPE_CHECKING:
    from basewatch.config.farm import Farm
    from basewatch.intake.feed import RunResult

FarmPath = Annotated[
    Path, typer.Argument(metavar="FARM", callback=within_limits, help="A farm.toml, or its folder.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Write one JSON document to standard output.")]
WorkerCount = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Turbines at a time. Default: one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute on the Dask cluster of this scheduler.")
]


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the farm is to be.")]) -> None:
    """Write a commented farm.toml and the reference design."""
    from basewatch.config.scaffold import init_farm
    from basewatch.terminal import say

    for path in init_farm(folder):
        say(f"Wrote {path}")
    say(f"Next: edit both, put records in {folder / 'records' / 'T01'}, and use `basewatch run {folder}`.")


def run(
    location: FarmPath,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    reread: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Drop this turbine's loads and read its records again."),
    ] = None,
    allow_loss: Annotated[
        bool, typer.Option("--allow-loss", help="Let --reread drop loads whose records are gone.")
    ] = False,
    new_turbines: Annotated[
        list[str] | None,
        typer.Option("--new-turbine", metavar="ID", help="Confirm that this id is no renamed turbine."),
    ] = None,
    new_ledger: Annotated[
        bool, typer.Option("--new-ledger", help="Start a new history, although the ledger is lost.")
    ] = False,
) -> None:
    """Take in new records, assess, and alert."""
    from basewatch.terminal import showing_progress
    from basewatch.workers.cores import all_cores

    farm = farm_with_sound_designs(location)
    with showing_progress() as progress:
        result = basewatch.run_farm(
            farm,
            workers=workers or all_cores(),
            scheduler=scheduler,
            progress=progress,
            reread=reread or (),
            allow_loss=allow_loss,
            new_turbines=new_turbines or (),
            new_ledger=new_ledger,
        )
    report_run(farm, result)


def reassess(location: FarmPath, workers: WorkerCount = None, scheduler: Scheduler = None) -> None:
    """Redo the assessment from the stored blocks."""
    from basewatch.terminal import showing_progress
    from basewatch.workers.cores import all_cores

    farm = farm_with_sound_designs(location)
    with showing_progress() as progress:
        result = basewatch.reassess_farm(
            farm, workers=workers or all_cores(), scheduler=scheduler, progress=progress
        )
    report_run(farm, result)


def status(location: FarmPath, as_json: AsJson = False) -> None:
    """Show which turbines need attention, and each one's latest assessment."""
    from basewatch.report.console import print_status
    from basewatch.results.read import farm_results
    from basewatch.terminal import print_json

    farm = basewatch.load_farm(location)
    if as_json:
        print_json(
            {
                "farm": farm.file.farm.name,
                "simulated": farm.simulated,
                "turbines": basewatch.farm_status(farm),
            }
        )
    else:
        print_status(farm, farm_results(farm))


def alerts(
    location: FarmPath,
    as_json: AsJson = False,
    history: Annotated[
        bool, typer.Option("--all", help="Show closed alerts too, and each audit trail.")
    ] = False,
    ack: Annotated[str | None, typer.Option(metavar="ID", help="Acknowledge this alert.")] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who acknowledges. Default: the user.")
    ] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="A remark to go with --ack.")] = "",
) -> None:
    """List alerts, or acknowledge one."""
    from basewatch.report.console import print_alerts
    from basewatch.results.alerts import alert_results
    from basewatch.terminal import print_json, say

    farm = basewatch.load_farm(location)
    if ack is not None:
        from basewatch.pipeline.roster import user_name

        basewatch.acknowledge_alert(farm, ack, by or user_name(), note)
        say(f"Acknowledged {ack}.")
    if as_json:
        print_json(
            {"farm": farm.file.farm.name, "simulated": farm.simulated, "alerts": basewatch.farm_alerts(farm)}
        )
    else:
        print_alerts(farm, alert_results(farm), history=history)


def report_run(farm: "Farm", result: "RunResult") -> None:
    """Print the status and the alerts, and end with exit status 1 if the run left anything undone."""
    from basewatch.report.console import print_alerts, print_status
    from basewatch.results.alerts import alert_results
    from basewatch.results.read import farm_results
    from basewatch.terminal import say

    print_status(farm, farm_results(farm), run_notes=set(result.notes))
    typer.echo()
    print_alerts(farm, alert_results(farm))
    for note in result.notes:
        say(f"Note: {note}", "yellow")
    for problem in result.problems:
        say(f"Not done: {problem}", "red")
    if result.problems:
        raise typer.Exit(1)


COMMANDS = (init, run, status, alerts, reassess)
