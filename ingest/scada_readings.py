"""Reading a file of SCADA into a row for each 10-minute window."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_opening

from ingest import ChannelSpec, ReadError, Record, UnitError, open_record
from ingest.errors import quoted
from ingest.loads.faults import SENTINELS
from ingest.samples import DAY_NS, WINDOW_NS, Floats, Mask, Times
from ingest.scada_channels import Scada
from ingest.strays import without_strays
from ingest.units import bare, channel_conversion

_METRES_A_SECOND = {"m/s": 1.0, "ms-1": 1.0, "mps": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600}
_MAX_WIND, _MAX_YAW_DEG = 75.0, 1440.0
_MIN_WIND_FOR_POWER = 1.5
_RESET_CLOCK_NS = 3652 * DAY_NS
"""1980. No turbine has SCADA from before it, and a clock that was reset shows 1970."""
_NO_POWER = [code for code in SENTINELS if code < 0 or code > 30_000]


@dataclass(frozen=True)
class ScadaRows:
    """A row for each window that has a valid wind speed, which is in m/s.

    Yaw is in degrees anticlockwise. Yaw and power are NaN where they are not known.
    """

    start_ns: Times
    wind: Floats
    yaw_deg: Floats
    power: Floats
    stated_ns: Times
    """The start of each window that the file has any row for, believable or not."""
    notes: list[str]
    row_held_back: bool = False
    """Whether a last line without a line end was left out, as it may still be being written."""


def read_scada(path: Path, scada: Scada, now_ns: int) -> ScadaRows:
    """Reads one SCADA file. Rows less than ten minutes apart are averaged over their window.

    A row without a believable time or wind speed is left out, and counted in a note.
    """
    record = open_record(path, scada)
    specs = {key: spec for key in ("wind", "yaw", "power") if (spec := getattr(scada, key))}
    to_metres = _wind_scale(record, scada.wind)
    to_degrees = _yaw_scale(record, scada.yaw) * (-1 if scada.yaw_clockwise else 1) if scada.yaw else 1.0
    if not record.dated:
        raise ReadError("has no dates, and SCADA is placed by them: set time_column", path)
    chunks = list(without_strays(record.chunks([spec.column for spec in specs.values()]), record.note))
    times = np.concatenate([np.zeros(0, np.int64), *(chunk.times_ns for chunk in chunks)])
    values = np.concatenate([np.zeros((0, len(specs))), *(chunk.values for chunk in chunks)])
    if len(times) and times.max() > now_ns + DAY_NS:
        raise ReadError("has rows over a day in the future: check day_first and timezone", path)
    if (reset := times < _RESET_CLOCK_NS).any():
        if 2 * reset.sum() > len(times):
            raise ReadError("most of its rows are stamped before 1980: check time_format", path)
        record.note(f"Rows stamped before 1980, left out: {reset.sum():,}.")
        times, values = times[~reset], values[~reset]
    columns = dict.fromkeys(("yaw", "power"), np.full(len(times), np.nan)) | dict(
        zip(specs, values.T, strict=True)
    )
    wind, yaw = columns["wind"] * to_metres, columns["yaw"] * to_degrees
    yaw[np.isin(columns["yaw"], SENTINELS) | (np.abs(yaw) > _MAX_YAW_DEG)] = np.nan
    power = np.where(np.isin(columns["power"], _NO_POWER), np.nan, columns["power"])
    # A dead or iced anemometer reads zero, or a calm in which the turbine produces.
    valid = (wind > 0) & (wind < _MAX_WIND)
    valid &= ~_lasting((wind < _MIN_WIND_FOR_POWER) & (power > 0))
    notes = record.notes
    if not len(times):
        notes.append("It holds no rows.")
    notes += [
        f"Its {key} column holds no value." for key in specs if len(times) and np.isnan(columns[key]).all()
    ]
    if not valid.all():
        notes.append(f"{(~valid).sum():,} of {len(valid):,} SCADA rows have no believable wind speed.")
    starts = (times - (scada.stamp == "end")) // WINDOW_NS * WINDOW_NS
    slots, slot_of = np.unique(starts[valid], return_inverse=True)

    def mean(column: Floats) -> Floats:
        known = ~np.isnan(column[valid])
        sums, counts = (np.bincount(slot_of[known], w, len(slots)) for w in (column[valid][known], None))
        return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)

    heading = np.degrees(np.arctan2(mean(np.sin(np.radians(yaw))), mean(np.cos(np.radians(yaw)))))
    return ScadaRows(
        slots, mean(wind), heading.round(3), mean(power), np.unique(starts), notes, record.row_held_back
    )


def _lasting(rows: Mask) -> Mask:
    """The marked rows that are part of a run of three or more."""
    return binary_opening(rows, np.ones(3))


def _wind_scale(record: Record, spec: ChannelSpec) -> float:
    """The factor from the wind channel's unit to m/s. It is 1 if no unit is given anywhere."""
    channel = record.find(spec.column)
    units = [(bare(unit) or "").lower().replace(" ", "") for unit in (spec.unit, channel.unit) if unit]
    scales = {_METRES_A_SECOND[unit] for unit in units if unit in _METRES_A_SECOND}
    if units and (units[0] not in _METRES_A_SECOND or len(scales) > 1):
        raise UnitError(
            f"channel {quoted(channel.name)} is in {' and '.join(map(quoted, units))}: "
            "a wind speed needs one unit of m/s, km/h, mph or kn",
            record.path,
        )
    return scales.pop() if scales else 1.0


def _yaw_scale(record: Record, spec: ChannelSpec) -> float:
    channel = record.find(spec.column)
    unit = spec.unit or (None if channel.unit else "deg")
    return float(np.degrees(channel_conversion(record, channel, unit, "angle").scale))
