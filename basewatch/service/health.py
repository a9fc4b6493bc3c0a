"""The health of each part of the service, as /healthz and /metrics report it."""

import threading
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from basewatch.service.log import log

_PATIENCE_S = 1800
"""How long a job may go without a sign of life, on top of its interval. One FE solve can take minutes."""


@dataclass(frozen=True)
class Part:
    """The state of one job or listener after its last attempt.

    `alive_s` is its last sign of life, on the monotonic clock. `succeeded_at` is on the wall clock.
    """

    interval_s: float | None
    alive_s: float = field(default_factory=time.monotonic)
    problems: tuple[str, ...] = ()
    tried: bool = False
    succeeded_at: float | None = None
    duration_s: float | None = None

    def faults(self) -> list[str]:
        """Its problems, and one more if it has been silent for too long."""
        silent_s = time.monotonic() - self.alive_s
        stalled = self.interval_s is not None and silent_s > self.interval_s + _PATIENCE_S
        return [*self.problems, *([f"has shown no sign of life for {silent_s:.0f} s"] if stalled else [])]


class Health:
    """Shared by all threads. A problem is logged when it begins and when it ends, not at every attempt."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._parts: dict[str, Part] = {}
        self._counts: Counter[tuple[str, str]] = Counter()

    def expect(self, name: str, interval_s: float | None = None) -> None:
        """Registers a part. With `interval_s`, it counts as stalled if it is silent for much longer."""
        with self._lock:
            self._parts[name] = Part(interval_s)

    def alive(self, name: str) -> None:
        """Notes a sign of life from a part that is still at work."""
        with self._lock:
            self._parts[name] = replace(self._parts[name], alive_s=time.monotonic())

    def count(self, name: str, outcome: str) -> None:
        """Counts one outcome of a job or an MQTT message, for the metrics."""
        with self._lock:
            self._counts[name, outcome] += 1

    def record(self, name: str, problems: Sequence[str], duration_s: float | None = None) -> None:
        """Notes the end of an attempt, which succeeded if there are no `problems`."""
        with self._lock:
            before = self._parts.get(name, Part(None))
            succeeded_at = before.succeeded_at if problems else time.time()
            self._parts[name] = Part(
                before.interval_s, time.monotonic(), tuple(problems), True, succeeded_at, duration_s
            )
        for problem in problems:
            if problem not in before.problems:
                log("error", "problem", part=name, message=problem)
        if before.problems and not problems:
            log("info", "recovered", part=name)

    def parts(self) -> dict[str, Part]:
        with self._lock:
            return dict(self._parts)

    def counts(self) -> dict[tuple[str, str], int]:
        with self._lock:
            return dict(self._counts)

    def report(self) -> dict[str, Any]:
        """The body of /healthz."""
        parts = self.parts()
        problems = {name: faults for name, part in parts.items() if (faults := part.faults())}
        starting = not all(part.tried for part in parts.values())
        return {"status": "failing" if problems else "starting" if starting else "ok", "problems": problems}
