"""What becomes of a record's windows whose time is already covered, or has been withdrawn.

Such a window is a rival. One that repeats known loads is dropped. Any other is set aside as disputing, so
that it raises an alert, and an overload in it is not lost.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from basewatch.ledger.amendments import AmendmentLog, standing_withdrawals
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore, StoredWindow
from basewatch.ledger.set_aside import AsideEntry, LooseWindow, SetAsideStore
from counting.comparison import contradict, exceeds, share_time
from counting.spans import Span, Spans
from counting.windows import CountedWindow


def counted(window: StoredWindow) -> CountedWindow:
    return CountedWindow.from_bytes(window.data)


def adds_nothing(rival: StoredWindow, known: StoredWindow | None) -> bool:
    """Whether the known window agrees with the rival, and holds loads as large."""
    if known is None or known.data == rival.data:
        return known is not None or not rival.samples
    new, old = counted(rival), counted(known)
    return not (contradict(new, old) or exceeds(new, old))


@dataclass(frozen=True)
class Disputes:
    db: Database
    turbine: str

    @property
    def _aside(self) -> SetAsideStore:
        return SetAsideStore(self.db, self.turbine)

    @cached_property
    def _withdrawals(self) -> dict[int | None, Span]:
        standing = standing_withdrawals(AmendmentLog(self.db, self.turbine).all())
        return {one.number: (one.from_ns or 0, (one.to_ns or 0) - 1) for one in standing}

    def withdrawn_time(self, but: Iterable[int | None] = ()) -> Spans:
        """The stretches of the withdrawals that stand, `but` for those with these numbers."""
        spans = Spans()
        for number in self._withdrawals.keys() - set(but):
            spans.add(*self._withdrawals[number], bridge_ns=1)
        return spans

    def still_closed(self, rivals: Mapping[str, Sequence[LooseWindow]]) -> dict[str, Spans]:
        """For each record that may fill a withdrawn stretch, the withdrawn time that stays closed to it.

        A record may fill a stretch unless it repeats the withdrawn loads throughout.
        """
        closed = {}
        for stream, windows in rivals.items():
            corrected = [
                number
                for number, (first_ns, last_ns) in self._withdrawals.items()
                if any(
                    first_ns <= loose.window.start_ns <= last_ns
                    and loose.window.samples
                    and not self.repeats_withdrawn(loose.window)
                    for loose in windows
                )
            ]
            if corrected:
                closed[stream] = self.withdrawn_time(but=corrected)
        return closed

    def repeats_withdrawn(self, window: StoredWindow) -> bool:
        """Whether it brings back loads that were withdrawn."""
        entries = [entry for entry in self._aside.at(window.start_ns) if entry.withdrawal]
        olds, new = (counted(self._window(entry)) for entry in entries), counted(window)
        return any(share_time(new, old) and not contradict(new, old) for old in olds)

    def settle(self, rival: LooseWindow, stream: str) -> None:
        """Drop a rival, or set it aside. The windows that were counted with it must be stored by now."""
        window = rival.window
        if adds_nothing(window, LoadStore(self.db, self.turbine).window_at(window.start_ns)):
            return
        entries = self._aside.at(window.start_ns)
        if any(adds_nothing(window, self._window(entry)) for entry in entries):
            return
        for entry in entries:
            if not entry.withdrawal and adds_nothing(self._window(entry), window):  # Its record has grown.
                self._aside.remove(entry)
        self._aside.add(rival, "disputed", stream)

    def _window(self, entry: AsideEntry) -> StoredWindow:
        return self._aside.loads_of(entry).window
