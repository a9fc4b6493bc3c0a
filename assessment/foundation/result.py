"""What an assessment of one foundation says. The field names are stored in the ledger."""

from dataclasses import dataclass, field
from typing import Literal

FATIGUE_DAMAGE = ("concrete", "rebar")
"""N/Nf at the worst point, in load order and from mean strengths: 0 when new, 1 at the end of its life."""
MINER_SUMS = ("miner_concrete", "miner_rebar", "miner_anchor")
"""Palmgren-Miner sums by the Eurocodes, from design strengths. The codes allow 1."""
MEASURES = (*FATIGUE_DAMAGE, *MINER_SUMS)
SIDE_CHECKS = ("shear_utilisation", "miner_shear", "plate_failure_probability")
"""The slab's largest shear over its strength, its Miner sum in shear, and the risk at the anchor plate."""


@dataclass(frozen=True)
class Governing:
    """Where the foundation would fail first, and how. The sector is the side the tower leans to."""

    sector_deg: int
    location: str
    mode: str
    downwind_mm: float | None = None
    """How far downwind of the axis the point lies. Negative is upwind."""
    height_mm: float | None = None


@dataclass(frozen=True)
class Worst:
    """The largest value of one damage measure over the foundation, and where it is."""

    value: float
    sector_deg: int
    location: str


@dataclass(frozen=True)
class Estimated:
    """The `share` of the life so far that has no record, and the part of each damage measure that it adds."""

    share: float
    source: str
    basis_days: float | None
    damage: dict[str, float]
    extrapolated_share: float
    """Of its life: the time that was extrapolated from windows with less wind, or from idle ones."""


@dataclass(frozen=True)
class Range:
    """The 5th, 50th and 95th percentile of a life in years."""

    p05: float
    p50: float
    p95: float


@dataclass(frozen=True)
class Forecast:
    """Years from the last sample, up to the horizon. `life_years` is the shorter of the other two lives.

    `failure_probability` is that of a capacity under the required one by the end of the design life.
    """

    life_years: Range
    capacity_life_years: Range
    code_life_years: Range
    failure_probability: float
    design_life_end: str
    horizon_years: float
    required_capacity_mnm: float
    basis_days: float | None

    @property
    def ended_by(self) -> Literal["capacity", "Miner sum", "either"]:
        """What ends the life. One is named alone only if it comes first at both p05 and p50."""
        capacity, code = self.capacity_life_years, self.code_life_years
        if capacity.p05 <= code.p05 and capacity.p50 <= code.p50:
            return "capacity"
        return "Miner sum" if code.p05 <= capacity.p05 and code.p50 <= capacity.p50 else "either"


@dataclass(frozen=True)
class Assessment:
    """Capacity and damage of one foundation. Moments are in MN*m.

    `damage` has the worst point of each of `MEASURES` and `SIDE_CHECKS`, and `sector_damage` has `MEASURES`
    for each of the 12 sectors. `failed` means that the model could not carry a recorded load, and the
    capacity is then zero. `stability_mnm` is the moment that overturns the foundation.

    `notes` are the assumptions and extrapolations behind these figures, as sentences for the reader.
    `pushover` is the weakest sector's curve of (rotation in mrad, moment in MN*m), and is empty after
    failure.
    """

    capacity_mnm: float
    as_built_capacity_mnm: float
    sector_capacities_mnm: tuple[float, ...]
    characteristic_moment_mnm: float
    design_moment_mnm: float
    stability_mnm: float
    failed: bool
    governing: Governing
    damage: dict[str, Worst]
    notes: tuple[str, ...]
    sector_damage: dict[str, tuple[float, ...]] = field(default_factory=dict)
    pushover: tuple[tuple[float, float], ...] = ()
    events: tuple[str, ...] = ()
    """The keys of the events that it includes."""
    estimated: Estimated | None = None
    forecast: Forecast | None = None

    @property
    def capacity_ratio(self) -> float:
        """Residual over as-built capacity. A strengthening can take it above 1."""
        return self.capacity_mnm / self.as_built_capacity_mnm

    @property
    def margin(self) -> float:
        """Residual capacity over the design moment."""
        return self.capacity_mnm / self.design_moment_mnm

    @property
    def fatigue_damage(self) -> float:
        """The larger of the concrete's and the bars'."""
        return max(self.damage[key].value for key in FATIGUE_DAMAGE)
