"""Converts local wall-clock times to UTC, across the changes to and from summer time."""

from collections.abc import Iterable
from datetime import tzinfo

import numpy as np

from ingest.ordering import interruptions
from ingest.samples import DAY_NS, SECOND_NS, Mask, Times, time_text
from ingest.tables.cells import Batch

# Rows a little out of order do not count as the clock going back.
_SMALLEST_CHANGE_NS = 25 * 60 * SECOND_NS


def _readings(batch: Batch, wall: Times, zone: tzinfo) -> tuple[Times, Times]:
    """The earlier and later UTC time that each wall time can mean. They differ in autumn's repeated hour."""
    if (offset := zone.utcoffset(None)) is not None:
        utc = wall - round(offset.total_seconds()) * SECOND_NS
        return utc, utc
    import pandas as pd

    index = pd.DatetimeIndex(wall.view("datetime64[ns]"))
    one, other = (
        index.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
        for summer in (True, False)
    )
    if one.hasnans:
        row = int(np.argmax(one.isna()))
        raise batch.error(
            row,
            time_text(wall[row], utc=False),
            f"does not exist in {zone}, where the clocks went forward. "
            'If the logger ignores summer time, give its fixed offset, such as timezone = "+01:00"',
        )
    return np.minimum(one.asi8, other.asi8), np.maximum(one.asi8, other.asi8)


class WallClock:
    """Converts wall-clock times to UTC, batch by batch in file order.

    In autumn one hour comes twice. Rows before the jump back in time belong to the first, and rows after it
    to the second.
    """

    def __init__(self, zone: tzinfo, preview: Iterable[tuple[Batch, Times]]) -> None:
        self._zone = zone
        self._previous: int | None = None
        self._direction = 1
        self._hourly = False
        self._past_change = zone.utcoffset(None) is None and self._starts_past_change(preview)

    def _starts_past_change(self, preview: Iterable[tuple[Batch, Times]]) -> bool:
        doubt, before = None, None
        for batch, wall in preview:
            if before is None and len(steps := np.diff(wall)):
                self._direction = -1 if np.sign(steps).sum() < 0 else 1  # The newest row may come first.
                self._hourly = bool((np.abs(steps) >= 3600 * SECOND_NS).mean() >= 0.5)
            early, late = _readings(batch, wall, self._zone)
            repeated = early != late
            if before is None and not repeated[0]:
                return False
            jumps = self._jumps(wall, before) & repeated
            if (events := jumps | ~repeated).any():
                return not jumps[np.argmax(events)]
            before = int(wall[-1])
            doubt = doubt or batch.error(
                0,
                time_text(wall[0], utc=False),
                f"came twice in {self._zone}, and the whole file lies in that hour: "
                'give its offset, such as timezone = "+02:00"',
            )
        if doubt:
            raise doubt
        return False

    def _jumps(self, wall: Times, before: int | None) -> Mask:
        steps = (
            np.diff(wall, prepend=wall[0] - self._direction if before is None else before) * self._direction
        )
        # Hourly rows show the change only as the same stamp twice.
        return (steps <= -_SMALLEST_CHANGE_NS) | ((steps == 0) & self._hourly)

    def to_utc(self, batch: Batch, wall: Times) -> Times:
        early, late = _readings(batch, wall, self._zone)
        repeated = early != late
        past = np.zeros(len(wall), bool)
        if repeated.any():
            # A stray stamp inside the repeated hour must not pass for the clock going back, or for its end.
            stray, rows = interruptions(wall // DAY_NS), np.arange(len(wall))
            source = np.maximum.accumulate(np.where(stray, 0, rows))
            wall, repeated = wall[source], repeated[source]
            jumps = self._jumps(wall, self._previous) & repeated & ~stray
            last_jump = np.maximum.accumulate(np.where(jumps, rows, -1 if self._past_change else -3))
            past = last_jump > np.maximum.accumulate(np.where(repeated, -2, rows))
        self._previous, self._past_change = int(wall[-1]), bool(past[-1])
        return np.where(past == (self._direction > 0), late, early)
