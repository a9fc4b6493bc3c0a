"""What a turbine's own page needs from the ledger, beyond its result. No model is solved."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from assessment.foundation.interface import FoundationModel
from assessment.lifetime.checkpoint import DatedAssessment
from basewatch import clock
from basewatch.cases.damaged import damaged_model
from basewatch.config.designs import DesignFile
from basewatch.config.farm import Farm
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database, unless_damaged
from basewatch.results.directions import Directions, directions
from basewatch.results.loads import Coverage, PeriodCycles, period_coverage, period_spectrum
from basewatch.results.period import Period
from basewatch.results.turbine import TurbineResult
from basewatch.shm.trends import Trend, trends
from counting.periods import END_OF_TIME

_EARLIER_POINTS, _RECENT_POINTS = 120, 30


@dataclass(frozen=True)
class Detail:
    """`model` is the damaged one, if today's design file has one. `problem` says what could not be read."""

    history: list[DatedAssessment]
    model: FoundationModel | None
    cycles: PeriodCycles | None
    directions: Directions
    coverage: Coverage | None
    trends: dict[str, Trend]
    problem: str | None


def read_detail(
    db: Database,
    farm: Farm,
    result: TurbineResult,
    design: DesignFile | None,
    period: Period,
    every_window: bool,
) -> Detail:
    faults: list[str] = []
    read = partial(unless_damaged, db, faults=faults)
    cycles = read(lambda ledger: period_spectrum(ledger, result.id, period, every_window))
    # Time since the last record is not covered, but a logger's clock may be ahead of this one.
    until_ns = max(clock.to_ns(result.read_at), result.data.until_ns or 0)
    span = max(period.start_ns, result.commissioned_ns), min(period.stop_ns, until_ns)
    history = read(
        lambda ledger: _history(DamageStore(ledger, result.id), result.assessed_until_ns or END_OF_TIME)
    )
    model = None
    if design and result.assessment:
        model = read(lambda ledger: damaged_model(ledger, result.id, design.description))
    axes = read(lambda ledger: directions(ledger, farm, result.id, cycles))
    coverage = read(lambda ledger: period_coverage(ledger, result.id, *span))
    problem = (
        f"part of its page cannot be shown: {faults[0]}. Restore the ledger from a backup."
        if faults
        else None
    )
    return Detail(history, model, cycles, axes, coverage, trends(farm, result.id), problem)


def _history(damage: DamageStore, until_ns: int) -> list[DatedAssessment]:
    """Years of daily assessments are thinned to what a chart can show."""
    times = damage.assessment_times(until_ns)
    earlier, recent = times[:-_RECENT_POINTS], times[-_RECENT_POINTS:]
    if len(earlier) > _EARLIER_POINTS:
        evenly = np.linspace(earlier[0], earlier[-1], _EARLIER_POINTS, endpoint=False)
        earlier = [earlier[k] for k in np.unique(np.searchsorted(earlier, evenly))]
    return [recorded for time in earlier + recent if (recorded := damage.latest(time))]
