"""The limits at which each measure reaches each level, and how a farm file changes them."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from alerts.levels import Level, worst

HYSTERESIS = 0.05
"""A level that holds is given up only once the measure is back past its limit by this share of the limit."""


@dataclass(frozen=True)
class Scale:
    """The limits of one measure. A falling measure, such as capacity, is worse when it is lower."""

    limits: dict[Level, float]
    falling: bool = False
    best: float = math.inf
    """The most that a falling measure can be. Hysteresis reaches half way there at most."""

    def level(self, value: float, holding: Level = Level.OK) -> Level:
        return worst(
            level
            for level, limit in self.limits.items()
            if self._is_past(value, limit, HYSTERESIS if level.rank <= holding.rank else 0.0)
        )

    def _is_past(self, value: float, limit: float, slack: float) -> bool:
        # Negated, so that a NaN is past every limit and never reads as ok.
        if self.falling:
            return not value >= limit + min(limit * slack, max(self.best - limit, 0.0) / 2)
        return not value <= limit * (1 - slack)


_MINER_SUM = Scale({Level.WATCH: 0.8, Level.WARNING: 1.0})
_FATIGUE_DAMAGE = Scale({Level.WATCH: 0.5, Level.WARNING: 0.7, Level.CRITICAL: 0.9})

DEFAULTS = {
    "capacity_ratio": Scale({Level.WATCH: 0.97, Level.WARNING: 0.95, Level.CRITICAL: 0.85}, falling=True),
    "capacity_margin": Scale({Level.WATCH: 1.1, Level.WARNING: 1.05, Level.CRITICAL: 1.0}, falling=True),
    "peak_load": Scale({Level.WARNING: 1.0}),
    "overturning": Scale({Level.WARNING: 0.85, Level.CRITICAL: 0.95}),
    "concrete_life": _FATIGUE_DAMAGE,
    "rebar_life": _FATIGUE_DAMAGE,
    "miner_concrete": _MINER_SUM,
    "miner_rebar": _MINER_SUM,
    "miner_anchor": _MINER_SUM,
    "shear_utilisation": _MINER_SUM,
    "miner_shear": _MINER_SUM,
    "plate_failure_probability": Scale({Level.WATCH: 1e-3, Level.WARNING: 1e-2}),
    "damage_rise": Scale({Level.WATCH: 0.01, Level.WARNING: 0.05}),
    "stiffness_loss": Scale({Level.WATCH: 0.08, Level.WARNING: 0.12, Level.CRITICAL: 0.4}),
    "stiffness_ratio": Scale({Level.WATCH: 0.5, Level.WARNING: 0.3}, falling=True),
    "frequency_drop": Scale({Level.WATCH: 0.02, Level.WARNING: 0.04, Level.CRITICAL: 0.1}),
    "frequency_ratio": Scale({Level.WATCH: 0.95, Level.WARNING: 0.9}, falling=True),
    "strain_rise": Scale({Level.WATCH: 0.25, Level.WARNING: 0.5}),
    "strain_ratio": Scale({Level.WATCH: 2.0, Level.WARNING: 4.0}),
    "strain_rate_life": Scale({Level.WATCH: 0.5, Level.WARNING: 0.8}),
    "remaining_life": Scale({Level.WATCH: 5.0, Level.WARNING: 2.0}, falling=True),
    "low_coverage": Scale({Level.WATCH: 0.9}, falling=True, best=1.0),
    "weak_estimate": Scale({Level.WATCH: 0.1}),
    "stale_data": Scale({Level.WATCH: 48.0}),
    "sensor_fault": Scale({Level.WATCH: 0.0, Level.WARNING: 0.1}),
    "offset_jump": Scale({Level.WATCH: 0.0}),
}


def _off_if_false(value: Any) -> Any:
    return None if value is False else value


Limit = Annotated[Annotated[float, Field(gt=0, strict=True)] | None, BeforeValidator(_off_if_false)]


class Limits(BaseModel):
    """Changes to the limits of one measure. A level left out keeps its limit, and `false` turns it off."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    watch: Limit = None
    warning: Limit = None
    critical: Limit = None

    def given(self) -> dict[Level, float | None]:
        return {Level(name): limit for name, limit in self.model_dump(exclude_unset=True).items()}


class Thresholds(BaseModel):
    """An `alerts` table of the farm file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    capacity_ratio: Limits = Limits()
    capacity_margin: Limits = Limits()
    peak_load: Limits = Limits()
    overturning: Limits = Limits()
    concrete_life: Limits = Limits()
    rebar_life: Limits = Limits()
    miner_concrete: Limits = Limits()
    miner_rebar: Limits = Limits()
    miner_anchor: Limits = Limits()
    shear_utilisation: Limits = Limits()
    miner_shear: Limits = Limits()
    plate_failure_probability: Limits = Limits()
    damage_rise: Limits = Limits()
    stiffness_loss: Limits = Limits()
    stiffness_ratio: Limits = Limits()
    frequency_drop: Limits = Limits()
    frequency_ratio: Limits = Limits()
    strain_rise: Limits = Limits()
    strain_ratio: Limits = Limits()
    strain_rate_life: Limits = Limits()
    remaining_life: Limits = Limits()
    low_coverage: Limits = Limits()
    weak_estimate: Limits = Limits()
    stale_data: Limits = Limits()
    sensor_fault: Limits = Limits()
    offset_jump: Limits = Limits()

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for rule, default in DEFAULTS.items():
            limits = [limit for limit in getattr(self, rule).given().values() if limit is not None]
            if limits != sorted(limits, reverse=default.falling):
                way = "fall" if default.falling else "rise"
                raise ValueError(f"the limits of {rule} must {way} from watch to warning to critical")
        return self


def scales(*layers: Thresholds, load_factor: float | None = None) -> dict[str, Scale]:
    """The defaults with each layer of changes laid over them in turn.

    By default a peak is critical at the design's factored moment, which is `load_factor` times its extreme.
    """
    result = {}
    for rule, default in DEFAULTS.items():
        limits: dict[Level, float | None] = dict(default.limits)
        if rule == "peak_load":
            limits[Level.CRITICAL] = load_factor
        for layer in layers:
            limits |= getattr(layer, rule).given()
        result[rule] = replace(default, limits={k: limit for k, limit in limits.items() if limit is not None})
    return result
