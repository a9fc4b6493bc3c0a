"""What a turbine's own page needs from the ledger, beyond its status. No model is solved."""

from dataclasses import dataclass

import numpy as np

from alerts.thresholds import Scale
from assessment.foundation.result import Assessment
from assessment.gravity.slice.model import SliceModel
from assessment.lifetime.checkpoint import DatedAssessment
from basewatch import clock
from basewatch.cases.damaged import damaged_model
from basewatch.config.designs import DesignFile
from basewatch.config.farm import Farm
from basewatch.ledger.damage import DamageStore, load_baseline
from basewatch.ledger.database import Database
from basewatch.ledger.quality import QualityStore, StoredPeak
from basewatch.ledger.turbines import load_state
from basewatch.report.summary import TurbineSummary, assessed_until_ns, time_ns
from basewatch.results.loads import Coverage, PeriodCycles, period_coverage, period_spectrum
from basewatch.results.period import Period
from basewatch.shm.trends import Trend, trends
from counting.periods import END_OF_TIME

_EARLIER_POINTS, _RECENT_POINTS = 120, 30


@dataclass(frozen=True)
class Detail:
    """`overloads` passed the design's extreme moment. `problem` says what could not be read."""

    scales: dict[str, Scale]
    history: list[DatedAssessment]
    now: Assessment | None
    baseline: Assessment | None
    life: SliceModel | None
    spectrum: PeriodCycles | None
    coverage: Coverage | None
    overloads: list[StoredPeak]
    trends: dict[str, Trend]
    problem: str | None


def read_detail(
    db: Database,
    farm: Farm,
    summary: TurbineSummary,
    design: DesignFile | None,
    period: Period,
    every_window: bool,
) -> Detail:
    name, status = summary.id, summary.status
    history = _history(db, name, assessed_until_ns(status) if summary.assessed else END_OF_TIME)
    spectrum = problem = None
    try:
        spectrum = period_spectrum(db, name, period, every_window)
    except ValueError as error:
        problem = f"the period's loads cannot be shown: {error}. Restore the ledger from a backup."
    extreme_nm = 1e6 * (status["characteristic_moment_mnm"] or np.inf)
    # Time since the last record is not covered, but a logger's clock may be ahead of this one.
    until_ns = max(clock.to_ns(clock.now()), time_ns(status["data_until"]) if status["data_until"] else 0)
    span = max(period.start_ns, summary.turbine.commissioned_ns), min(period.stop_ns, until_ns)
    return Detail(
        farm.scales(summary.turbine),
        history,
        history[-1].assessment if summary.assessed and history else None,
        load_baseline(db, load_state(db, name).case_key),
        damaged_model(db, name, design) if design and summary.assessed else None,
        spectrum,
        period_coverage(db, name, *span),
        QualityStore(db, name).peaks_above(extreme_nm),
        trends(farm, name),
        problem,
    )


def _history(db: Database, turbine: str, until_ns: int) -> list[DatedAssessment]:
    """Years of daily assessments are thinned to what a chart can show."""
    query = "SELECT data_until_ns FROM assessments WHERE turbine = ? AND data_until_ns <= ? ORDER BY 1"
    times = [time for (time,) in db.execute(query, (turbine, until_ns))]
    earlier, recent = times[:-_RECENT_POINTS], times[-_RECENT_POINTS:]
    if len(earlier) > _EARLIER_POINTS:
        evenly = np.linspace(earlier[0], earlier[-1], _EARLIER_POINTS, endpoint=False)
        earlier = [earlier[k] for k in np.unique(np.searchsorted(earlier, evenly))]
    record = DamageStore(db, turbine)
    return [recorded for time in earlier + recent if (recorded := record.latest(time))]
