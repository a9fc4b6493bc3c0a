"""Puts a file's rows in time order, with one row for each time, in bounded memory."""

import tempfile
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import IO

import numpy as np

from ingest.errors import ReadError
from ingest.limits import CHUNK_ROWS
from ingest.samples import SECOND_NS, Chunk, Mask, Notes, Times, joined, time_text

SPOOL_IN_MEMORY_BYTES = 16 << 20
INDEX_STRIDE = 256
ROWS_TO_INSPECT = 20_000
MAX_ROWS_PER_STAMP = 2_000_000
MAX_CONFLICTS = 100
STAMP_RESOLUTIONS_NS = (10**6, 10**7, 10**8, SECOND_NS, 60 * SECOND_NS)
CLOCK_STEPS_NS = (SECOND_NS, 30 * 86_400 * SECOND_NS)
"""A clock that is corrected steps back by so much. A longer step leads to a row with a wrong date."""
MAX_PASSES = 4


class TwoRecords(ReadError):
    """Many rows share their times. `passes` is how often the clock runs through them, if it steps back."""

    passes = 1


def spread_coarse_stamps(
    chunks: Iterator[Chunk], path: Path, rate_hz: float | None, notes: Notes
) -> Iterator[Chunk]:
    """Gives rows their own times where the stamps are coarser than the sample rate."""
    head = first_chunks(chunks, ROWS_TO_INSPECT)
    grid = _coarse_grid(joined(head)[:ROWS_TO_INSPECT], path, rate_hz) if head else None
    if grid is None:
        yield from chain(head, chunks)
        return
    tick, usual = grid
    notes.say(f"About {usual} rows share each time stamp; they were spread evenly over its {tick / 1e9:g} s.")
    held: list[Chunk] = []
    at_first_stamp = True
    for chunk in chain(head, chunks):
        chunk = joined([*held, chunk])
        if (stray := interruptions(chunk.times_ns)).any():
            yield chunk[stray]  # Left in place, it would split the rows of one stamp in two.
            chunk = chunk[~stray]
        starts = run_starts(chunk.times_ns)
        if len(chunk.times_ns) - starts[-1] > MAX_ROWS_PER_STAMP:
            raise ReadError(f"the clock stands still at {time_text(chunk.times_ns[-1])}", path)
        starts = starts[: max(1, len(starts) - 1)]  # The last stamp may yet prove to be a stray.
        held = [chunk[starts[-1] :]]
        if len(starts) > 1:
            yield _spread(chunk[: starts[-1]], tick, usual if at_first_stamp else 0, 0)
            at_first_stamp = False
    one_stamp = len(run_starts(held[0].times_ns)) == 1
    if at_first_stamp and one_stamp:
        yield Chunk(held[0].times_ns + np.arange(len(held[0].times_ns)) * tick // usual, held[0].values)
    else:
        yield _spread(held[0], tick, usual if at_first_stamp else 0, usual)


def _spread(chunk: Chunk, tick: int, first_slots: int, last_slots: int) -> Chunk:
    """Spreads the rows of each stamp over its `tick`.

    A file begins and ends part of the way through a stamp, so those two stamps are given so many slots.
    """
    starts = run_starts(chunk.times_ns)
    counts = np.diff(starts, append=len(chunk.times_ns))
    slots = counts.copy()
    place = np.arange(len(chunk.times_ns)) - np.repeat(starts, counts)
    slots[0] = max(first_slots, counts[0])
    place[: counts[0]] += slots[0] - counts[0]
    slots[-1] = max(last_slots, slots[-1])
    return Chunk(chunk.times_ns + place * tick // np.repeat(slots, counts), chunk.values)


def first_chunks(chunks: Iterator[Chunk], rows: int) -> list[Chunk]:
    """Draws chunks until they hold so many rows, or none is left."""
    head = []
    for chunk in chunks:
        head.append(chunk)
        rows -= len(chunk.times_ns)
        if rows <= 0:
            break
    return head


def run_starts(times: Times) -> Times:
    """The first row of each run of equal values."""
    return np.concatenate([[0], np.flatnonzero(np.diff(times)) + 1])


def interruptions(times: Times) -> Mask:
    """The rows of each short run of equal values after which the value before it comes back."""
    starts = run_starts(times)
    counts = np.diff(starts, append=len(times))
    short = np.zeros(len(starts), bool)
    short[1:-1] = (times[starts[:-2]] == times[starts[2:]]) & (
        counts[1:-1] < np.maximum(counts[:-2], counts[2:])
    )
    short[1:] &= ~short[:-1].copy()
    return np.repeat(short, counts)


def _differs(chunk: Chunk) -> Mask:
    """For each row but the first, whether a value differs from the row before. NaN differs from nothing."""
    return np.asarray((np.abs(np.diff(chunk.values, axis=0)) > 0).any(axis=1))


def _coarse_grid(head: Chunk, path: Path, rate_hz: float | None) -> tuple[int, int] | None:
    """The stamps' resolution and the usual rows per stamp, or None if equal stamps are just repeats."""
    head = head[~interruptions(head.times_ns)]
    steps = np.diff(head.times_ns)
    same = steps == 0
    if len(steps) < 3 or same.mean() < 0.4:
        return None
    differs = _differs(head)
    if same.all():
        if rate_hz is None:
            raise ReadError("the rows all have the same time stamp: set rate_hz", path)
        return round(1000 * SECOND_NS / rate_hz), 1000
    if differs[same].mean() < 0.5 * differs[~same].mean():
        return None
    tick = int(np.abs(steps[~same]).min())
    if tick not in STAMP_RESOLUTIONS_NS or np.median(steps[~same]) < 0:
        return None
    if rate_hz is not None:
        return tick, max(1, round(rate_hz * tick / SECOND_NS))
    counts = np.diff(run_starts(head.times_ns), append=len(head.times_ns))
    return tick, int(np.median(counts[1:-1]) if len(counts) > 2 else counts.max())


class _Run:
    """A sorted chunk put aside in the spool, column by column, indexed by every INDEX_STRIDE-th time."""

    def __init__(self, spool: IO[bytes], chunk: Chunk) -> None:
        self.spool, self.offset = spool, spool.tell()
        self.rows, self.width = chunk.values.shape
        self.index = chunk.times_ns[::INDEX_STRIDE].copy()
        self.last = int(chunk.times_ns[-1])
        for column in chunk.times_ns, *chunk.values.T:
            spool.write(np.ascontiguousarray(column).data)

    def read(self, start: int, stop: int) -> Chunk:
        times, values = np.empty(stop - start, np.int64), np.empty((self.width, stop - start))
        for place, column in enumerate([times, *values]):
            self.spool.seek(self.offset + 8 * (place * self.rows + start))
            self.spool.readinto(column.view(np.uint8))  # type: ignore[attr-defined]
        return Chunk(times, values.T)

    def between(self, start_ns: int, stop_ns: int) -> Chunk:
        low, high = np.searchsorted(self.index, [start_ns, stop_ns])
        chunk = self.read(max(low - 1, 0) * INDEX_STRIDE, min(high * INDEX_STRIDE, self.rows))
        return chunk[slice(*np.searchsorted(chunk.times_ns, [start_ns, stop_ns]))]


def _clock_steps(steps: Times) -> Mask:
    return (-steps > CLOCK_STEPS_NS[0]) & (-steps < CLOCK_STEPS_NS[1])


def one_pass(chunks: Iterator[Chunk], number: int) -> Iterator[Chunk]:
    """The rows that come after the clock has stepped back so many times, and before it does so again."""
    steps_so_far, previous = 0, None
    for chunk in chunks:
        times = chunk.times_ns
        passes = steps_so_far + _clock_steps(np.diff(times, prepend=previous or times[0])).cumsum()
        steps_so_far, previous = passes[-1], times[-1]
        if (passes == number).any():
            yield chunk[passes == number]


def in_time_order(chunks: Iterator[Chunk], path: Path, notes: Notes) -> Iterator[Chunk]:
    """The rows in time order, with one row for each time.

    This is an external merge sort. The whole file is parsed first, since its last row may be its earliest.
    """
    head = list(islice(chunks, 1))
    if head and (head[0].times_ns[1:] > head[0].times_ns[:-1]).all():
        head += islice(chunks, 1)
        if len(head) == 1:
            yield Chunk(head[0].times_ns.copy(), head[0].values)  # A reader's own times may be read-only.
            return
    with tempfile.SpooledTemporaryFile(SPOOL_IN_MEMORY_BYTES) as spool:
        runs: list[_Run] = []
        tidy = True
        previous = None
        passes = 1
        for chunk in chain(head, chunks):
            times = chunk.times_ns
            steps = np.diff(times, prepend=times[0] - 1 if previous is None else previous)
            previous = times[-1]
            if steps.min() <= 0:
                tidy = False
                passes += int(_clock_steps(steps).sum())
                if (back := steps < 0).any():
                    where = time_text(times[back][0])
                    notes.count("Steps back in time, put in order", where, int(back.sum()))
                    chunk = chunk[np.argsort(times, kind="stable")]
            runs.append(_Run(spool, chunk))
        if tidy:
            yield from (run.read(0, run.rows) for run in runs)
            return
        usual_step_ns = int(np.median(np.diff(head[0].times_ns))) if len(head[0].times_ns) > 1 else 0
        _refuse_two_records(runs, path, passes if passes <= MAX_PASSES else 1, usual_step_ns)
        for chunk in _merged(runs):
            yield once_each(chunk, notes)


def _merged(runs: list[_Run]) -> Iterator[Chunk]:
    marks = np.sort(np.concatenate([run.index for run in runs]))[:: CHUNK_ROWS // INDEX_STRIDE]
    for start, stop in pairwise([*np.unique(marks), max(run.last for run in runs) + 1]):
        chunk = joined([r.between(start, stop) for r in runs if r.index[0] < stop and r.last >= start])
        yield chunk[np.argsort(chunk.times_ns, kind="stable")]


def conflict_times(chunk: Chunk, within_ns: int = 0) -> Times:
    """The times at which a row of this sorted chunk repeats the time before it with different values."""
    return chunk.times_ns[1:][(np.diff(chunk.times_ns) <= within_ns) & _differs(chunk)]


def _refuse_two_records(runs: list[_Run], path: Path, passes: int, usual_step_ns: int) -> None:
    """Refuses a file in which many rows have the same time but different values.

    A few such rows are glitches. Many mean two records, and choosing between them would lose one.
    """
    allowed = min(MAX_CONFLICTS, max(2, sum(run.rows for run in runs) // 20))
    # A corrected clock need not come back to the very same times.
    within_ns = max(0, usual_step_ns // 2) if passes > 1 else 0
    found: list[int] = []
    for chunk in _merged(runs):
        found.extend(conflict_times(chunk, within_ns)[: allowed + 1])
        if len(found) > allowed:
            error = TwoRecords(
                f"many rows have the same time but different values, from {time_text(found[0])} on. "
                "If the clock went back from summer time, set timezone. If the wrong column is taken as "
                "the time, set time_column. If the times have too few digits, set rate_hz and "
                'time_column = "". If the file holds several turbines or runs, split it.',
                path,
            )
            error.passes = passes
            raise error


def once_each(chunk: Chunk, notes: Notes) -> Chunk:
    """A sorted chunk with one row for each time. Of conflicting values, the larger magnitude is kept."""
    starts = run_starts(chunk.times_ns)
    if len(starts) == len(chunk.times_ns):
        return chunk
    repeats = chunk.times_ns[1:][np.diff(chunk.times_ns) == 0]
    notes.count("Rows that repeat a time, read once", time_text(repeats[0]), len(repeats))
    if len(conflicts := conflict_times(chunk)):
        what = "Rows with conflicting values at one time, where the larger magnitude was kept"
        notes.count(what, time_text(conflicts[0]), len(conflicts))
    high, low = np.fmax.reduceat(chunk.values, starts), np.fmin.reduceat(chunk.values, starts)
    return Chunk(chunk.times_ns[starts], np.where(high >= -low, high, low))
