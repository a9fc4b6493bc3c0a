"""The parts of a turbine's page that list what happened: to its data, its SHM indicators and its alerts."""

from collections.abc import Iterator, Sequence

from alerts.data_rules import FAULT_NAMES
from basewatch import clock
from basewatch.report.charts import loads
from basewatch.report.detail import Detail
from basewatch.report.document import Block, Bullets, Cell, Column, Table, Text, figures, plain_table
from basewatch.report.levels import LOOKS
from basewatch.results import wording
from basewatch.results.alerts import AlertResult
from basewatch.results.notes import notes_on
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import UNKNOWN, minute, sentence, significant
from basewatch.shm.indicators import IndicatorResult

_FILES, _CLOSED_ALERTS, _STEPS = 10, 15, 4


def data_quality(result: TurbineResult, detail: Detail) -> Iterator[Block]:
    data = result.data
    if result.monitored:
        yield Text(
            f"Valid loads cover {wording.percent(result.measured_share)} of its life up to the last "
            f"record. Time steps taken in: {data.samples:,}. Missing: {data.missing:,}."
        )
    if detail.coverage and result.monitored:
        yield figures(loads.period_coverage(detail.coverage))
    if data.flags:
        headings = "Fault in the whole record", "Channel", "Samples", "Removed or absent", "Last seen (UTC)"
        rows = [
            (
                sentence(FAULT_NAMES[flag.kind]),
                flag.channel,
                f"{flag.samples:,}",
                f"{flag.removed:,}",
                minute(flag.last_ns),
            )
            for flag in data.flags
        ]
        yield plain_table([Column(heading) for heading in headings], rows)
    elif data.samples:
        yield Text("No sample has a quality flag.")
    if rejected := [file.reason for file in data.rejected_files]:
        more = [f"And {len(rejected) - _FILES:,} more, which `basewatch status --json` lists."]
        yield Bullets("Files that are NOT counted", rejected[:_FILES] + more * (len(rejected) > _FILES))
    if notes := notes_on(result):
        yield Bullets("Notes", [sentence(note) for note in notes])


def indicators(result: TurbineResult, detail: Detail) -> Iterator[Block]:
    if not (found := result.indicators):
        return
    headings = "Indicator", "Level", "Latest", "Baseline", "Model", "Change"
    columns = [Column(heading, 1.0 if number else 2.4) for number, heading in enumerate(headings)]
    yield Text("Sensors on the structure check the model. They can raise an alert, but change no capacity.")
    yield Table(columns, [_indicator(indicator) for indicator in found])
    yield figures(*(loads.trend(indicator, detail.trends.get(indicator.name, [])) for indicator in found))


def _indicator(indicator: IndicatorResult) -> list[Cell]:
    digits, unit = 2 if indicator.kind == "strain_rate_life" else 3, indicator.unit.replace("*", "·")
    values = indicator.value, indicator.baseline, indicator.model
    until = f"up to {indicator.until}" if indicator.until else ""
    return [
        Cell(indicator.name, indicator.note or ""),
        Cell(LOOKS[indicator.level].word, until, level=indicator.level),
        *(Cell(UNKNOWN) if value is None else Cell(significant(value, digits), unit) for value in values),
        Cell(UNKNOWN if indicator.change is None else f"{indicator.change:+.1%}"),
    ]


def works(result: TurbineResult) -> Iterator[Block]:
    rows = [
        (
            str(event.date),
            sentence(event.kind.replace("_", " ")),
            event.description,
            "Yes" if event.in_effect else "No",
        )
        for event in sorted(result.events, key=lambda event: event.date)
    ]
    if rows:
        yield plain_table(
            [Column("Date"), Column("Kind"), Column("Description", 4), Column("In the assessment")], rows
        )


def alert_history(alerts: Sequence[AlertResult]) -> Iterator[Block]:
    if not alerts:
        yield Text("No alert has been raised.")
        return
    closed = [one for one in alerts if not one.alert.state.is_open]
    closed.sort(key=lambda one: one.alert.raised_at, reverse=True)
    shown = [one for one in alerts if one.alert.state.is_open] + closed[:_CLOSED_ALERTS]
    columns = [
        Column("Level", 1.1),
        Column("Raised (UTC)", 1.5),
        Column("Alert", 1.6),
        Column("What it says", 5),
    ]
    yield Table(columns, [_alert(alert) for alert in shown])
    if len(closed) > _CLOSED_ALERTS:
        yield Text(f"fleet.xlsx has {len(closed) - _CLOSED_ALERTS:,} older alerts too.", quiet=True)


def _alert(result: AlertResult) -> list[Cell]:
    alert, word = result.alert, LOOKS[result.alert.level].word
    steps = [step for step in result.events[1:] if step.event != "reminded"][-_STEPS:]
    trail = " ".join(f"{clock.minute(step.at)}: {step.event}. {step.detail}".strip() for step in steps)
    return [
        Cell(word, level=alert.level) if alert.state.is_open else Cell("Closed", f"was {word.lower()}"),
        Cell(clock.minute(alert.raised_at), sentence(alert.state)),
        Cell(alert.rule, alert.id),
        Cell(wording.typeset(alert.message), trail),
    ]
