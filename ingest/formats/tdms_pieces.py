"""The pieces of a TDMS channel: the stretches of it for which its timing and its unit stay the same.

Any segment of a file may state a channel's properties anew, for its own samples and those after it. npTDMS
keeps only the last value of each, so the earlier ones are collected here while it reads the segments.
"""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from nptdms.reader import TdmsReader

from ingest.errors import quoted
from ingest.formats.time_units import seconds_in
from ingest.record import nanoseconds
from ingest.samples import FARTHEST_NS, Times
from ingest.source import check_expansion

# A waveform with no real start carries LabVIEW's zero, the year 1904.
EARLIEST, LATEST = np.datetime64("1971-01-01"), np.datetime64("2096-01-01")
_TIMING = ("wf_start_time", "wf_start_offset", "wf_increment", "wf_xunit_string")
_UNIT = ("unit_string", "NI_UnitDescription")

Changes = dict[int, dict[str, Any]]
"""The properties of one channel that changed, by the number of samples that came before the change."""


class _Historian(TdmsReader):  # type: ignore[misc]
    def __init__(self, stream: IO[bytes], path: Path) -> None:
        super().__init__(stream)
        self.changes: dict[str, Changes] = defaultdict(dict)
        self._latest: dict[tuple[str, str], Any] = {}
        self._path, self._size, self._listed = path, path.stat().st_size, 0

    def _read_segment_metadata(self, *args: Any) -> Any:
        segment, properties = super()._read_segment_metadata(*args)
        # Each segment, however short, may inherit a long list of channels.
        self._listed += len(segment.ordered_objects)
        check_expansion(self._path, self._size, 8 * self._listed)
        for owner, stated in (properties or {}).items():
            row = self.object_metadata[owner].num_values if owner in self.object_metadata else 0
            for name, value in stated:
                if name in _TIMING or name in _UNIT or name.startswith("NI_Scale["):
                    self._record(owner, row, name, value)
        return segment, properties

    def _record(self, owner: str, row: int, name: str, value: Any) -> None:
        if hasattr(value, "as_datetime64"):
            value = value.as_datetime64()
        if name == "wf_start_time" and not (isinstance(value, np.datetime64) and EARLIEST < value < LATEST):
            return
        # A property that is stated once holds for the whole channel, wherever it stands.
        if (owner, name) not in self._latest:
            self.changes[owner].setdefault(0, {})[name] = value
        elif self._latest[owner, name] != value:
            self.changes[owner].setdefault(row, {})[name] = value
        self._latest[owner, name] = value


def property_changes(stream: IO[bytes], path: Path) -> dict[str, Changes]:
    """For each channel, by its path in the file, how its timing, unit and scaling change."""
    historian = _Historian(stream, path)
    historian.read_metadata()
    stream.seek(0)
    return historian.changes


@dataclass(frozen=True)
class Waveform:
    """Pieces of evenly spaced samples. Each has its first row, its first time and its step."""

    dated: bool
    first_rows: tuple[int, ...]
    starts_ns: tuple[int, ...]
    steps_s: tuple[float, ...]

    def times(self, rows: Times, path: Path) -> Times:
        piece = np.searchsorted(self.first_rows, rows, side="right") - 1
        seconds = (rows - np.take(self.first_rows, piece)) * np.take(self.steps_s, piece)
        return np.take(self.starts_ns, piece) + nanoseconds(seconds, path)


def waveform(changes: Changes, rows: int, path: Path) -> Waveform | None:
    """The timing that a channel's properties give, or None if they give none in a unit of time."""
    state: dict[str, Any] = {}
    pieces: list[tuple[int, int, float]] = []
    for row, changed in sorted(changes.items()):
        if (row and row >= rows) or changed.keys().isdisjoint(_TIMING):
            continue
        state |= changed
        unit_s = seconds_in(str(state.get("wf_xunit_string", "")).strip() or "s") or 0.0
        step_s = float(state.get("wf_increment", 0)) * unit_s
        if not step_s and not pieces:
            return None
        if not 1e-9 <= step_s < FARTHEST_NS / 1e9:
            raise ValueError(f"wf_increment is {quoted(state['wf_increment'])}")
        start_ns = int(np.datetime64(state.get("wf_start_time", 0), "ns").astype(np.int64))
        start_ns += int(nanoseconds(np.array(float(state.get("wf_start_offset", 0)) * unit_s), path))
        if pieces:
            last_row, last_ns, last_step_s = pieces[-1]
            next_ns = last_ns + int(nanoseconds(np.array((row - last_row) * last_step_s), path))
            restarted = "wf_start_time" in changed or "wf_start_offset" in changed
            # A start within half a step of the next sample is the jitter of the logger's clock.
            if not restarted or abs(start_ns - next_ns) < last_step_s * 5e8:
                if step_s == last_step_s:
                    continue
                start_ns = next_ns
        if abs(start_ns) > FARTHEST_NS:
            raise ValueError("its times are out of range")
        pieces.append((row, start_ns, step_s))
    return Waveform("wf_start_time" in state, *zip(*pieces, strict=True)) if pieces else None


def stated_units(changes: Changes, rows: int) -> dict[int, str]:
    """A channel's unit from each row on at which it changes. It is empty where none is stated."""
    state: dict[str, Any] = {}
    units = {0: ""}
    for row, changed in sorted(changes.items()):
        state |= changed
        if row < max(rows, 1) and not changed.keys().isdisjoint(_UNIT):
            units[row] = str(state.get(_UNIT[0]) or state.get(_UNIT[1]) or "")
    return units


def rescaled_at(changes: Changes, rows: int) -> int | None:
    """The first row from which a channel has another scaling, if there is one."""
    later = (row for row, changed in changes.items() if changed.keys() - {*_TIMING, *_UNIT})
    return min((row for row in later if 0 < row < rows), default=None)
