"""What a turbine's step asks of its source, whatever its kind."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from basewatch.config.farm import Farm, Turbine
from basewatch.intake.disputes import Disputes
from basewatch.intake.windows import LoadUpdate
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.turbines import TurbineState
from basewatch.workers.local import Progress, Task
from counting.periods import END_OF_TIME
from ingest import QualityLimits

_LINES_KEPT = 20


@dataclass
class RunResult:
    """`problems` says what was left undone; a run without any is complete. Alerts are not problems."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Run:
    """What the steps of one run share. Unless `assess` is set, ordinary new loads may wait unassessed."""

    db: Database
    farm: Farm
    now: datetime
    progress: Progress
    result: RunResult
    assess: bool = True


@dataclass(frozen=True)
class Batch:
    """New loads. `mark_read` moves the source's own position, in the transaction that has stored them."""

    update: LoadUpdate
    mark_read: Callable[[], None]
    first_changed_ns: int
    """The start of the first of its windows that is not already stored as it is."""


class Feed(ABC):
    """`held` is the batch that is read but not yet written. `notes` pairs a name with a remark on it."""

    def __init__(
        self, run: Run, turbine: Turbine, state: TurbineState, quality_limits: QualityLimits
    ) -> None:
        self._run, self._turbine, self._state, self._quality_limits = run, turbine, state, quality_limits
        self._loads, self._disputes = LoadStore(run.db, turbine.id), Disputes(run.db, turbine.id)
        self.held: Batch | None = None
        self.notes: list[tuple[str, str]] = []
        self.left_out: Counter[str] = Counter()
        """What the source holds but cannot be counted, by the kinds of `alerts.trust_rules.LEFT_OUT`."""

    def _hold(self, update: LoadUpdate, mark_read: Callable[[], None]) -> None:
        changed = (start for start, new in sorted(update.windows.items()) if not self._loads.holds(new))
        self.held = Batch(update, mark_read, next(changed, END_OF_TIME))

    def summed_notes(self) -> list[str]:
        """Each remark once, the rarest first, so that what all files share does not drown the rest."""
        names_by_note: dict[str, list[str]] = {}
        for name, note in self.notes:
            names_by_note.setdefault(note, []).append(name)
        lines = []
        for note, names in sorted(names_by_note.items(), key=lambda item: len(item[1])):
            others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
            lines.append(f"{names[0]}{others}: {note}")
        return shortened(lines)

    @abstractmethod
    def take_in(self, write_held: Callable[[], None]) -> Task:
        """Read what is new, calling `write_held` before each batch. A failure goes into the state."""

    @abstractmethod
    def finish(self) -> RunResult:
        """Called in the step's last transaction, once all batches are written."""


class NoFeed(Feed):
    """For a turbine without load records of its own."""

    def take_in(self, write_held: Callable[[], None]) -> Task:
        self._state.source_error = None
        yield from ()

    def finish(self) -> RunResult:
        return RunResult()


def shortened(lines: list[str]) -> list[str]:
    """The first lines of a long list, and how many are left out."""
    more = [f"and {len(lines) - _LINES_KEPT:,} more of the kind"] if len(lines) > _LINES_KEPT else []
    return lines[:_LINES_KEPT] + more
