"""Checks a whole farm: its designs, how its sources would be read, and where its results are sent."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date

from alerts.delivery import DeliveryError, sender_for
from alerts.trust_rules import id_changed
from basewatch import clock
from basewatch.cases.as_built import AsBuiltModel, solve_designs
from basewatch.cases.design_loads import design_load_notes
from basewatch.cases.succession import predecessors
from basewatch.config.connections import InfluxDatabase
from basewatch.config.designs import read_designs, read_maintenance
from basewatch.config.farm import Farm, FileSource, Turbine
from basewatch.config.secrets import SecretError
from basewatch.dry_run.records import preview
from basewatch.dry_run.shm import describe_shm
from basewatch.errors import BasewatchError
from basewatch.intake.file_groups import group_new_files
from basewatch.intake.new_files import Listing
from basewatch.intake.probe_stream import describe_stream
from basewatch.intake.read_files import probe, reason
from basewatch.intake.scada_feed import describe_scada
from basewatch.intake.shm_files import list_load_files
from basewatch.ledger.backup import refuse_if_lost
from basewatch.ledger.database import open_ledger
from basewatch.ledger.turbines import load_state
from basewatch.pipeline import preflight
from basewatch.publish.notices import url_of
from basewatch.workers.local import Progress, Workers
from ingest import ReadError

_READ_AT_EACH_END = 3


@dataclass
class Checked:
    """What `check` found. `sections` has the lines to print under each heading.

    `problems` would leave a run incomplete. `mistakes` are bad input, which a run would refuse.
    """

    sections: list[tuple[str, list[str]]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    mistakes: list[str] = field(default_factory=list)


def check_farm(farm: Farm, *, every_record: bool, progress: Progress) -> Checked:
    """Solves each design, opens each record, and tests the notification targets and results database.

    The first and last few records of each turbine are read through, or all of them with `every_record`.
    """
    checked = Checked()
    refuse_if_lost(farm)
    with open_ledger(farm.ledger_path) as db, closing(Workers(1)) as workers:
        models = solve_designs(db, read_designs(farm), workers, progress)
        for turbine in farm.turbines:
            progress(f"{turbine.id}: reading records")
            model = models[turbine.id]
            checked.mistakes += preflight.mistakes(db, farm, turbine)
            problems: list[str] = []
            if former_ids := predecessors(db, farm, turbine, load_state(db, turbine.id)):
                problems.append(id_changed(turbine.id, former_ids))
            lines = list(_design(turbine, model, problems))
            if isinstance(turbine.source, FileSource):
                lines += _files(turbine, model, list_load_files(farm, turbine), every_record, problems)
            elif turbine.monitored:
                lines += describe_stream(farm, turbine, model.quality_limits, problems)
            lines += describe_scada(farm, turbine, problems)
            lines += design_load_notes(farm, turbine)
            lines += [
                f"{event.date}: {event.finding}."
                for event in read_maintenance(farm, turbine, model.design).until(date.max)
            ]
            lines += describe_shm(farm, turbine, model.design, problems)
            checked.sections.append((f"Turbine {turbine.id}", lines))
            checked.problems += [f"{turbine.id}: {problem}" for problem in problems]
    checked.sections.append(("Notices", list(_targets(farm, checked))))
    if farm.file.influxdb:
        checked.sections.append(("Results", list(_results_database(farm, farm.file.influxdb, checked))))
    return checked


def _design(turbine: Turbine, model: AsBuiltModel, problems: list[str]) -> Iterator[str]:
    built = model.solved.baseline
    yield (
        f"{turbine.design}: as built it carries {built.as_built_capacity_mnm:.1f} MN*m and overturns at "
        f"{built.stability_mnm:.1f}; the design moment is {built.design_moment_mnm:.1f}."
    )
    if min(built.as_built_capacity_mnm, built.stability_mnm) < built.design_moment_mnm:
        problems.append(f"{turbine.design} does not carry its design moment, even as built")


def _files(
    turbine: Turbine, model: AsBuiltModel, listing: Listing, every_record: bool, problems: list[str]
) -> Iterator[str]:
    if not listing.files:
        problems.append(listing.error or f"no file matches {turbine.files.path}")
    groups, now_ns, unread = group_new_files(turbine, listing.files), clock.to_ns(clock.now()), 0
    yield f"{turbine.files.path}: files: {len(listing.files):,}, records: {len(groups):,}."
    for place, group in enumerate(groups):
        try:
            if every_record or min(place, len(groups) - 1 - place) < _READ_AT_EACH_END:
                lines, doubt = preview(turbine, group, model.quality_limits, now_ns)
                yield from lines
                problems += [f"{group.files[0].name}: {doubt}"] if doubt else []
            else:
                probe(turbine, group)
                unread += 1
        except Exception as error:  # As in a run, one file's fault does not hide the others.
            problems.append(reason(group.files[0], error))
    if unread:
        yield f"Opened, but not read through: {unread:,}. --all reads them."


def _targets(farm: Farm, checked: Checked) -> Iterator[str]:
    if not farm.file.notify:
        yield "There is no [[notify]] table, so alerts are sent to no one."
    for number, target in enumerate(farm.file.notify, 1):
        try:
            sender_for(url_of(farm, target))
        except (DeliveryError, SecretError) as error:
            faults = checked.problems if isinstance(error, SecretError) else checked.mistakes
            faults.append(f"{farm.path}: notify[{number}] ({target.name}): {error}")
        else:
            yield f"{target.name}: the URL is well formed. Nothing was sent."


def _results_database(farm: Farm, influxdb: InfluxDatabase, checked: Checked) -> Iterator[str]:
    try:
        influxdb.server(farm.folder).write([])
    except (ReadError, BasewatchError) as error:
        checked.problems.append(f"[influxdb]: {error}")
    else:
        yield f"{influxdb.url} accepts writes to the database {influxdb.database!r}. No point was written."
