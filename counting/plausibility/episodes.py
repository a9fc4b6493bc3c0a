"""From the evidence of single windows to episodes of a fault, which begin and end only on several."""

import math
from typing import NamedTuple

import numpy as np

from counting.plausibility.readings import Mask, Vectors

WINDOWS_TO_MEND = 3


class Evidence(NamedTuple):
    """What each window says of one fault.

    Of the `judged` windows, which could show it, the `faulty` ones do. `sound` windows show that it is not
    there. An episode begins once `needed` more windows have shown it than have not.

    Some evidence has an innocent reading too, for as long as the weather stays the same. It then comes with
    the `weather` of each window, as a point in a plane, and counts only once that point has moved by 1. A
    window that is `conclusive` spares that wait.
    """

    judged: Mask
    faulty: Mask
    sound: Mask
    needed: int
    weather: Vectors | None = None
    conclusive: Mask | None = None


class Episode(NamedTuple):
    """How far the evidence for one fault has come.

    Before an episode, `tally` counts the windows that showed the fault, less those that did not. Within one
    it is negative, and counts the sound windows in a row that would still end it. `weather` is that of the
    first faulty window, and is infinite once there is no need to wait for it to change.
    """

    tally: int = 0
    weather: complex = 0j


def follow(episode: Episode, evidence: Evidence) -> tuple[Episode, Mask]:
    """Takes an episode through these windows. Returns it as it then stands, and the windows to doubt."""
    tally, weather = episode
    doubted = np.zeros(len(evidence.faulty), bool)
    if not tally and not evidence.faulty.any():
        return episode, doubted
    since = 0  # The first window whose verdict is still open.
    judged, faulty, sound = evidence.judged.tolist(), evidence.faulty.tolist(), evidence.sound.tolist()
    for row in range(len(doubted)):
        if tally < 0:
            if faulty[row]:
                tally, doubted[since : row + 1], since = -WINDOWS_TO_MEND, True, row + 1
            elif sound[row]:
                doubted[since:row] |= tally == -WINDOWS_TO_MEND
                tally += 1
        elif faulty[row]:
            since = since if tally else row
            tally, weather = _counted(Episode(tally, weather), evidence, row)
            if tally < 0:
                doubted[since : row + 1], since = True, row + 1
        elif tally and (judged[row] or sound[row]):
            tally -= 1
    doubted[since:] |= tally == -WINDOWS_TO_MEND
    return Episode(tally, weather if tally > 0 else 0j), doubted & (evidence.faulty | ~evidence.sound)


def _counted(episode: Episode, evidence: Evidence, row: int) -> Episode:
    """The episode after one more faulty window, before it has begun."""
    tally, weather = episode.tally + 1, episode.weather
    if tally == 1:
        weather = complex(math.inf if evidence.weather is None else evidence.weather[row])
    if evidence.conclusive is not None and evidence.conclusive[row]:
        weather = complex(math.inf)
    if weather != math.inf:
        # Half of the evidence must come after the change of weather.
        tally = min(tally, evidence.needed // 2)
        if evidence.weather is not None and abs(complex(evidence.weather[row]) - weather) >= 1:
            weather = complex(math.inf)
    return Episode(tally if tally < evidence.needed else -WINDOWS_TO_MEND, weather)
