"""The status and the alerts, for reading at 80 columns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from textwrap import fill, indent
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from alerts.data_rules import FAULT_NAMES
from basewatch.config.farm import Farm
from basewatch.report.wording import MINER_SUMS, minute
from basewatch.results.alerts import farm_alerts
from basewatch.results.status import days_in_words, farm_status
from basewatch.terminal import console, plain

_STYLES = {"ok": "green", "watch": "yellow", "warning": "bold dark_orange", "critical": "bold red"}
_STRUCTURE_FIGURES = ("Capacity\nMN*m", "Of as\nbuilt", "Concrete\nlife used", "Bar life\nused", "Code\nsum")
_LOAD_FIGURES = ("Covered", "Peak\nMN*m", "Design\nMN*m", "Overturning\nMN*m")
_LIFE_FIGURES = ("Years left,\np05", "p50", "p95", "Chance of\nfailure by then", "Estimated\nbar damage")
_REJECTIONS_SHOWN = 10
_BASIS = (
    "Capacity and life used are best estimates from a model: mean strengths, no partial factors. "
    "Code sum is the largest Miner sum of concrete, bars and anchors, from design strengths. "
    "Design is the factored extreme moment. Covered is the monitored share of life up to the last sample. "
    "Remaining life ends when the capacity is under the required one, or a code sum reaches 1."
)


def print_status(farm: Farm, out: Console | None = None) -> None:
    turbines = farm_status(farm)
    out = out or console()
    out.print(plain(farm.title, "bold"))
    out.print(_table("Level", _STRUCTURE_FIGURES, map(_structure_row, turbines)))
    out.print(_table("Data until, UTC", _LOAD_FIGURES, map(_loads_row, turbines)))
    out.print(_table("Design life\nends", _LIFE_FIGURES, map(_life_row, turbines)))
    remarks = defaultdict(list)
    for turbine in turbines:
        for remark in _remarks(turbine):
            remarks[remark].append(turbine["id"])
    for remark, ids in sorted(remarks.items(), key=lambda item: len(item[1])):
        who = "All" if len(ids) == len(turbines) > 1 else ", ".join(ids)
        out.print(plain(who, "bold") + plain(f": {remark}"))
    out.print()
    out.print(plain(_BASIS, "dim"))


def print_alerts(farm: Farm, *, history: bool = False, out: Console | None = None) -> None:
    """The open alerts or, with `history`, all of them with their audit trails."""
    alerts = [alert for alert in farm_alerts(farm) if history or alert["open"]]
    out = out or console()
    count = f"{len(alerts) or 'no'} {'' if history else 'open '}alert{'' if len(alerts) == 1 else 's'}"
    out.print(plain(f"{farm.title}: {count}", "bold"))
    for alert in alerts:
        heading = (
            f"  {alert['id']}  {alert['rule']}, {alert['state']}, since {minute(alert['raised_at'])} UTC"
        )
        out.print()
        out.print(_level(alert["level"]) + plain(heading))
        lines = [alert["message"]]
        if history:
            lines += [f"{minute(e['at'])} {e['event']} ({e['level']}) {e['detail']}" for e in alert["events"]]
        for line in lines:
            out.print(indent(fill(plain(line).plain, out.width - 2, break_on_hyphens=False), "  "))


def print_what_if(farm: Farm, result: dict[str, Any]) -> None:
    out, rows = console(), []
    for name, forecast in (("As it is", result["as_is"]), ("What if", result["what_if"])):
        rows += [
            [name, "until " + end, *_years(forecast[key], forecast), chance]
            for end, key, chance in (
                ("too weak", "capacity_life_years", _chance(forecast)),
                ("a code sum is 1", "code_life_years", ""),
            )
        ]
    out.print(plain(f"{farm.title}: {result['turbine']}", "bold"))
    out.print(_table("Life", (*_LIFE_FIGURES[:3], "Chance of failure\nin its design life"), rows, first=""))
    for assumption in result["assumptions"]:
        out.print(plain(assumption))


def _table(
    second: str, figures: Sequence[str], rows: Iterable[Sequence[Text | str]], first: str = "Turbine"
) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column(first, overflow="fold")
    table.add_column(second, no_wrap=True)
    for heading in figures:
        table.add_column(heading, justify="right", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    return table


def _structure_row(turbine: dict[str, Any]) -> list[Text | str]:
    damage = turbine["damage"]
    sums = [damage[key] for key in MINER_SUMS if damage[key] is not None]
    return [
        plain(turbine["id"]),
        _level(turbine["level"]),
        _figure(turbine["capacity_mnm"], ".1f"),
        _figure(turbine["capacity_ratio"], ".1%"),
        _figure(damage["concrete"], ".1%"),
        _figure(damage["rebar"], ".1%"),
        _figure(max(sums, default=None), ".2g"),
    ]


def _loads_row(turbine: dict[str, Any]) -> list[Text | str]:
    moments = [
        _figure(turbine[key], ".1f") for key in ("peak_moment_mnm", "design_moment_mnm", "stability_mnm")
    ]
    until = minute(turbine["data_until"]) if turbine["data_until"] else "-"
    return [plain(turbine["id"]), until, _figure(turbine["coverage"], ".1%"), *moments]


def _life_row(turbine: dict[str, Any]) -> list[Text | str]:
    forecast, estimated, used = turbine["forecast"], turbine["estimated"], turbine["damage"]["rebar"]
    share = _figure((estimated["damage"]["rebar"] if estimated else 0) / used if used else None, ".0%")
    if not forecast:
        return [plain(turbine["id"]), *"-----", share]
    years = _years(turbine["remaining_life_years"], forecast)
    return [plain(turbine["id"]), forecast["design_life_end"], *years, _chance(forecast), share]


def _years(lives: dict[str, float], forecast: dict[str, Any]) -> list[str]:
    horizon = forecast["horizon_years"]
    return [
        f">{horizon:g}" if n >= horizon else format(n, ".0f" if n >= 10 else ".1f") for n in lives.values()
    ]


def _chance(forecast: dict[str, Any]) -> str:
    chance = forecast["failure_probability"]
    return "<1%" if chance < 0.01 else f"{chance:.0%}"


def _probability(value: float) -> str:
    return f"{value:.1g}" if value >= 1e-9 else "under 1e-9"


def _remarks(turbine: dict[str, Any]) -> list[str]:
    governing, rejected = turbine["governing"], turbine["rejected_files"]
    remarks = []
    if alerts := [f"{rule} ({level})" for rule, level in turbine["open_alerts"].items()]:
        remarks.append(f"Open alerts: {', '.join(alerts)}.")
    if governing["location"]:
        verb = "Failed" if turbine["failed"] else "Would fail first"
        remarks.append(
            f"{verb} at {governing['location']} ({governing['mode']}), sector {governing['sector_deg']} deg."
        )
        checks = turbine["checks"]
        remarks.append(
            f"Slab shear has reached {checks['shear_utilisation']:.0%} of its strength, with a damage sum of "
            f"{checks['miner_shear']:.2g}. Probability of fatigue failure at the anchor plate: "
            f"{_probability(checks['plate_failure_probability'])}."
        )
    remarks += map(_indicator_line, turbine["monitors"])
    remarks += [
        f"{event['date']}: {event['description']}" for event in turbine["events"] if event["in_effect"]
    ]
    if turbine["forecast"] and 0 < (days := turbine["forecast"]["basis_days"] or 0) < 30:
        remarks.append(f"The forecast rests on only {days_in_words(days)} of data.")
    if turbine["unconfirmed_peak_mnm"]:
        remarks.append(
            f"UNCONFIRMED: {turbine['unconfirmed_peak_mnm']:.1f} MN*m, an overload or a sensor fault."
        )
    remarks += [
        f"Data: {FAULT_NAMES[found['kind']]} on {found['channel']}, samples: {found['samples']:,}, "
        f"removed or absent: {found['removed']:,}, the last at {minute(found['last'])}."
        for found in turbine["quality"]
    ]
    remarks += [f"NOT COUNTED: {file['reason']}" for file in rejected[:_REJECTIONS_SHOWN]]
    if len(rejected) > _REJECTIONS_SHOWN:
        remarks.append(f"NOT COUNTED: {len(rejected) - _REJECTIONS_SHOWN} more files, which --json lists.")
    return remarks + turbine["notes"] + turbine["assumptions"]


def _indicator_line(indicator: dict[str, Any]) -> str:
    parts = ["no value yet"]
    if indicator["value"] is not None:
        parts = [
            f"{indicator['value']:.4g} {indicator['unit']} up to {indicator['until']}",
            "no baseline yet",
        ]
    if indicator["change"] is not None:
        parts[-1] = f"{indicator['change']:+.1%} on the baseline of {indicator['baseline']:.4g}"
    if indicator["model"] is not None:
        parts.append(f"model {indicator['model']:.4g}")
    return (
        f"{indicator['name']} ({indicator['level']}): {', '.join(parts)}. {indicator['note'] or ''}".strip()
    )


def _level(level: str) -> Text:
    return Text.assemble((level, _STYLES.get(level, "magenta")))


def _figure(value: float | None, form: str) -> str:
    if value is None:
        return "-"
    return format(value, form if abs(value) < 1e4 else ".1e")
