"""The status, the alerts and a what-if, for reading in a terminal of 80 columns."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from textwrap import fill
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from alerts.data_rules import FAULT_NAMES
from assessment.foundation.result import ALL_MINER_SUMS, Assessment, Forecast
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.results.advice import advise, headline, urgency
from basewatch.results.alerts import AlertResult
from basewatch.results.notes import notes_on
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import (
    END_NAMES,
    days_in_words,
    governing_measure,
    lean,
    margin,
    minute,
    significant,
)
from basewatch.shm.indicators import IndicatorResult
from basewatch.terminal import console, plain

_Row = Sequence[Text | str]

_STYLES = {"ok": "green", "watch": "yellow", "warning": "bold dark_orange", "critical": "bold red"}
_CAPACITY_FIGURES = (
    "Capacity\nMN*m",
    "Of as\nbuilt",
    "Design\nMN*m",
    "Peak\nMN*m",
    "Overturns\nat MN*m",
    "Margin",
    "Slab\nshear",
)
_CAPACITY_KEY = (
    "Design is the factored extreme moment, and Peak the largest measured one. Margin is the lesser of the "
    "capacity and the overturning moment, over Design. Slab shear is the largest so far, over the slab's "
    "strength."
)
_DAMAGE_FIGURES = ("Life\nmonitored", "Concrete\ndamage", "Bar\ndamage", "Of that,\nestimated", "Miner\nsum")
_DAMAGE_KEY = (
    "Damage is the share of the fatigue life that is used. Miner sum is the largest Palmgren-Miner sum of "
    "concrete, bars, anchors and the slab in shear, and 1 is its limit."
)
_YEARS_LEFT = ("Years left,\np05", "p50", "p95")
_LIFE_FIGURES = ("Chance of too little\ncapacity by then", *_YEARS_LEFT)
_LIFE_KEY = (
    "The years left end when the capacity or the overturning moment is under the required capacity, or a "
    "damage measure reaches its limit. There is a 5% chance of fewer than p05, and p50 is the median."
)
_REJECTIONS_SHOWN = 10


def print_status(
    farm: Farm, results: Sequence[TurbineResult], out: Console | None = None, run_notes: Collection[str] = ()
) -> None:
    """The answer, then the figures, and then the notes. Those among a run's own notes are not said again."""
    out = out or console()
    out.print(plain(farm.title, "bold"))
    _print_answer(out, results)
    for heading, figures, row, key in (
        ("Level", _CAPACITY_FIGURES, _capacity_row, _CAPACITY_KEY),
        ("Data until, UTC", _DAMAGE_FIGURES, _damage_row, _DAMAGE_KEY),
        ("Design life\nends", _LIFE_FIGURES, _life_row, _LIFE_KEY),
    ):
        out.print(_table(heading, figures, map(row, results)))
        out.print(plain(key, "dim"))
    _print_notes(out, results, run_notes)


def print_alerts(
    farm: Farm, alerts: Sequence[AlertResult], *, history: bool = False, out: Console | None = None
) -> None:
    """The open alerts or, with `history`, all of them with their audit trails."""
    shown = [result for result in alerts if history or result.alert.state.is_open]
    out = out or console()
    count = f"{len(shown) or 'no'} {'' if history else 'open '}alert{'' if len(shown) == 1 else 's'}"
    out.print(plain(f"{farm.title}: {count}", "bold"))
    for result in shown:
        alert = result.alert
        heading = f"  {alert.id}  {alert.rule}, {alert.state}, since {clock.minute(alert.raised_at)} UTC"
        out.print()
        out.print(_level(alert.level) + plain(heading))
        _print_wrapped(out, alert.message, "  ")
        for step in result.events if history else ():
            _print_wrapped(out, f"{clock.minute(step.at)} {step.event} ({step.level}) {step.detail}", "  ")


def print_what_if(title: str, as_is: Forecast, what_if: Forecast, assumptions: Iterable[str]) -> None:
    out, rows = console(), []
    forecasts = {"As it is": as_is, "What if": what_if}
    for name, forecast in forecasts.items():
        rows += [
            [name, "until " + end, *_years(vars(lives).values(), forecast.horizon_years), chance]
            for end, lives, chance in (
                ("its first end", forecast.life_years, ""),
                ("too weak", forecast.capacity_life_years, _chance(forecast.failure_probability)),
                ("a Miner sum is 1", forecast.code_life_years, ""),
            )
        ]
    out.print(plain(title, "bold"))
    out.print(_table("Life", (*_YEARS_LEFT, "Chance of failure\nin its design life"), rows, first=""))
    for name, forecast in forecasts.items():
        if forecast.ended_by:
            out.print(plain(f"{name}, its life is ended by: {END_NAMES[forecast.ended_by]}."))
    for assumption in assumptions:
        out.print(plain(assumption))


def _print_answer(out: Console, results: Sequence[TurbineResult]) -> None:
    """Which turbines need attention, how soon, why, and what to do. Those with the same answer share it."""
    out.print(plain(f"{headline(results)}.", "bold"))
    groups: dict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
    for result in sorted(results, key=urgency):
        advice = advise(result)
        answer = result.level, advice.when, " ".join(advice.reasons), advice.step, advice.confidence
        groups[*answer, _state(result) if advice.is_structural else ""].append((result.id, advice.doubt))
    for (level, when, why, step, confidence, state), members in groups.items():
        ids, doubts = zip(*members, strict=True)
        doubt = f" ({doubts[0]})" if len(set(doubts)) == 1 else ""
        out.print()
        out.print(plain(f"{when}: {', '.join(ids)} (", "bold") + _level(level) + plain(")", "bold"))
        _print_wrapped(out, why, "  Why: ")
        if state:
            _print_wrapped(out, state, "       ")
        _print_wrapped(out, step, "  Do:  ")
        _print_wrapped(out, f"Confidence: {confidence.lower()}{doubt}.", "  ")


def _state(result: TurbineResult) -> str:
    """The main figures behind a structural alert, and the place to look at."""
    if not (now := result.assessment):
        return ""
    times = f"{margin(now.margin)} times the design moment"
    figures = f"It overturns at {times}, before it breaks" if now.overturns_first else f"Capacity is {times}"
    return f"{figures}. {_weakest_place(now, result.x_is_north)} {_governing_damage(now)}"


def _governing_damage(now: Assessment) -> str:
    return f"Most of its life used: {governing_measure(now)}."


def _weakest_place(now: Assessment, x_is_north: bool) -> str:
    governing, lead = now.governing, "Failed at" if now.failed else "Weakest place:"
    return (
        f"{lead} {governing.location} ({governing.mode}), {lean(governing.sector_deg, x_is_north, ' deg')}."
    )


def _print_notes(out: Console, results: Sequence[TurbineResult], run_notes: Collection[str]) -> None:
    """Each note once, under the turbines that it holds for. Those of single turbines come first."""
    holders: dict[str, list[str]] = defaultdict(list)
    for result in results:
        for note in dict.fromkeys(_notes(result)):
            if f"{result.id}: {note}" not in run_notes:
                holders[note].append(result.id)
    notes_by_holders: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for note, ids in sorted(holders.items(), key=lambda item: len(item[1])):
        notes_by_holders[tuple(ids)].append(note)

    everyone, assessed = tuple(r.id for r in results), tuple(r.id for r in results if r.assessment)
    names = {assessed: "every assessed turbine", everyone: "every turbine"}
    for holding, notes in notes_by_holders.items():
        name = names.get(holding) if len(holding) > 1 else None
        out.print()
        out.print(plain(f"Notes on {name or ', '.join(holding)}", "bold"))
        for note in notes:
            _print_wrapped(out, note, "- ")


def _print_wrapped(out: Console, text: str, label: str) -> None:
    indents: dict[str, Any] = {"initial_indent": label, "subsequent_indent": " " * len(label)}
    out.print(fill(plain(text).plain, out.width, break_on_hyphens=False, **indents))


def _table(second: str, figures: Sequence[str], rows: Iterable[_Row], first: str = "Turbine") -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column(first, overflow="fold")
    table.add_column(second, no_wrap=True)
    for heading in figures:
        table.add_column(heading, justify="right", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    return table


def _capacity_row(result: TurbineResult) -> _Row:
    built = result.as_built
    return [
        plain(result.id),
        _level(result.level),
        _figure(result.capacity_mnm, ".1f"),
        _figure(result.capacity_ratio, ".1%"),
        _figure(built.design_moment_mnm if built else None, ".1f"),
        _figure(result.data.peak_mnm, ".1f"),
        _figure(built.stability_mnm if built else None, ".1f"),
        "-" if result.margin is None else margin(result.margin),
        _figure(result.damage("shear_utilisation"), ".0%"),
    ]


def _damage_row(result: TurbineResult) -> _Row:
    bars, estimated = result.damage("rebar"), result.estimated.damage["rebar"] if result.estimated else 0.0
    sums = [total for key in ALL_MINER_SUMS if (total := result.damage(key)) is not None]
    return [
        plain(result.id),
        minute(result.data.until_ns) if result.data.until_ns else "-",
        _figure(result.measured_share, ".1%"),
        _figure(result.damage("concrete"), ".1%"),
        _figure(bars, ".1%"),
        _figure(estimated / bars if bars else None, ".0%"),
        significant(max(sums), 2) if sums else "-",
    ]


def _life_row(result: TurbineResult) -> _Row:
    if not (forecast := result.forecast):
        return [plain(result.id), *"-----"]
    years = _years(vars(forecast.life_years).values(), forecast.horizon_years)
    return [plain(result.id), forecast.design_life_end, _chance(forecast.failure_probability), *years]


def _notes(result: TurbineResult) -> Iterator[str]:
    if result.open_alerts:
        yield f"Open alerts: {', '.join(f'{alert.rule} ({alert.level})' for alert in result.open_alerts)}."
    yield from _structure_notes(result)
    yield from map(_indicator_line, result.indicators)
    for event in sorted(result.events, key=lambda event: event.date):
        if event.in_effect:
            yield f"{event.date}: {event.description}"
    if result.forecast and 0 < (days := result.forecast.basis_days or 0) < 30:
        yield f"The forecast rests on only {days_in_words(days)} of data."
    yield from _data_notes(result)
    yield from notes_on(result)
    yield from result.assumptions


def _structure_notes(result: TurbineResult) -> Iterator[str]:
    if not (now := result.assessment):
        return
    if not advise(result).is_structural:  # Otherwise the answer has named it.
        yield _weakest_place(now, result.x_is_north)
        yield _governing_damage(now)
    if now.forecast and now.forecast.ended_by:
        yield f"Its life is ended by: {END_NAMES[now.forecast.ended_by]}."
    if shear_sum := now.damage["miner_shear"].value:
        yield f"The slab's Miner sum in shear is {shear_sum:.2g}."
    chance = now.damage["plate_failure_probability"].value
    shown = "under 1e-9" if chance < 1e-9 else f"{chance:.1g}"
    yield f"Probability of fatigue failure at the anchor plate: {shown}."


def _data_notes(result: TurbineResult) -> Iterator[str]:
    if peak_mnm := result.unconfirmed_peak_mnm:
        yield f"UNCONFIRMED: {peak_mnm:.1f} MN*m, an overload or a sensor fault."
    for flag in result.data.flags:
        yield (
            f"Data: {FAULT_NAMES[flag.kind]} on {flag.channel}, samples: {flag.samples:,}, "
            f"removed or absent: {flag.removed:,}, the last at {minute(flag.last_ns)}."
        )
    rejected = result.data.rejected_files
    yield from (f"NOT COUNTED: {file.reason}" for file in rejected[:_REJECTIONS_SHOWN])
    if len(rejected) > _REJECTIONS_SHOWN:
        yield f"NOT COUNTED: {len(rejected) - _REJECTIONS_SHOWN} more files, which --json lists."


def _indicator_line(indicator: IndicatorResult) -> str:
    parts = ["no value yet"]
    if indicator.value is not None:
        parts = [f"{indicator.value:.4g} {indicator.unit} up to {indicator.until}", "no baseline yet"]
    if indicator.change is not None:
        parts[-1] = f"{indicator.change:+.1%} on the baseline of {indicator.baseline:.4g}"
    if indicator.model is not None:
        parts.append(f"model {indicator.model:.4g}")
    return f"{indicator.name} ({indicator.level}): {', '.join(parts)}. {indicator.note or ''}".strip()


def _years(lives: Iterable[float], horizon: float) -> list[str]:
    return [f">{horizon:g}" if n >= horizon else format(n, ".0f" if n >= 10 else ".1f") for n in lives]


def _chance(probability: float) -> str:
    return "<1%" if probability < 0.01 else f"{probability:.0%}"


def _level(level: str) -> Text:
    return Text.assemble((str(level), _STYLES.get(level, "magenta")))


def _figure(value: float | None, form: str) -> str:
    if value is None:
        return "-"
    return format(value, form if abs(value) < 1e4 else ".1e")
