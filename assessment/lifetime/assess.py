"""Assessing a life as it stands, with its open gaps and open cycles counted provisionally."""

from dataclasses import replace

from assessment.foundation.result import MEASURES, Assessment, Estimated
from assessment.lifetime.case import Case
from assessment.lifetime.checkpoint import DatedAssessment
from assessment.lifetime.gaps import fill_gaps
from assessment.lifetime.state import LifeState
from assessment.lifetime.totals import SLOPES, Totals
from counting.periods import SECOND_NS
from counting.scada_bins import ScadaBins


def assess(case: Case, state: LifeState, scada: ScadaBins) -> DatedAssessment:
    """Capacity, damage and equivalent loads up to the last load. The state's damage does not change.

    The damage-equivalent load at 1 Hz is (sum of n * range^m / T)^(1 / m) in MN*m, with T in seconds.
    """
    model, open_blocks = state.model.copy(), state.residue.open_blocks()
    totals = fill_gaps(case, state.totals, model, scada)
    events = tuple(event.key for event in case.maintenance.until(state.day))
    result = replace(model.assess(open_blocks), events=events)
    if totals.filled_s:
        result = _with_estimated_share(result, case, totals, state.last_ns)

    seconds = totals.covered_s if case.monitored else totals.filled_s
    by_slope = zip(SLOPES, totals.pseudo_damage_with(open_blocks), strict=True)
    loads = {str(m): (max(by_direction) / seconds) ** (1 / m) for m, by_direction in by_slope if seconds}
    return DatedAssessment(state.last_ns, result, loads)


def _with_estimated_share(result: Assessment, case: Case, totals: Totals, last_ns: int) -> Assessment:
    age_s = max((last_ns - case.commissioned_ns) / SECOND_NS, 1.0)
    estimated = Estimated(
        share=min(totals.filled_s / age_s, 1.0),
        source=case.load_estimate.source,
        basis_days=None if case.has_design_loads and case.monitored else case.load_estimate.days,
        damage={key: min(totals.estimated_damage[key], result.damage[key].value) for key in MEASURES},
        extrapolated_share=totals.outside_matrix_s / age_s,
    )
    notes = result.notes
    if totals.outside_matrix_s:
        notes += (
            f"For {totals.outside_matrix_s / 3600:,.1f} hours no measured window had as strong a wind in a "
            "like state. Their estimated loads may be too low.",
        )
    return replace(result, estimated=estimated, notes=notes)
