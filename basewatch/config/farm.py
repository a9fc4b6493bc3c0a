"""The farm file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from alerts.notices import Target
from alerts.thresholds import Scale, Thresholds, scales
from assessment.foundation.events import Event
from assessment.lifetime.settings import ForecastSettings
from basewatch import clock
from basewatch.config.connections import InfluxDatabase, InfluxSource, MqttSource
from basewatch.config.fields import Name, Table
from basewatch.config.fingerprint import fingerprint
from basewatch.config.load_sources import ExtrapolatedSource, Unmonitored
from basewatch.config.service import ServiceSettings
from basewatch.config.toml_input import parse, read_toml
from basewatch.errors import InputError
from ingest import LoadChannels, ReadOptions
from ingest.loads.model import LoadModel
from ingest.options import PathText
from ingest.scada_channels import Scada
from ingest.shm_channels import ShmChannels

FARM_FILE = "farm.toml"

_DECIDE_A_STREAM = {"measurement", "tags", "missing_values"}


def _plausible(day: date) -> date:
    if not 1971 <= day.year <= 2200:
        raise ValueError("should be a date such as 2026-01-31, in the years 1971 to 2200")
    return day


class FileSource(ReadOptions):
    kind: Literal["files"] = "files"
    path: PathText
    start: Annotated[datetime, AfterValidator(_plausible)] | None = None

    @field_validator("start")
    @classmethod
    def _has_zone(cls, start: datetime | None) -> datetime | None:
        if start and start.tzinfo is None:
            raise ValueError("needs a time and a zone, as in 2026-01-31T00:00:00Z")
        return start and start.astimezone(UTC)

    @property
    def place(self) -> str:
        return self.path


def _kind(source: Any) -> str:
    return str(source.get("kind", "files") if isinstance(source, dict) else getattr(source, "kind", "files"))


Source = Annotated[
    Annotated[FileSource, Tag("files")]
    | Annotated[InfluxSource, Tag("influxdb")]
    | Annotated[MqttSource, Tag("mqtt")]
    | Annotated[ExtrapolatedSource, Tag("borrowed")],
    Discriminator(
        _kind,
        custom_error_type="kind",
        custom_error_message='kind should be "files", "influxdb", "mqtt" or "borrowed"',
    ),
]


class Position(Table):
    """WGS 84 degrees."""

    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)


class Turbine(Table):
    id: Name
    position: Position | None = None
    design: PathText
    commissioned: Annotated[date, AfterValidator(_plausible)]
    source: Source
    given_channels: LoadChannels | None = Field(default=None, alias="channels")
    scada: Scada | None = None
    unmonitored: Unmonitored | None = None
    events: tuple[Event, ...] = ()
    relearn_on: tuple[Annotated[date, AfterValidator(_plausible)], ...] = ()
    """The days from which the plausibility check forgets how its loads used to be."""
    forecast: ForecastSettings = ForecastSettings()
    alerts: Thresholds = Thresholds()

    @model_validator(mode="after")
    def _has_loads(self) -> Self:
        if self.monitored and self.given_channels is None:
            raise ValueError("channels: is missing")
        if not self.monitored and (self.given_channels or not self.scada):
            raise ValueError('a turbine with kind = "borrowed" needs [turbines.scada], and takes no channels')
        return self

    @model_validator(mode="after")
    def _streams_name_their_channels(self) -> Self:
        if isinstance(self.source, InfluxSource | MqttSource):
            for sensor in LoadModel(self.channels).sensors:
                if isinstance(sensor.spec.column, int) or not (sensor.spec.unit or sensor.kind == "signal"):
                    raise ValueError(
                        f"the channel {sensor.name!r} needs a name and a unit, as {self.source.kind} has "
                        "neither column numbers nor units"
                    )
        return self

    @property
    def reference_turbine(self) -> str | None:
        """The id of the turbine from whose loads its own are extrapolated."""
        return self.source.turbine if isinstance(self.source, ExtrapolatedSource) else None

    @property
    def monitored(self) -> bool:
        """Whether it has load records of its own."""
        return self.reference_turbine is None

    @property
    def channels(self) -> LoadChannels:
        assert self.given_channels
        return self.given_channels

    @property
    def shm_channels(self) -> ShmChannels | None:
        return self.given_channels.checks if self.given_channels else None

    @property
    def files(self) -> FileSource:
        assert isinstance(self.source, FileSource)
        return self.source

    @property
    def commissioned_ns(self) -> int:
        return clock.midnight_ns(self.commissioned)

    @property
    def source_fingerprint(self) -> str:
        """A fingerprint of every setting that decides which loads come out of a record."""
        if not self.monitored:
            return f"{self.source.kind}:"
        keys = None if isinstance(self.source, FileSource) else _DECIDE_A_STREAM
        source = self.source.model_dump(mode="json", include=keys, exclude={"path"}, exclude_defaults=True)
        channels = self.channels.model_dump(mode="json", exclude_defaults=True)
        return f"{self.source.kind}:{fingerprint(source, channels)}"

    @property
    def scada_fingerprint(self) -> str:
        """The same for the rows of its SCADA. It is empty without any."""
        if self.scada is None:
            return ""
        return fingerprint(self.scada.model_dump(mode="json", exclude={"path"}, exclude_defaults=True))

    @property
    def source_key(self) -> str:
        """What tells its data from another turbine's: where they come from, and which channels they are."""
        if not self.monitored:
            return fingerprint(self.scada and self.scada.path, self.scada_fingerprint)
        return fingerprint(self.source.place, self.source_fingerprint)

    def same_kind(self, stored: str) -> bool:
        """Whether loads stored with that fingerprint came from this kind of source."""
        return stored.startswith(f"{self.source.kind}:")

    def reads_otherwise(self, stored: str) -> bool:
        """A new kind of source only carries on from the old one, so it contradicts nothing."""
        return self.same_kind(stored) and stored != self.source_fingerprint


class Settings(Table):
    name: Name = "Wind farm"
    ledger: PathText = "ledger.sqlite"
    simulated: bool = False


class FarmAlerts(Thresholds):
    remind_hours: float = Field(default=24, ge=0, le=10_000, strict=True)


class FarmFile(Table):
    farm: Settings = Settings()
    alerts: FarmAlerts = FarmAlerts()
    forecast: ForecastSettings = ForecastSettings()
    turbines: tuple[Turbine, ...]
    notify: tuple[Target, ...] = ()
    influxdb: InfluxDatabase | None = None
    service: ServiceSettings = ServiceSettings()

    @field_validator("turbines")
    @classmethod
    def _distinct_ids(cls, turbines: tuple[Turbine, ...]) -> tuple[Turbine, ...]:
        if not turbines:
            raise ValueError("needs at least one [[turbines]] table")
        _refuse_repeats("id", (turbine.id for turbine in turbines))
        sources = [turbine.source for turbine in turbines]
        _refuse_repeats(
            "client_id", (s.client_id for s in sources if isinstance(s, MqttSource) and s.client_id)
        )
        reference_turbines = {turbine.id for turbine in turbines if turbine.monitored and turbine.scada}
        for turbine in turbines:
            if turbine.reference_turbine is not None and turbine.reference_turbine not in reference_turbines:
                raise ValueError(
                    f"the reference turbine of {turbine.id} is {turbine.reference_turbine!r}, which "
                    "must be a turbine of this farm with load records and a [turbines.scada] table"
                )
        return turbines

    @field_validator("notify")
    @classmethod
    def _distinct_names(cls, targets: tuple[Target, ...]) -> tuple[Target, ...]:
        _refuse_repeats("name", (target.name for target in targets))
        return targets


def _refuse_repeats(key: str, values: Iterable[str]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"the {key} {value!r} is used {count} times; each needs its own")


@dataclass(frozen=True)
class Farm:
    """A farm file that has been read and checked. Paths in it are relative to `folder`."""

    path: Path
    file: FarmFile

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def turbines(self) -> tuple[Turbine, ...]:
        return self.file.turbines

    @property
    def simulated(self) -> bool:
        return self.file.farm.simulated

    @property
    def title(self) -> str:
        return self.file.farm.name + (" (SIMULATED DATA)" if self.simulated else "")

    @property
    def ledger_path(self) -> Path:
        return self.folder / self.file.farm.ledger

    @property
    def backup_folder(self) -> Path:
        return self.folder / self.file.service.backup_folder

    def turbine(self, turbine_id: str) -> Turbine:
        for turbine in self.turbines:
            if turbine.id == turbine_id:
                return turbine
        raise InputError(f"{self.path}: no turbine has the id {turbine_id!r}")

    def key(self, turbine: Turbine, key: str) -> str:
        """Where one of a turbine's keys stands, to begin a message with."""
        return f"{self.path}: turbines[{self.turbines.index(turbine) + 1}].{key} (turbine {turbine.id})"

    def forecast_settings(self, turbine: Turbine) -> ForecastSettings:
        return self.file.forecast.model_copy(update=turbine.forecast.model_dump(exclude_unset=True))

    def scales(self, turbine: Turbine, load_factor: float | None = None) -> dict[str, Scale]:
        return scales(self.file.alerts, turbine.alerts, load_factor=load_factor)


def load_farm(location: str | PathLike[str]) -> Farm:
    """Read a `farm.toml`, given the file or its folder."""
    path = Path(location)
    if path.is_dir():
        path /= FARM_FILE
    if not path.exists():
        raise InputError(
            f"{path}: there is no such farm file. `basewatch init DIR` writes one to start from."
        )
    return Farm(path.absolute(), parse(FarmFile, read_toml(path), path))
