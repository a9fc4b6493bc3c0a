"""From the evidence of single windows to episodes of a fault, which begin and end only on several."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

WINDOWS_TO_MEND = 3


class Evidence(NamedTuple):
    """The windows that show one fault, and those that show its absence. The others cannot tell.

    An episode begins once `needed` windows have shown the fault.
    """

    faulty: Mask
    sound: Mask
    needed: int


def follow(tally: int, evidence: Evidence) -> tuple[int, Mask]:
    """Takes a fault's tally through these windows. Returns the new tally, and the windows to doubt.

    Outside an episode, the tally counts the windows that showed the fault, less two for each sound one.
    Within one it is negative, and counts the sound windows in a row that would still end it.
    """
    doubted = np.zeros(len(evidence.faulty), bool)
    if not tally and not evidence.faulty.any():
        return 0, doubted
    since = 0  # The first window whose verdict is still open.
    for row in np.flatnonzero(evidence.faulty | evidence.sound).tolist():
        if evidence.faulty[row]:
            since = since if tally else row
            tally = tally + 1 if 0 <= tally < evidence.needed - 1 else -WINDOWS_TO_MEND
            if tally < 0:
                doubted[since : row + 1], since = True, row + 1
        elif tally < 0:
            doubted[since:row] |= tally == -WINDOWS_TO_MEND
            tally += 1
        else:
            tally = max(tally - 2, 0)
    doubted[since:] |= tally == -WINDOWS_TO_MEND
    return tally, doubted & (evidence.faulty | ~evidence.sound)
