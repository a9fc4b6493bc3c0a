"""Running the jobs on APScheduler."""

import time
from collections.abc import Sequence
from datetime import UTC, datetime
from threading import Event, Lock
from typing import Self

from apscheduler.events import EVENT_JOB_MAX_INSTANCES, JobSubmissionEvent
from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from basewatch.errors import BusyError, described
from basewatch.service.health import Health
from basewatch.service.jobs import RUNS, ScheduledJob, Stopping
from basewatch.service.log import log
from basewatch.service.memory import release_memory


class Schedule:
    """Runs each job at the start and then at its interval, so no change of summer time can repeat one.

    If a job misses several turns, because it ran long or the machine was suspended, it runs once for them
    all.
    """

    def __init__(self, jobs: Sequence[ScheduledJob], health: Health, stop: Event) -> None:
        self._jobs, self._health, self._stop = jobs, health, stop
        self._first_run_ended, self._waking = False, Lock()
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"runs": ThreadPoolExecutor(1), "default": ThreadPoolExecutor(len(jobs))},
            job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": None},
        )
        self._scheduler.add_listener(self._still_running, EVENT_JOB_MAX_INSTANCES)
        for job in jobs:
            health.expect(job.part, min(other.interval_s for other in jobs if other.part == job.part))
            executor = "runs" if job.name in RUNS else "default"
            self._scheduler.add_job(
                self._attempt, "interval", [job], id=job.name, seconds=job.interval_s, executor=executor
            )

    def __enter__(self) -> Self:
        self._scheduler.start()
        self._wake([RUNS[0], "notify"])
        return self

    def __exit__(self, *_: object) -> None:
        """Waits for the jobs under way. A run ends at its next step."""
        with self._waking:
            self._stop.set()
        self._scheduler.shutdown(wait=True)

    def _attempt(self, job: ScheduledJob) -> None:
        if self._stop.is_set():
            return
        began = time.monotonic()
        try:
            problems = job.work()
        except Stopping:
            return
        except BusyError:
            self._health.count(job.name, "skipped")
            log("info", "skipped", part=job.name, message="another run is at work on the ledger")
        except Exception as error:
            self._ended(job, "failed", [described(error)], began)
        else:
            self._ended(job, "incomplete" if problems else "done", problems, began)
        release_memory()
        if job.name in RUNS and not self._first_run_ended:
            # The others start now, so that the first report is of the farm as it is after catching up.
            self._first_run_ended = True
            self._wake([other.name for other in self._jobs if other is not job])
        else:
            self._wake(job.wakes)

    def _ended(self, job: ScheduledJob, outcome: str, problems: Sequence[str], began: float) -> None:
        seconds = time.monotonic() - began
        self._health.count(job.name, outcome)
        self._health.record(job.part, problems, seconds)
        if job.name in RUNS:
            log("info" if outcome == "done" else "warning", outcome, part=job.name, seconds=round(seconds, 3))

    def _wake(self, names: Sequence[str]) -> None:
        for name in names:
            # Shutting down holds the job store's lock while it waits for this thread.
            with self._waking:
                if not self._stop.is_set():
                    self._scheduler.modify_job(name, next_run_time=datetime.now(UTC))

    def _still_running(self, event: JobSubmissionEvent) -> None:
        self._health.count(event.job_id, "merged")
