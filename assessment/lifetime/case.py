"""All that a turbine's assessment depends on, but for its windows and its SCADA."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from pydantic import TypeAdapter

from assessment.foundation.events import MaintenanceHistory
from assessment.lifetime.checkpoint import SolvedModel, case_key
from assessment.lifetime.settings import ForecastSettings
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from counting import periods as clock
from counting.capture_matrix import CaptureMatrix
from counting.periods import END_OF_TIME, YEAR_DAYS
from counting.spectrum import LoadSpectrum

UPKEEP = TypeAdapter(MaintenanceHistory)


@dataclass(frozen=True)
class LoadEstimate:
    """`fill` and `future` are packed spectra, for the gaps and the forecast. `capture_matrix` is a packed library.

    `plan` stands for what it rests on, and `key` for its content. `days` of data lie behind `future`, or None
    if it was given. `uses_capture_matrix` says that gaps with SCADA use the library. Unless it is `from_valid` windows,
    time with a faulty sensor is not filled.
    """

    plan: str
    key: str
    until_ns: int
    source: str
    days: float | None
    capture_matrix_days: float
    uses_capture_matrix: bool
    from_valid: bool
    fill: bytes | None
    future: bytes | None
    capture_matrix: bytes | None


@dataclass(frozen=True)
class Case:
    solved: SolvedModel
    maintenance: MaintenanceHistory
    load_estimate: LoadEstimate
    settings: ForecastSettings
    turbine: Turbine

    @classmethod
    def of(
        cls,
        farm: Farm,
        turbine: Turbine,
        solved: SolvedModel,
        maintenance: MaintenanceHistory,
        load_estimate: LoadEstimate,
    ) -> "Case":
        return cls(solved, maintenance, load_estimate, farm.forecast_settings(turbine), turbine)

    @cached_property
    def key(self) -> str:
        events = UPKEEP.dump_python(self.maintenance, mode="json", exclude={"events": {"__all__": {"note"}}})
        rest = (
            events,
            self.load_estimate.key,
            self.load_estimate.days,
            self.settings.model_dump(),
            self.turbine.commissioned_ns,
        )
        return case_key(self.solved.key, fingerprint(*rest))

    @cached_property
    def fill(self) -> LoadSpectrum | None:
        return LoadSpectrum.from_bytes(self.load_estimate.fill) if self.load_estimate.fill else None

    @cached_property
    def future(self) -> LoadSpectrum | None:
        return LoadSpectrum.from_bytes(self.load_estimate.future) if self.load_estimate.future else None

    @cached_property
    def capture_matrix(self) -> CaptureMatrix | None:
        return (
            CaptureMatrix.from_bytes(self.load_estimate.capture_matrix)
            if self.load_estimate.capture_matrix
            else None
        )

    @property
    def required_mnm(self) -> float:
        return self.settings.required_capacity_mnm or self.solved.baseline.design_moment_mnm

    def next_stop_ns(self, time_ns: int) -> int:
        """The end of this time's period: the next month's start, or an earlier change to the foundation."""
        change = self.maintenance.next_change(clock.from_ns(time_ns).date())
        return min(clock.next_month_ns(time_ns), clock.midnight_ns(change) if change else END_OF_TIME)

    def life_end(self, years: float | None = None) -> date:
        days = YEAR_DAYS * (years or self.settings.design_life_years)
        return self.turbine.commissioned + timedelta(days=round(days))
