"""The fibre bridging law against the residual flexural strengths of Isojeh (2017), section 8.3."""

import numpy as np

from assessment.materials.description import Fibres
from assessment.materials.fibres import bridging_stress
from basewatch.validation.comparison import Comparison, Row, compare
from basewatch.validation.isojeh_beams import SOURCE, hooked_fibres

FC_MPA = 55.0
MOUTH_MM = {"fR1": 0.5, "fR4": 3.5}
TIP_OVER_MOUTH = 125 / 150
STRENGTHS = {0.75: {"fR1": 4.5, "fR4": 3.0}, 1.5: {"fR1": 6.0, "fR4": 4.2}}
NOTES = (
    "The prisms are not described, so the standard ones are assumed: 150 mm deep with a 25 mm notch.",
    "The crack hinges at the top face and only fibres cross it, which is a rough model of the test.",
)


def flexural_strength(fibres: Fibres, tip_mm: float) -> float:
    """6 M / (b h^2) in MPa, for a crack that narrows evenly from `tip_mm` to nothing over the height h."""
    arms = (np.arange(400) + 0.5) / 400
    shape = fibres.volume_percent / 100, fibres.length_mm, fibres.diameter_mm, fibres.straight_length
    return 6 * float(np.mean([arm * bridging_stress(arm * tip_mm, FC_MPA, *shape) for arm in arms]))


def comparisons() -> list[Comparison]:
    """Compare the strengths at crack mouth openings of 0.5 and 3.5 mm, for both fibre contents."""
    rows = [
        Row(
            f"{name} at {percent}%",
            strength,
            flexural_strength(hooked_fibres(percent), TIP_OVER_MOUTH * MOUTH_MM[name]),
        )
        for percent, strengths in STRENGTHS.items()
        for name, strength in strengths.items()
    ]
    return [compare("Fibre prisms, residual strength", f"{SOURCE}, section 8.3", "MPa", rows, notes=NOTES)]
