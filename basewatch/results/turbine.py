"""The one typed result for a turbine. Status, alerts, reports and metrics all take their figures from it.

Moments are in MN*m, and times in ns since 1970. None stands for unknown, and never for zero.
"""

from collections.abc import Mapping
from datetime import date, datetime
from functools import cached_property
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from alerts.facts import Peak, Quality, ShmFacts, Trust
from alerts.levels import TurbineLevel
from alerts.lifecycle import Alert
from alerts.standing import Standing, standing
from alerts.thresholds import Scale
from assessment.foundation.result import Assessment, Estimated, Forecast, Worst
from basewatch.ledger.amendments import Amendment
from basewatch.ledger.doubts import DoubtTotal
from basewatch.ledger.quality import FlagTotal
from basewatch.results.facts import facts_of
from basewatch.shm.indicators import IndicatorResult


class _Result(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class RejectedFile(_Result):
    """A file whose content is not counted."""

    file: str
    reason: str


class DataResult(_Result):
    """What has been taken in for a turbine, and how far it can be trusted."""

    source: str
    """Where its data come from, in words."""
    source_error: str | None
    samples: int
    missing: int
    first_ns: int | None
    until_ns: int | None
    """The last load sample or, for a turbine that is not monitored, the end of its SCADA."""
    coverage: float | None
    """The share of its life up to then that has valid loads or, if it is not monitored, SCADA."""
    valid_days: float
    """The time behind `coverage`."""
    peak_mnm: float | None
    peaks: list[Peak]
    """The peak of each window that reaches the characteristic extreme, or an alert limit if that is lower."""
    flags: list[FlagTotal]
    """The quality flags of the whole record."""
    doubts: list[DoubtTotal]
    """The windows of the whole record whose loads are not plausible."""
    recent_quality: Quality
    rejected_files: list[RejectedFile]
    has_simulated: bool
    notes: list[str]
    """What the readers remarked on the last records that they read."""


class EventResult(_Result):
    """An inspection or a repair, and whether the assessment includes it."""

    date: date
    kind: str
    finding: str
    note: str
    in_effect: bool
    left_out: bool
    """Whether it is a finding dated today or earlier that is not in the assessment."""

    @property
    def description(self) -> str:
        return f"{self.finding}. {self.note}".strip()


class TurbineResult(_Result):
    """All that the ledger says of one turbine at the time `read_at`."""

    id: str
    commissioned_ns: int
    monitored: bool
    """Whether it has load records of its own."""
    simulated: bool
    x_is_north: bool
    """Whether its sectors can be given as compass directions."""
    read_at: datetime
    last_run: str | None
    data: DataResult
    trust: Trust
    amendments: list[Amendment]
    """Its withdrawals and renames, oldest first."""

    as_built: Assessment | None
    assessment: Assessment | None
    """The current one. While it is pending, or has failed, no earlier one stands in for it."""
    assessed_until_ns: int | None
    equivalent_loads_mnm: dict[str, float] | None
    damage_rise: Worst | None
    """The most fatigue damage that concrete or bars took in the last 30 days."""
    assessment_pending: bool
    assessment_failure: str | None
    unassessed_from_ns: int | None
    """Loads from this time on wait for the next scheduled assessment."""
    events: list[EventResult]
    has_outdated_event: bool
    """Whether the assessment includes an event that has since been changed or removed."""

    indicators: list[IndicatorResult]
    scales: dict[str, Scale]
    """The limits of each alert rule for this turbine."""
    open_alerts: list[Alert]

    @cached_property
    def standing(self) -> Standing:
        """Its level, with the rules behind it."""
        return standing(facts_of(self, ShmFacts()), self.scales, self.open_alerts, self.read_at)

    @property
    def level(self) -> TurbineLevel:
        return self.standing.level

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with other fields has to earn its own level."""
        copy = super().model_copy(update=update, deep=deep)
        vars(copy).pop("standing", None)
        return copy

    @property
    def findings_left_out(self) -> list[EventResult]:
        return [event for event in self.events if event.left_out]

    @property
    def measured_share(self) -> float:
        """The share of its life, up to the last sample, that its own valid loads cover."""
        return (self.data.coverage or 0.0) if self.monitored else 0.0

    @property
    def overloads(self) -> list[Peak]:
        """The peaks that reach the design's characteristic extreme."""
        built = self.as_built
        return [p for p in self.data.peaks if built and p.moment_mnm >= built.characteristic_moment_mnm]

    @property
    def unconfirmed_peak_mnm(self) -> float | None:
        """The largest overload that could as well be a sensor fault."""
        return max((peak.moment_mnm for peak in self.overloads if peak.doubt), default=None)

    @property
    def capacity_mnm(self) -> float | None:
        return self.assessment.capacity_mnm if self.assessment else None

    @property
    def capacity_ratio(self) -> float | None:
        """Residual over as-built capacity."""
        return self.assessment.capacity_ratio if self.assessment else None

    @property
    def margin(self) -> float | None:
        """Residual capacity over the design moment."""
        return self.assessment.margin if self.assessment else None

    def damage(self, measure: str) -> float | None:
        """The largest value over the foundation of a damage measure or a side check."""
        return self.assessment.damage[measure].value if self.assessment else None

    @property
    def forecast(self) -> Forecast | None:
        return self.assessment.forecast if self.assessment else None

    @property
    def estimated(self) -> Estimated | None:
        return self.assessment.estimated if self.assessment else None

    @property
    def estimated_share(self) -> float:
        """The share of its life whose loads are estimated."""
        return self.estimated.share if self.estimated else 0.0

    @property
    def assumptions(self) -> list[str]:
        """What the assessment assumes and extrapolates, as sentences."""
        return list(self.assessment.notes) if self.assessment else []
