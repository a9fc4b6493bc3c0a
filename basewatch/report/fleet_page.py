"""The first page: which foundations need attention, how soon, and how sure that is."""

from collections.abc import Sequence

from alerts.levels import Level
from basewatch import clock
from basewatch.report.basis import Edition
from basewatch.report.charts.fleet import capacity_against_demand, farm_map
from basewatch.report.document import (
    FLEET_PAGE,
    Cell,
    Column,
    Facts,
    Page,
    Section,
    Table,
    Text,
    Verdict,
    figures,
)
from basewatch.report.drawing import shortened
from basewatch.report.levels import LOOKS
from basewatch.report.summary import Change, TurbineSummary
from basewatch.results import wording
from basewatch.results.advice import headline
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import MNM, UNKNOWN, moment, percent, significant

_NAMED, _CAUSES = 6, 5
_LONG_TABLE = 20
"""A longer table would bury the map, so it comes second."""
_COLUMNS = (
    Column("Turbine", 0.9),
    Column("Level", 1.0),
    Column("Capacity over demand", 1.15),
    Column("Remaining life", 1.15),
    Column("Change in the period", 1.15),
    Column("Data coverage", 1.1),
    Column("Next step", 2.3),
)
_READING = {
    "Level": "The worst open alert. Critical asks for action now, Warning and No data this week, and Watch "
    "at the next visit.",
    "Capacity over demand": "The tower moment at which the foundation would break or overturn, whichever is "
    "less, over the factored extreme moment of its design. It should stay above 1.",
    "Remaining life": "From the last record until capacity falls to the required level or a damage measure "
    "reaches its limit, from the 5th to the 95th percentile. Read it as an order of magnitude. Under it is "
    "the measure that has used most of its life: fatigue damage ends at 100%, and a Miner sum at 1.",
    "Change in the period": "In capacity and in the measure that rose most, from the last assessment before "
    "the period to the last one in it. The other columns show the latest state, whatever the period.",
    "Data coverage": "The share of its life that has valid load records. Confidence is Fair at best, since "
    "no test of a foundation backs the model. It is Low with under 90% coverage, or doubtful data.",
}


def fleet_page(edition: Edition, fleet: Sequence[TurbineSummary]) -> Page:
    return edition.page(FLEET_PAGE, edition.farm_name, fleet, [_verdict(fleet)], _sections(fleet))


def _verdict(fleet: Sequence[TurbineSummary]) -> Verdict:
    attention = [summary for summary in fleet if summary.result.level != Level.OK]
    with_reasons = len({(s.result.level, s.advice.reasons[0]) for s in attention}) <= _CAUSES
    groups: dict[tuple[str, str], list[TurbineSummary]] = {}
    for summary in attention:
        why = summary.advice.reasons[0] if with_reasons else ""
        groups.setdefault((summary.result.level, why), []).append(summary)
    lines = [
        f"{group[0].advice.when}: {_names(group)} ({LOOKS[level].word.lower()}). {why}".strip()
        for (level, why), group in groups.items()
    ]
    if any(summary.result.assessment for summary in fleet):
        lines.append("The figures are a model's best estimates, not the findings of an inspection.")
    if doubtful := [summary for summary in fleet if summary.advice.confidence == "Low"]:
        lines[-1] += f" Confidence is low for {_names(doubtful)}."
    return Verdict(fleet[0].result.level, headline([summary.result for summary in fleet]), lines)


def _names(group: Sequence[TurbineSummary]) -> str:
    more = f" and {len(group) - _NAMED} more" if len(group) > _NAMED else ""
    return ", ".join(shortened(summary.result.id, 60) for summary in group[:_NAMED]) + more


def _sections(fleet: Sequence[TurbineSummary]) -> list[Section]:
    rows = [_row(rank, summary) for rank, summary in enumerate(fleet)]
    plan = farm_map(fleet)
    pictures = figures(capacity_against_demand(fleet, alone=plan is None or plan.narrow is not None), plan)
    no_map = [Text("There is no map, as the farm file gives no positions.", quiet=True)] * (plan is None)
    table = Section("Turbines, most urgent first", [Table(_COLUMNS, rows, sortable=True)])
    glance = Section("The farm at a glance", [pictures, *no_map])
    first = [table, glance] if len(fleet) <= _LONG_TABLE else [glance, table]
    return [*first, Section("How to read the table", [Facts(_READING)])]


def _row(rank: int, summary: TurbineSummary) -> list[Cell]:
    result, advice = summary.result, summary.advice
    estimated = f"; {percent(result.estimated_share)} estimated" if result.estimated_share else ""
    confidence = f"Confidence: {advice.confidence.lower()}{estimated}"
    return [
        Cell(result.id, "" if result.monitored else "Estimated", link=summary.page),
        Cell(LOOKS[result.level].word, advice.when, level=result.level, order=rank),
        margin_cell(result),
        life_cell(result),
        change_cell(result, summary.change),
        Cell(percent(result.measured_share), confidence, order=result.measured_share),
        Cell(advice.step, advice.reasons[0], order=rank),
    ]


def _labelled(result: TurbineResult, note: str) -> str:
    return note if result.monitored else f"{note}, estimated" if note else "Estimated"


def margin_cell(result: TurbineResult) -> Cell:
    if not (now := result.assessment):
        return Cell(UNKNOWN, "Not assessed", order=-1)
    against = f"{significant(now.resistance_mnm, 3)} against {moment(now.design_moment_mnm)}"
    note = _labelled(result, f"Overturns at {against}" if now.overturns_first else against)
    return Cell(wording.margin(now.margin), note, order=now.margin)


def life_cell(result: TurbineResult) -> Cell:
    if not (now := result.assessment):
        return Cell(UNKNOWN, order=-3)
    if now.failed:
        return Cell("None left", _labelled(result, "The model has failed"), order=-2)
    forecast, note = now.forecast, wording.governing_measure(now)
    # An older ledger's forecast may not have allowed for every end.
    reached = now.ends_reached(forecast.required_capacity_mnm if forecast else now.design_moment_mnm)
    end = reached[0] if reached else forecast and forecast.ended_by
    if end and end != now.governing_measure[0]:
        note += f". Ended by {wording.END_NAMES[end][0].lower()}{wording.END_NAMES[end][1:]}"
    if reached:
        return Cell("None left", _labelled(result, note), order=0)
    if not forecast:
        return Cell("No forecast", _labelled(result, note), order=-now.life_used)
    years = forecast.life_years
    return Cell(wording.life_range(years, forecast.horizon_years), _labelled(result, note), order=years.p05)


def change_cell(result: TurbineResult, change: Change | None) -> Cell:
    if change is None or result.assessment is None:
        return Cell(UNKNOWN, "No assessment in the period", order=-1e9)
    lost = round(change.capacity_mnm, 0 if abs(change.capacity_mnm) >= 1 else 1)
    text = f"{lost:+g} {MNM}".replace("-", "\N{MINUS SIGN}") if lost else "Same capacity"
    since = f"{clock.from_ns(change.since_ns):%Y-%m-%d}" if change.since_ns else "it was built"
    key, rise = max(change.damage.items(), key=lambda item: item[1])
    added = f"{wording.MEASURE_NAMES[key]}: up {wording.damage(key, max(rise, 0))} "
    note = _labelled(result, wording.sentence(f"{'' if result.assessment.failed else added}since {since}"))
    return Cell(text, note, order=lost - rise / 100)
