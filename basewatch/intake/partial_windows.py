"""Window parts: what each stream gave to a 10-minute window, kept until no more samples can join it.

A stream here is the loads of one record, and has the name of its first file.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from basewatch.intake.shm_moments import ShmMoments
from basewatch.ledger.loads import MEASURED, StoredWindow, StoredWindowPart
from counting.partial_window import PartialWindow, merge
from counting.spans import Span, Spans
from counting.windows import CountedWindow, count_window
from ingest import QualityFlag

_INVALID_KINDS = ("stuck", "wrong_unit")


@dataclass(frozen=True)
class WindowPart:
    """The samples that one stream gave to one window, with their quality flags.

    `taken` has the periods that they cover. `shm_moments` is set only if the turbine has SHM channels.
    """

    stream: str
    taken: Sequence[Span]
    partial_window: PartialWindow
    quality_flags: Sequence[QualityFlag]
    shm_moments: ShmMoments | None = None

    def to_stored(self) -> StoredWindowPart:
        quality_flags = json.dumps([vars(flag) for flag in self.quality_flags])
        shm_moments = self.shm_moments.to_bytes() if self.shm_moments else None
        return StoredWindowPart(
            self.stream, json.dumps(self.taken), quality_flags, self.partial_window.to_bytes(), shm_moments
        )

    @classmethod
    def from_stored(cls, part: StoredWindowPart) -> "WindowPart":
        quality_flags = [QualityFlag(**values) for values in json.loads(part.quality_flags)]
        shm_moments = ShmMoments.from_bytes(part.shm_moments) if part.shm_moments else None
        return cls(part.stream, part.spans(), PartialWindow.from_bytes(part.data), quality_flags, shm_moments)


def one_per_stream(parts: Iterable[WindowPart]) -> list[WindowPart]:
    """Joins the parts of a window that came from the same stream."""
    joined: dict[str, WindowPart] = {}
    for part in parts:
        earlier = joined.get(part.stream)
        joined[part.stream] = part if earlier is None else _joined([earlier, part])
    return list(joined.values())


def counted_window(parts: Sequence[WindowPart]) -> StoredWindow:
    """Joins all the parts of a window and counts its cycles, ready for the ledger."""
    whole = _joined(parts)
    window = stored(count_window(whole.partial_window), quality_flags=whole.quality_flags)
    if whole.shm_moments:
        return replace(window, readings=whole.shm_moments.readings(whole.quality_flags))
    return window


def stored(
    window: CountedWindow, origin: str = MEASURED, quality_flags: Sequence[QualityFlag] = ()
) -> StoredWindow:
    """A counted window in the ledger's form.

    Its valid time leaves out the periods that were kept in the loads although stuck or in a wrong unit.
    """
    invalid = Spans()
    for flag in quality_flags:
        if flag.kind in _INVALID_KINDS and not flag.removed:
            invalid.add(flag.start_ns, flag.end_ns)
    return StoredWindow(
        start_ns=window.start_ns,
        end_ns=window.end_ns,
        first_ns=window.first_ns,
        last_ns=window.last_ns,
        samples=window.samples,
        missing=window.missing,
        covered_ns=window.covered_ns,
        valid_ns=max(0, window.covered_ns - sum(last - first for first, last in invalid.pairs())),
        peak_nm=window.peak,
        peak_ns=window.peak_ns,
        origin=origin,
        data=window.to_bytes(),
        quality_flags=tuple(quality_flags),
    )


def _joined(parts: Sequence[WindowPart]) -> WindowPart:
    taken = sorted(span for part in parts for span in part.taken)
    flags = _summed(flag for part in parts for flag in part.quality_flags)
    shm_moments = [part.shm_moments for part in parts if part.shm_moments]
    partial_window = merge(part.partial_window for part in parts)
    return WindowPart(
        parts[0].stream, taken, partial_window, flags, ShmMoments.joined(shm_moments) if shm_moments else None
    )


def _summed(quality_flags: Iterable[QualityFlag]) -> list[QualityFlag]:
    """Joins flags of the same kind and channel. The result does not depend on their order."""
    alike: dict[tuple[str, str, bool, bool], list[QualityFlag]] = {}
    for flag in quality_flags:
        key = flag.kind, flag.channel, flag.removed, flag.could_be_real
        alike.setdefault(key, []).append(flag)
    return [
        replace(
            group[0],
            start_ns=min(flag.start_ns for flag in group),
            end_ns=max(flag.end_ns for flag in group),
            samples=sum(flag.samples for flag in group),
            events=sum(flag.events for flag in group),
            peak_nm=max((flag.peak_nm for flag in group if flag.peak_nm is not None), default=None),
        )
        for _, group in sorted(alike.items())
    ]
