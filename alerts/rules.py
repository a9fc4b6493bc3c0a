"""From facts to conditions. Each message says which turbine, where, why, and what to do."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from alerts.advice import ALERT_ACTIONS
from alerts.data_rules import FAULT_NAMES, data_conditions
from alerts.facts import Condition, Facts, Loads, Peak, Structure, first_few, minute
from alerts.levels import Level
from alerts.shm_rules import check_fault, shm_verdicts
from alerts.thresholds import Scale
from alerts.trust_rules import trust_conditions

Scales = Mapping[str, Scale]

_FATIGUE_DAMAGE = {"concrete": "the concrete", "rebar": "the bars"}
_MINER_SUMS = {
    "miner_concrete": "EN 1992 Miner sum of the concrete",
    "miner_rebar": "EN 1992 Miner sum of the bars",
    "miner_anchor": "EN 1993-1-9 Miner sum of the anchors",
}
_SIDE_CHECKS = {
    "shear_utilisation": "the largest shear so far is {value:.0%} of the slab's strength at {where}.",
    "miner_shear": "the Miner sum for shear without links is {value:.3g} at {where}; 1 is the end of life.",
    "plate_failure_probability": "the probability of fatigue failure is {value:.1g} at {where}.",
}
_FILES_NAMED = 3


def evaluate(facts: Facts, scales: Scales, holding: Mapping[str, Level], now: datetime) -> list[Condition]:
    """Every rule that the facts can decide. `holding` gives the levels of open alerts, for hysteresis."""
    conditions = [*_monitoring(facts, scales, holding, now), *data_conditions(facts.quality, scales, holding)]
    conditions += trust_conditions(facts, now)
    if facts.structure:
        counted = [peak for peak in facts.loads.peaks if peak.counted] if facts.loads else []
        cause = _largest(counted) if counted else None
        conditions += [_doubted(found, cause) for found in _structure(facts.structure, scales)]
    if facts.loads:
        conditions += _loads(facts.loads, scales)
    conditions += [_structural(*found) for found in shm_verdicts(facts.shm, scales, holding)]
    conditions.append(check_fault(facts.shm))
    return [replace(found, message=_addressed(facts.turbine, found)) for found in conditions]


def lowest_peak_limit(characteristic_mnm: float, stability_mnm: float, scales: Scales) -> float:
    """The moment below which no peak can raise an alert."""
    moments = [characteristic_mnm * limit for limit in scales["peak_load"].limits.values()]
    moments += [stability_mnm * limit for limit in scales["overturning"].limits.values()]
    return min(moments, default=float("inf"))


def staleness(data_until: datetime, scales: Scales, now: datetime) -> Condition:
    hours = (now - data_until) / timedelta(hours=1)
    age = f"{hours:.0f} hours" if hours < 72 else f"{hours / 24:.0f} days"
    message = (
        f"the last load record is {age} old ({minute(data_until)}), so nothing since is assessed. "
        "Check the logger, the transfer of its records, and that runs are still scheduled."
    )
    return Condition("stale_data", scales["stale_data"].level(hours), message, structural=False)


def _addressed(turbine: str, condition: Condition) -> str:
    return f"{turbine}: {'UNCONFIRMED: ' if condition.unconfirmed else ''}{condition.message}"


def _structural(rule: str, level: Level, why: str, occurrences: int = 1) -> Condition:
    return Condition(rule, level, f"{why} {ALERT_ACTIONS[level]}", structural=True, occurrences=occurrences)


def _largest(peaks: Sequence[Peak]) -> Peak:
    return max(peaks, key=lambda peak: peak.moment_mnm)


def _doubted(condition: Condition, peak: Peak | None) -> Condition:
    """Marks a condition that rests on a doubtful peak. Its level stays, since the peak may be real."""
    if peak is None or peak.doubt is None:
        return condition
    caveat = f"The peak of {peak.moment_mnm:.1f} MN*m may be a sensor fault ({FAULT_NAMES[peak.doubt]})."
    return replace(condition, message=f"{condition.message} {caveat}", unconfirmed=True)


def _structure(structure: Structure, scales: Scales) -> Iterator[Condition]:
    def graded(rule: str, value: float, why: str) -> Condition:
        return _structural(rule, scales[rule].level(value), why + estimated)

    share = structure.estimated_share
    estimated = f" The loads of {share:.0%} of its life are estimated." if share >= 0.005 else ""

    place = f"{structure.where} ({structure.mode})"
    yield _structural(
        "model_failed",
        Level.CRITICAL if structure.failed else Level.OK,
        f"the model of the foundation failed under the recorded loads, at {place}. "
        "Unless the records or the design file are wrong, it has no capacity left." + estimated,
    )
    capacity = f"the residual capacity is {structure.capacity_mnm:.1f} MN*m"
    ratio = structure.capacity_mnm / structure.as_built_mnm
    yield graded(
        "capacity_ratio", ratio, f"{capacity}, {ratio:.1%} of the as-built one, governed by {place}."
    )
    margin = min(structure.capacity_mnm, structure.stability_mnm) / structure.design_moment_mnm
    times = f"{margin:.2f} times the design moment of {structure.design_moment_mnm:.1f} MN*m"
    yield graded(
        "capacity_margin",
        margin,
        f"the foundation overturns at {structure.stability_mnm:.1f} MN*m, {times}, before it breaks."
        if structure.stability_mnm < structure.capacity_mnm
        else f"{capacity}, {times}, governed by {place}.",
    )
    for key, subject in _FATIGUE_DAMAGE.items():
        damage = structure.damage[key]
        yield graded(
            f"{key}_life",
            damage.value,
            f"the fatigue damage of {subject} is {damage.value:.0%} at {damage.where}.",
        )
    for key, name in _MINER_SUMS.items():
        total = structure.damage[key]
        yield graded(
            key, total.value, f"the {name} is {total.value:.3g} at {total.where}; the code allows 1."
        )
    for key, wording in _SIDE_CHECKS.items():
        found = structure.damage[key]
        yield graded(key, found.value, wording.format(value=found.value, where=found.where))
    if life := structure.life:
        yield graded(
            "remaining_life",
            life.graded,
            f"there is a 5% chance that within {life.p05:.1f} years {life.end}; "
            f"the median is {life.p50:.1f} years.",
        )
    rise = structure.rise
    yield graded(
        "damage_rise",
        rise.value,
        f"damage is rising fast: {rise.value:.1%} of life in 30 days at {rise.where}.",
    )


def _loads(loads: Loads, scales: Scales) -> Iterator[Condition]:
    references = (
        ("peak_load", loads.characteristic_mnm, "the characteristic extreme"),
        ("overturning", loads.stability_mnm, "the overturning moment"),
    )
    doubtful: set[Peak] = set()
    for rule, reference, name in references:
        scale = scales[rule]
        over = [peak for peak in loads.peaks if scale.level(peak.moment_mnm / reference) is not Level.OK]
        if not over:
            yield _structural(rule, Level.OK, "")
            continue
        doubtful.update(peak for peak in over if peak.doubt)
        largest = _largest(over)
        latest = max(over, key=lambda peak: peak.time)
        ratio = largest.moment_mnm / reference
        why = (
            f"the moment at the tower base reached {largest.moment_mnm:.1f} MN*m at {minute(largest.time)}, "
            f"{ratio:.2f} times {name} of {reference:.1f} MN*m."
        )
        if len(over) > 1:
            why += (
                f" {len(over)} windows passed the limit, the latest with {latest.moment_mnm:.1f} MN*m "
                f"at {minute(latest.time)}."
            )
        if largest.doubt and (confirmed := [peak for peak in over if not peak.doubt]):
            why += f" The largest peak that is not in doubt is {_largest(confirmed).moment_mnm:.1f} MN*m."
        why += " Check the record against the event log."
        yield _doubted(_structural(rule, scale.level(ratio), why, len(over)), largest)
    yield _suspect_overload(sorted(doubtful, key=lambda peak: peak.time))


def _suspect_overload(peaks: Sequence[Peak]) -> Condition:
    if not peaks:
        return Condition("suspect_overload", Level.OK, "", structural=False)
    peak = _largest(peaks)
    message = (
        f"the reading of {peak.moment_mnm:.1f} MN*m at {minute(peak.time)} is either an "
        f"overload or a sensor fault ({FAULT_NAMES[peak.doubt or '']}). "
        f"It is {'' if peak.counted else 'NOT '}counted as damage. Check the sensor and the event log."
    )
    return Condition(
        "suspect_overload", Level.WARNING, message, structural=False, occurrences=len(peaks), unconfirmed=True
    )


def _monitoring(
    facts: Facts, scales: Scales, holding: Mapping[str, Level], now: datetime
) -> Iterator[Condition]:
    def fault(rule: str, present: object, message: str, occurrences: int = 1) -> Condition:
        level = Level.WARNING if present else Level.OK
        return Condition(rule, level, message, structural=False, occurrences=occurrences)

    yield fault(
        "assessment_failed",
        facts.assessment_error,
        f"the foundation could not be assessed, so its capacity is unknown ({facts.assessment_error}). "
        "Have a structural engineer review the latest loads and the design file; do not assume it is sound.",
    )
    yield fault(
        "source_failed",
        facts.source_error,
        f"no loads can be taken in: {facts.source_error}. Check [turbines.source] and its folder or server.",
    )
    count = len(facts.unreadable)
    named = first_few([reason.rstrip(".") for reason in facts.unreadable], _FILES_NAMED)
    yield fault(
        "unreadable_file",
        count,
        f"the loads in {count} {'file' if count == 1 else 'files'} are not counted: {named}. "
        "Repair or remove each file; it is tried again when it changes.",
        count,
    )
    if structure := facts.structure:
        yield fault(
            "finding_left_out",
            structure.findings_left_out,
            f"a finding is dated after the last sample, so the assessment leaves it out: "
            f"{'; '.join(structure.findings_left_out)}. Date it back to when it began.",
            len(structure.findings_left_out),
        )
        share = structure.extrapolated_share
        yield Condition(
            "weak_estimate",
            scales["weak_estimate"].level(share, holding.get("weak_estimate", Level.OK)),
            f"for {share:.0%} of its life no measured window had as strong a wind in a like state, so the "
            "estimated damage may be too low. Measure loads in more kinds of weather, or give design loads.",
            structural=False,
        )
    if facts.coverage is not None:
        rest = "The rest is not counted as damage yet, so the true damage is higher than shown."
        if facts.structure and facts.structure.estimated_share:
            rest = "The rest is estimated, and any overload in it is unknown."
        yield Condition(
            "low_coverage",
            scales["low_coverage"].level(facts.coverage, holding.get("low_coverage", Level.OK)),
            f"the records cover {facts.coverage:.1%} of the time since commissioning. {rest} Add the missing "
            "records if you can.",
            structural=False,
        )
    yield Condition(
        "no_data",
        Level.OK if facts.data_until else Level.WATCH,
        "no loads have been taken in, so nothing is known of this foundation. Check [turbines.source].",
        structural=False,
    )
    if facts.data_until:
        yield staleness(facts.data_until, scales, now)
    else:  # All its loads may have been withdrawn.
        yield from (fault(rule, False, "") for rule in ("stale_data", "low_coverage"))
