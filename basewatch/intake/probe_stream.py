"""Looking at an InfluxDB or MQTT source without taking anything in."""

from collections.abc import Iterator

import numpy as np

from basewatch import clock
from basewatch.config.connections import MqttSource
from basewatch.config.farm import Farm, Turbine
from basewatch.errors import BasewatchError
from basewatch.intake.read_stream import earliest_ns, next_page, open_stream, settled_ns
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from counting.blocks import WINDOW_NS
from counting.periods import END_OF_TIME
from ingest import MissingChannel, QualityLimits, ReadError, UnitError
from ingest.streams.store import Stream


def unusable_channels(farm: Farm, turbine: Turbine) -> Iterator[str]:
    """Yields a mistake if the source lacks one of the turbine's channels, or a unit is wrong."""
    try:
        open_stream(farm, turbine)
    except (MissingChannel, UnitError) as error:
        yield f"{farm.key(turbine, 'channels')}: {error}"
    except (ReadError, BasewatchError):  # The source's own fault, which the run will report.
        return


def losses_on_rereading(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    """Yields a reason not to read the source again: it is unreadable, or lacks some stored windows."""
    stored = LoadStore(db, turbine.id).sample_spans(-END_OF_TIME, END_OF_TIME)
    try:
        stream = open_stream(farm, turbine)
        counts = _all_counts(stream, turbine) if stream else {}
    except (ReadError, BasewatchError) as error:
        yield f"{turbine.id} cannot be read again now: {error}"
        return
    # Other channels or tags give other counts, so a window is lost only if it has no samples at all.
    if lost := [start_ns for start_ns in stored if start_ns not in counts]:
        yield (
            f"Reading {turbine.id} again would lose stored loads: {turbine.source.place} lacks {len(lost):,} "
            f"of its windows, the first at {clock.minute(clock.from_ns(min(lost)))} UTC. Add --allow-loss to "
            "drop their loads for good."
        )


def describe_stream(
    farm: Farm, turbine: Turbine, quality_limits: QualityLimits, problems: list[str]
) -> Iterator[str]:
    """Lines for `check`: the server is contacted, and the first window with samples is read."""
    source = turbine.source
    try:
        if isinstance(source, MqttSource):
            from ingest.streams.mqtt import probe  # Its client is slow to import.

            probe(source.session(farm.folder, farm.title), source.topic)
            yield f"{source.url} grants a subscription to {source.place}."
        stream, until_ns = open_stream(farm, turbine), settled_ns(turbine, clock.now())
        page = stream and next_page(stream, earliest_ns(turbine), until_ns, until_ns)
        while stream and page and not page.source_counts.counts:
            page = next_page(stream, page.stop_ns, until_ns, until_ns)
        if stream and page:
            yield from _first_window(stream, min(page.source_counts.counts), until_ns, quality_limits)
            yield from page.source_counts.notes
        elif isinstance(source, MqttSource):
            yield "The spool is empty, so the channels' names are not checked. `basewatch serve` fills it."
        else:
            problems.append(f"{source.place} has no points since the turbine was commissioned")
    except (ReadError, BasewatchError) as error:
        problems.append(str(error))


def _all_counts(stream: Stream, turbine: Turbine) -> dict[int, int]:
    counts: dict[int, int] = {}
    from_ns, until_ns = earliest_ns(turbine), settled_ns(turbine, clock.now())
    while page := next_page(stream, from_ns, until_ns, until_ns):
        counts |= page.source_counts.counts
        from_ns = page.stop_ns
    return counts


def _first_window(
    stream: Stream, start_ns: int, until_ns: int, quality_limits: QualityLimits
) -> Iterator[str]:
    loads = stream.loads(start_ns, start_ns + WINDOW_NS, until_ns, quality_limits)
    chunks = list(loads.chunks())
    if loads.too_slow:
        raise ReadError(f"{stream.store.label} is not a load record. {loads.too_slow}")
    for chunk in chunks[:1]:
        peak = np.fmax.reduce(np.hypot(chunk.mx, chunk.my)) / 1e6
        kinds = ", ".join(dict.fromkeys(flag.kind for flag in chunk.quality_flags)) or "none"
        yield (
            f"{stream.store.label} begins at {clock.iso(clock.from_ns(int(chunk.times_ns[0])))}. Its first "
            f"window has {len(chunk.times_ns):,} samples and a peak of {peak:.3g} MN*m. "
            f"Quality flags: {kinds}."
        )
