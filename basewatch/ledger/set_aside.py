"""Windows that are kept but not counted: withdrawn, disputing other loads, or damaged."""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

from basewatch.ledger.database import Database, checked_rows, put
from basewatch.ledger.loads import StoredWindow, StoredWindowPart
from counting.periods import END_OF_TIME
from counting.spans import Span
from ingest import QualityFlag
from ingest.interval_sums import IntervalSums

Cause = Literal["counted", "disputed", "damaged"]
"""What a window is, but for any withdrawal. A `counted` one is set aside only while it is withdrawn."""

_BYTES = "base64"


@dataclass(frozen=True)
class LooseWindow:
    """A window with all that it takes to store it again: its parts, its covered time and its source count."""

    window: StoredWindow
    parts: Sequence[StoredWindowPart]
    spans: Sequence[Span]
    source_count: int | None = None

    def to_bytes(self) -> bytes:
        def plain(value: Any) -> Any:
            if isinstance(value, IntervalSums):
                return value.to_bytes()
            if isinstance(value, bytes):
                return {_BYTES: b64encode(value).decode()}
            return {name: getattr(value, name) for name in value.__dataclass_fields__}

        return zlib.compress(json.dumps(self, default=plain).encode(), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        stored = json.loads(
            zlib.decompress(data), object_hook=lambda one: b64decode(one[_BYTES]) if _BYTES in one else one
        )
        fields = stored["window"]
        window = replace(
            StoredWindow(**fields),
            quality_flags=tuple(QualityFlag(**flag) for flag in fields["quality_flags"]),
            readings={key: IntervalSums.from_bytes(sums) for key, sums in (fields["readings"] or {}).items()},
        )
        parts = [StoredWindowPart(**part) for part in stored["parts"]]
        return cls(window, parts, [(first, last) for first, last in stored["spans"]], stored["source_count"])


class AsideEntry(NamedTuple):
    """A window that is set aside, without its loads. `stream` names its record, or what was damaged."""

    number: int
    withdrawal: int | None
    start_ns: int
    end_ns: int
    cause: Cause
    stream: str
    peak_nm: float
    peak_ns: int


@dataclass(frozen=True)
class SetAsideStore:
    db: Database
    turbine: str

    def add(self, loose: LooseWindow, cause: Cause, stream: str = "", withdrawal: int | None = None) -> None:
        window = loose.window
        peak = window.peak_nm, window.peak_ns
        self._put(withdrawal, (window.start_ns, window.end_ns), cause, stream, peak, loose.to_bytes())

    def add_damaged(
        self, span: Span, what: str, peak_nm: float = 0, content: bytes = b"", withdrawal: int | None = None
    ) -> None:
        """Put damage on record. `content` is kept as it was found, and is never read."""
        self._put(withdrawal, span, "damaged", what, (peak_nm, span[0]), content)

    def loads_of(self, entry: AsideEntry) -> LooseWindow:
        return LooseWindow.from_bytes(checked_rows(self.db, "set_aside", "number = ?", entry.number)[0][-1])

    def in_question(self, from_ns: int = -END_OF_TIME, stop_ns: int = END_OF_TIME) -> list[AsideEntry]:
        """The disputing and the damaged windows that share time with a period, unless they are withdrawn."""
        return self._entries("withdrawal IS NULL AND end_ns > ? AND start_ns < ?", from_ns, stop_ns)

    def at(self, start_ns: int) -> list[AsideEntry]:
        """All that hold loads for the window that starts then."""
        return self._entries("start_ns = ? AND cause != 'damaged'", start_ns)

    def withdrawn_by(self, withdrawal: int) -> list[AsideEntry]:
        return self._entries("withdrawal = ?", withdrawal)

    def set_withdrawal(self, entry: AsideEntry, withdrawal: int | None) -> None:
        self.db.execute("UPDATE set_aside SET withdrawal = ? WHERE number = ?", (withdrawal, entry.number))

    def remove(self, entry: AsideEntry) -> None:
        self.db.execute("DELETE FROM set_aside WHERE number = ?", (entry.number,))

    def keep_only_withdrawn(self) -> None:
        self.db.execute("DELETE FROM set_aside WHERE turbine = ? AND withdrawal IS NULL", (self.turbine,))

    def _entries(self, condition: str, *values: int) -> list[AsideEntry]:
        query = f"SELECT {', '.join(AsideEntry._fields)} FROM set_aside WHERE turbine = ? AND {condition}"
        rows = self.db.execute(f"{query} ORDER BY start_ns, number", (self.turbine, *values))
        return [AsideEntry(*row) for row in rows]

    def _put(
        self,
        withdrawal: int | None,
        span: Span,
        cause: Cause,
        stream: str,
        peak: tuple[float, int],
        data: bytes,
    ) -> None:
        values = None, withdrawal, *span, cause, stream, *peak
        row = dict(zip(AsideEntry._fields, values, strict=True))
        put(self.db, "set_aside", row | {"turbine": self.turbine, "content": data})
