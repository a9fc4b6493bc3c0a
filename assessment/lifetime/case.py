"""All that a turbine's assessment depends on, but for its windows and its SCADA."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from assessment.foundation.interface import FoundationModel
from assessment.foundation.maintenance import MaintenanceHistory
from assessment.lifetime.checkpoint import SolvedModel
from assessment.lifetime.settings import ForecastSettings
from counting.capture_matrix import CaptureMatrix
from counting.periods import END_OF_TIME, YEAR_DAYS, from_ns, midnight_ns, next_month_ns
from counting.spectrum import LoadSpectrum


@dataclass(frozen=True)
class LoadEstimate:
    """The loads that stand for time without a record, in their stored form."""

    plan: str
    """A fingerprint of what the estimate was made from."""
    key: str
    """A fingerprint of its content."""
    until_ns: int
    """The end of its reference period. A change to data before then outdates it."""
    source: str
    """Where its loads come from, in words."""
    days: float | None
    """The days of data behind `future`, or None if that is the design loads."""
    capture_matrix_days: float
    uses_capture_matrix: bool
    """Whether gaps with SCADA get their loads from the capture matrix."""
    from_valid: bool
    """Whether it rests on valid windows. Only then is time with a faulty sensor filled."""
    fill: bytes | None
    """The load spectrum that fills gaps."""
    future: bytes | None
    """The load spectrum of the forecast."""
    capture_matrix: bytes | None


@dataclass(frozen=True)
class Case:
    """One turbine's foundation, maintenance and estimated loads. A checkpoint holds only for its `key`.

    A turbine that is not `monitored` has no loads of its own, and extrapolates a reference turbine's.
    """

    key: str
    model_type: type[FoundationModel]
    solved: SolvedModel
    maintenance: MaintenanceHistory
    load_estimate: LoadEstimate
    settings: ForecastSettings
    commissioned: date
    monitored: bool
    has_design_loads: bool

    @property
    def commissioned_ns(self) -> int:
        """The start of the day of commissioning."""
        return midnight_ns(self.commissioned)

    @cached_property
    def gap_loads(self) -> LoadSpectrum | None:
        """The loads that fill a gap without SCADA. None while there are none to go by."""
        return LoadSpectrum.from_bytes(self.load_estimate.fill) if self.load_estimate.fill else None

    @cached_property
    def future_loads(self) -> LoadSpectrum | None:
        """The loads that the forecast expects. None while there are none to go by."""
        return LoadSpectrum.from_bytes(self.load_estimate.future) if self.load_estimate.future else None

    @cached_property
    def capture_matrix(self) -> CaptureMatrix | None:
        """Measured windows by wind speed and operating state: the turbine's own, or its reference's."""
        stored = self.load_estimate.capture_matrix
        return CaptureMatrix.from_bytes(stored) if stored else None

    @property
    def required_mnm(self) -> float:
        """The capacity under which the foundation's life has ended."""
        return self.settings.required_capacity_mnm or self.solved.baseline.design_moment_mnm

    @property
    def design_life_end(self) -> date:
        """The day on which the design life runs out."""
        return self.commissioned + timedelta(days=round(YEAR_DAYS * self.settings.design_life_years))

    def period_end_ns(self, time_ns: int) -> int:
        """The end of this time's period: the next month's start, or an earlier change to the foundation."""
        change = self.maintenance.next_change(from_ns(time_ns).date())
        return min(next_month_ns(time_ns), midnight_ns(change) if change else END_OF_TIME)
