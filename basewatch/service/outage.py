"""Telling the targets that no run succeeds. The outbox cannot, as the ledger may be what has failed."""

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
class _Spell:
    since: datetime
    failures: int = 0
    reason: str = ""
    told_at: dict[str, datetime] = field(default_factory=dict)


class Outage:
    def __init__(self, farm: Farm) -> None:
        self._farm = farm
        self._spell: _Spell | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        try:
            yield
        except BusyError:
            raise
        except Exception as error:
            spell = self._spell or _Spell(clock.now())
            spell.reason = described(error)
            spell.failures += 1
            self._spell = spell
            raise
        self._spell = None

    def announce(self) -> None:
        spell, now = self._spell, clock.now()
        if spell is None or spell.failures < _FAILURES_BEFORE_TELLING:
            return
        identity = f"outage.{spell.since:%Y%m%dT%H%M%SZ}"
        body = (
            f"Every run since {clock.iso(spell.since)} has failed, so no turbine is being assessed and no "
            f"alert can be raised.\n\n{spell.reason}\n\nNotice {identity}."
        )
        title = one_line(f"[{Level.WARNING}] {self._farm.title}: monitoring has stopped")
        for target in self._farm.file.notify:
            told_at = spell.told_at.get(target.name)
            if target.wants(Level.WARNING) and (told_at is None or now - told_at >= _REPEAT_AFTER):
                fault = send_now(self._farm, target, Notice(identity, Level.WARNING, title, body))
                if not fault:
                    spell.told_at[target.name] = now
