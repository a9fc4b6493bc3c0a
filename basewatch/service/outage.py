"""Warns the notification targets when every run fails.

The warning is sent directly, and not through the outbox, because the ledger may be what has failed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from alerts.levels import Level
from alerts.notices import Notice, one_line
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import BusyError, described
from basewatch.publish.notices import send_now

_FAILURES_BEFORE_TELLING = 3
_REPEAT_AFTER = timedelta(hours=24)


@dataclass
class _FailingRuns:
    since: datetime
    failures: int = 0
    reason: str = ""
    told_at: dict[str, datetime] = field(default_factory=dict)


class Outage:
    """Counts the runs that fail in a row, and announces them."""

    def __init__(self, farm: Farm) -> None:
        self._farm = farm
        self._failing: _FailingRuns | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Wraps a run: a failure is counted, and a success ends the outage. A busy ledger is neither."""
        try:
            yield
        except BusyError:
            raise
        except Exception as error:
            failing = self._failing or _FailingRuns(clock.now())
            failing.reason = described(error)
            failing.failures += 1
            self._failing = failing
            raise
        self._failing = None

    def announce(self) -> None:
        """After several failures in a row, warns each target that wants warnings, once a day."""
        failing, now = self._failing, clock.now()
        if failing is None or failing.failures < _FAILURES_BEFORE_TELLING:
            return
        identity = f"outage.{failing.since:%Y%m%dT%H%M%SZ}"
        body = (
            f"Every run since {clock.iso(failing.since)} has failed, so no turbine is being assessed and no "
            f"alert can be raised.\n\n{failing.reason}\n\nNotice {identity}."
        )
        title = one_line(f"[{Level.WARNING}] {self._farm.title}: monitoring has stopped")
        for target in self._farm.file.notify:
            told_at = failing.told_at.get(target.name)
            if target.wants(Level.WARNING) and (told_at is None or now - told_at >= _REPEAT_AFTER):
                fault = send_now(self._farm, target, Notice(identity, Level.WARNING, title, body))
                if not fault:
                    failing.told_at[target.name] = now
