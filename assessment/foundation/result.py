"""What an assessment of one foundation says. The field names are stored in the ledger."""

from dataclasses import asdict, dataclass, field
from typing import Any

FATIGUE_DAMAGE = ("concrete", "rebar")
"""N/Nf at the worst point, in load order and from mean strengths: 0 when new, 1 at the end of its life."""
MINER_SUMS = ("miner_concrete", "miner_rebar", "miner_anchor")
"""Palmgren-Miner sums by the Eurocodes, from design strengths. The codes allow 1."""
MEASURES = (*FATIGUE_DAMAGE, *MINER_SUMS)
SIDE_CHECKS = ("shear_utilisation", "miner_shear", "plate_failure_probability")
"""The slab's largest shear over its strength, its Miner sum in shear, and the risk at the anchor plate."""
ALL_MINER_SUMS = (*MINER_SUMS, "miner_shear")
LIFE_SHARES = (*FATIGUE_DAMAGE, *ALL_MINER_SUMS)
"""The measures that say what share of a life is used. The other two side checks count once at their limit."""
LIMITS = dict.fromkeys((*MEASURES, *SIDE_CHECKS), 1.0) | {"plate_failure_probability": 0.5}
"""The value at which each measure ends the life. That of the anchor plate is its median life."""
CAPACITY, STABILITY = "capacity", "stability"
"""What else can end a life: a capacity, or an overturning moment, under the required one."""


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
    """Years from the last sample, up to the horizon. `life_years` lasts until the first end of any kind.

    `capacity_life_years` ends when the capacity or the overturning moment is under the required capacity,
    and `code_life_years` when one of `ALL_MINER_SUMS` reaches 1.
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
    ended_by: str | None = None
    """`CAPACITY`, `STABILITY` or the key of a measure: what most often ends the shorter half of the lives.

    It is None if even the p05 lies beyond the horizon, and in the forecasts of older ledgers.
    """

    def to_document(self) -> dict[str, Any]:
        """The figures, under the keys that `status` and `what-if` have released."""
        return {key: value for key, value in asdict(self).items() if key != "ended_by"}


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
    def resistance_mnm(self) -> float:
        """The moment that the foundation can take: the lesser of its capacity and its overturning moment."""
        return min(self.capacity_mnm, self.stability_mnm)

    @property
    def overturns_first(self) -> bool:
        """Whether stability governs the margin, and not strength."""
        return self.stability_mnm < self.capacity_mnm

    @property
    def margin(self) -> float:
        """The lesser of strength and stability, over the design moment."""
        return self.resistance_mnm / self.design_moment_mnm

    @property
    def shares_of_limits(self) -> dict[str, float]:
        """Each measure over the value at which it ends the life."""
        return {key: self.damage[key].value / limit for key, limit in LIMITS.items()}

    @property
    def governing_measure(self) -> tuple[str, Worst]:
        """The key and the worst point of the measure that has used most of its life."""
        shares = self.shares_of_limits
        key = max((key for key in shares if key in LIFE_SHARES or shares[key] >= 1), key=shares.__getitem__)
        return key, self.damage[key]

    @property
    def life_used(self) -> float:
        """The share of its limit that the governing measure has reached. At 1 the life has ended."""
        return self.shares_of_limits[self.governing_measure[0]]

    def ends_reached(self, required_mnm: float) -> list[str]:
        """What has ended the life already, as values of `Forecast.ended_by`, the gravest first."""
        shares = self.shares_of_limits
        too_weak = [STABILITY if self.overturns_first else CAPACITY] * (self.resistance_mnm < required_mnm)
        return too_weak + sorted((key for key in shares if shares[key] >= 1), key=lambda key: -shares[key])

    @property
    def fatigue_damage(self) -> float:
        """The larger of the concrete's and the bars'."""
        return max(self.damage[key].value for key in FATIGUE_DAMAGE)
