"""Rainflow counting of one channel of one file."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from basewatch.analysis.cycle_export import CycleExport
from basewatch.errors import InputError
from counting.equivalent import EquivalentLoads
from counting.partial_window import MAX_STEP_NS
from counting.periods import SECOND_NS
from counting.rainflow_counter import Cycles, Rainflow
from ingest import ReadError, ReadOptions, open_record
from ingest.units import refuse_invalid

_GAP_STEPS = 1.5


def count_channel(
    path: Path, name: str, options: ReadOptions, slopes: Sequence[float], check: bool, export: CycleExport
) -> dict[str, Any]:
    """Counts the channel `name` of a record, and returns the document that `count --json` prints.

    It gives a damage-equivalent load at 1 Hz for each of the S-N `slopes`, and writes the files of `export`.
    `check` compares the cycles with the `rainflow` package's. Only then is the whole signal held in memory.
    """
    for slope in slopes:
        if not 0 < slope < math.inf:
            raise InputError(f"-m {slope:g}: an S-N slope must be a positive number")
    files = [file.resolve() for file in (path, *export.paths)]
    if len(set(files)) < len(files):
        raise InputError("--cycles and --markov each need a file of their own, which is not the record")
    counter, loads, duration = Rainflow(), EquivalentLoads(slopes), _Duration()
    signal, cycles = [], []
    try:
        record = open_record(path, options)
        channel = record.find(name)
        refuse_invalid(record, channel)
        for chunk in record.chunks([name]):
            values = chunk.values[:, 0]
            valid = np.isfinite(values)
            duration.add(chunk.times_ns[valid])
            loads.add(closed := counter.feed(values))
            export.add(closed)
            if check:
                signal.append(values[valid])
                cycles.append(closed)
    except ReadError as error:
        raise InputError(str(error)) from None
    if not counter.samples:
        raise InputError(f"{path}: channel {channel.name!r} holds no valid sample")
    loads.add(rest := counter.open_cycles())
    export.add(rest)
    export.write(channel.unit)
    seconds = duration.total_ns / SECOND_NS if record.timed else None
    equivalent = loads.loads(seconds) if seconds else {}
    notes = list(record.notes)
    if not record.timed:
        notes.append("The file has no times. Give --rate for a duration and damage-equivalent loads.")
    elif duration.gaps:
        notes.append(f"Gaps left out of the duration: {duration.gaps:,}.")
    return {
        "channel": channel.name,
        "format": record.format,
        "samples": counter.samples,
        "missing": counter.missing,
        "duration_s": seconds,
        "unit": channel.unit,
        "cycles": loads.cycles,
        "max_range": loads.max_range,
        "del": {f"{slope:g}": equivalent.get(slope) for slope in slopes},
        "agrees_with_rainflow": _agrees(np.concatenate(signal), [*cycles, rest]) if check else None,
        "notes": notes,
    }


class _Duration:
    """Sums the steps between valid samples, without the gaps.

    A gap is a step over both 2 s and 1.5 times the median step of the first chunk.
    """

    def __init__(self) -> None:
        self.total_ns = self.gaps = 0
        self._last = np.empty(0, np.int64)
        self._longest_ns: float | None = None

    def add(self, times_ns: NDArray[np.int64]) -> None:
        """Takes the times of the next valid samples."""
        times = np.concatenate([self._last, times_ns])
        steps, self._last = np.diff(times), times[-1:]
        if len(steps):
            self._longest_ns = self._longest_ns or max(MAX_STEP_NS, _GAP_STEPS * float(np.median(steps)))
            is_gap = steps > self._longest_ns
            self.total_ns += int(steps[~is_gap].sum())
            self.gaps += int(is_gap.sum())


def _agrees(signal: NDArray[np.float64], parts: Sequence[Cycles]) -> bool:
    """Whether the `rainflow` package finds the same range, mean and count for every cycle."""
    import rainflow

    ours = [row for part in parts for row in np.column_stack([part.range, part.mean, part.count]).tolist()]
    # It finds nothing in two samples, so the last is repeated, which changes no cycle.
    theirs = rainflow.extract_cycles([*signal.tolist(), float(signal[-1])])
    return sorted(ours) == sorted([size, mean, count] for size, mean, count, *_ in theirs if size > 0)
