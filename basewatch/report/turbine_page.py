"""One turbine's page: plain words first, and the engineer's detail below."""

from collections.abc import Iterator

from basewatch import clock
from basewatch.report.basis import Edition
from basewatch.report.charts import capacity, damage, loads
from basewatch.report.charts.maps import foundation_maps
from basewatch.report.charts.section import section
from basewatch.report.detail import Detail
from basewatch.report.document import (
    Block,
    Cell,
    Column,
    Facts,
    Heading,
    Page,
    Section,
    Text,
    Tiles,
    Verdict,
    figures,
    plain_table,
)
from basewatch.report.fleet_page import change_cell, life_cell, margin_cell
from basewatch.report.records import alert_history, data_quality, indicators, works
from basewatch.report.summary import TurbineSummary
from basewatch.results import wording
from basewatch.results.loads import HIGHEST, SLOPE, Event
from basewatch.results.turbine import TurbineResult
from basewatch.results.wording import (
    END_NAMES,
    MEASURE_NAMES,
    MNM,
    days_in_words,
    moment,
    percent,
    significant,
)

_REASONS = 4
_NO_ASSESSMENT = Text("There is no current assessment, so this is unknown. That does not mean it is sound.")


def turbine_page(edition: Edition, summary: TurbineSummary, detail: Detail) -> Page:
    opening, sections = _opening(summary), _sections(summary, detail)
    return edition.page(summary.page, summary.result.id, [summary], opening, sections)


def _opening(summary: TurbineSummary) -> list[Block]:
    result, advice = summary.result, summary.advice
    lines = [" ".join(advice.reasons[:_REASONS])]
    if not result.monitored:
        lines.append(
            "ESTIMATED: this turbine's loads are not measured. Every figure rests on loads that are "
            "extrapolated from its reference turbine."
        )
    if (now := result.assessment) and now.overturns_first:
        lines.append(
            f"It overturns at {moment(now.stability_mnm)}, before its strength of {moment(now.capacity_mnm)} "
            "is reached."
        )
    tiles = {
        "Capacity over demand": margin_cell(result),
        "Remaining life": life_cell(result),
        "Change in the period": change_cell(result, summary.change),
        "Confidence": Cell(advice.confidence, wording.sentence(advice.doubt)),
    }
    heading = f"{advice.when}: {advice.step[0].lower()}{advice.step[1:]}"
    return [Verdict(result.level, heading, lines), Tiles(tiles)]


def _sections(summary: TurbineSummary, detail: Detail) -> list[Section]:
    result = summary.result
    sections = {
        "Capacity": _capacity(result, detail),
        "Damage": _damage(result),
        "Plans and sections": _maps(result, detail),
        "Loads in the period": _loads(result, detail),
        "Structural health monitoring": indicators(result, detail),
        "Data quality": data_quality(result, detail),
        "Inspections and repairs": works(result),
        "Alert history": alert_history(summary.alerts),
    }
    return [Section(heading, listed) for heading, blocks in sections.items() if (listed := list(blocks))]


def _capacity(result: TurbineResult, detail: Detail) -> Iterator[Block]:
    now, built = result.assessment, result.as_built
    if not now:
        yield _NO_ASSESSMENT
    yield figures(capacity.capacity_over_time(result, detail.history))
    facts = {
        "Capacity now": moment(result.capacity_mnm),
        "Capacity as built": moment(built.as_built_capacity_mnm if built else None),
        "Share of the as-built capacity": percent(result.capacity_ratio),
        "Design demand (the factored extreme moment)": moment(built.design_moment_mnm if built else None),
        "Moment that overturns the foundation": moment(built.stability_mnm if built else None),
        "Largest moment recorded": moment(result.data.peak_mnm) if result.monitored else "Not measured",
    }
    if now:
        facts["Weakest direction"] = wording.sentence(
            wording.lean(now.governing.sector_deg, result.x_is_north)
        )
    if result.unconfirmed_peak_mnm:
        facts["UNCONFIRMED peak: an overload or a sensor fault"] = moment(result.unconfirmed_peak_mnm)
    if forecast := result.forecast:
        required, horizon = moment(forecast.required_capacity_mnm), forecast.horizon_years
        by_end = f"Chance of too little capacity by {forecast.design_life_end}, the end of its design life"
        facts |= {
            f"Until capacity falls to {required}": wording.life_range(forecast.capacity_life_years, horizon),
            "Until a Palmgren-Miner sum reaches 1": wording.life_range(forecast.code_life_years, horizon),
            **({"What ends its life first": END_NAMES[forecast.ended_by]} if forecast.ended_by else {}),
            by_end: wording.probability(forecast.failure_probability),
            "Data behind the forecast": days_in_words(forecast.basis_days),
        }
    yield Facts(facts)
    if now and detail.model:
        yield figures(section(detail.model, now.governing, result.x_is_north))
    elif now:
        yield Text(
            "No section is drawn: the design file cannot be read, or has changed since the assessment."
        )
    yield figures(capacity.pushover(result), damage.damage_over_time(result, detail.history))


def _damage(result: TurbineResult) -> Iterator[Block]:
    if not (now := result.assessment):
        yield _NO_ASSESSMENT
        return
    yield Text(f"The measure that has used most of its life governs. {wording.governing_measure(now)}.")
    yield figures(
        *damage.by_sector(now, result.x_is_north),
        damage.beside_miner_sums(now),
        damage.measured_against_estimated(result, now),
    )
    rows = []
    for key, name in MEASURE_NAMES.items():
        worst = now.damage[key]
        where = wording.place(worst, result.x_is_north, "°") if worst.value else "Nowhere"
        rows.append((name, wording.damage(key, worst.value), where))
    value = "Value" if result.monitored else "Estimated"
    yield plain_table([Column("Measure", 3.3), Column(value, 1.2), Column("Where it is worst", 7.5)], rows)


def _maps(result: TurbineResult, detail: Detail) -> Iterator[Block]:
    now = result.assessment
    if now and detail.model and (maps := detail.model.maps(now.governing.sector_deg)):
        yield from foundation_maps(maps, now, detail.directions)


def _loads(result: TurbineResult, detail: Detail) -> Iterator[Block]:
    cycles = detail.cycles
    if cycles is None:
        yield Text(wording.sentence(detail.problem or "no load cycles were measured in this period."))
        return
    yield figures(loads.load_spectrum(cycles, result.x_is_north), loads.markov(cycles))
    if cycles.read < cycles.windows:
        yield Text(
            f"Drawn from {cycles.read:,} of the period's {cycles.windows:,} windows: the {HIGHEST} with "
            "the highest peaks, and a sample that stands for the rest. Slow cycles between windows are left "
            "out here. The assessment uses every cycle.",
            quiet=True,
        )
    yield Heading("Most damaging events")
    headings = ["Time of the peak (UTC)", "Length", f"Peak ({MNM})", f"Largest range ({MNM})"]
    headings += [f"Equivalent range ({MNM})", "Share of the period's damage"]
    columns = [Column(heading, 1.0 if number else 1.8) for number, heading in enumerate(headings)]
    yield plain_table(columns, [_event(event, result) for event in cycles.events])
    yield Text(
        "Windows of the record, ranked by the range that would do the same damage at one cycle a second, "
        f"for an S-N slope of {SLOPE}. This ranks the loads; it is not the model's damage.",
        quiet=True,
    )


def _event(event: Event, result: TurbineResult) -> list[str]:
    time = clock.from_ns(event.peak_ns)
    doubted = any(peak.doubt and peak.time == time for peak in result.overloads)
    minutes = event.length_ns / (60 * clock.SECOND_NS)
    return [
        clock.minute(time) + (", UNCONFIRMED" if doubted else ""),
        f"{minutes:.0f} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours",
        significant(event.peak, 3),
        significant(event.largest_range, 3),
        significant(event.equivalent_range, 2),
        percent(event.share),
    ]
