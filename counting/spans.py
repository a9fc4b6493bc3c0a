"""The stretches of time for which a turbine's loads have already been read."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

Span = tuple[int, int]
"""The times of a first and a last sample, in ns."""


class Spans:
    """Spans of time that do not overlap, in order. Each includes both of its ends."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        ordered = sorted(spans)
        self.firsts = [first for first, _ in ordered]
        self.lasts = [last for _, last in ordered]

    def pairs(self) -> list[Span]:
        """Every span as (first, last), in the form that the constructor takes."""
        return list(zip(self.firsts, self.lasts, strict=True))

    def add(self, first_ns: int, last_ns: int, bridge_ns: int = 0) -> None:
        """Cover a span, joining it to those that lie within `bridge_ns` of it."""
        low = bisect_left(self.lasts, first_ns - bridge_ns)
        high = bisect_right(self.firsts, last_ns + bridge_ns)
        self.firsts[low:high] = [min([first_ns, *self.firsts[low:high]])]
        self.lasts[low:high] = [max([last_ns, *self.lasts[low:high]])]

    def remove(self, first_ns: int, last_ns: int) -> list[Span]:
        """Uncover a span. Returns the parts of it that were covered."""
        low, high = bisect_left(self.lasts, first_ns), bisect_right(self.firsts, last_ns)
        touched = self.overlapping(first_ns, last_ns)
        kept = [(first, first_ns - 1) for first, _ in touched[:1] if first < first_ns]
        kept += [(last_ns + 1, last) for _, last in touched[-1:] if last > last_ns]
        self.firsts[low:high], self.lasts[low:high] = [span[0] for span in kept], [span[1] for span in kept]
        return [(max(first, first_ns), min(last, last_ns)) for first, last in touched]

    def overlapping(self, first_ns: int, last_ns: int) -> list[Span]:
        """The whole spans that share any time with this one, in order."""
        low, high = bisect_left(self.lasts, first_ns), bisect_right(self.firsts, last_ns)
        return list(zip(self.firsts[low:high], self.lasts[low:high], strict=True))

    def has_end_in(self, start_ns: int, end_ns: int) -> bool:
        """Whether a span begins or ends in this window, so that more samples could still join it."""
        return any(
            first >= start_ns or last < end_ns for first, last in self.overlapping(start_ns, end_ns - 1)
        )
