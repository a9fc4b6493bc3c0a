"""Takes a day's windows through every test, and then learns from those that passed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from counting.blocks import WINDOW_NS
from counting.plausibility.dead import dead_channels, sudden_silence
from counting.plausibility.direction import SWAPS, Course, swap_by_jump, swaps
from counting.plausibility.drift import drifts
from counting.plausibility.episodes import Episode, Evidence, follow
from counting.plausibility.expected import Expected
from counting.plausibility.gain import excess_gain, lost_gain, too_small_for_the_design
from counting.plausibility.jumps import Jumps
from counting.plausibility.learning import learnt
from counting.plausibility.past import WINDOWS, Past, Recent
from counting.plausibility.readings import MX, MY, Mask, Readings, ScadaDay
from counting.window_statistics import WindowStatistics

VERSION = 3
"""Changes whenever the verdicts would. A `Past` that another version stored must not be read."""
KINDS = ("dead", "lost_gain", "swapped", "drift")
"""A window that shows several faults is doubted for the first of them.

"lost_gain" stands for any wrong gain, also one that is too high.
"""

SHORTEST_WINDOW_S = 120
"""A shorter window's ranges say too little. It is doubted only within an episode."""
NEVER_DOUBTED_SHARE = 0.9
"""A window that reaches this share of the extreme always counts, so that no fault can hide an overload."""
YOUNG_PAST, YOUNG_STEP = 300, 6
"""Until the past has this many windows under load, it learns after every so many, and not once a day."""

_GAIN_TESTS = range(3, 7)


class Doubt(NamedTuple):
    """A window whose loads are not plausible. `kind` is in `KINDS`, and `channel` is "mx", "my" or "all"."""

    start_ns: int
    kind: str
    channel: str


def check_day(
    past: Past, statistics: WindowStatistics, scada: ScadaDay, extreme_nm: float
) -> tuple[Past, list[Doubt]]:
    """Judges the windows of one UTC day, in time order. Returns the past for the next day, and the doubts.

    `extreme_nm` is the design's characteristic extreme moment.
    """
    if not len(statistics):
        return past, []
    parts = [np.arange(len(statistics))]
    if past.production[-1, WINDOWS] < YOUNG_PAST:
        steps = statistics.start_ns // (YOUNG_STEP * WINDOW_NS)
        parts = np.split(parts[0], np.flatnonzero(np.diff(steps)) + 1)
    first_episodes, found = past.episodes, []
    with np.errstate(all="ignore"):  # What is not known is NaN.
        for rows in parts:
            part = statistics[rows]
            expected = Expected(past, Readings.of(part, scada), extreme_nm)
            past, tests = _check(expected, part.seconds >= SHORTEST_WINDOW_S)
            found.append(tests)
    # An episode reaches back to its first evidence, which may lie in an earlier part of the day.
    doubted = [
        follow(first_episodes.get(place, Episode()), _joined([test.evidence for test in tests]))[1]
        for place, tests in enumerate(zip(*found, strict=True))
    ]
    return past, _doubts(statistics, found[-1], doubted, extreme_nm)


class _Test(NamedTuple):
    kind: str
    channel: str
    evidence: Evidence


def _check(expected: Expected, long_enough: Mask) -> tuple[Past, list[_Test]]:
    """The past after these windows, and what they showed in each test."""
    past, jumps = expected.past, Jumps(expected)
    course = Course(expected, jumps)
    mirrored, mirrored_since, swap = swap_by_jump(expected, course, jumps)
    losses, gains = lost_gain(expected, course, any(place in past.episodes for place in _GAIN_TESTS))
    lost = "all" if gains[MX] == gains[MY] else "mx" if gains[MX] < 1 else "my"
    drifted, shifting = drifts(expected, course)
    tests = [
        *map(_Test, ["dead"] * 2, ("mx", "my"), dead_channels(expected)),
        _Test("dead", "all", sudden_silence(expected)),
        *(_Test("lost_gain", lost, evidence) for evidence in losses),
        _Test("lost_gain", "all", too_small_for_the_design(expected)),
        _Test("lost_gain", "all", excess_gain(expected)),
        *map(_Test, ["swapped"] * len(SWAPS), SWAPS, swaps(expected, course, jumps)),
        _Test("swapped", SWAPS[int(swap)], mirrored),
        *map(_Test, ["drift"] * 2, ("mx", "my"), drifted),
    ]
    # The window in which a fault begins shows it only in part, and would blur a short past.
    leaving = (course.miss_deg > course.fits_deg) & (expected.readings.number - course.last_kept[:-1] == 1)
    episodes, suspect = {}, ~long_enough | shifting | leaving
    explained = {kind: np.zeros_like(suspect) for kind in KINDS}
    for place, (kind, channel, evidence) in enumerate(tests):
        if place not in past.episodes and long_enough.all() and not evidence.faulty.any():
            continue
        # A window that an earlier kind of fault explains is no evidence of a later kind.
        other = np.any([np.zeros_like(suspect), *(explained[k] for k in KINDS[: KINDS.index(kind)])], axis=0)
        evidence = evidence._replace(
            judged=evidence.judged & long_enough,
            faulty=evidence.faulty & long_enough & ~other,
            sound=evidence.sound & long_enough,
        )
        tests[place] = _Test(kind, channel, evidence)
        episode, doubted = follow(past.episodes.get(place, Episode()), evidence)
        explained[kind] |= doubted & evidence.faulty
        suspect |= doubted | evidence.faulty
        if episode.tally:
            episodes[place] = episode
    recent = Recent(
        expected.last_wind,
        expected.wind_changes,
        float(expected.last_lively[-1]),
        float(course.last_kept[-1]),
        float(course.last_yaw_rad[-1]),
        *gains.tolist(),
        *expected.last_loads[:, -1].tolist(),
    )._replace(
        last_miss_deg=float(course.last_miss_deg[-1]),
        yaw_broke=float(course.yaw_broke[-1]),
        mirrored_since=mirrored_since,
        swap=swap,
    )
    return replace(learnt(expected, ~suspect), recent=recent, trail=jumps.trail, episodes=episodes), tests


def _joined(parts: list[Evidence]) -> Evidence:
    if len(parts) == 1:
        return parts[0]
    columns = zip(*parts, strict=True)
    return Evidence._make(np.concatenate(c) if isinstance(c[0], np.ndarray) else c[0] for c in columns)


def _doubts(
    statistics: WindowStatistics, tests: list[_Test], doubted: list[Mask], extreme_nm: float
) -> list[Doubt]:
    table = np.array(doubted)
    peaks = np.maximum(statistics.maxima, -statistics.minima).max(axis=1)
    doubts = []
    for row in np.flatnonzero(table.any(axis=0) & (peaks < NEVER_DOUBTED_SHARE * extreme_nm)).tolist():
        first, *others = (test for test, failed in zip(tests, table[:, row].tolist(), strict=True) if failed)
        both = first.kind in ("dead", "drift") and any(test.kind == first.kind for test in others)
        doubts.append(Doubt(int(statistics.start_ns[row]), first.kind, "all" if both else first.channel))
    return doubts
