"""Time without a record, and the estimated loads that fill it."""

from dataclasses import dataclass

from assessment.lifetime.case import Case
from counting.blocks import Block
from counting.periods import SECOND_NS
from counting.scada_bins import ScadaBins
from counting.spans import Span
from counting.spectrum import LoadSpectrum

SHORTEST_GAP_NS = 10 * SECOND_NS
"""Anything shorter may be just the step from one sample to the next."""


@dataclass(frozen=True)
class Filling:
    """`beyond_seconds` had a wind or a state that no measured window comes near."""

    blocks: tuple[Block, ...]
    seconds: float
    beyond_seconds: float


def fill(case: Case, gaps: list[Span], scada: ScadaBins) -> Filling | None:
    """Gaps with SCADA borrow by it, and the others get the mean loads of their length."""
    seconds = sum(end - start for start, end in gaps) / SECOND_NS
    if not seconds or case.fill is None:
        return None
    parts, known, beyond = [], 0.0, 0.0
    rows = scada.within(gaps)
    if len(rows) and case.load_estimate.uses_capture_matrix and case.capture_matrix:
        borrowed = case.capture_matrix.extrapolate(rows)
        known = min(borrowed.seconds, seconds)
        parts.append(borrowed.scaled_to_duration(known))
        beyond = known * case.capture_matrix.beyond(rows) / len(rows)
    if known < seconds:
        parts.append(case.fill.scaled_to_duration(seconds - known))
    return Filling(LoadSpectrum.of(parts, seconds).blocks, seconds, beyond)
