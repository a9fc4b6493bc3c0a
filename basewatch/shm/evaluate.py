"""Bringing a turbine's monitors up to date. It reads the changed days, the first year and the last."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from alerts.facts import Checks, Measure
from alerts.levels import Level, worst
from alerts.rules import Scales
from alerts.shm_rules import measure_level
from assessment.shm.baseline import LEARNING_DAYS, RECENT, Baseline
from assessment.shm.strain_rate import YEAR_DAYS, rate_life
from basewatch import clock
from basewatch.cases.as_built import Model
from basewatch.config.farm import Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadRecord
from basewatch.ledger.shm import CheckResults, Readings
from basewatch.shm import daily
from basewatch.shm.expected import expected, misplaced
from basewatch.shm.indicators import NO_DATA, Monitor, cycles_hz, first_day, monitors_of
from ingest.shm_channels import CheckChannels

_STALE_DAYS = 14
_FAULTY_DAYS = 3
_PLAUSIBLE_STIFFNESS = (0.1, 15.0)
"""Over the design's. The closest two units of tilt, degrees and milliradians, differ 17 times."""
_TELLING_MICROSTRAIN, _PLAUSIBLE_MICROSTRAIN = 20.0, 20_000.0
"""At the characteristic moment. A ratio to less than the first means nothing, and no gauge survives more."""
_LOST_RESPONSE = -0.5
_RULES = {
    "rotational_stiffness": ("stiffness_loss", "stiffness_ratio", "the design's"),
    "tower_frequency": ("frequency_drop", "frequency_ratio", "the design's"),
    "gauge_strain": ("strain_rise", "strain_ratio", "the FE model's"),
}
"""Of each kind: the rule against its baseline, that against its model, and whose that model is."""
_FAULTS = {
    daily.ABSENT: "{name} has no valid readings",
    daily.STUCK: "{name} is stuck",
    daily.UNRELATED: "{name} does not follow the moment",
    daily.NO_PEAK: "the moments show no clear peak near tower_frequency_hz, or are sampled too slowly",
}


@dataclass
class _Found:
    """`entry` is for the status, as yet without its level. `day` is that of the last value."""

    entry: dict[str, Any]
    day: int | None = None
    measures: list[Measure] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    implausible: list[str] = field(default_factory=list)
    undecided: tuple[str, ...] = ()


def review(db: Database, turbine: Turbine, model: Model, scales: Scales, held: Mapping[str, Level]) -> Checks:
    """Store the monitors' results inside the caller's transaction, and return what the rules need."""
    checks, results = turbine.channels.checks, CheckResults(db, turbine.id)
    assert checks
    extreme_mnm = model.design.loads.extreme_moment_mnm
    basis = _refresh_days(Readings(db, turbine.id), results, checks, extreme_mnm)
    models, today = expected(db, turbine.id, checks, model.design), LoadRecord(db, turbine.id).last_ns() or 0
    found = [
        _life(monitor, results, checks, turbine.commissioned_ns // clock.DAY_NS)
        if monitor.kind == "strain_rate_life"
        else _against_baseline(monitor, results, checks, models[monitor.name], extreme_mnm)
        for monitor in monitors_of(checks)
    ]
    results.store_latest(basis, (_graded(one, today // clock.DAY_NS, scales, held) for one in found))
    faults = [*_sensor_faults(results, checks), *misplaced(model.design, checks)]
    return Checks(
        [measure for one in found for measure in one.measures],
        faults + [fault for one in found for fault in one.faults],
        [fault for one in found for fault in one.implausible],
        [rule for one in found for rule in one.undecided],
    )


def _refresh_days(
    readings: Readings, results: CheckResults, checks: CheckChannels, extreme_mnm: float
) -> str:
    settings = checks.model_dump(mode="json", exclude={"files", "baseline_from", "baseline_days"})
    basis = fingerprint(settings, extreme_mnm)
    if every := basis != results.latest()[0]:
        results.drop_days()
    for day_ns in readings.take_changed_days(every=every):
        day = day_ns // clock.DAY_NS
        results.store_day(
            day, daily.Day(day, partial(readings.of, day_ns=day_ns), checks, extreme_mnm).values()
        )
    return basis


def _graded(found: _Found, today: int, scales: Scales, held: Mapping[str, Level]) -> dict[str, Any]:
    """An old or unfounded value is never `ok`, but one that is past a limit keeps its level."""
    level = worst(measure_level(measure, scales, held) for measure in found.measures)
    if found.day is None:
        return found.entry
    known = found.entry["baseline"] is not None and today - found.day <= _STALE_DAYS
    doubts = found.implausible + found.faults
    entry = found.entry | {"until": _date(found.day)} | ({"note": f"Suspect: {doubts[0]}."} if doubts else {})
    return entry | {"level": level.value if level is not Level.OK or (known and not doubts) else NO_DATA}


def _against_baseline(
    monitor: Monitor, results: CheckResults, checks: CheckChannels, model: float | None, extreme_mnm: float
) -> _Found:
    first = results.first(monitor.name, first_day(checks), LEARNING_DAYS)
    last = results.last(monitor.name, first_day(checks), RECENT)
    baseline = Baseline.of(first, checks.baseline_days, monitor.most_correction)
    value, before = baseline.present(last), baseline.value
    change = value / before - 1 if value and before else None
    found = _Found(monitor.unknown | {"value": value, "baseline": before, "model": model, "change": change})
    if value is None:
        return found
    found.day = last[-1].day
    changed, compared, source = _RULES[monitor.kind]
    for figure in filter(None, (value, before)):
        if not _is_plausible(monitor, figure, model, extreme_mnm):
            found.implausible.append(
                f"{_subject(monitor)} reads as {figure:.3g} {monitor.unit}: is the unit right?"
            )
            found.undecided = changed, compared
            return found
    now = f"{_subject(monitor)} is {value:.4g} {monitor.unit} in the days up to {_date(found.day)}"
    if change is not None:
        why = f"{now}, {change:+.1%} on its baseline of {before:.4g}"
        found.measures.append(Measure(changed, change if monitor.gauge else -change, f"{why}."))
        if monitor.gauge and change < _LOST_RESPONSE:
            found.faults.append(f"{why}, so the gauge has come loose or a crack has relieved it")
    if model is not None:
        scale = max(abs(model), _TELLING_MICROSTRAIN / extreme_mnm) if monitor.gauge else model
        found.measures.append(Measure(compared, abs(value) / scale, f"{now}, against {source} {model:.4g}."))
    return found


def _is_plausible(monitor: Monitor, value: float, model: float | None, extreme_mnm: float) -> bool:
    if monitor.kind == "rotational_stiffness" and model:
        return _PLAUSIBLE_STIFFNESS[0] < value / model < _PLAUSIBLE_STIFFNESS[1]
    return monitor.gauge is None or abs(value) * extreme_mnm < _PLAUSIBLE_MICROSTRAIN


def _life(monitor: Monitor, results: CheckResults, checks: CheckChannels, commissioned: int) -> _Found:
    last = results.last(monitor.name, first_day(checks), YEAR_DAYS)
    if (life := rate_life(last, cycles_hz(checks))) is None:
        return _Found(monitor.unknown)
    first = results.first(monitor.name, first_day(checks), YEAR_DAYS)
    before = rate_life([day for day in first if day.day < first[0].day + YEAR_DAYS], cycles_hz(checks))
    age = (last[-1].day - commissioned) / 365.25
    note = " ".join(life.notes).replace("a block's life", "this life") or None
    why = (
        f"the concrete at {_place(monitor)} shortens by {1e6 * life.shortening_per_year:.0f} microstrain a "
        f"year. If that is fatigue, and not creep, shrinkage or drift, its whole life is {life.years:.3g} "
        f"years, of which {age:.3g} have passed. {note or ''}"
    )
    entry = monitor.unknown | {"value": life.years, "note": note}
    if before:
        entry |= {"baseline": before.years, "change": life.years / before.years - 1}
    return _Found(entry, last[-1].day, [Measure("strain_rate_life", age / life.years, why.strip())])


def _sensor_faults(results: CheckResults, checks: CheckChannels) -> Iterator[str]:
    names = {series: sensor.name for sensor in checks.sensors for series in daily.health_series(sensor.name)}
    for series, name in (names | {daily.PEAK_SERIES: ""}).items():
        last = results.last(series, 0, _FAULTY_DAYS)
        if len(last) == _FAULTY_DAYS and all(day.value != daily.SOUND for day in last):
            yield _FAULTS[int(last[-1].value)].format(name=name)


def _subject(monitor: Monitor) -> str:
    if monitor.gauge:
        return f"the strain at {_place(monitor)}, when {'downwind' if monitor.side > 0 else 'upwind'},"
    stiffness = monitor.kind == "rotational_stiffness"
    return "the foundation's rotational stiffness" if stiffness else "the tower's first frequency"


def _place(monitor: Monitor) -> str:
    gauge = monitor.gauge
    assert gauge
    return (
        f"{gauge.column} ({gauge.direction}, bearing {gauge.bearing_deg:g} deg, "
        f"{gauge.radius_mm / 1000:.1f} m from the axis and {gauge.height_mm / 1000:.1f} m "
        "above the underside)"
    )


def _date(day: int) -> str:
    return f"{clock.from_ns(day * clock.DAY_NS):%Y-%m-%d}"
