"""Counts streams of loads, whatever their source, in 10-minute windows. Nothing here touches the ledger.

A span is a period that samples cover. A window at the end of a span may yet get more samples, so its parts
are kept as well as its counted cycles.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from basewatch.intake.partial_windows import WindowPart, counted_window, one_per_stream
from basewatch.intake.shm_moments import ShmMoments
from basewatch.ledger.loads import StoredWindow, StoredWindowPart
from basewatch.ledger.set_aside import LooseWindow
from counting.blocks import WINDOW_NS
from counting.partial_window import partial_windows
from counting.periods import SECOND_NS
from counting.spans import Span, Spans
from ingest import LoadChunk
from ingest.loads.record import MARGIN_NS
from ingest.shm_channels import ShmChannels

NO_VALID_SAMPLE = "holds no valid sample of both moments"

_BRIDGE_WITHIN_NS = 60 * SECOND_NS
"""A gap within one stream counts as covered time, unless it is longer than this."""
BRIDGE_BETWEEN_NS = 2 * SECOND_NS
"""A gap between two streams never counts as covered time if it is longer than this."""


class UnusableRecord(Exception):
    """A record that can be read but not taken in. The message says why, and what to do."""


@dataclass(frozen=True)
class Receipt:
    """What one stream held. `skipped` of its `rows` lay in time that was already covered."""

    first_ns: int
    last_ns: int
    rows: int
    skipped: int


@dataclass
class Counted:
    """New loads: the complete `windows`, and the `window_parts` of those at an end of a span, old or new.

    Both are by the window's start. `replaced` names the streams whose stored parts have been read again.
    `rivals` has, by stream, its windows in time that was already covered or is withdrawn.
    """

    spans: Spans
    windows: dict[int, StoredWindow] = field(default_factory=dict)
    window_parts: dict[int, list[WindowPart]] = field(default_factory=dict)
    replaced: dict[int, set[str]] = field(default_factory=dict)
    rivals: dict[str, list[LooseWindow]] = field(default_factory=dict)

    def add(self, part: WindowPart) -> None:
        start_ns = part.partial_window.start_ns
        self.window_parts[start_ns] = one_per_stream([*self.window_parts.get(start_ns, ()), part])

    def close_windows(self, others: Spans) -> None:
        """Counts each window that no more samples can change: it is at no end of `spans` or of `others`."""
        for start_ns in self.window_parts.keys() - self.replaced.keys():
            if not (_may_change(self.spans, start_ns) or _may_change(others, start_ns)):
                self.windows[start_ns] = counted_window(self.window_parts.pop(start_ns))


@dataclass(frozen=True)
class LoadUpdate:
    """A change to a turbine's stored loads: all the covered `spans`, and the windows and parts to store.

    An empty list in `window_parts` means that the parts of that window are no longer needed.
    """

    spans: Spans
    windows: dict[int, StoredWindow]
    window_parts: dict[int, list[StoredWindowPart]]


class Intake:
    """Counts one stream after another, on top of the spans that the ledger already covers."""

    def __init__(self, covered: Spans, shm_channels: ShmChannels | None = None) -> None:
        self._covered_before, self._shm_channels = covered, shm_channels
        self.counted = Counted(Spans(covered.pairs()))

    def take(
        self,
        chunks: Iterable[LoadChunk],
        stream: str,
        again: Mapping[str, Sequence[Span]] | None = None,
        closed: Spans | None = None,
    ) -> Receipt:
        """Counts a stream's samples, except in time that is covered or `closed`. If it raises, none is taken.

        A stream's last samples may be screened differently once more samples follow them. So for a stream
        that has grown, `again` gives its `LoadStore.open_spans` under its name. Those samples are replaced
        wherever a chunk, which must then be a whole window, holds them once more.
        """
        covered, own = self.counted.spans, Counted(Spans())
        closed, rivals = closed or Spans(), list[LooseWindow]()
        rows = skipped = 0
        usable = False
        for chunk in chunks:
            times = chunk.times_ns
            if not len(times):
                continue
            _cover(own.spans, times)
            new = outside(covered, times) & outside(closed, times)
            rows += len(times)
            skipped += len(times) - int(new.sum())
            for name, spans in (again or {}).items():
                if repeated := _repeated(spans, times):
                    new |= ~outside(Spans(repeated), times)
                    own.replaced.setdefault(window_of(int(times[0])), set()).add(name)
            if not new.all():
                rivals += map(_rival, _window_parts(chunk, np.ones_like(new), stream, self._shm_channels))
            for part in _window_parts(chunk, new, stream, self._shm_channels):
                own.add(part)
                faulty = any(flag.kind not in ("gap", "missing") for flag in part.quality_flags)
                usable = usable or faulty or part.partial_window.samples > 0
            own.close_windows(covered)
        if not (usable or skipped):
            raise UnusableRecord(NO_VALID_SAMPLE)
        receipt = Receipt(own.spans.firsts[0], own.spans.lasts[-1], rows, skipped)
        for span in closed.pairs():
            own.spans.remove(*span)
        for first_ns, last_ns in own.spans.pairs():
            covered.add(first_ns, last_ns, _bridge_ns(receipt))
        if rivals:
            self.counted.rivals[stream] = rivals
        self.counted.windows |= own.windows
        for start_ns, names in own.replaced.items():
            self.counted.replaced.setdefault(start_ns, set()).update(names)
        for parts in own.window_parts.values():
            self.counted.add(*parts)
        self.counted.close_windows(self._covered_before)
        return receipt


def settle(
    counted: Counted, kept: Iterable[int], load: Callable[[int], Sequence[StoredWindowPart]]
) -> LoadUpdate:
    """Joins the new window parts to the stored ones, counts their windows, and decides which parts to keep.

    `kept` has the start of each window whose parts are in the ledger, and `load` fetches those parts.
    """
    windows = dict(counted.windows)
    changes: dict[int, list[StoredWindowPart]] = {
        start: [] for start in kept if not _may_change(counted.spans, start)
    }
    for start_ns, new in counted.window_parts.items():
        replaced = counted.replaced.get(start_ns, ())
        earlier = [WindowPart.from_stored(part) for part in load(start_ns) if part.stream not in replaced]
        parts = one_per_stream([*earlier, *new])
        windows[start_ns] = counted_window(parts)
        changes[start_ns] = [part.to_stored() for part in parts if _may_change(counted.spans, start_ns)]
    return LoadUpdate(counted.spans, windows, changes)


def whole_windows(
    chunks: Iterable[LoadChunk], covered: Spans, kept: Iterable[int], shm_channels: ShmChannels | None = None
) -> LoadUpdate:
    """Counts chunks that are each a whole window, to replace what is stored for those windows."""
    counted, own = Counted(covered), Spans()
    for chunk in chunks:
        _cover(own, chunk.times_ns)
        counted.add(*_window_parts(chunk, np.ones(len(chunk.times_ns), bool), "", shm_channels))
    for first_ns, last_ns in own.pairs():
        covered.add(first_ns, last_ns, _BRIDGE_WITHIN_NS)
    return settle(counted, kept, lambda _: ())


def outside(spans: Spans, times: NDArray[np.int64], tolerance_ns: int = 0) -> NDArray[np.bool_]:
    """Which of these times lie further than `tolerance_ns` from every span."""
    rows = np.ones(len(times), bool)
    for first_ns, last_ns in spans.overlapping(int(times[0]) - tolerance_ns, int(times[-1]) + tolerance_ns):
        start = times.searchsorted(first_ns - tolerance_ns)
        stop = times.searchsorted(last_ns + tolerance_ns, "right")
        rows[start:stop] = False
    return rows


def add_times(spans: Spans, times: NDArray[np.int64], bridge_ns: int) -> None:
    """Add the time that these samples cover. A gap longer than `bridge_ns` starts a new span."""
    gaps = np.flatnonzero(np.diff(times) > bridge_ns)
    for first_ns, last_ns in zip(times[[0, *gaps + 1]].tolist(), times[[*gaps, -1]].tolist(), strict=True):
        spans.add(first_ns, last_ns, bridge_ns)


def window_of(time_ns: int) -> int:
    """The start of the window that holds this time."""
    return time_ns - time_ns % WINDOW_NS


def _repeated(spans: Sequence[Span], times: NDArray[np.int64]) -> list[Span]:
    """The spans that lie in the window of these times, or none unless the times cover them all."""
    here = [span for span in spans if window_of(span[0]) == window_of(int(times[0]))]
    return here if all(times[0] <= first and last <= times[-1] for first, last in here) else []


def _window_parts(
    chunk: LoadChunk, new: NDArray[np.bool_], stream: str, shm_channels: ShmChannels | None
) -> Iterable[WindowPart]:
    """A part for each window that has any of the chunk's `new` rows."""
    selected, times = chunk.only(new), chunk.times_ns
    for partial_window in partial_windows(selected.times_ns, selected.mx, selected.my):
        start_ns = partial_window.start_ns
        inside = new & (times >= start_ns) & (times < start_ns + WINDOW_NS)
        edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
        taken = list(zip(times[edges[::2]].tolist(), times[edges[1::2] - 1].tolist(), strict=True))
        flags = [flag for flag in selected.quality_flags if window_of(flag.end_ns) == start_ns]
        shm_moments = ShmMoments.of(selected, start_ns, shm_channels) if shm_channels else None
        yield WindowPart(stream, taken, partial_window, flags, shm_moments)


def _rival(part: WindowPart) -> LooseWindow:
    """A window that lacks some of its time keeps its part, so that other samples could still join it."""
    window = counted_window([part])
    first_ns, last_ns = part.taken[0][0], part.taken[-1][1]
    if max(first_ns - window.start_ns, window.end_ns - last_ns) <= BRIDGE_BETWEEN_NS:
        return LooseWindow(window, [], [(window.start_ns, window.end_ns - 1)])
    return LooseWindow(window, [part.to_stored()], part.taken)


def _may_change(spans: Spans, start_ns: int) -> bool:
    """Whether more samples could join this window, or come close enough to change how it is screened."""
    return spans.has_end_in(start_ns, start_ns + WINDOW_NS + MARGIN_NS)


def _cover(spans: Spans, times: NDArray[np.int64]) -> None:
    if np.diff(times).min(initial=0) < 0 or (spans.lasts and times[0] < spans.lasts[-1]):
        raise UnusableRecord("its times go backwards")
    add_times(spans, times, _BRIDGE_WITHIN_NS)


def _bridge_ns(receipt: Receipt) -> int:
    """The longest gap between this stream and its neighbour that counts as a mere change of file.

    It is too short to hide a missing file as long as this one.
    """
    duration = receipt.last_ns - receipt.first_ns
    step = duration // max(1, receipt.rows - 1)
    return min(BRIDGE_BETWEEN_NS, max(duration // 100, step * 3 // 2))
