"""What the service does on a schedule. Each job works from the ledger, so a late one catches up."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from threading import Event

from basewatch.config.farm import Farm
from basewatch.ledger.backup import back_up_if_due
from basewatch.pipeline.run import advance_farm
from basewatch.publish.influxdb import export_results
from basewatch.publish.notices import deliver_notices
from basewatch.service.health import Health
from basewatch.service.log import log
from basewatch.service.outage import Outage
from basewatch.service.reports import Reporter

RUNS = ("assess", "intake")
"""The jobs that need the run lock. They share one thread, and their health is that of one part."""

RUN = "run"

_BACKUP_CHECK_S = 600
_GATHER_S = 600
_PROGRESS_S = 60


class Stopping(BaseException):
    """Ends a run between two transactions, or a report, because the service is stopping.

    It is not an Exception, so the handlers of a turbine's failures do not catch it.
    """


@dataclass(frozen=True)
class ScheduledJob:
    """Work that is done at an interval.

    `work` returns what it left undone. The jobs named in `wakes` run as soon as it ends.
    """

    name: str
    interval_s: float
    work: Callable[[], Sequence[str]]
    wakes: tuple[str, ...] = ()

    @property
    def part(self) -> str:
        """The name under which its health is reported."""
        return RUN if self.name in RUNS else self.name


class Jobs:
    """The scheduled jobs of one farm, and the state that they share."""

    def __init__(
        self, farm: Farm, workers: int, health: Health, stop: Event, scheduler: str | None = None
    ) -> None:
        self._scheduler = scheduler
        self._farm, self._workers, self._health, self._stop = farm, workers, health, stop
        self._settings, self._outage = farm.file.service, Outage(farm)
        self._notes: set[str] = set()
        self._undelivered: list[str] = []
        self._damage: list[str] = []
        self._running, self._hold_until_s, self._quiet_until_s = False, 0.0, 0.0

    def all(self) -> list[ScheduledJob]:
        settings, farm = self._settings, self._farm
        assess, intake = partial(self._run, assess=True), partial(self._run, assess=False)
        jobs = [
            ScheduledJob("assess", settings.assess_minutes * 60, assess, wakes=("notify",)),
            ScheduledJob("intake", settings.intake_minutes * 60, intake, wakes=("notify",)),
            ScheduledJob("notify", settings.notify_minutes * 60, self._notify),
            ScheduledJob("report", settings.report_minutes * 60, Reporter(farm, self._drawing).write),
        ]
        if database := farm.file.influxdb:
            export = partial(export_results, farm, database)
            jobs.append(ScheduledJob("export", settings.export_minutes * 60, export))
        if settings.backup_hours:
            interval_s = min(settings.backup_hours * 3600, _BACKUP_CHECK_S)
            jobs.append(ScheduledJob("backup", interval_s, self._back_up))
        return jobs

    def _run(self, *, assess: bool) -> list[str]:
        self._running, self._quiet_until_s = True, time.monotonic() + _PROGRESS_S
        try:
            with self._outage.watching():
                result = advance_farm(
                    self._farm,
                    workers=self._workers,
                    scheduler=self._scheduler,
                    progress=self._progress,
                    assess=assess,
                )
        finally:
            self._running, self._hold_until_s = False, 0.0
        for note in result.notes:
            if note not in self._notes:
                log("warning", "note", message=note)
        self._notes = set(result.notes)
        return result.problems

    def _progress(self, text: str) -> None:
        if self._stop.is_set():
            raise Stopping
        self._health.alive(RUN)
        if time.monotonic() >= self._quiet_until_s:
            self._quiet_until_s = time.monotonic() + _PROGRESS_S
            log("info", "progress", message=text)

    def _notify(self) -> list[str]:
        """Delivers notices. During a long run they are held back, so that a backlog sends a few summaries."""
        self._outage.announce()
        if not self._running or time.monotonic() >= self._hold_until_s:
            self._hold_until_s = time.monotonic() + _GATHER_S
            self._undelivered = deliver_notices(self._farm)
        return self._undelivered

    def _drawing(self, _: str) -> None:
        if self._stop.is_set():
            raise Stopping
        self._health.alive("report")

    def _back_up(self) -> list[str]:
        settings, farm = self._settings, self._farm
        every = timedelta(hours=settings.backup_hours)
        if copy := back_up_if_due(farm.ledger_path, farm.backup_folder, every, settings.backups_kept):
            log("info", "backed_up", file=str(copy.path))
            self._damage = [
                f"the last backup holds damage, so none is dropped: {line}" for line in copy.damage
            ]
        return self._damage
