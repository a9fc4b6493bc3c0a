"""The commands for running a farm unattended."""

from pathlib import Path
from typing import Annotated

import typer

import basewatch
from basewatch.cli.farm import FarmPath, Scheduler, WorkerCount
from basewatch.errors import InputError


def serve(
    location: FarmPath,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where /healthz and /metrics are served.")
    ] = None,
) -> None:
    """Take in, assess, alert, report and back up on a schedule."""
    from basewatch.config.service import split_address
    from basewatch.service.serve import serve as serve_farm
    from basewatch.workers.cores import all_cores

    farm = basewatch.load_farm(location)
    try:
        address = split_address(listen or farm.file.service.listen)
    except ValueError as error:
        raise InputError(f"--listen {error}") from None
    serve_farm(farm, workers or all_cores(), address, scheduler)


def test_notice(
    location: FarmPath,
    name: Annotated[
        str | None, typer.Option("--target", metavar="NAME", help="One target. Default: all of them.")
    ] = None,
) -> None:
    """Send a test notice to the farm's targets."""
    from basewatch.publish.notices import send_test
    from basewatch.terminal import say

    outcomes = send_test(basewatch.load_farm(location), name)
    for target, fault in outcomes.items():
        say(f"Not done: notify {target}: {fault}." if fault else f"{target} accepted the notice.")
    if any(outcomes.values()):
        raise typer.Exit(1)


def backup(
    location: FarmPath, file: Annotated[Path, typer.Argument(metavar="FILE", help="The copy to write.")]
) -> None:
    """Copy the ledger, also while it is in use."""
    from basewatch.ledger.backup import back_up
    from basewatch.terminal import say

    damage = back_up(basewatch.load_farm(location).ledger_path, file).damage
    say(
        f"Wrote {file}, which is as damaged as the ledger. Keep the earlier backups."
        if damage
        else f"Wrote {file}"
    )
    for line in damage:
        say(line, "red")
    if damage:
        raise typer.Exit(1)


def restore(
    location: FarmPath,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup.")],
    allow_loss: Annotated[
        bool, typer.Option("--allow-loss", help="Take it even if some of its rows are damaged.")
    ] = False,
) -> None:
    """Put a backup in the ledger's place."""
    from basewatch.ledger.backup import restore as restore_ledger
    from basewatch.terminal import say

    restored = restore_ledger(basewatch.load_farm(location).ledger_path, file, allow_loss=allow_loss)
    say(f"Restored {file}. The next run takes in what has come since.")
    if restored.kept:
        say(f"The ledger that it replaces is kept as {restored.kept}")
    if restored.is_other_history:
        say("It holds ANOTHER HISTORY than the ledger that was here. Check that it is this farm's.", "yellow")
    if restored.lost_alerts:
        say("The backup lacks these alerts. They come back ONLY IF their records are still there:", "red")
    for alert in restored.lost_alerts:
        say(f"{alert.level}: {alert.message}", "red")
    for line in restored.damage:
        say(line, "red")


COMMANDS = (serve, test_notice, backup, restore)
