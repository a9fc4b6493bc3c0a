"""Where north and the prevailing wind lie in a turbine's axes. None stands for unknown."""

from dataclasses import dataclass

from basewatch.cases.load_estimate import usual_sector
from basewatch.config.farm import Farm
from basewatch.config.north import x_is_north
from basewatch.ledger.database import Database
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.results.loads import PeriodCycles
from counting.blocks import SECTORS
from counting.spectrum import LoadSpectrum


@dataclass(frozen=True)
class Directions:
    """The prevailing wind is the one that brings most fatigue loading. It blows towards `wind_sector_deg`."""

    x_is_north: bool
    wind_sector_deg: int | None


def directions(db: Database, farm: Farm, turbine_id: str, cycles: PeriodCycles | None) -> Directions:
    """The wind is that of the load estimate, which spans the longest time, or else that of these `cycles`."""
    estimate, wind = LoadEstimateStore(db, turbine_id).load(), cycles.sector_deg if cycles else None
    # Design loads have no days of data, and their direction is an assumption.
    if estimate and estimate.future and estimate.days is not None:
        wind = usual_sector(LoadSpectrum.from_bytes(estimate.future)) * 360 // SECTORS
    return Directions(x_is_north(farm.turbine(turbine_id), farm), wind)
