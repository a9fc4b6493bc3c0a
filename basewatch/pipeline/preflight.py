"""Mistakes in the farm file that show only against the records. All are found before anything is written."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from basewatch.cases.design_loads import unusable_design_loads
from basewatch.cases.succession import predecessors
from basewatch.config.farm import Farm, FileSource, Turbine
from basewatch.intake import probe_stream
from basewatch.intake.file_groups import FileGroup, group_new_files
from basewatch.intake.new_files import Listing
from basewatch.intake.probe_files import first_settings_mistake
from basewatch.intake.read_files import probe
from basewatch.intake.scada_feed import unusable_scada
from basewatch.intake.shm_files import list_load_files, list_shm_files
from basewatch.ledger.database import Database
from basewatch.ledger.files import FileLog
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.shm import ReadingStore
from basewatch.ledger.source_counts import SourceCountStore
from basewatch.ledger.turbines import load_state
from ingest.discovery import digest


def mistakes(db: Database, farm: Farm, turbine: Turbine, *, afresh: bool = False) -> Iterator[str]:
    """Why the turbine's source must not be read. `afresh` says that its stored loads are to be dropped."""
    yield from unusable_design_loads(db, farm, turbine)
    yield from unusable_scada(db, farm, turbine)
    if not turbine.monitored:
        yield from changed_source(db, farm, turbine)
        return
    if not afresh:
        yield from changed_source(db, farm, turbine)
    if afresh or not _vouched_for(db, turbine):
        if isinstance(turbine.source, FileSource):
            yield from _unusable_settings(farm, turbine, list_load_files(farm, turbine))
        else:
            yield from probe_stream.unusable_channels(farm, turbine)


def source_of_another(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    """As when ids are swapped or shifted. Reading on would mix the loads of two foundations."""
    state = load_state(db, turbine.id)
    if state.source_key not in ("", turbine.source_key) and (
        former := predecessors(db, farm, turbine, state)
    ):
        yield (
            f"{farm.key(turbine, 'source')}: was the source of {', '.join(former)}, and {turbine.id} has a "
            "history from another. If the ids have changed, use `basewatch rename` for each, by way of a "
            f"spare id if they are swapped. If not, use `basewatch run FARM --new-turbine {turbine.id}`."
        )


def _own_loads_hidden(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    if LoadStore(db, turbine.id).first_ns():
        yield (
            f"{farm.key(turbine, 'source')}: the ledger holds loads of its own, which extrapolation "
            "would hide. Put its source back."
        )


def losses_on_rereading(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    if listing := list_shm_files(farm, turbine):
        present = {found.name for found in listing.files}
        if gone := ReadingStore(db, turbine.id).file_stamps().keys() - present:
            yield (
                f"Reading {turbine.id} again would lose SHM readings: {len(gone)} of their "
                f"files are gone, the first being {min(gone)}. Put them back, or add --allow-loss to go on."
            )
    if not isinstance(turbine.source, FileSource):
        yield from probe_stream.losses_on_rereading(db, farm, turbine)
    elif SourceCountStore(db, turbine.id).latest_ns():
        yield (
            f"Reading {turbine.id} again would lose the loads that came from InfluxDB or MQTT, unless its "
            "files hold them too. Add --allow-loss to go on."
        )
    else:
        yield from _lost_files(db, turbine, list_load_files(farm, turbine))


def _vouched_for(db: Database, turbine: Turbine) -> bool:
    """Whether loads have come from this source."""
    if isinstance(turbine.source, FileSource):
        return FileLog(db, turbine.id).any_taken()
    return SourceCountStore(db, turbine.id).any_open()


def changed_source(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    if not turbine.monitored:
        yield from _own_loads_hidden(db, farm, turbine)
    elif _vouched_for(db, turbine) and turbine.reads_otherwise(load_state(db, turbine.id).source_fingerprint):
        yield (
            f"{farm.key(turbine, 'channels')}: the channels or the source's settings differ from those with "
            f"which the stored loads were read. Undo the change, or read the records again with "
            f"`basewatch run --reread {turbine.id}`."
        )


def _unusable_settings(farm: Farm, turbine: Turbine, listing: Listing) -> Iterator[str]:
    """For a turbine with no history to vouch for its settings: they must fit at least one of its files."""
    attempts = (
        (file_group.files[0], partial(probe, turbine, file_group))
        for file_group in _file_groups(turbine, listing)
    )
    return first_settings_mistake(farm, turbine, "channels", attempts)


def _file_groups(turbine: Turbine, listing: Listing) -> Iterator[FileGroup]:
    """The first file alone nearly always settles the matter, which saves a look at all the others."""
    yield from group_new_files(turbine, listing.files[:1])
    yield from group_new_files(turbine, listing.files)


def _lost_files(db: Database, turbine: Turbine, listing: Listing) -> Iterator[str]:
    present = {found.name for found in listing.files}
    originals = FileLog(db, turbine.id).originals()
    gone = [file for file in originals if file.name not in present and not file.overwritten]
    sizes = {file.size for file in gone}
    renamed = set()
    for found in listing.files:
        if found.size in sizes:
            with suppress(OSError):
                renamed.add(digest(found.path, found.size))
    lost = [file.name for file in originals if file.overwritten]
    lost += [file.name for file in gone if file.digest not in renamed]
    if lost:
        yield (
            f"Reading {turbine.id} again would lose stored loads: {len(lost)} of its files are gone or "
            f"overwritten, the first being {min(lost)}. Put them back where {turbine.files.path} finds "
            "them, or add --allow-loss to drop their loads for good."
        )
