"""The first page: which foundations need attention, how soon, and how sure that is."""

from collections.abc import Mapping, Sequence

from basewatch import clock
from basewatch.report import wording
from basewatch.report.basis import Edition
from basewatch.report.charts.drawing import shortened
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
from basewatch.report.levels import LOOKS
from basewatch.report.summary import TurbineSummary
from basewatch.report.wording import MNM, UNKNOWN, moment, percent, significant
from basewatch.results.advice import Advice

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
    "Capacity over demand": "The tower moment that the foundation can still carry, over the factored extreme "
    "moment of its design. It should stay above 1.",
    "Remaining life": "From the last record until capacity falls to the required level or a code's fatigue "
    "limit is reached, from the 5th to the 95th percentile. Read it as an order of magnitude.",
    "Change in the period": "In capacity and in fatigue life used, from the last assessment before the "
    "period to the last one in it. The other columns show the latest state, whatever the period.",
    "Data coverage": "The share of its life that sound sensors monitored. Confidence is Fair at best, since "
    "no test of a foundation backs the model. It is Low with under 90% coverage, or doubtful data.",
}


def fleet_page(edition: Edition, fleet: Sequence[TurbineSummary], advice: Mapping[str, Advice]) -> Page:
    return edition.page(
        FLEET_PAGE, edition.farm_name, fleet, [_verdict(fleet, advice)], _sections(fleet, advice)
    )


def _verdict(fleet: Sequence[TurbineSummary], advice: Mapping[str, Advice]) -> Verdict:
    total, attention = len(fleet), sum(summary.level != "ok" for summary in fleet)
    heading = "No foundation has an open alert"
    if attention:
        heading = (
            f"{attention} of {wording.counted(total, 'foundation')} need{'s' * (attention == 1)} attention"
        )
    lines = []
    causes = {s.id: (s.level, advice[s.id].reasons[0]) for s in fleet if s.level != "ok"}
    if len(set(causes.values())) > _CAUSES:
        causes = {name: (level, "") for name, (level, _) in causes.items()}
    for level, why in dict.fromkeys(causes.values()):
        group = [summary for summary in fleet if causes.get(summary.id) == (level, why)]
        when = advice[group[0].id].when
        lines.append(f"{when}: {_names(group)} ({LOOKS[level].word.lower()}). {why}".strip())
    if any(summary.assessed for summary in fleet):
        lines.append("The figures are a model's best estimates, not the findings of an inspection.")
    if doubtful := [summary for summary in fleet if advice[summary.id].confidence == "Low"]:
        lines[-1] += f" Confidence is low for {_names(doubtful)}."
    return Verdict(fleet[0].level, heading, lines)


def _names(group: Sequence[TurbineSummary]) -> str:
    more = f" and {len(group) - _NAMED} more" if len(group) > _NAMED else ""
    return ", ".join(shortened(summary.id, 60) for summary in group[:_NAMED]) + more


def _sections(fleet: Sequence[TurbineSummary], advice: Mapping[str, Advice]) -> list[Section]:
    rows = [_row(rank, summary, advice[summary.id]) for rank, summary in enumerate(fleet)]
    plan = farm_map(fleet)
    pictures = figures(capacity_against_demand(fleet, alone=plan is None or plan.narrow is not None), plan)
    no_map = [Text("There is no map, as the farm file gives no positions.", quiet=True)] * (plan is None)
    table = Section("Turbines, most urgent first", [Table(_COLUMNS, rows, sortable=True)])
    glance = Section("The farm at a glance", [pictures, *no_map])
    first = [table, glance] if len(fleet) <= _LONG_TABLE else [glance, table]
    return [*first, Section("How to read the table", [Facts(_READING)])]


def _row(rank: int, summary: TurbineSummary, advice: Advice) -> list[Cell]:
    return [
        Cell(summary.id, "" if summary.monitored else "Estimated", link=summary.page),
        Cell(LOOKS[summary.level].word, advice.when, level=summary.level, order=rank),
        margin_cell(summary),
        life_cell(summary),
        change_cell(summary),
        Cell(
            percent(summary.status["coverage"]),
            f"Confidence: {advice.confidence.lower()}"
            + (f"; {percent(summary.estimated_share)} estimated" if summary.estimated_share else ""),
            order=summary.status["coverage"],
        ),
        Cell(advice.step, advice.reasons[0], order=rank),
    ]


def _labelled(summary: TurbineSummary, note: str) -> str:
    return note if summary.monitored else f"{note}, estimated" if note else "Estimated"


def margin_cell(summary: TurbineSummary) -> Cell:
    if summary.margin is None:
        return Cell(UNKNOWN, "Not assessed", order=-1)
    capacity, demand = summary.status["capacity_mnm"], summary.status["design_moment_mnm"]
    note = _labelled(summary, f"{significant(capacity, 3)} against {moment(demand)}")
    return Cell(wording.margin(summary.margin), note, order=summary.margin)


def life_cell(summary: TurbineSummary) -> Cell:
    if not summary.assessed:
        return Cell(UNKNOWN, order=-3)
    if summary.status["failed"]:
        return Cell("None left", _labelled(summary, "The model has failed"), order=-2)
    lives = summary.status["remaining_life_years"]
    used = max(summary.status["damage"][key] for key in wording.LIVES)
    note = _labelled(summary, f"{percent(used)} of fatigue life used")
    return Cell(
        wording.life_range(lives, summary.horizon),
        note,
        order=-used if lives["p05"] is None else lives["p05"],
    )


def change_cell(summary: TurbineSummary) -> Cell:
    change = summary.change
    if change is None:
        return Cell(UNKNOWN, "No assessment in the period", order=-1e9)
    lost = round(change.capacity_mnm, 0 if abs(change.capacity_mnm) >= 1 else 1)
    text = f"{lost:+g} {MNM}".replace("-", "\N{MINUS SIGN}") if lost else "Steady"
    since = f"{clock.from_ns(change.since_ns):%Y-%m-%d}" if change.since_ns else "it was built"
    used = "" if summary.status["failed"] else f"{percent(max(change.life_used, 0))} of life used "
    note = _labelled(summary, wording.sentence(f"{used}since {since}"))
    return Cell(text, note, order=lost - change.life_used / 100)
