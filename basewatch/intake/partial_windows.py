"""Pieces: what each stream gave to a window, with the screen's findings, until the window is counted."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from basewatch.intake.shm_moments import ShmMoments
from basewatch.ledger.loads import MEASURED, StoredWindow, StoredWindowPart
from counting.partial_window import PartialWindow, merge
from counting.spans import Span, Spans
from counting.windows import CountedWindow, count_window
from ingest import QualityFlag

_UNSOUND = ("stuck", "wrong_unit")


@dataclass(frozen=True)
class WindowPart:
    """`taken` is the time that its samples cover. Only a turbine with checks of the structure has `shm_moments`."""

    stream: str
    taken: Sequence[Span]
    partial_window: PartialWindow
    quality_flags: Sequence[QualityFlag]
    shm_moments: ShmMoments | None = None

    def to_stored(self) -> StoredWindowPart:
        quality_flags = json.dumps([vars(quality_flag) for quality_flag in self.quality_flags])
        shm_moments = self.shm_moments.to_bytes() if self.shm_moments else None
        return StoredWindowPart(
            self.stream, json.dumps(self.taken), quality_flags, self.partial_window.to_bytes(), shm_moments
        )

    @classmethod
    def from_stored(cls, part: StoredWindowPart) -> "WindowPart":
        quality_flags = [QualityFlag(**values) for values in json.loads(part.quality_flags)]
        shm_moments = ShmMoments.from_bytes(part.shm_moments) if part.shm_moments else None
        return cls(part.stream, part.spans(), PartialWindow.from_bytes(part.data), quality_flags, shm_moments)


def one_per_stream(window_parts: Iterable[WindowPart]) -> list[WindowPart]:
    joined: dict[str, WindowPart] = {}
    for part in window_parts:
        earlier = joined.get(part.stream)
        joined[part.stream] = part if earlier is None else _joined([earlier, part])
    return list(joined.values())


def counted_window(window_parts: Sequence[WindowPart]) -> StoredWindow:
    whole = _joined(window_parts)
    window = stored(count_window(whole.partial_window), quality_flags=whole.quality_flags)
    return (
        replace(window, readings=whole.shm_moments.figures(whole.quality_flags))
        if whole.shm_moments
        else window
    )


def stored(
    window: CountedWindow, origin: str = MEASURED, quality_flags: Sequence[QualityFlag] = ()
) -> StoredWindow:
    unsound = Spans()
    for quality_flag in quality_flags:
        if quality_flag.kind in _UNSOUND and not quality_flag.removed:
            unsound.add(quality_flag.start_ns, quality_flag.end_ns)
    return StoredWindow(
        start_ns=window.start_ns,
        end_ns=window.end_ns,
        first_ns=window.first_ns,
        last_ns=window.last_ns,
        samples=window.samples,
        missing=window.missing,
        covered_ns=window.covered_ns,
        valid_ns=max(0, window.covered_ns - sum(last - first for first, last in unsound.pairs())),
        peak_nm=window.peak,
        peak_ns=window.peak_ns,
        origin=origin,
        data=window.to_bytes(),
        quality_flags=tuple(quality_flags),
    )


def _joined(window_parts: Sequence[WindowPart]) -> WindowPart:
    taken = sorted(span for part in window_parts for span in part.taken)
    quality_flags = _summed(quality_flag for part in window_parts for quality_flag in part.quality_flags)
    sways = [part.shm_moments for part in window_parts if part.shm_moments]
    partial_window = merge(part.partial_window for part in window_parts)
    return WindowPart(
        window_parts[0].stream,
        taken,
        partial_window,
        quality_flags,
        ShmMoments.joined(sways) if sways else None,
    )


def _summed(quality_flags: Iterable[QualityFlag]) -> list[QualityFlag]:
    """Like findings as one, in an order that does not depend on which came first."""
    alike: dict[tuple[str, str, bool, bool], list[QualityFlag]] = {}
    for quality_flag in quality_flags:
        key = quality_flag.kind, quality_flag.channel, quality_flag.removed, quality_flag.could_be_real
        alike.setdefault(key, []).append(quality_flag)
    return [
        replace(
            group[0],
            start_ns=min(quality_flag.start_ns for quality_flag in group),
            end_ns=max(quality_flag.end_ns for quality_flag in group),
            samples=sum(quality_flag.samples for quality_flag in group),
            events=sum(quality_flag.events for quality_flag in group),
            peak_nm=max(
                (quality_flag.peak_nm for quality_flag in group if quality_flag.peak_nm is not None),
                default=None,
            ),
        )
        for _, group in sorted(alike.items())
    ]
