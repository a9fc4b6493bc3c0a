"""The commands for engineers: one model at a time, and the comparisons with tests."""

from pathlib import Path
from typing import Annotated

import typer

from basewatch.cli.farm import AsJson


def analyse(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A model file, or a farm's design file.")],
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write an FE model's curves, maps and VTU files here.")
    ] = None,
) -> None:
    """Capacity, life and residual capacity of one member or foundation."""
    from basewatch.config.toml_input import read_toml

    read_toml(model)  # Refuses a file beyond the limits before the slow imports.

    from basewatch.analysis.run import analyse_file
    from basewatch.analysis.text import print_analysis
    from basewatch.out_folder import check_out_folder
    from basewatch.terminal import print_json, say, showing_progress

    if out:
        check_out_folder(out)
    with showing_progress() as progress:
        analysis = analyse_file(model, progress)
    if as_json:
        print_json(analysis.document)
    else:
        print_analysis(analysis)
    if out and analysis.block_test:
        from basewatch.analysis.export import export

        with showing_progress() as progress:
            export(analysis.subject, analysis.block_test, out, progress)
        say(f"Wrote the curves, maps and VTU files to {out}")
    elif out:
        say(f"Nothing is written to {out}: only the FE method has curves and maps.", "yellow")


def validate(
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder with the test results that are not shipped.")
    ] = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write plots of predicted against measured here.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run only this series. It can be repeated.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="FE beams at a time. Default: one for each core.")
    ] = None,
) -> None:
    """Recompute the comparisons with published tests.

    Each error is given beside that of another model or a code, where there is one. The FE series take some
    minutes. The exit status is 0 however large the errors are.
    """
    from basewatch.out_folder import check_out_folder
    from basewatch.terminal import print_json, say, showing_progress
    from basewatch.validation import run
    from basewatch.validation.text import print_validation
    from basewatch.workers.cores import all_cores

    if out:
        check_out_folder(out)
    with showing_progress() as progress:
        validation = run.validate(data, only or (), min(workers or all_cores(), all_cores()), progress)
    if as_json:
        print_json(validation.document)
        for name, reason in validation.skipped.items():
            say(f"Skipped {name}: {reason}", "yellow")
    else:
        print_validation(validation)
    if out:
        from basewatch.validation.plots import write_plots

        write_plots(validation, out)
        say(f"Wrote the plots to {out}")


COMMANDS = (analyse, validate)
