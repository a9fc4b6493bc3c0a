"""Bringing a turbine's SHM indicators up to date. It reads the changed days, the first year and the last."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from alerts.facts import Measure, ShmFacts
from alerts.levels import NO_DATA, Level, worst
from alerts.rules import Scales
from alerts.shm_rules import measure_level
from assessment.foundation.compass import side
from assessment.shm.baseline import LEARNING_DAYS, RECENT, Baseline
from assessment.shm.strain_rate import YEAR_DAYS, rate_life
from basewatch import clock
from basewatch.cases.as_built import AsBuiltModel
from basewatch.config.farm import Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.shm import IndicatorStore, ReadingStore
from basewatch.shm import daily
from basewatch.shm.expected import expected, misplaced
from basewatch.shm.indicators import Indicator, IndicatorResult, cycles_hz, first_day, indicators_of
from ingest.shm_channels import ShmChannels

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

    entry: IndicatorResult
    day: int | None = None
    measures: list[Measure] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    implausible: list[str] = field(default_factory=list)
    undecided: tuple[str, ...] = ()


def evaluate_shm(
    db: Database,
    turbine: Turbine,
    model: AsBuiltModel,
    scales: Scales,
    held: Mapping[str, Level],
    x_is_north: bool,
) -> ShmFacts:
    """Store the indicators' results inside the caller's transaction, and return what the rules need."""
    channels, results = turbine.channels.checks, IndicatorStore(db, turbine.id)
    assert channels
    extreme_mnm = model.solved.baseline.characteristic_moment_mnm
    settings = _refresh_days(ReadingStore(db, turbine.id), results, channels, extreme_mnm)
    models, today = (
        expected(db, turbine.id, channels, model.design),
        LoadStore(db, turbine.id).last_ns() or 0,
    )
    found = [
        _life(indicator, results, channels, turbine.commissioned_ns // clock.DAY_NS, x_is_north)
        if indicator.kind == "strain_rate_life"
        else _against_baseline(indicator, results, channels, models[indicator.name], extreme_mnm, x_is_north)
        for indicator in indicators_of(channels)
    ]
    graded = (_graded(one, today // clock.DAY_NS, scales, held) for one in found)
    results.store_latest(settings, (result.model_dump(mode="json") for result in graded))
    faults = [*_sensor_faults(results, channels), *misplaced(model.design, channels)]
    return ShmFacts(
        [measure for one in found for measure in one.measures],
        faults + [fault for one in found for fault in one.faults],
        [fault for one in found for fault in one.implausible],
        [rule for one in found for rule in one.undecided],
    )


def _refresh_days(
    readings: ReadingStore, results: IndicatorStore, channels: ShmChannels, extreme_mnm: float
) -> str:
    settings = channels.model_dump(mode="json", exclude={"files", "baseline_from", "baseline_days"})
    key = fingerprint(settings, extreme_mnm)
    if every := key != results.latest()[0]:
        results.drop_days()
    for day_ns in readings.take_changed_days(every=every):
        day = day_ns // clock.DAY_NS
        results.store_day(
            day, daily.Day(day, partial(readings.of, day_ns=day_ns), channels, extreme_mnm).values()
        )
    return key


def _graded(found: _Found, today: int, scales: Scales, held: Mapping[str, Level]) -> IndicatorResult:
    """An old or unfounded value is never `ok`, but one that is past a limit keeps its level."""
    level = worst(measure_level(measure, scales, held) for measure in found.measures)
    if found.day is None:
        return found.entry
    known = found.entry.baseline is not None and today - found.day <= _STALE_DAYS
    doubts = found.implausible + found.faults
    graded = {
        "until": _date(found.day),
        "note": f"Suspect: {doubts[0]}." if doubts else found.entry.note,
        "level": level if level is not Level.OK or (known and not doubts) else NO_DATA,
    }
    return found.entry.model_copy(update=graded)


def _against_baseline(
    indicator: Indicator,
    results: IndicatorStore,
    channels: ShmChannels,
    model: float | None,
    extreme_mnm: float,
    x_is_north: bool,
) -> _Found:
    first = results.first(indicator.name, first_day(channels), LEARNING_DAYS)
    last = results.last(indicator.name, first_day(channels), RECENT)
    baseline = Baseline.of(first, channels.baseline_days, indicator.most_correction)
    value, before = baseline.present(last), baseline.value
    change = value / before - 1 if value and before else None
    found = _Found(indicator.result(value=value, baseline=before, model=model, change=change))
    if value is None:
        return found
    found.day = last[-1].day
    changed, compared, source = _RULES[indicator.kind]
    subject = _subject(indicator, x_is_north)
    for figure in filter(None, (value, before)):
        if not _is_plausible(indicator, figure, model, extreme_mnm):
            found.implausible.append(f"{subject} reads as {figure:.3g} {indicator.unit}: is the unit right?")
            found.undecided = changed, compared
            return found
    now = f"{subject} is {value:.4g} {indicator.unit} in the days up to {_date(found.day)}"
    if change is not None:
        why = f"{now}, {change:+.1%} on its baseline of {before:.4g}"
        found.measures.append(Measure(changed, change if indicator.gauge else -change, f"{why}."))
        if indicator.gauge and change < _LOST_RESPONSE:
            found.faults.append(f"{why}, so the gauge has come loose or a crack has relieved it")
    if model is not None:
        scale = max(abs(model), _TELLING_MICROSTRAIN / extreme_mnm) if indicator.gauge else model
        found.measures.append(Measure(compared, abs(value) / scale, f"{now}, against {source} {model:.4g}."))
    return found


def _is_plausible(indicator: Indicator, value: float, model: float | None, extreme_mnm: float) -> bool:
    if indicator.kind == "rotational_stiffness" and model:
        return _PLAUSIBLE_STIFFNESS[0] < value / model < _PLAUSIBLE_STIFFNESS[1]
    return indicator.gauge is None or abs(value) * extreme_mnm < _PLAUSIBLE_MICROSTRAIN


def _life(
    indicator: Indicator, results: IndicatorStore, channels: ShmChannels, commissioned: int, x_is_north: bool
) -> _Found:
    last = results.last(indicator.name, first_day(channels), YEAR_DAYS)
    if (life := rate_life(last, cycles_hz(channels))) is None:
        return _Found(indicator.result())
    first = results.first(indicator.name, first_day(channels), YEAR_DAYS)
    before = rate_life([day for day in first if day.day < first[0].day + YEAR_DAYS], cycles_hz(channels))
    age = (last[-1].day - commissioned) / 365.25
    note = " ".join(life.notes) or None
    why = (
        f"the concrete at {_place(indicator, x_is_north)} shortens by {1e6 * life.shortening_per_year:.0f} "
        "microstrain a year. If that is fatigue, and not creep, shrinkage or drift, its whole life is "
        f"{life.years:.3g} years, of which {age:.3g} have passed. {note or ''}"
    )
    change = life.years / before.years - 1 if before else None
    entry = indicator.result(value=life.years, baseline=before and before.years, change=change, note=note)
    return _Found(entry, last[-1].day, [Measure("strain_rate_life", age / life.years, why.strip())])


def _sensor_faults(results: IndicatorStore, channels: ShmChannels) -> Iterator[str]:
    names = {
        series: sensor.name for sensor in channels.sensors for series in daily.health_series(sensor.name)
    }
    for series, name in (names | {daily.PEAK_SERIES: ""}).items():
        last = results.last(series, 0, _FAULTY_DAYS)
        if len(last) == _FAULTY_DAYS and all(day.value != daily.VALID for day in last):
            yield _FAULTS[int(last[-1].value)].format(name=name)


def _subject(indicator: Indicator, x_is_north: bool) -> str:
    if indicator.gauge:
        when = "downwind" if indicator.side > 0 else "upwind"
        return f"the strain at {_place(indicator, x_is_north)}, when {when},"
    stiffness = indicator.kind == "rotational_stiffness"
    return "the foundation's rotational stiffness" if stiffness else "the tower's first frequency"


def _place(indicator: Indicator, x_is_north: bool) -> str:
    gauge = indicator.gauge
    assert gauge
    return (
        f"{gauge.column} ({gauge.direction}, towards {side(gauge.bearing_deg % 360, x_is_north, ' deg')}, "
        f"{gauge.radius_mm / 1000:.1f} m from the axis and {gauge.height_mm / 1000:.1f} m "
        "above the underside)"
    )


def _date(day: int) -> date:
    return clock.from_ns(day * clock.DAY_NS).date()
