"""Filling time without a record with estimated loads."""

from dataclasses import replace

from assessment.foundation.interface import FoundationModel
from assessment.lifetime.case import Case
from assessment.lifetime.totals import Totals
from counting.periods import SECOND_NS
from counting.scada_bins import ScadaBins
from counting.spectrum import LoadSpectrum

SHORTEST_GAP_NS = 10 * SECOND_NS
"""Anything shorter may be just the step from one sample to the next."""


def fill_gaps(case: Case, totals: Totals, model: FoundationModel, scada: ScadaBins) -> Totals:
    """Apply estimated loads for the open gaps to `model`, and return the totals that go with it.

    Time with SCADA gets the loads that the capture matrix has for its wind. The rest gets mean loads.
    """
    seconds = sum(end - start for start, end in totals.gaps) / SECOND_NS
    if not seconds or case.gap_loads is None:
        return totals

    parts, with_scada_s, outside_matrix_s = [], 0.0, 0.0
    rows = scada.within(totals.gaps)
    if len(rows) and case.load_estimate.uses_capture_matrix and case.capture_matrix:
        extrapolated = case.capture_matrix.extrapolate(rows)
        with_scada_s = min(extrapolated.seconds, seconds)
        parts.append(extrapolated.scaled_to_duration(with_scada_s))
        outside_matrix_s = with_scada_s * case.capture_matrix.count_out_of_range(rows) / len(rows)
    if with_scada_s < seconds:
        parts.append(case.gap_loads.scaled_to_duration(seconds - with_scada_s))
    blocks = LoadSpectrum.of(parts, seconds).blocks

    before = model.damage()
    model.apply(blocks)
    added = {key: max(value - before[key], 0.0) for key, value in model.damage().items()}
    return replace(
        totals,
        gaps=[],
        filled_s=totals.filled_s + seconds,
        outside_matrix_s=totals.outside_matrix_s + outside_matrix_s,
        # A monitored turbine's equivalent loads are those of its measured time alone.
        pseudo_damage=totals.pseudo_damage if case.monitored else totals.pseudo_damage_with(blocks),
        estimated_damage={key: value + added[key] for key, value in totals.estimated_damage.items()},
    )
