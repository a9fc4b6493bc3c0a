"""The farm file's tables for loads that a turbine has not measured itself."""

from typing import Annotated, Literal

from pydantic import Field

from basewatch.config.fields import Name, Table
from ingest import ChannelSpec, LoadChannels
from ingest.options import PathText


class ExtrapolatedSource(Table):
    kind: Literal["borrowed"]
    turbine: Name

    @property
    def place(self) -> str:
        return f"the SCADA by which its loads are extrapolated from {self.turbine}"


class Markov(Table):
    """A design matrix of the cycles of so many `years`, all along one bearing."""

    kind: Literal["markov"]
    path: PathText
    unit: str
    years: float = Field(gt=0, le=200)
    bearing_deg: float | None = Field(default=None, ge=-360, le=360)
    frequency_hz: float = Field(default=0.3, ge=1e-4, le=100)


class Simulation(Table):
    path: PathText
    wind_m_s: float = Field(ge=0, le=80)


class Simulations(Table):
    """Load simulations with the wind along x, weighted by a Weibull distribution of the wind speed."""

    kind: Literal["simulations"]
    files: tuple[Simulation, ...] = Field(min_length=1)
    mean_wind_m_s: float = Field(ge=2, le=20)
    weibull_shape: float = Field(default=2.0, ge=1, le=6)
    bearing_deg: float | None = Field(default=None, ge=-360, le=360)
    channels: LoadChannels = LoadChannels(
        mx=ChannelSpec(column="TwrBsMxt"), my=ChannelSpec(column="TwrBsMyt")
    )


Unmonitored = Annotated[Markov | Simulations, Field(discriminator="kind")]
