"""What structural health monitoring (SHM) needs of the moments: 30 s means, and the tower's frequency."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessment.shm.tower_frequency import first_frequency
from basewatch.ledger.shm import FREQUENCY, FREQUENCY_STEP_HZ, MOMENT_STEP_NM, MX, MY
from counting.blocks import WINDOW_NS
from counting.periods import SECOND_NS
from ingest import LoadChunk, QualityFlag
from ingest.interval_sums import INTERVAL_NS, IntervalSums
from ingest.shm_channels import ShmChannels

_TICK_NS = SECOND_NS // 4
_SAMPLES_PER_CYCLE = 5
"""With fewer, the blade-passing frequency (3P) can alias into the band in which the mode is looked for."""
_LONGEST_GAP_TICKS = 12
_HARMLESS = ("gap", "missing", "sentinel", "spike", "out_of_range", "incomplete")
"""These only take samples away. Any other quality flag leaves the moments' size in doubt."""


@dataclass(frozen=True)
class ShmMoments:
    """One window's moments, summed over quarter seconds. They are kept only until the window is complete.

    `design_hz` is the tower's design frequency, near which its first mode is looked for.
    """

    mx: IntervalSums
    my: IntervalSums
    design_hz: float | None

    @classmethod
    def of(cls, chunk: LoadChunk, start_ns: int, shm_channels: ShmChannels) -> "ShmMoments":
        offsets = chunk.times_ns - start_ns
        rows = (offsets >= 0) & (offsets < WINDOW_NS) & np.isfinite(chunk.mx + chunk.my)
        mx, my = (
            IntervalSums.of(offsets[rows], moment[rows] / MOMENT_STEP_NM, _TICK_NS, WINDOW_NS)
            for moment in (chunk.mx, chunk.my)
        )
        return cls(mx, my, shm_channels.tower_frequency_hz)

    @classmethod
    def joined(cls, parts: Sequence["ShmMoments"]) -> "ShmMoments":
        *others, last = parts
        return cls(sum((p.mx for p in others), last.mx), sum((p.my for p in others), last.my), last.design_hz)

    def to_bytes(self) -> bytes:
        mx = self.mx.to_bytes()
        return json.dumps([self.design_hz, len(mx)]).encode() + b"\n" + mx + self.my.to_bytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "ShmMoments":
        head, _, body = data.partition(b"\n")
        design_hz, cut = json.loads(head)
        return cls(IntervalSums.from_bytes(body[:cut]), IntervalSums.from_bytes(body[cut:]), design_hz)

    def readings(self, quality_flags: Sequence[QualityFlag]) -> dict[str, IntervalSums]:
        """The window's SHM readings by channel: the 30 s means of Mx and My, and the tower's frequency.

        They are all empty if a quality flag leaves the size of the moments in doubt.
        """
        valid = all(flag.kind in _HARMLESS for flag in quality_flags)
        readings = {}
        for key, ticks in (MX, self.mx), (MY, self.my):
            totals, counts = (
                r.reshape(-1, INTERVAL_NS // _TICK_NS).sum(1) for r in (ticks.totals, ticks.counts)
            )
            known = valid * (counts > 0).astype(np.int64)
            readings[key] = IntervalSums(
                known * np.rint(totals / np.maximum(counts, 1)).astype(np.int64), known
            )
        if self.design_hz:
            hz = self._frequency(self.design_hz) if valid else None
            readings[FREQUENCY] = IntervalSums(
                np.array([round((hz or 0) / FREQUENCY_STEP_HZ)]), np.array([int(hz is not None)])
            )
        return readings

    def _frequency(self, design_hz: float) -> float | None:
        ticks, filled = np.arange(len(self.mx.counts)), np.flatnonzero(self.mx.counts)
        too_slow = self.mx.counts.sum() < _SAMPLES_PER_CYCLE * design_hz * WINDOW_NS / SECOND_NS
        if too_slow or np.diff(filled, prepend=0, append=len(ticks)).max() > _LONGEST_GAP_TICKS:
            return None
        moments = np.array([np.interp(ticks, filled, sums.means()[filled]) for sums in (self.mx, self.my)])
        return first_frequency(moments, _TICK_NS / SECOND_NS, design_hz)
