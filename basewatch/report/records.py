"""The parts of a turbine's page that list what happened: to its data, its monitors and its alerts."""

from collections.abc import Iterator
from typing import Any

from alerts.data_rules import FAULT_NAMES
from basewatch.report import wording
from basewatch.report.charts import loads
from basewatch.report.detail import Detail
from basewatch.report.document import Block, Bullets, Cell, Column, Table, Text, figures, plain_table
from basewatch.report.levels import LOOKS
from basewatch.report.summary import TurbineSummary
from basewatch.report.wording import UNKNOWN, minute, sentence, significant

_FILES, _CLOSED_ALERTS, _STEPS = 10, 15, 4


def data_quality(summary: TurbineSummary, detail: Detail) -> Iterator[Block]:
    status = summary.status
    if summary.monitored:
        yield Text(
            f"Sound sensors monitored {wording.percent(status['coverage'])} of its life up to the last "
            f"record. Time steps taken in: {status['samples']:,}. Missing: {status['missing']:,}."
        )
    if detail.coverage and summary.monitored:
        yield figures(loads.period_coverage(detail.coverage))
    if status["quality"]:
        headings = "Fault in the whole record", "Channel", "Samples", "Removed or absent", "Last seen (UTC)"
        rows = [
            (
                sentence(FAULT_NAMES[found["kind"]]),
                found["channel"],
                f"{found['samples']:,}",
                f"{found['removed']:,}",
                minute(found["last"]),
            )
            for found in status["quality"]
        ]
        yield plain_table([Column(heading) for heading in headings], rows)
    elif status["samples"]:
        yield Text("The screen found no sensor fault.")
    if rejected := [file["reason"] for file in status["rejected_files"]]:
        more = [f"And {len(rejected) - _FILES:,} more, which `basewatch status --json` lists."]
        yield Bullets("Files that are NOT counted", rejected[:_FILES] + more * (len(rejected) > _FILES))
    if status["notes"]:
        yield Bullets("Notes", [sentence(note) for note in status["notes"]])


def monitors(summary: TurbineSummary, detail: Detail) -> Iterator[Block]:
    if not (found := summary.status["monitors"]):
        return
    headings = "Monitor", "Level", "Latest", "Baseline", "Model", "Change"
    columns = [Column(heading, 1.0 if number else 2.4) for number, heading in enumerate(headings)]
    yield Text("Sensors on the structure check the model. They can raise an alert, but change no capacity.")
    yield Table(columns, [_indicator(indicator) for indicator in found])
    yield figures(*(loads.trend(indicator, detail.trends.get(indicator["name"], [])) for indicator in found))


def _indicator(indicator: dict[str, Any]) -> list[Cell]:
    digits = 2 if indicator["kind"] == "strain_rate_life" else 3

    def reading(key: str) -> Cell:
        value = indicator[key]
        return (
            Cell(UNKNOWN)
            if value is None
            else Cell(significant(value, digits), indicator["unit"].replace("*", "·"))
        )

    level, until = indicator["level"], indicator.get("until")
    return [
        Cell(indicator["name"], indicator.get("note") or ""),
        Cell(LOOKS[level].word, f"up to {until}" if until else "", level=level),
        *map(reading, ("value", "baseline", "model")),
        Cell(UNKNOWN if indicator["change"] is None else f"{indicator['change']:+.1%}"),
    ]


def works(summary: TurbineSummary) -> Iterator[Block]:
    if events := summary.status["events"]:
        rows = [
            (
                event["date"],
                sentence(event["kind"].replace("_", " ")),
                event["description"] or "",
                "Yes" if event["in_effect"] else "No",
            )
            for event in events
        ]
        yield plain_table(
            [Column("Date"), Column("Kind"), Column("Description", 4), Column("In the assessment")], rows
        )


def alert_history(summary: TurbineSummary) -> Iterator[Block]:
    if not summary.alerts:
        yield Text("No alert has been raised.")
        return
    closed = sorted((a for a in summary.alerts if not a["open"]), key=lambda a: a["raised_at"], reverse=True)
    shown = [alert for alert in summary.alerts if alert["open"]] + closed[:_CLOSED_ALERTS]
    columns = [
        Column("Level", 1.1),
        Column("Raised (UTC)", 1.5),
        Column("Alert", 1.6),
        Column("What it says", 5),
    ]
    yield Table(columns, [_alert(alert) for alert in shown])
    if len(closed) > _CLOSED_ALERTS:
        yield Text(f"fleet.xlsx has {len(closed) - _CLOSED_ALERTS:,} older alerts too.", quiet=True)


def _alert(alert: dict[str, Any]) -> list[Cell]:
    steps = [step for step in alert["events"][1:] if step["event"] != "reminded"][-_STEPS:]
    trail = " ".join(f"{minute(step['at'])}: {step['event']}. {step['detail']}".strip() for step in steps)
    word = LOOKS[alert["level"]].word
    return [
        Cell(word, level=alert["level"]) if alert["open"] else Cell("Closed", f"was {word.lower()}"),
        Cell(minute(alert["raised_at"]), sentence(alert["state"])),
        Cell(alert["rule"], alert["id"]),
        Cell(sentence(alert["message"].removeprefix(f"{alert['turbine']}: ")), trail),
    ]
