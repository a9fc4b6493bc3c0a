"""Setting a stretch of a turbine's stored loads aside, and bringing it back. No record is read."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import InputError
from basewatch.intake.feed import RunResult
from basewatch.intake.rearranging import Rearranger, rearranging
from basewatch.ledger.amendments import Amendment, AmendmentLog, standing_withdrawals
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.set_aside import SetAsideStore
from basewatch.pipeline.roster import user_name
from basewatch.pipeline.run import amend_farm
from basewatch.results.notes import amendment_in_words
from basewatch.results.wording import minute
from basewatch.workers.local import Progress
from counting.periods import END_OF_TIME

_EARLIEST, _LATEST = datetime(1970, 1, 1, tzinfo=UTC), datetime(2100, 1, 1, tzinfo=UTC)


def withdraw_loads(
    farm: Farm,
    turbine_id: str,
    start: datetime,
    end: datetime,
    *,
    uncounted_only: bool = False,
    by: str | None = None,
    note: str = "",
    progress: Progress | None = None,
) -> RunResult:
    """Set aside each 10-minute window that shares time with a stretch, and assess the turbine without them.

    A record that disputed them is counted in their place. With `uncounted_only`, the counted loads stay, and
    the disputing or damaged ones are withdrawn. A time without a zone is in UTC.
    """
    request = _Request.of(farm, turbine_id, start, end, by, note)
    return amend_farm(farm, turbine_id, lambda db: request.withdraw(db, uncounted_only), progress)


def undo_withdrawal(
    farm: Farm,
    turbine_id: str,
    start: datetime | None = None,
    end: datetime | None = None,
    *,
    by: str | None = None,
    note: str = "",
    progress: Progress | None = None,
) -> RunResult:
    """Undo the turbine's last withdrawal, or its last that shares time with a stretch.

    The old loads count again. Any that took their place, and differ, then dispute them.
    """
    request = _Request.of(farm, turbine_id, start or _EARLIEST, end or _LATEST, by, note)
    return amend_farm(farm, turbine_id, request.undo, progress)


@dataclass(frozen=True)
class _Request:
    turbine: str
    from_ns: int
    to_ns: int
    by: str
    note: str

    @classmethod
    def of(
        cls, farm: Farm, turbine_id: str, start: datetime, end: datetime, by: str | None, note: str
    ) -> "_Request":
        if not farm.turbine(turbine_id).monitored:
            raise InputError(
                f"{turbine_id} has no loads of its own. Withdraw those of its reference turbine."
            )
        start, end = (time if time.tzinfo else time.replace(tzinfo=UTC) for time in (start, end))
        if end <= start:
            raise InputError(
                f"The stretch must end after it begins, but it runs from {start.isoformat()} to "
                f"{end.isoformat()}. A day without a time stands for its first moment."
            )
        from_ns, to_ns = (clock.to_ns(min(max(time, _EARLIEST), _LATEST)) for time in (start, end))
        return cls(turbine_id, from_ns, to_ns, by or user_name(), note)

    def withdraw(self, db: Database, uncounted_only: bool) -> list[str]:
        loads, aside = LoadStore(db, self.turbine), SetAsideStore(db, self.turbine)
        starts = [] if uncounted_only else loads.starts(self.from_ns, self.to_ns)
        in_question = aside.in_question(self.from_ns, self.to_ns)
        # A disputing window takes the place of the one that is withdrawn. Without such a place it goes too.
        freed = set(starts)
        heirs = [entry for entry in in_question if entry.cause == "disputed" and entry.start_ns in freed]
        dropped = sorted(set(in_question) - set(heirs))
        windows = [(entry.start_ns, entry.end_ns, entry.peak_nm) for entry in dropped]
        windows += loads.peaks(starts[0], self.to_ns, also_empty=True) if starts else ()
        if not windows:
            kind = "disputing or damaged" if uncounted_only else "stored"
            raise InputError(f"{self.turbine} has no {kind} loads {self._stretch}. Nothing was changed.")

        firsts, ends, peaks = zip(*windows, strict=True)
        stretch = min(firsts), max(ends), len(windows), max(peaks)
        amendment = Amendment("withdraw", clock.iso(clock.now()), self.by, self.note, *stretch)
        number = AmendmentLog(db, self.turbine).add(amendment)
        with rearranging(db, self.turbine) as history:
            for entry in dropped:
                aside.set_withdrawal(entry, number)
            for loose in history.take_out(starts):
                aside.add(loose, "counted", withdrawal=number)
            for entry in heirs:
                loose = aside.loads_of(entry)
                aside.remove(entry)
                history.offer(loose, entry.stream)
            history.state.alert_fingerprint = ""  # So alerts whose cause has gone are superseded.
        notes = [amendment_in_words(amendment)]
        if heirs:
            notes.append(f"{len(heirs):,} windows that disputed them are now counted in their place.")
        return [f"{self.turbine}: {note}" for note in notes]

    def undo(self, db: Database) -> list[str]:
        log = AmendmentLog(db, self.turbine)
        standing = [
            one
            for one in standing_withdrawals(log.all())
            if (one.from_ns or 0) < self.to_ns and self.from_ns < (one.to_ns or END_OF_TIME)
        ]
        if not standing:
            raise InputError(
                f"{self.turbine} has no withdrawal to undo {self._stretch}. Nothing was changed."
            )
        withdrawal, now = standing[-1], clock.iso(clock.now())
        amendment = replace(
            withdrawal, action="undo", at=now, by=self.by, note=self.note, undoes=withdrawal.number
        )
        log.add(amendment)
        with rearranging(db, self.turbine) as history:
            self._bring_back(db, history, withdrawal.number or 0)
            history.state.alert_fingerprint = ""
        return [f"{self.turbine}: {amendment_in_words(amendment)}"]

    def _bring_back(self, db: Database, history: Rearranger, withdrawal: int) -> None:
        loads, aside = LoadStore(db, self.turbine), SetAsideStore(db, self.turbine)
        for entry in sorted(aside.withdrawn_by(withdrawal), key=lambda entry: entry.cause != "counted"):
            if entry.cause == "damaged":
                aside.set_withdrawal(entry, None)
                continue
            loose, displaced = aside.loads_of(entry), []
            aside.remove(entry)
            if entry.cause == "counted":
                displaced = list(history.take_out(loads.starts(entry.start_ns, entry.end_ns)))
            history.offer(loose, entry.stream or "the withdrawn loads")
            for later in displaced:
                history.offer(later, "the loads that filled the withdrawn time")

    @property
    def _stretch(self) -> str:
        if (self.from_ns, self.to_ns) == (clock.to_ns(_EARLIEST), clock.to_ns(_LATEST)):
            return "at any time"
        return f"from {minute(self.from_ns)} to {minute(self.to_ns)} UTC"
