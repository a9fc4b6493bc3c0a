"""Figures as text, with no more digits than they deserve. Rounding never carries one across 0 or 1."""

import math
import re

from assessment.foundation.compass import opposite, side
from assessment.foundation.result import (
    CAPACITY,
    FATIGUE_DAMAGE,
    STABILITY,
    Assessment,
    Forecast,
    Governing,
    Range,
    Worst,
)
from basewatch import clock

UNKNOWN = "Unknown"
MNM = "MN·m"

MEASURE_NAMES = {
    "concrete": "Concrete, fatigue damage",
    "rebar": "Bars, fatigue damage",
    "miner_concrete": "Concrete, Miner sum",
    "miner_rebar": "Bars, Miner sum",
    "miner_anchor": "Anchors, Miner sum",
    "miner_shear": "Slab shear, Miner sum",
    "shear_utilisation": "Slab shear, share of its strength",
    "plate_failure_probability": "Anchor plate, chance of fatigue failure",
}
END_NAMES = {CAPACITY: "Capacity", STABILITY: "Overturning"} | MEASURE_NAMES
"""By the values of `Forecast.ended_by`."""
_END_CLAUSES = {
    CAPACITY: "the capacity falls under the required {required}",
    STABILITY: "the overturning moment is under the required {required}",
    "concrete": "the fatigue damage of the concrete reaches 100%",
    "rebar": "the fatigue damage of the bars reaches 100%",
    "miner_concrete": "the Palmgren-Miner sum of the concrete reaches 1",
    "miner_rebar": "the Palmgren-Miner sum of the bars reaches 1",
    "miner_anchor": "the Palmgren-Miner sum of the anchors reaches 1",
    "miner_shear": "the Palmgren-Miner sum of the slab in shear reaches 1",
    "shear_utilisation": "the shear in the slab reaches its strength",
    "plate_failure_probability": "the chance of fatigue failure at the anchor plate reaches 50%",
    None: "the capacity falls under the required {required} or a damage measure reaches its limit",
}

_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """With control characters spelt out, as some formats cannot hold them and others obey them."""
    return _UNSEEN.sub(lambda found: ascii(found[0])[1:-1], text)


def significant(value: float, digits: int) -> str:
    if value == 0 or not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits}g}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def moment(value_mnm: float | None) -> str:
    return UNKNOWN if value_mnm is None else f"{significant(value_mnm, 3)} {MNM}"


def percent(share: float | None) -> str:
    if share is None:
        return UNKNOWN
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:,.0%}"


def margin(ratio: float) -> str:
    return f"{min(ratio, 0.99) if ratio < 1 else ratio:.2f}"


def damage(key: str, value: float) -> str:
    """A damage measure or a side check. Shares are percentages, and a Miner sum is a number."""
    if key in (*FATIGUE_DAMAGE, "shear_utilisation"):
        return percent(value)
    if key == "plate_failure_probability":
        return probability(value)
    if 0 < value < 0.01:
        return "<0.01"
    return margin(value) if 0.95 < value < 1.05 else significant(value, 2)


def years(value: float) -> str:
    return significant(value, 2 if value >= 10 else 1) if value >= 0.1 or value == 0 else "<0.1"


def life_range(lives: Range, horizon: float) -> str:
    """From the 5th to the 95th percentile. A life at the horizon is only known to be longer."""
    low, high = lives.p05, lives.p95
    if low >= horizon:
        return f"Over {horizon:g} years"
    if high < 0.1:
        return "Under 0.1 years" if high else "None left"
    if high >= horizon:
        return f"{years(low)} to over {horizon:g} years"
    if years(low) == years(high):
        return f"About {years(low)} {'year' if years(low) == '1' else 'years'}"
    return f"{years(low)} to {years(high)} years"


def probability(value: float) -> str:
    return "<0.1%" if value < 0.001 else f"{value:.1%}" if value < 0.01 else percent(min(value, 0.999))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def days_in_words(days: float | None) -> str:
    """How much data lies behind an estimate. Design loads have none."""
    if days is None:
        return "design loads"
    count, unit = (
        (days, "day") if days >= 1 else (24 * days, "hour") if days > 0.04 else (1440 * days, "minute")
    )
    return counted(round(count), unit)


def minute(time_ns: int) -> str:
    return clock.minute(clock.from_ns(time_ns))


def typeset(text: str) -> str:
    """With the unit of moment as a page prints it."""
    return text.replace("MN*m", MNM).strip()


def sentence(text: str) -> str:
    return typeset(text[:1].upper() + text[1:])


def end_of_life(forecast: Forecast) -> str:
    """What ends the life, as a clause of the alert."""
    return _END_CLAUSES[forecast.ended_by].format(required=f"{forecast.required_capacity_mnm:.1f} MN*m")


def governing_measure(now: Assessment) -> str:
    """The measure that has used most of its life, with its value."""
    key, worst = now.governing_measure
    return f"{MEASURE_NAMES[key]}: {damage(key, worst.value)}"


def lean(sector_deg: float, x_is_north: bool, unit: str = "°") -> str:
    """The side that the tower leans to and, where north is known, the wind that leans it so."""
    wind = f", in wind from {side(opposite(sector_deg), True, unit)}" if x_is_north else ""
    return f"with the tower leaning to {side(sector_deg, x_is_north, unit)}{wind}"


def place(point: Governing | Worst, x_is_north: bool, unit: str = " deg") -> str:
    """A governing point's sector is the tower's lean. A measure's is the side on which its point lies."""
    if isinstance(point, Governing):
        return f"{point.location}, {lean(point.sector_deg, x_is_north, unit)}"
    return f"{point.location}, on the side towards {side(point.sector_deg, x_is_north, unit)}"
