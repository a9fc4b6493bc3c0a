"""What the rules are told about a turbine, and what they find. Moments are in MN*m."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from alerts.levels import Level


@dataclass(frozen=True)
class Damage:
    value: float
    where: str


@dataclass(frozen=True)
class Life:
    """The years left that set the level, those with a 5% and a 50% chance of fewer, and what ends them."""

    graded: float
    p05: float
    p50: float
    end: str


@dataclass(frozen=True)
class Structure:
    """The result of an assessment. `rise` is the most fatigue damage of the last 30 days."""

    capacity_mnm: float
    as_built_mnm: float
    design_moment_mnm: float
    failed: bool
    where: str
    mode: str
    damage: Mapping[str, Damage]
    rise: Damage
    life: Life | None = None
    estimated_share: float = 0.0
    extrapolated_share: float = 0.0
    findings_left_out: Sequence[str] = ()
    stability_mnm: float = math.inf


@dataclass(frozen=True)
class Peak:
    """`doubt` is the kind of sensor fault that could explain it. One that is not `counted` did no damage."""

    moment_mnm: float
    time: datetime
    doubt: str | None = None
    counted: bool = True


@dataclass(frozen=True)
class Fault:
    """One kind of fault on one channel, of late. `lost_share` of the time steps lack that channel."""

    kind: str
    channel: str
    samples: int
    lost_share: float
    last: datetime


@dataclass(frozen=True)
class Quality:
    """The recent faults, and the offset jumps of the whole record."""

    faults: Sequence[Fault] = ()
    jumps: int = 0
    first_jump: datetime | None = None


@dataclass(frozen=True)
class Loads:
    """The design's limits, and the peak of each window that reached `rules.lowest_peak_limit`."""

    characteristic_mnm: float
    stability_mnm: float
    peaks: Sequence[Peak]


@dataclass(frozen=True)
class Measure:
    """What a sensor on the structure gives for one rule. `why` says it in words, with the place."""

    rule: str
    value: float
    why: str


@dataclass(frozen=True)
class ShmFacts:
    """`faults` name sensors that do not work. `implausible` names values that no standing structure has.

    `undecided` are the rules that lost a measure to such a value.
    """

    measures: Sequence[Measure] = ()
    faults: Sequence[str] = ()
    implausible: Sequence[str] = ()
    undecided: Sequence[str] = ()


@dataclass(frozen=True)
class Uncounted:
    """Stored windows that are in question. `stretches` has the start and end of each unbroken run of them.

    `sources` name the records that they came from, or what was damaged.
    """

    windows: int
    stretches: Sequence[tuple[datetime, datetime]]
    sources: Sequence[str]


@dataclass(frozen=True)
class Trust:
    """What casts doubt on the stored history, or on whether the result stands for today's foundation.

    `out_of_date` has keys of `trust_rules.OUT_OF_DATE`, and `left_out` counts by those of `LEFT_OUT`.
    `predecessors` are the former ids that it may have had. `ledger_error` says why nothing can be read of it.
    """

    disputed: Uncounted | None = None
    damaged: Uncounted | None = None
    ledger_error: str | None = None
    predecessors: Sequence[str] = ()
    out_of_date: Sequence[str] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Facts:
    """`unreadable` holds a reason for each rejected file.

    `structure` is None while loads are not assessed. Without any loads it is the foundation as built.
    """

    turbine: str
    structure: Structure | None = None
    loads: Loads | None = None
    quality: Quality = Quality()
    shm: ShmFacts = ShmFacts()
    assessment_error: str | None = None
    source_error: str | None = None
    unreadable: Sequence[str] = ()
    coverage: float | None = None
    data_until: datetime | None = None
    trust: Trust = field(default_factory=Trust)


@dataclass(frozen=True)
class Condition:
    """One rule's verdict. A rule that could not be evaluated gives none, which is not the same as `ok`.

    `occurrences` counts the events behind it, so that a new one can reopen an acknowledged alert.
    """

    rule: str
    level: Level
    message: str
    structural: bool
    occurrences: int = 1
    unconfirmed: bool = False
    """Whether it rests on a peak that may be a sensor fault."""


def first_few(items: Sequence[str], most: int) -> str:
    more = f"; and {len(items) - most} more" if len(items) > most else ""
    return "; ".join(items[:most]) + more


def minute(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"
