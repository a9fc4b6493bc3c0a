"""The stress that hooked steel fibres carry across a crack.

Source: the simplified diverse embedment model of Lee, Cho and Vecchio (2013). Its constants were not checked
against that paper. Lengths are in mm, stresses in MPa, tension is positive.
"""

import math

from numba import njit

from assessment.compiled import inlined

FRICTION_SLIP, FRICTION_BETA = 0.01, 0.67
HOOK_SLIP, HOOK_BETA = 0.1, 0.76
UNCHECKED_BRIDGING = "The constants of the fibre bridging law have not been checked against their source."


@njit(cache=True)
def bridging_stress(
    width: float, fc: float, volume: float, length: float, diameter: float, straight: float
) -> float:
    """0.5 Vf [Kst 0.396 sqrt(fc) (lf/df)(1 - 2w/lf)^2 + Keh 0.429 sqrt(fc) 2 (li - 2w)/df].

    `volume` is a fraction, and `straight` the length li between the hooks.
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
