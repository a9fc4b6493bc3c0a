"""Plain words for a turbine's standing: why, what to do, how soon, and how sure."""

from dataclasses import dataclass
from datetime import datetime

from alerts.levels import Level, worst
from alerts.rules import staleness
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.report.summary import TurbineSummary
from basewatch.report.wording import percent
from basewatch.results.status import NO_DATA

_WELL_COVERED = 0.9

_STRUCTURAL = {
    "model_failed": "The model of the foundation failed under the recorded loads",
    "capacity_margin": "Capacity is near or below the design demand",
    "capacity_ratio": "The foundation has lost strength",
    "rebar_life": "The bars' fatigue life is running out",
    "concrete_life": "The concrete's fatigue life is running out",
    "overturning": "A load was near or past the overturning moment",
    "peak_load": "A load passed the design's extreme",
    "miner_concrete": "The concrete is near or past the code's fatigue limit",
    "miner_rebar": "The bars are near or past the code's fatigue limit",
    "miner_anchor": "The anchors are near or past the code's fatigue limit",
    "shear_utilisation": "The slab is near or past its shear strength",
    "miner_shear": "The slab is near or past its fatigue limit in shear",
    "plate_failure_probability": "The concrete at the anchor plate may fail by fatigue",
    "remaining_life": "Its remaining life may be short",
    "damage_rise": "Damage is rising fast",
    "stiffness_loss": "The tiltmeter shows a loss of stiffness",
    "stiffness_ratio": "The foundation is much softer than designed",
    "frequency_drop": "The tower's frequency has dropped",
    "frequency_ratio": "The tower's frequency is below its design's",
    "strain_rise": "A gauge in the foundation strains more than it did",
    "strain_ratio": "A gauge in the foundation strains more than the model",
    "strain_rate_life": "The concrete is shortening as if its life were running out",
}
_STEPS = {
    Level.WATCH: "Follow the trend, and look at the weakest place at the next inspection.",
    Level.WARNING: "Have a structural engineer inspect the foundation, and consider curtailing the turbine.",
    Level.CRITICAL: "Stop the turbine, keep people clear, and call a structural engineer.",
}
_MONITORING = {
    "assessment_failed": (
        "The assessment failed, so the capacity is unknown",
        "Have a structural engineer review the latest loads. Do not assume it is sound.",
    ),
    "suspect_overload": ("A reading is either an overload or a sensor fault", "Check the event log."),
    "finding_left_out": (
        "An inspection's finding is not in the assessment",
        "Have a structural engineer review it.",
    ),
    "source_failed": ("No loads can be taken in", "Restore the source of the load records."),
    "unreadable_file": ("Some records cannot be read", "Repair or remove the unreadable files."),
    "no_data": ("Nothing is known of this foundation", "Get its load records in. Do not assume it is sound."),
    "stale_data": ("The records have stopped", "Check the logger and the transfer of its records."),
    "sensor_fault": ("A sensor is faulty", "Have a technician check the sensors."),
    "check_fault": ("A sensor on the structure is faulty", "Have a technician check the sensors."),
    "offset_jump": ("A sensor's zero has jumped", "Have a technician check the sensor's zero."),
    "weak_estimate": ("Its estimated loads may be too low", "Measure loads in more kinds of weather."),
    "low_coverage": ("Much of its life was not monitored", "Add the missing records if you can."),
}
_NOT_ASSESSED = ("There is no current assessment", "Run the assessment. Do not assume it is sound.")
_WHEN = {
    "critical": "Now",
    "warning": "This week",
    NO_DATA: "This week",
    "watch": "Next visit",
    "ok": "Routine",
}


@dataclass(frozen=True)
class Advice:
    """`reasons` are the most serious first. `doubt` explains the `confidence`."""

    reasons: list[str]
    step: str
    when: str
    confidence: str
    doubt: str


def advise(farm: Farm, summary: TurbineSummary) -> Advice:
    status = summary.status
    levels = {rule: Level(level) for rule, level in status["open_alerts"].items()}
    if status["data_until"]:
        until = datetime.fromisoformat(status["data_until"])
        # As in the status, since the runs that would raise this alert may be what has stopped.
        if (stale := staleness(until, farm.scales(summary.turbine), clock.now()).level) is not Level.OK:
            levels["stale_data"] = stale
    known = [*_STRUCTURAL, *_MONITORING]
    rules = sorted(
        levels,
        key=lambda rule: (-levels[rule].rank, known.index(rule) if rule in known else len(_STRUCTURAL) - 0.5),
    )
    # A rule without words of its own counts as structural, which errs towards calling an engineer.
    structural = worst(levels[rule] for rule in rules if rule not in _MONITORING)
    found = [
        _MONITORING.get(rule) or (_STRUCTURAL.get(rule, f"The {rule} alert is open"), _STEPS[structural])
        for rule in rules
    ]
    if not summary.assessed:
        cause = _MONITORING["no_data"] if summary.level == NO_DATA else _NOT_ASSESSED
        cause = _MONITORING["assessment_failed"] if "assessment_failed" in levels else cause
        found.insert(int(structural.rank >= Level.WARNING.rank), cause)
    if not found and summary.level != Level.OK:
        found = [("See the notes on its page", _STEPS[Level(summary.level)])]
    confidence, doubt = _confidence(summary, rules)
    calm = "Keep monitoring." if confidence == "Fair" else "Keep up inspections, as the records have gaps."
    loads = "recorded" if summary.monitored else "estimated"
    if found and _unconfirmed(summary):
        found.insert(1, ("UNCONFIRMED: a peak behind this may be a sensor fault", ""))
    found = found or [(f"The {loads} loads pass no limit", calm)]
    reasons = list(dict.fromkeys(f"{reason}." for reason, _ in found))
    return Advice(reasons, found[0][1], _WHEN[summary.level], confidence, doubt)


def _unconfirmed(summary: TurbineSummary) -> bool:
    return any(alert["open"] and alert["unconfirmed"] for alert in summary.alerts)


def _confidence(summary: TurbineSummary, rules: list[str]) -> tuple[str, str]:
    """Never high: no test of a foundation backs the model."""
    status = summary.status
    if not summary.assessed:
        return "None", "no assessment"
    if not summary.monitored:
        return "Low", "all loads are estimated"
    if _unconfirmed(summary):
        return "Low", "a peak is unconfirmed"
    if status["coverage"] < _WELL_COVERED:
        if summary.estimated_share:
            return "Low", f"{percent(summary.estimated_share)} of its life is estimated"
        return "Low", f"{percent(1 - status['coverage'])} of its life is not counted"
    if fault := next((_MONITORING[rule][0] for rule in rules if rule in _MONITORING), None):
        return "Low", fault.lower()
    return "Fair", "a model, on nearly complete records"
