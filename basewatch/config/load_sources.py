"""The farm file's tables for loads that a turbine has not measured itself."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from assessment.foundation.compass import opposite, parse_bearing, sector_of
from basewatch.config.fields import Name, Table
from ingest import ChannelSpec, LoadChannels, ReadOptions
from ingest.options import PathText


class ExtrapolatedSource(Table):
    kind: Literal["borrowed"]
    turbine: Name

    @property
    def place(self) -> str:
        return f"the SCADA by which its loads are extrapolated from {self.turbine}"


class DesignLoads(Table, ReadOptions):
    """What both kinds of design loads share: how to read their files, and the side on which they act.

    `bearing_deg` runs anticlockwise from x. `wind_from` is a compass direction, and needs x to be north.
    """

    bearing_deg: float | None = Field(default=None, ge=-360, le=360)
    wind_from: Annotated[float, BeforeValidator(parse_bearing)] | None = None

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if self.bearing_deg is not None and self.wind_from is not None:
            raise ValueError("give either bearing_deg or wind_from, not both")
        return self

    @property
    def towards_deg(self) -> float | None:
        """The angle, anticlockwise from x, of the side to which the loads lean the tower."""
        return self.bearing_deg if self.wind_from is None else sector_of(opposite(self.wind_from))

    def settings(self) -> dict[str, Any]:
        """Its keys, for a fingerprint. Those that older ledgers did not know count only if they are used."""
        later = {*ReadOptions.model_fields, "wind_from", "skip_s"}
        unused = later - self.model_dump(exclude_defaults=True).keys()
        return self.model_dump(mode="json", exclude=unused)


class Markov(DesignLoads):
    """A design matrix of the cycles of so many `years`, all along one bearing."""

    kind: Literal["markov"]
    path: PathText
    unit: str
    years: float = Field(gt=0, le=200)
    frequency_hz: float = Field(default=0.3, ge=1e-4, le=100)


class Simulation(Table):
    path: PathText
    wind_m_s: float = Field(ge=0, le=80)


class Simulations(DesignLoads):
    """Load simulations with the wind along x, weighted by a Weibull distribution of the wind speed."""

    kind: Literal["simulations"]
    files: tuple[Simulation, ...] = Field(min_length=1)
    mean_wind_m_s: float = Field(ge=2, le=20)
    weibull_shape: float = Field(default=2.0, ge=1, le=6)
    skip_s: float = Field(default=0.0, ge=0, le=1e6)
    channels: LoadChannels = LoadChannels(
        mx=ChannelSpec(column="TwrBsMxt"), my=ChannelSpec(column="TwrBsMyt")
    )


Unmonitored = Annotated[Markov | Simulations, Field(discriminator="kind")]
