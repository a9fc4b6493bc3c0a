"""An InfluxDB source in a form that can be sent to a worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from basewatch.config.connections import InfluxSource
from ingest.samples import Chunk
from ingest.streams.influx_store import InfluxStore
from ingest.streams.store import SampleStore, SourceCounts


@dataclass(frozen=True)
class InfluxSamples(SampleStore):
    """An `InfluxStore` without its token. The process that sends a query reads it, so no secret travels."""

    source: InfluxSource
    folder: Path

    @property
    def _store(self) -> InfluxStore:
        return InfluxStore(self.source.server(self.folder), self.source.measurement, self.source.tags)

    @property
    def label(self) -> str:
        return self._store.label

    def spelling(self, name: str) -> str:
        return self._store.spelling(name)

    def names(self) -> list[str]:
        return self._store.names()

    def earliest(self, names: Sequence[str], start_ns: int, stop_ns: int) -> int | None:
        return self._store.earliest(names, start_ns, stop_ns)

    def source_counts(self, names: Sequence[str], start_ns: int, stop_ns: int) -> SourceCounts:
        return self._store.source_counts(names, start_ns, stop_ns)

    def read(self, names: Sequence[str], start_ns: int, stop_ns: int) -> list[Chunk]:
        return self._store.read(names, start_ns, stop_ns)
