"""From streams of loads, whatever their source, to counted windows. Nothing here touches the ledger."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from basewatch.intake.partial_windows import WindowPart, counted_window, one_per_stream
from basewatch.intake.shm_moments import ShmMoments
from basewatch.ledger.loads import StoredWindow, StoredWindowPart
from counting.blocks import WINDOW_NS
from counting.partial_window import partial_windows
from counting.periods import SECOND_NS
from counting.spans import Span, Spans
from ingest import LoadChunk
from ingest.loads.record import MARGIN_NS
from ingest.shm_channels import ShmChannels

_BRIDGE_WITHIN_NS = 60 * SECOND_NS
_BRIDGE_BETWEEN_NS = 2 * SECOND_NS


class UnusableRecord(Exception):
    """A record that reads well but cannot be taken in. The text says why, and what to do."""


@dataclass(frozen=True)
class Receipt:
    """What one stream held. `skipped` of its `rows` lay in time that was already covered."""

    first_ns: int
    last_ns: int
    rows: int
    skipped: int


@dataclass
class Counted:
    """New loads: complete windows, and the pieces of those at an end of a span, old or new.

    `replaced` gives, by window, the streams whose stored pieces have been read again.
    """

    spans: Spans
    windows: dict[int, StoredWindow] = field(default_factory=dict)
    window_parts: dict[int, list[WindowPart]] = field(default_factory=dict)
    replaced: dict[int, set[str]] = field(default_factory=dict)

    def add(self, part: WindowPart) -> None:
        start_ns = part.partial_window.start_ns
        self.window_parts[start_ns] = one_per_stream([*self.window_parts.get(start_ns, ()), part])

    def close_windows(self, others: Spans) -> None:
        """Count each window that no further sample can change, here or from the loads that cover `others`."""
        for start_ns in self.window_parts.keys() - self.replaced.keys():
            if not (_may_change(self.spans, start_ns) or _may_change(others, start_ns)):
                self.windows[start_ns] = counted_window(self.window_parts.pop(start_ns))


@dataclass(frozen=True)
class LoadUpdate:
    """What the ledger's load record is to become."""

    spans: Spans
    windows: dict[int, StoredWindow]
    window_parts: dict[int, list[StoredWindowPart]]


class Intake:
    """Counts one stream after another, on top of the spans that the ledger already covers."""

    def __init__(self, covered: Spans, shm_channels: ShmChannels | None = None) -> None:
        self._covered_before, self._checks = covered, shm_channels
        self.counted = Counted(Spans(covered.pairs()))

    def take(
        self, chunks: Iterable[LoadChunk], stream: str, again: Mapping[str, Sequence[Span]] | None = None
    ) -> Receipt:
        """Take all of a stream or, if it raises, none of it.

        The screen may judge a stream's last samples otherwise once it sees what follows. So a stream that has
        grown passes its `LoadRecord.open_spans` as `again`, under its name. They are replaced wherever a
        chunk, which must then be a whole window, holds them once more.
        """
        covered, own = self.counted.spans, Counted(Spans())
        rows = skipped = 0
        telling = False
        for chunk in chunks:
            times = chunk.times_ns
            if not len(times):
                continue
            _cover(own.spans, times)
            new = outside(covered, times)
            rows += len(times)
            skipped += len(times) - int(new.sum())
            for name, spans in (again or {}).items():
                if repeated := _repeated(spans, times):
                    new |= ~outside(Spans(repeated), times)
                    own.replaced.setdefault(_window_of(int(times[0])), set()).add(name)
            for part in _pieces(chunk, new, stream, self._checks):
                own.add(part)
                faulty = any(
                    quality_flag.kind not in ("gap", "missing") for quality_flag in part.quality_flags
                )
                telling = telling or faulty or part.partial_window.samples > 0
            own.close_windows(covered)
        if not (telling or skipped):
            raise UnusableRecord("holds no valid sample of both moments")
        receipt = Receipt(own.spans.firsts[0], own.spans.lasts[-1], rows, skipped)
        for first_ns, last_ns in own.spans.pairs():
            covered.add(first_ns, last_ns, _bridge_ns(receipt))
        self.counted.windows |= own.windows
        for start_ns, names in own.replaced.items():
            self.counted.replaced.setdefault(start_ns, set()).update(names)
        for window_parts in own.window_parts.values():
            self.counted.add(*window_parts)
        self.counted.close_windows(self._covered_before)
        return receipt


def settle(
    counted: Counted, kept: Iterable[int], load: Callable[[int], Sequence[StoredWindowPart]]
) -> LoadUpdate:
    """Join new pieces to those of the windows that the ledger has `kept`, and decide which to keep now."""
    windows = dict(counted.windows)
    changes: dict[int, list[StoredWindowPart]] = {
        start: [] for start in kept if not _may_change(counted.spans, start)
    }
    for start_ns, new in counted.window_parts.items():
        replaced = counted.replaced.get(start_ns, ())
        earlier = [WindowPart.from_stored(part) for part in load(start_ns) if part.stream not in replaced]
        window_parts = one_per_stream([*earlier, *new])
        windows[start_ns] = counted_window(window_parts)
        changes[start_ns] = [
            part.to_stored() for part in window_parts if _may_change(counted.spans, start_ns)
        ]
    return LoadUpdate(counted.spans, windows, changes)


def whole_windows(
    chunks: Iterable[LoadChunk], covered: Spans, kept: Iterable[int], shm_channels: ShmChannels | None = None
) -> LoadUpdate:
    """Count chunks that are each all of a window, to take the place of what is stored for it."""
    counted, own = Counted(covered), Spans()
    for chunk in chunks:
        _cover(own, chunk.times_ns)
        counted.add(*_pieces(chunk, np.ones(len(chunk.times_ns), bool), "", shm_channels))
    for first_ns, last_ns in own.pairs():
        covered.add(first_ns, last_ns, _BRIDGE_WITHIN_NS)
    return settle(counted, kept, lambda _: ())


def outside(spans: Spans, times: NDArray[np.int64], reach_ns: int = 0) -> NDArray[np.bool_]:
    """Which of these times lie further than `reach_ns` from every span."""
    rows = np.ones(len(times), bool)
    for first_ns, last_ns in spans.overlapping(int(times[0]) - reach_ns, int(times[-1]) + reach_ns):
        rows[times.searchsorted(first_ns - reach_ns) : times.searchsorted(last_ns + reach_ns, "right")] = (
            False
        )
    return rows


def _window_of(time_ns: int) -> int:
    return time_ns - time_ns % WINDOW_NS


def _repeated(spans: Sequence[Span], times: NDArray[np.int64]) -> list[Span]:
    """The spans in this chunk's window, provided that the chunk reaches over all of them."""
    here = [span for span in spans if _window_of(span[0]) == _window_of(int(times[0]))]
    return here if all(times[0] <= first and last <= times[-1] for first, last in here) else []


def _pieces(
    chunk: LoadChunk, new: NDArray[np.bool_], stream: str, shm_channels: ShmChannels | None
) -> Iterable[WindowPart]:
    part, times = chunk.only(new), chunk.times_ns
    for partial_window in partial_windows(part.times_ns, part.mx, part.my):
        start_ns = partial_window.start_ns
        inside = new & (times >= start_ns) & (times < start_ns + WINDOW_NS)
        edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
        taken = list(zip(times[edges[::2]].tolist(), times[edges[1::2] - 1].tolist(), strict=True))
        quality_flags = [f for f in part.quality_flags if _window_of(f.end_ns) == start_ns]
        yield WindowPart(
            stream,
            taken,
            partial_window,
            quality_flags,
            ShmMoments.of(part, start_ns, shm_channels) if shm_channels else None,
        )


def _may_change(spans: Spans, start_ns: int) -> bool:
    """Whether more samples could join this window, or come close enough to change how it is screened."""
    return spans.has_end_in(start_ns, start_ns + WINDOW_NS + MARGIN_NS)


def _cover(spans: Spans, times: NDArray[np.int64]) -> None:
    steps = np.diff(times)
    if steps.min(initial=0) < 0 or (spans.lasts and times[0] < spans.lasts[-1]):
        raise UnusableRecord("its times go backwards")
    gaps = np.flatnonzero(steps > _BRIDGE_WITHIN_NS)
    for first_ns, last_ns in zip(times[[0, *gaps + 1]].tolist(), times[[*gaps, -1]].tolist(), strict=True):
        spans.add(first_ns, last_ns, _BRIDGE_WITHIN_NS)


def _bridge_ns(receipt: Receipt) -> int:
    """The gap to a neighbour that is taken for a change of file. It is too short to hide a file like this."""
    duration = receipt.last_ns - receipt.first_ns
    step = duration // max(1, receipt.rows - 1)
    return min(_BRIDGE_BETWEEN_NS, max(duration // 100, step * 3 // 2))
