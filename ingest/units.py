"""Converts units, as files and people spell them, to SI.

pint is loaded only for spellings that are not in the tables here.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from ingest.errors import UnitError, quoted
from ingest.record import Channel, Record

Kind = Literal["moment", "strain", "angle", "temperature", "signal", "tilt", "speed"]

_EXAMPLES = {
    "moment": "kN*m",
    "strain": "microstrain",
    "angle": "deg",
    "temperature": "degC",
    "signal": "mV/V",
    "tilt": "mrad",
    "speed": "rpm",
}
_COMMON: dict[str, tuple[Kind, float, float]] = {
    spelling: (kind, scale, offset)  # type: ignore[misc]
    for kind, scale, offset, spellings in (
        ("strain", 1e-6, 0.0, "microstrain microstrains ustrain μstrain με ue μe μm/m um/m ppm"),
        ("strain", 1e-3, 0.0, "millistrain mm/m ‰"),
        ("strain", 1.0, 0.0, "strain m/m mm/mm"),
        ("angle", math.pi / 180, 0.0, "deg degree degrees °"),
        ("angle", 1.0, 0.0, "rad radian radians"),
        ("temperature", 1.0, 0.0, "degc °c oc c celsius"),
        ("temperature", 1.0, -273.15, "k kelvin"),
        ("temperature", 5 / 9, -160 / 9, "degf °f f fahrenheit"),
    )
    for spelling in spellings.split()
}
# These share spellings with other kinds: mm/m is a strain, and also a slope.
_OWN_SPELLINGS: dict[Kind, dict[str, float]] = {
    kind: {spelling: scale for scale, spellings in scales for spelling in spellings.split()}  # type: ignore[misc]
    for kind, scales in {
        "tilt": (
            (1.0, "rad radian radians"),
            (1e-3, "mrad milliradian milliradians mm/m"),
            (1e-6, "urad μrad microrad microradian microradians um/m μm/m"),
            (math.pi / 180, "deg degree degrees °"),
            (math.pi / 180e3, "mdeg millidegree millidegrees"),
            (math.pi / 10_800, "arcmin"),
            (math.pi / 648_000, "arcsec"),
        ),
        "speed": ((1 / 60, "rpm 1/min r/min rev/min"), (1.0, "hz"), (1 / math.tau, "rad/s")),
    }.items()
}
# The joint may be a middle dot that some code page has mangled.
_MOMENT = re.compile(r"([kKMG]?) ?[Nn](?:[ *.\-_x?]|[^\x00-\x7f]){0,3}(mm|m|M)")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


@dataclass(frozen=True)
class Conversion:
    """target = scale * value + offset, where the target is N*m, m/m, radians, degrees Celsius or Hz."""

    scale: float
    offset: float = 0.0


class _UnknownUnit(UnitError):
    pass


def bare(unit: str) -> str | None:
    """A unit without its brackets and padding; None if nothing is left."""
    unit = unit.strip(" \t\0")
    if unit[:1] + unit[-1:] in ("()", "[]"):
        unit = unit[1:-1].strip()
    return unit or None


@cache
def _registry() -> Any:
    try:
        import pint

        return pint.UnitRegistry()
    except Exception as error:  # Some versions of pint and of what it needs fail together, in many ways.
        raise ImportError(f"the library pint cannot be loaded, so reinstall it: {error!r}") from error


def conversion(unit: str, kind: Kind) -> Conversion:
    """How to convert from `unit`. A signal, such as mV/V, stays as it is."""
    if kind == "signal":
        return Conversion(1.0)
    text = unicodedata.normalize("NFKC", bare(unit) or "")
    wrong_kind = UnitError(f"{quoted(unit)} is not a unit of {kind}, such as {_EXAMPLES[kind]}")
    unknown = _UnknownUnit(f"the unit {quoted(unit)} is not known: write it like {_EXAMPLES[kind]}")
    if scale := _OWN_SPELLINGS.get(kind, {}).get(text.lower().replace(" ", "")):
        return Conversion(scale)
    if (moment := _MOMENT.fullmatch(text)) and text != "nm":
        if kind != "moment":
            raise wrong_kind
        return Conversion(_PREFIXES[moment[1]] * (1e-3 if moment[2] == "mm" else 1.0))
    if common := _COMMON.get(text.lower().replace(" ", "")):
        if common[0] != kind:
            raise wrong_kind
        return Conversion(*common[1:])
    # pint evaluates expressions, so it is given only products of names. It would read mNm as milli.
    if (
        not re.fullmatch(r"[^\W\d]{1,20}(\^?\d)?([ *./·\-]{1,3}[^\W\d]{1,20}(\^?\d)?){0,3}", text)
        or "mN" in text
    ):
        raise unknown
    registry = _registry()
    try:
        quantity = registry.Quantity(1.0, re.sub(r"[.·\-]", "*", text))
    except Exception:  # pint's parser raises errors of many types.
        raise unknown from None
    # Angles, strains and mV/V are all dimensionless to pint, and energy has the dimension of a moment.
    if kind != "moment" or not quantity.is_compatible_with("N*m") or len(quantity.unit_items()) < 2:
        raise wrong_kind
    if any("watt" in name for name, _ in quantity.unit_items()):
        raise wrong_kind
    return Conversion(float(quantity.to("N*m").magnitude))


def refuse_invalid(record: Record, channel: Channel) -> None:
    """Raises UnitError for a channel that OpenFAST could not compute, which it fills with zeros."""
    if (channel.unit or "").lower() == "invalid":
        raise UnitError(
            f"OpenFAST marked the channel {quoted(channel.name)} invalid, so it holds no results. "
            "Correct the model's OutList, and run the simulation again",
            record.path,
        )


def channel_conversion(record: Record, channel: Channel, given: str | None, kind: Kind) -> Conversion:
    """How to convert a channel, from the unit `given` in the farm file or the unit in the file itself.

    Raises UnitError if a unit is needed and there is none, or if the two disagree.
    """
    refuse_invalid(record, channel)
    subject, path = f"channel {quoted(channel.name)}", record.path
    try:
        chosen = None if given is None else conversion(given, kind)
    except UnitError as error:
        raise UnitError(f"{subject}: {error}", path) from None
    if channel.unit is None:
        if chosen is None and kind != "signal":
            raise UnitError(
                f'{subject} has no unit in the file: set one, such as unit = "{_EXAMPLES[kind]}"', path
            )
        return chosen or Conversion(1.0)
    try:
        stated = conversion(channel.unit, kind)
    except _UnknownUnit as error:
        if chosen is None:
            raise UnitError(f"{subject}: {error}, with the key unit", path) from None
        record.note(
            f"The file's unit {quoted(channel.unit)} for {channel.name} is not known; {given} was used."
        )
        return chosen
    except UnitError as error:
        raise UnitError(f"{subject}: the file's unit {error}. Is column right?", path) from None
    if chosen and not (math.isclose(chosen.scale, stated.scale) and chosen.offset == stated.offset):
        raise UnitError(
            f"{subject} is in {quoted(channel.unit)} by the file, but unit says {quoted(given)}: "
            "correct unit or leave it out",
            path,
        )
    return stated
