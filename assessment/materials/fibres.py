"""The stress that hooked steel fibres carry across a crack in concrete.

Source: the simplified diverse embedment model of Lee, Cho and Vecchio (2013). Its constants have not been
checked against that paper. Lengths are in mm, stresses are in MPa, and tension is positive.
"""

import math

from numba import njit

from assessment.compiled import inlined

FRICTION_SLIP, FRICTION_BETA = 0.01, 0.67
"""The slip in mm at which a fibre's friction is fully engaged, and the model's coefficient for friction."""
HOOK_SLIP, HOOK_BETA = 0.1, 0.76
"""The slip in mm at which a hook is fully engaged, and the model's coefficient for the hooks."""
UNCHECKED_BRIDGING = "The constants of the fibre bridging law have not been checked against their source."


@njit(cache=True)
def bridging_stress(
    width: float, fc: float, volume: float, length: float, diameter: float, straight: float
) -> float:
    """The tensile stress that the fibres carry across a crack of this `width` w, per area of the crack.

        0.5 Vf sqrt(fc) (0.396 Kst lf (1 - 2w/lf)^2 + 0.429 Keh 2 (li - 2w)) / df

    The first term is the friction along the fibres, and the second is the anchorage of their hooks. Kst and
    Keh say how far each is engaged at this width. `volume` is Vf, as a fraction. `length` is lf, `diameter`
    is df, and `straight` is li, the length between the hooks. At a width of lf/2 all the fibres have pulled
    out.
    """
    if width <= 0.0 or width >= length / 2:
        return 0.0
    if width < FRICTION_SLIP:
        engaged = FRICTION_BETA / 3 * width / FRICTION_SLIP
    else:
        engaged = 1 - (1 - FRICTION_BETA / 3) * math.sqrt(FRICTION_SLIP / width)
    friction = engaged * 0.396 * length * (1 - 2 * width / length) ** 2
    hooks = _hook_factor(width, length, straight) * 0.429 * 2 * max(straight - 2 * width, 0.0)
    return 0.5 * volume * math.sqrt(fc) * (friction + hooks) / diameter


@inlined
def _hook_factor(width: float, length: float, straight: float) -> float:
    """Keh, which rises as the hooks engage, and falls as they straighten and pull out."""
    if width < HOOK_SLIP:
        slip = width / HOOK_SLIP
        return HOOK_BETA * (2 * slip / 3 - slip**2 / 5)
    held = min(width, max((length - straight) / 2, HOOK_SLIP))
    factor = (
        1
        + (7 * HOOK_BETA / 15 - 1) * math.sqrt(HOOK_SLIP / held)
        - 2 * (math.sqrt(held) - math.sqrt(HOOK_SLIP)) ** 2 / (length - straight)
    )
    if width > held:
        factor *= (max(straight - 2 * width, 0.0) / (2 * straight - length)) ** 2
    return max(factor, 0.0)
