"""All that a turbine's assessment depends on, but for its windows and its SCADA."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from pydantic import TypeAdapter

from assessment.foundation.events import Upkeep
from assessment.lifetime.checkpoint import SolvedModel, case_key
from assessment.lifetime.settings import ForecastSettings
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from counting import periods as clock
from counting.capture_matrix import Library
from counting.periods import END_OF_TIME, YEAR_DAYS
from counting.spectrum import Spectrum

UPKEEP = TypeAdapter(Upkeep)


@dataclass(frozen=True)
class Basis:
    """`fill` and `future` are packed spectra, for the gaps and the forecast. `library` is a packed library.

    `plan` stands for what it rests on, and `key` for its content. `days` of data lie behind `future`, or None
    if it was given. `borrows` says that gaps with SCADA use the library. Unless it is `from_sound` windows,
    time with a faulty sensor is not filled.
    """

    plan: str
    key: str
    until_ns: int
    source: str
    days: float | None
    library_days: float
    borrows: bool
    from_sound: bool
    fill: bytes | None
    future: bytes | None
    library: bytes | None


@dataclass(frozen=True)
class Case:
    solved: SolvedModel
    upkeep: Upkeep
    basis: Basis
    settings: ForecastSettings
    turbine: Turbine

    @classmethod
    def of(cls, farm: Farm, turbine: Turbine, solved: SolvedModel, upkeep: Upkeep, basis: Basis) -> "Case":
        return cls(solved, upkeep, basis, farm.forecast_settings(turbine), turbine)

    @cached_property
    def key(self) -> str:
        events = UPKEEP.dump_python(self.upkeep, mode="json", exclude={"events": {"__all__": {"note"}}})
        rest = (
            events,
            self.basis.key,
            self.basis.days,
            self.settings.model_dump(),
            self.turbine.commissioned_ns,
        )
        return case_key(self.solved.key, fingerprint(*rest))

    @cached_property
    def fill(self) -> Spectrum | None:
        return Spectrum.from_bytes(self.basis.fill) if self.basis.fill else None

    @cached_property
    def future(self) -> Spectrum | None:
        return Spectrum.from_bytes(self.basis.future) if self.basis.future else None

    @cached_property
    def library(self) -> Library | None:
        return Library.from_bytes(self.basis.library) if self.basis.library else None

    @property
    def required_mnm(self) -> float:
        return self.settings.required_capacity_mnm or self.solved.baseline.design_moment_mnm

    def next_stop_ns(self, time_ns: int) -> int:
        """The end of this time's period: the next month's start, or an earlier change to the foundation."""
        change = self.upkeep.next_change(clock.from_ns(time_ns).date())
        return min(clock.next_month_ns(time_ns), clock.midnight_ns(change) if change else END_OF_TIME)

    def life_end(self, years: float | None = None) -> date:
        days = YEAR_DAYS * (years or self.settings.design_life_years)
        return self.turbine.commissioned + timedelta(days=round(days))
