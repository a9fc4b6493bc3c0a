"""The farm file's tables for InfluxDB and MQTT, and the connections that they describe."""

import hashlib
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator, model_validator

from basewatch.config.fields import Name, Table
from basewatch.config.secrets import ENVIRONMENT_NAME, read_secret
from basewatch.errors import BasewatchError
from ingest.options import PathText

if TYPE_CHECKING:  # The clients are slow to import, and most commands need neither.
    from ingest.streams.influx_server import InfluxServer
    from ingest.streams.mqtt import Session

Variable = Annotated[str, Field(pattern=ENVIRONMENT_NAME)]


def _topic_filter(topic: str) -> str:
    levels = topic.split("/")
    if "#" in levels[:-1] or any(len(level) > 1 and {"+", "#"} & set(level) for level in levels):
        raise ValueError("+ must stand for a whole level, and # for the last")
    # A broker answers any of these by closing the connection, which other turbines share.
    if re.search(r"[\x00-\x1f\x7f-\x9f\ufdd0-\ufdef\ufffe\uffff]", topic):
        raise ValueError("must hold no control characters, such as a line break")
    if len(levels) > 200 or len(topic.encode()) > 65_535:
        raise ValueError("may have at most 200 levels and 65,535 bytes")
    if levels[0] == "$share" and not re.match(r"\$share/[^/+#]+/.", topic):
        raise ValueError("a shared subscription is written $share/GROUP/TOPIC")
    return topic


class _Server(Table):
    _SCHEMES: ClassVar[tuple[str, str]]
    _SECRET: ClassVar[str]

    url: str
    username: Name | None = None
    ca_file: PathText | None = None
    verify_tls: bool = True

    @field_validator("url")
    @classmethod
    def _bare_address(cls, url: str) -> str:
        """Messages show the URL, so it may hold no secret; nor do these errors repeat it."""
        url = url.strip().rstrip("/")
        if "@" in url or "?" in url:
            raise ValueError(f"must hold no credentials. Use username, and {cls._SECRET}_env")
        try:
            address = urlsplit(url)
            well_formed = address.scheme in cls._SCHEMES and address.port != 0 and url.isprintable()
            well_formed = well_formed and bool((address.hostname or "").encode("idna"))
        except ValueError:
            well_formed = False
        if not well_formed:
            raise ValueError("should look like {}://host:port or {}://host:port".format(*cls._SCHEMES))
        return url

    @model_validator(mode="after")
    def _one_secret(self) -> Self:
        if all(self._secret_places()):
            raise ValueError(f"give {self._SECRET}_env or {self._SECRET}_file, not both")
        return self

    def _secret_places(self) -> tuple[str | None, str | None]:
        return getattr(self, f"{self._SECRET}_env"), getattr(self, f"{self._SECRET}_file")

    def _authority(self, folder: Path) -> Path | None:
        if self.ca_file and not (folder / self.ca_file).is_file():
            raise BasewatchError(f"ca_file: there is no file {folder / self.ca_file}")
        return folder / self.ca_file if self.ca_file else None


class InfluxDatabase(_Server):
    """The [influxdb] table, to which results are written, and the common part of a source."""

    _SCHEMES = ("http", "https")
    _SECRET = "token"

    database: Name
    retention_policy: Name | None = None
    token_env: Variable | None = None
    token_file: PathText | None = None
    timeout_s: float = Field(default=30, gt=0, le=3600)

    def server(self, folder: Path) -> "InfluxServer":
        from ingest.streams.influx_server import InfluxServer

        token = read_secret(*self._secret_places(), folder)
        if token and not self.username and not token.isascii():
            raise BasewatchError("the token has characters that no InfluxDB token has")
        place = self.url, self.database, self.retention_policy
        return InfluxServer(
            *place, self.username, token, self._authority(folder), self.verify_tls, self.timeout_s
        )


class InfluxSource(InfluxDatabase):
    kind: Literal["influxdb"]
    measurement: Name
    tags: dict[Name, Name] = Field(default_factory=dict)
    settle_s: float = Field(default=30, ge=0, le=86_400)
    look_back_hours: float = Field(default=24, ge=0, le=1e6)
    missing_values: tuple[float, ...] = ()

    @property
    def place(self) -> str:
        tags = "".join(f", {key} = {value!r}" for key, value in self.tags.items())
        return f"the measurement {self.measurement!r}{tags}"


class MqttSource(_Server):
    _SCHEMES = ("mqtt", "mqtts")
    _SECRET = "password"

    kind: Literal["mqtt"]
    topic: Annotated[Name, AfterValidator(_topic_filter)]
    client_id: Name | None = None
    password_env: Variable | None = None
    password_file: PathText | None = None
    keep_days: float = Field(default=7, gt=0, le=36_500)
    missing_values: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _password_has_a_user(self) -> Self:
        if any(self._secret_places()) and not self.username:
            raise ValueError("a password needs a username")
        return self

    @property
    def place(self) -> str:
        return f"the topic {self.topic!r}"

    def client_id_in(self, farm_name: str) -> str:
        """Turbines that reach one broker in the same way have the same id, and so share a connection."""
        way = self.url, self.username, *self._secret_places(), self.ca_file, self.verify_tls
        return self.client_id or _client_id(farm_name, *map(repr, way))

    def unshared_client_id(self, farm_name: str, turbine_id: str) -> str:
        """The id that the turbine had when each had a connection of its own. A broker may still keep it."""
        return self.client_id or _client_id(farm_name, turbine_id, self.topic)

    def session(self, folder: Path, farm_name: str) -> "Session":
        from ingest.streams.mqtt import Session

        login = self.username, read_secret(*self._secret_places(), folder)
        return Session(
            self.url, self.client_id_in(farm_name), *login, self._authority(folder), self.verify_tls
        )


def _client_id(*parts: str) -> str:
    """23 letters and digits, which is all that a broker must accept."""
    return "basewatch" + hashlib.sha256("\0".join(parts).encode()).hexdigest()[:14]
