"""The rules on the quality of the data. They ask for a technician, not for a structural engineer."""

import math
from collections.abc import Iterator, Mapping

from alerts.facts import Condition, Quality, first_few, minute
from alerts.levels import Level
from alerts.thresholds import Scale

RECENT_DAYS = 7

FAULT_NAMES = {
    "gap": "gaps",
    "missing": "missing values",
    "sentinel": "logger error codes",
    "out_of_range": "impossible values",
    "wrong_unit": "values that suggest a wrong unit",
    "stuck": "a stuck value",
    "spike": "spikes",
    "jump": "an offset jump",
    "clipped": "clipping",
    "gauges_disagree": "gauges that disagree",
    "incomplete": "too few working channels",
    "misdated": "rows with an impossible date",
    "unreadable": "rows that cannot be read",
    "dead": "a dead channel",
    "lost_gain": "a change of gain",
    "swapped": "a swapped sign or channel",
    "drift": "drift",
    "disputed": "two records that disagree",
    "damaged": "damage in the ledger",
}
_FAULTS_NAMED = 4


def data_conditions(
    quality: Quality, scales: Mapping[str, Scale], holding: Mapping[str, Level]
) -> Iterator[Condition]:
    faults = sorted(quality.faults, key=lambda fault: (-fault.lost_share, -fault.samples))
    described = [
        f"{FAULT_NAMES[fault.kind]} on {fault.channel} (samples: {fault.samples:,}, "
        f"the last at {minute(fault.last)})"
        for fault in faults
    ]
    named = first_few(described, _FAULTS_NAMED)
    # A fault that loses no sample still passes a limit of zero.
    shares = (sum(one.lost_share for one in faults if one.channel == fault.channel) for fault in faults)
    share = max(*shares, math.ulp(0)) if faults else 0.0
    yield Condition(
        "sensor_fault",
        scales["sensor_fault"].level(share, holding.get("sensor_fault", Level.OK)),
        f"the records show {named}. What a faulty sensor missed is at best estimated, and an overload in it "
        "is unknown. Check the sensors, the logger, and the units in [turbines.channels].",
        structural=False,
        occurrences=len(faults),
    )
    since = minute(quality.first_jump) if quality.first_jump else ""
    yield Condition(
        "offset_jump",
        scales["offset_jump"].level(quality.jumps),
        f"a load channel stepped faster than a tower can move (steps: {quality.jumps:,}, the first at "
        f"{since}). The loads are counted as read, so peaks and damage since then are in doubt. Check the "
        "sensor's zero, enter a recalibration or correct the records, and use `basewatch run --reread`.",
        structural=False,
        occurrences=quality.jumps,
    )
