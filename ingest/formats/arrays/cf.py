"""The CF conventions of NetCDF, which HDF5 files use too: packed values, missing values and dated times."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.errors import ReadError, quoted
from ingest.formats.arrays.contents import texts
from ingest.formats.time_units import seconds_in
from ingest.samples import FARTHEST_NS, SECOND_NS, Floats

_SINCE = re.compile(
    r"(?P<unit>\w+) +since +(?P<year>\d{1,4})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:[ T]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    r" *(?:Z|UTC|GMT)? *(?:(?P<sign>[-+]?)(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?",
    re.IGNORECASE,
)
_MIXED_CALENDARS = ("standard", "gregorian")


def unpacked(stored: NDArray[Any], attributes: Mapping[str, Any]) -> Floats:
    """The true values, with NaN for those that the attributes mark as missing."""
    missing = _missing(stored, attributes)
    if stored.dtype.kind == "i" and texts(attributes.get("_unsigned", "")) == ["true"]:
        stored = stored.astype(f"u{stored.dtype.itemsize}")
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    values = stored.astype(float) * float(np.ravel(scale)[0]) + float(np.ravel(offset)[0])
    return np.where(missing, np.nan, values)


def _missing(stored: NDArray[Any], attributes: Mapping[str, Any]) -> NDArray[np.bool_]:
    def numbers(name: str) -> NDArray[Any]:
        given = np.ravel(attributes.get(name, []))
        if given.dtype.kind not in "fiu":
            given = np.array([float(text) for text in texts(given) if re.fullmatch(r"-?\d+\.?\d*", text)])
        # A mark such as -999.9 equals the stored values only at their own precision.
        return given.astype(stored.dtype) if stored.dtype.kind == "f" else given

    missing = np.isin(stored, numbers("_fillvalue")) | np.isin(stored, numbers("missing_value"))
    # Some writers state the valid range of packed values in true units. It then has another type.
    for name, place, beyond in (
        ("valid_min", 0, np.less),
        ("valid_range", 0, np.less),
        ("valid_max", -1, np.greater),
        ("valid_range", -1, np.greater),
    ):
        limits = numbers(name)
        if len(limits) and limits.dtype.kind == stored.dtype.kind and "_unsigned" not in attributes:
            missing |= beyond(stored, limits[place])
    return missing


def is_dated(unit: str) -> bool:
    """Whether a unit is one like "seconds since 2026-03-14"."""
    return re.match(r"\w+ +since +\d", unit, re.IGNORECASE) is not None


def dates(stored: NDArray[Any], attributes: Mapping[str, Any], unit: str) -> NDArray[np.datetime64]:
    """The UTC times that the values of a dated unit stand for. A missing or impossible one is NaT."""
    match = _SINCE.fullmatch(unit)
    if match is None or (unit_s := seconds_in(match["unit"])) is None:
        raise ReadError(f"the time unit {quoted(unit)} is not read: use one like 'seconds since 2026-03-14'")
    calendar = "".join(texts(attributes.get("calendar", "standard"))).lower()
    if calendar not in (*_MIXED_CALENDARS, "proleptic_gregorian"):
        raise ReadError(f"its calendar is {quoted(calendar)}, whose days are not real dates")
    unit_ns, counts = round(unit_s * SECOND_NS), unpacked(stored, attributes)
    # The origin is taken off in whole units first, since it may lie farther back than nanoseconds reach.
    origin, rest_ns = divmod(_origin_ns(match, calendar), unit_ns)
    known = np.isfinite(counts) & (stored != np.iinfo(np.int64).min)
    far = known & (np.abs(counts + float(origin)) >= FARTHEST_NS / unit_ns)
    if 2 * far.sum() > known.sum():
        raise ReadError(f"its times in {quoted(unit)} are too far from the present to be a sample's")
    known &= ~far
    counts = np.where(known, counts, -float(origin))
    whole = np.floor(counts)
    exact = stored.dtype.kind in "iu" and np.array_equal(stored[known].astype(float), counts[known])
    times = ((stored if exact else whole).astype(np.int64) + origin) * unit_ns + rest_ns
    if (fraction := counts - whole).any():
        # Digits that a float of this size cannot hold would make even steps uneven.
        tick = 100_000 if unit_s > 60 else min(1000, unit_ns)
        times += np.rint(fraction * unit_ns / tick).astype(np.int64) * tick
    return np.where(known, times.astype("datetime64[ns]"), np.datetime64("NaT", "ns"))


def _origin_ns(match: re.Match[str], calendar: str) -> int:
    year, month, day, hour, minute, zone_hours, zone_minutes = (
        int(match[part] or 0)
        for part in ("year", "month", "day", "hour", "minute", "zone_hours", "zone_minutes")
    )
    days = int(np.datetime64(f"{year:04}-{month:02}-{day:02}").astype(np.int64))
    if calendar in _MIXED_CALENDARS and (year, month, day) < (1582, 10, 15):  # The date is a Julian one.
        century = (year - (month <= 2)) // 100
        days += century - century // 4 - 2
    zone = (60 * zone_hours + zone_minutes) * (-1 if match["sign"] == "-" else 1)
    minutes = (24 * days + hour) * 60 + minute - zone
    return 60 * minutes * SECOND_NS + round(float(match["second"] or 0) * SECOND_NS)
