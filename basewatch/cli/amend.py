"""The commands that correct a turbine's stored history."""

from datetime import datetime
from typing import Annotated

import typer

import basewatch
from basewatch.cli.farm import FarmPath, report_run
from basewatch.errors import InputError

By = Annotated[str | None, typer.Option(metavar="NAME", help="Who does this. Default: the user.")]
Note = Annotated[str, typer.Option(metavar="TEXT", help="The reason, for the record.")]


def withdraw(
    location: FarmPath,
    turbine_id: Annotated[str, typer.Option("--turbine", metavar="ID", help="Whose loads these are.")],
    first: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="As 2026-01-31T14:00, in UTC or with a zone.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="Where the stretch ends.")] = None,
    uncounted: Annotated[
        bool, typer.Option("--uncounted", help="Keep the counted loads; withdraw disputing or damaged ones.")
    ] = False,
    undo: Annotated[
        bool, typer.Option("--undo", help="Undo the last withdrawal, or the last in this stretch.")
    ] = False,
    by: By = None,
    note: Note = "",
) -> None:
    """Set a stretch of stored loads aside, or undo that."""
    from basewatch.terminal import showing_progress

    start, stop = _time("--from", first), _time("--to", end)
    farm = basewatch.load_farm(location)
    with showing_progress() as progress:
        if undo:
            result = basewatch.undo_withdrawal(
                farm, turbine_id, start, stop, by=by, note=note, progress=progress
            )
        elif start and stop:
            result = basewatch.withdraw_loads(
                farm, turbine_id, start, stop, uncounted_only=uncounted, by=by, note=note, progress=progress
            )
        else:
            raise InputError("Give the stretch to withdraw with --from and --to.")
    report_run(farm, result)


def rename(
    location: FarmPath,
    old: Annotated[str, typer.Argument(metavar="OLD", help="The id under which the ledger knows it.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Its new id.")],
    join: Annotated[bool, typer.Option("--join", help="Join the two histories, if NEW has one too.")] = False,
    by: By = None,
    note: Note = "",
) -> None:
    """Give a turbine's history and alerts its new id."""
    from basewatch.terminal import say, showing_progress

    farm = basewatch.load_farm(location)
    with showing_progress() as progress:
        result = basewatch.rename_turbine(farm, old, new, join=join, by=by, note=note, progress=progress)
    if any(turbine.id == new for turbine in farm.turbines):
        report_run(farm, result)
    else:
        say("\n".join(result.notes))


def _time(option: str, text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text.strip().removesuffix("UTC").strip())
    except ValueError:
        raise InputError(f"{option} {text!r}: should be a time such as 2026-01-31T14:00.") from None


COMMANDS = (withdraw, rename)
