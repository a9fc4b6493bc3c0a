"""One turbine's page: plain words first, and the engineer's detail below."""

from collections.abc import Iterator

from basewatch import clock
from basewatch.report import wording
from basewatch.report.basis import Edition
from basewatch.report.charts import capacity, damage, loads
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
from basewatch.report.records import alert_history, data_quality, monitors, works
from basewatch.report.summary import TurbineSummary
from basewatch.report.wording import MEASURE_NAMES, MNM, moment, percent, significant
from basewatch.results.advice import Advice
from basewatch.results.loads import HIGHEST, SLOPE, Event
from basewatch.results.status import days_in_words

_REASONS = 4
_NO_ASSESSMENT = Text("There is no current assessment, so this is unknown. That does not mean it is sound.")


def turbine_page(edition: Edition, summary: TurbineSummary, advice: Advice, detail: Detail) -> Page:
    opening, sections = _opening(summary, advice), _sections(summary, detail)
    return edition.page(summary.page, summary.id, [summary], opening, sections)


def _opening(summary: TurbineSummary, advice: Advice) -> list[Block]:
    lines = [" ".join(advice.reasons[:_REASONS])]
    if not summary.monitored:
        lines.append(
            "ESTIMATED: this turbine's loads are not measured. Every figure rests on borrowed loads."
        )
    tiles = {
        "Capacity over demand": margin_cell(summary),
        "Remaining life": life_cell(summary),
        "Change in the period": change_cell(summary),
        "Confidence": Cell(advice.confidence, wording.sentence(advice.doubt)),
    }
    return [
        Verdict(summary.level, f"{advice.when}: {advice.step[0].lower()}{advice.step[1:]}", lines),
        Tiles(tiles),
    ]


def _sections(summary: TurbineSummary, detail: Detail) -> list[Section]:
    sections = {
        "Capacity": _capacity(summary, detail),
        "Damage": _damage(summary, detail),
        "Loads in the period": _loads(detail),
        "Monitors": monitors(summary, detail),
        "Data quality": data_quality(summary, detail),
        "Inspections and repairs": works(summary),
        "Alert history": alert_history(summary),
    }
    return [Section(heading, listed) for heading, blocks in sections.items() if (listed := list(blocks))]


def _capacity(summary: TurbineSummary, detail: Detail) -> Iterator[Block]:
    status = summary.status
    peak = moment(status["peak_moment_mnm"]) if summary.monitored else "Not measured"
    if not summary.assessed:
        yield _NO_ASSESSMENT
    yield figures(capacity.capacity_over_time(summary, detail))
    facts = {
        "Capacity now": moment(status["capacity_mnm"]),
        "Capacity as built": moment(status["as_built_capacity_mnm"]),
        "Share of the as-built capacity": percent(status["capacity_ratio"]),
        "Design demand (the factored extreme moment)": moment(status["design_moment_mnm"]),
        "Moment that overturns the foundation": moment(status["stability_mnm"]),
        "Largest moment recorded": peak,
    }
    if status["unconfirmed_peak_mnm"]:
        facts["UNCONFIRMED peak: an overload or a sensor fault"] = moment(status["unconfirmed_peak_mnm"])
    if forecast := status["forecast"]:
        required, horizon = moment(forecast["required_capacity_mnm"]), forecast["horizon_years"]
        facts |= {
            f"Until capacity falls to {required}": wording.life_range(
                forecast["capacity_life_years"], horizon
            ),
            "Until a code sum reaches 1": wording.life_range(forecast["code_life_years"], horizon),
            f"Chance of too little capacity by {forecast['design_life_end']}, the end of its design life": (
                wording.probability(forecast["failure_probability"])
            ),
            "Data behind the forecast": days_in_words(forecast["basis_days"]),
        }
    yield Facts(facts)
    if detail.life and detail.now:
        yield figures(section(detail.life, detail.now.governing))
    elif summary.assessed:
        yield Text(
            "No section is drawn: the design file cannot be read, or has changed since the assessment."
        )
    yield figures(capacity.pushover(detail), damage.life_over_time(summary, detail))


def _damage(summary: TurbineSummary, detail: Detail) -> Iterator[Block]:
    now, status = detail.now, summary.status
    if not now:
        yield _NO_ASSESSMENT
        return
    yield figures(
        *damage.by_sector(now),
        damage.beside_miner_sums(summary),
        damage.measured_against_estimated(summary),
    )
    checks = status["checks"]
    values = {key: (name, wording.damage(key, status["damage"][key])) for key, name in MEASURE_NAMES.items()}
    values |= {
        "shear_utilisation": ("Slab shear, share of its strength", percent(checks["shear_utilisation"])),
        "miner_shear": ("Slab shear, damage sum", wording.damage("miner_shear", checks["miner_shear"])),
        "plate_failure_probability": (
            "Anchor plate, chance of fatigue failure",
            wording.probability(checks["plate_failure_probability"]),
        ),
    }
    rows = [
        (
            *shown,
            f"{worst.location}, sector {worst.sector_deg}°"
            if (worst := now.damage[key]).value
            else "Nowhere",
        )
        for key, shown in values.items()
    ]
    value = "Value" if summary.monitored else "Estimated"
    yield plain_table([Column("Measure", 3.3), Column(value, 1.2), Column("Where it is worst", 7.5)], rows)


def _loads(detail: Detail) -> Iterator[Block]:
    spectrum = detail.spectrum
    if spectrum is None:
        yield Text(wording.sentence(detail.problem or "no load cycles were measured in this period."))
        return
    yield figures(loads.load_spectrum(spectrum), loads.markov(spectrum))
    if spectrum.read < spectrum.windows:
        yield Text(
            f"Drawn from {spectrum.read:,} of the period's {spectrum.windows:,} windows: the {HIGHEST} with "
            "the highest peaks, and a sample that stands for the rest. Slow cycles between windows are left "
            "out here. The assessment uses every cycle.",
            quiet=True,
        )
    yield Heading("Most damaging events")
    headings = ["Time of the peak (UTC)", "Length", f"Peak ({MNM})", f"Largest range ({MNM})"]
    headings += [f"Equivalent range ({MNM})", "Share of the period's damage"]
    columns = [Column(heading, 1.0 if number else 1.8) for number, heading in enumerate(headings)]
    yield plain_table(columns, [_event(event, detail) for event in spectrum.events])
    yield Text(
        "Windows of the record, ranked by the range that would do the same damage at one cycle a second, "
        f"for an S-N slope of {SLOPE}. This ranks the loads; it is not the model's damage.",
        quiet=True,
    )


def _event(event: Event, detail: Detail) -> list[str]:
    doubted = any(peak.doubt and peak.time_ns == event.peak_ns for peak in detail.overloads)
    minutes = event.length_ns / (60 * clock.SECOND_NS)
    return [
        clock.minute(clock.from_ns(event.peak_ns)) + (", UNCONFIRMED" if doubted else ""),
        f"{minutes:.0f} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours",
        significant(event.peak, 3),
        significant(event.largest_range, 3),
        significant(event.equivalent_range, 2),
        percent(event.share),
    ]
