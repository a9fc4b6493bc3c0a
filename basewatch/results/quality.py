"""Reading a turbine's peaks and its sensors' faults, with the doubt that rests on each."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from alerts.data_rules import RECENT_DAYS
from alerts.facts import Fault, Peak, Quality
from basewatch import clock
from basewatch.ledger.database import Database
from basewatch.ledger.doubts import DoubtStore, DoubtTotal
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.quality import FlagTotal, QualityStore, StoredPeak
from basewatch.ledger.set_aside import SetAsideStore
from basewatch.ledger.turbines import TurbineState
from counting.blocks import WINDOW_NS
from counting.periods import DAY_NS

_RECENT_NS = RECENT_DAYS * DAY_NS
_MOST = 0.5
"""A fault that took more than this share of the whole record stays a finding, however long ago it ended."""
_AGREEMENT = 0.01
"""Two records agree on a peak if they are within this share of it."""
_KEPT_BUT_UNSOUND = ("wrong_unit", "stuck", "disputed")


def peaks_above(db: Database, turbine: str, moment_nm: float) -> list[Peak]:
    """Those of the counted windows, and those of the disputing and the damaged ones."""
    stored = QualityStore(db, turbine).peaks_above(moment_nm)
    counted = {peak.time_ns // WINDOW_NS: peak for peak in stored if peak.counted}
    uncounted = [peak for peak in stored if not peak.counted]
    for entry in SetAsideStore(db, turbine).in_question():
        window, peak = entry.peak_ns // WINDOW_NS, counted.get(entry.peak_ns // WINDOW_NS)
        counted_nm = peak.moment_nm if peak else 0.0
        if entry.peak_nm >= max(moment_nm, (1 + _AGREEMENT) * counted_nm):
            uncounted.append(StoredPeak(entry.peak_nm, entry.peak_ns, entry.cause, counted=False))
        elif peak and entry.cause == "disputed" and entry.peak_nm < (1 - _AGREEMENT) * counted_nm:
            counted[window] = replace(peak, doubt=peak.doubt or entry.cause)
    return [
        Peak(peak.moment_nm / 1e6, clock.from_ns(peak.time_ns), peak.doubt, peak.counted)
        for peak in (*counted.values(), *uncounted)
    ]


def recent_quality(db: Database, state: TurbineState, now: datetime) -> Quality:
    """The faults of the last days of data, those found in the last days, and those of most of the record."""
    quality, doubts = QualityStore(db, state.id), DoubtStore(db, state.id)
    from_ns, all_doubts = LoadStore(db, state.id).last_start_ns() - _RECENT_NS, doubts.totals()
    faults = {
        (fault.kind, fault.channel): fault
        for fault in _faults(quality.totals(), all_doubts, state.samples + state.missing)
        if fault.lost_share > _MOST
    }
    # A backlog may be checked long after its time.
    found_lately = [doubt for doubt in all_doubts if doubt.last_found_ns > clock.to_ns(now) - _RECENT_NS]
    recent = quality.totals_since(from_ns), doubts.totals(from_ns)
    steps = quality.steps_since(from_ns) if any(recent) else 0  # It takes a pass over the period's windows.
    for fault in (
        *_faults(*recent, steps),
        *(replace(one, lost_share=0.0) for one in _faults([], found_lately, 1)),
    ):
        faults.setdefault((fault.kind, fault.channel), fault)
    jumps, first_ns = quality.jumps()
    return Quality(list(faults.values()), jumps, clock.from_ns(first_ns) if first_ns else None)


def _faults(flags: list[FlagTotal], doubts: list[DoubtTotal], steps: int) -> Iterator[Fault]:
    for flag in flags:
        # Jumps have a rule of their own, and a gap in every channel is a matter of coverage.
        if flag.kind != "jump" and (flag.kind, flag.channel) != ("gap", "all"):
            lost = flag.samples if flag.kind in _KEPT_BUT_UNSOUND else flag.removed
            yield Fault(
                flag.kind, flag.channel, flag.samples, lost / max(steps, 1), clock.from_ns(flag.last_ns)
            )
    for doubt in doubts:
        last = clock.from_ns(doubt.last_ns + WINDOW_NS)
        yield Fault(doubt.kind, doubt.channel, doubt.samples, doubt.samples / max(steps, 1), last)
