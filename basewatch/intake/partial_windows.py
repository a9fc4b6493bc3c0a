"""Pieces: what each stream gave to a window, with the screen's findings, until the window is counted."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from basewatch.intake.shm_moments import Sway
from basewatch.ledger.loads import MEASURED, StoredPiece, StoredWindow
from counting.spans import Span, Spans
from counting.windows import Fragment, Window, count_window, merge
from ingest import Finding

_UNSOUND = ("stuck", "wrong_unit")


@dataclass(frozen=True)
class Piece:
    """`taken` is the time that its samples cover. Only a turbine with checks of the structure has `sway`."""

    stream: str
    taken: Sequence[Span]
    fragment: Fragment
    findings: Sequence[Finding]
    sway: Sway | None = None

    def to_stored(self) -> StoredPiece:
        findings = json.dumps([vars(finding) for finding in self.findings])
        sway = self.sway.to_bytes() if self.sway else None
        return StoredPiece(self.stream, json.dumps(self.taken), findings, self.fragment.to_bytes(), sway)

    @classmethod
    def from_stored(cls, piece: StoredPiece) -> "Piece":
        findings = [Finding(**values) for values in json.loads(piece.findings)]
        sway = Sway.from_bytes(piece.sway) if piece.sway else None
        return cls(piece.stream, piece.spans(), Fragment.from_bytes(piece.data), findings, sway)


def one_per_stream(pieces: Iterable[Piece]) -> list[Piece]:
    joined: dict[str, Piece] = {}
    for piece in pieces:
        earlier = joined.get(piece.stream)
        joined[piece.stream] = piece if earlier is None else _joined([earlier, piece])
    return list(joined.values())


def counted_window(pieces: Sequence[Piece]) -> StoredWindow:
    whole = _joined(pieces)
    window = stored(count_window(whole.fragment), findings=whole.findings)
    return replace(window, readings=whole.sway.figures(whole.findings)) if whole.sway else window


def stored(window: Window, origin: str = MEASURED, findings: Sequence[Finding] = ()) -> StoredWindow:
    unsound = Spans()
    for finding in findings:
        if finding.kind in _UNSOUND and not finding.removed:
            unsound.add(finding.start_ns, finding.end_ns)
    return StoredWindow(
        start_ns=window.start_ns,
        end_ns=window.end_ns,
        first_ns=window.first_ns,
        last_ns=window.last_ns,
        samples=window.samples,
        missing=window.missing,
        covered_ns=window.covered_ns,
        sound_ns=max(0, window.covered_ns - sum(last - first for first, last in unsound.pairs())),
        peak_nm=window.peak,
        peak_ns=window.peak_ns,
        origin=origin,
        data=window.to_bytes(),
        findings=tuple(findings),
    )


def _joined(pieces: Sequence[Piece]) -> Piece:
    taken = sorted(span for piece in pieces for span in piece.taken)
    findings = _summed(finding for piece in pieces for finding in piece.findings)
    sways = [piece.sway for piece in pieces if piece.sway]
    fragment = merge(piece.fragment for piece in pieces)
    return Piece(pieces[0].stream, taken, fragment, findings, Sway.joined(sways) if sways else None)


def _summed(findings: Iterable[Finding]) -> list[Finding]:
    """Like findings as one, in an order that does not depend on which came first."""
    alike: dict[tuple[str, str, bool, bool], list[Finding]] = {}
    for finding in findings:
        key = finding.kind, finding.channel, finding.removed, finding.could_be_real
        alike.setdefault(key, []).append(finding)
    return [
        replace(
            group[0],
            start_ns=min(finding.start_ns for finding in group),
            end_ns=max(finding.end_ns for finding in group),
            samples=sum(finding.samples for finding in group),
            events=sum(finding.events for finding in group),
            peak_nm=max((finding.peak_nm for finding in group if finding.peak_nm is not None), default=None),
        )
        for _, group in sorted(alike.items())
    ]
