"""How one turbine stands: its status, and what follows from it for the fleet's ranking."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from basewatch import clock
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.turbines import load_state
from basewatch.report.levels import LOOKS
from basewatch.report.wording import LIVES
from basewatch.results.period import Period
from counting.periods import END_OF_TIME

Status = dict[str, Any]


@dataclass(frozen=True)
class Change:
    """Between the last assessments before the period and in it. `since_ns` is None for the as-built state."""

    since_ns: int | None
    until_ns: int
    capacity_mnm: float
    life_used: float


@dataclass(frozen=True)
class TurbineSummary:
    turbine: Turbine
    page: str
    status: Status
    alerts: list[dict[str, Any]]
    change: Change | None
    first_ns: int | None
    inputs_hash: str

    @property
    def id(self) -> str:
        return self.turbine.id

    @property
    def level(self) -> str:
        return self.status["level"]

    @property
    def assessed(self) -> bool:
        return self.status["capacity_mnm"] is not None

    @property
    def monitored(self) -> bool:
        return self.status["monitored"]

    @property
    def estimated_share(self) -> float:
        return (self.status["estimated"] or {}).get("share") or 0.0

    @property
    def margin(self) -> float | None:
        """Residual capacity over the design moment."""
        return self.status["capacity_mnm"] / self.status["design_moment_mnm"] if self.assessed else None

    @property
    def horizon(self) -> float | None:
        return (self.status["forecast"] or {}).get("horizon_years")

    @property
    def urgency(self) -> tuple[float, ...]:
        """Lower is more urgent: by level, then the unknown, the shortest life and the least margin."""
        life = self.status["remaining_life_years"]["p05"]
        used = max(self.status["damage"][key] or 0.0 for key in LIVES)
        rank = list(LOOKS).index(self.level)
        return rank, self.assessed, math.inf if life is None else life, self.margin or 0.0, -used


def summaries(
    db: Database, farm: Farm, statuses: Sequence[Status], alerts: Sequence[dict[str, Any]], period: Period
) -> list[TurbineSummary]:
    """Most urgent first."""
    pages = page_names([turbine.id for turbine in farm.turbines])
    found = [
        TurbineSummary(
            turbine,
            page,
            status,
            [alert for alert in alerts if alert["turbine"] == turbine.id],
            _change(DamageStore(db, turbine.id), status, period),
            LoadStore(db, turbine.id).first_ns(),
            _inputs_hash(db, farm, turbine),
        )
        for turbine, page, status in zip(farm.turbines, pages, statuses, strict=True)
    ]
    return sorted(found, key=lambda summary: summary.urgency)


def page_names(ids: Sequence[str]) -> list[str]:
    """Safe on any file system, even one that ignores case. An id that cannot stand as it is gains a hash."""
    uses, names = Counter(name.lower() for name in ids), []
    for name in ids:
        safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:40]
        if safe != name or uses[name.lower()] > 1:
            safe += "." + hashlib.sha256(name.encode()).hexdigest()[:12]
        names.append(f"turbine-{safe}.html")
    return names


def time_ns(iso_time: str) -> int:
    return clock.to_ns(datetime.fromisoformat(iso_time))


def assessed_until_ns(status: Status) -> int:
    """No earlier than the status's assessment, whose time it gives only to the microsecond."""
    return time_ns(status["assessed_until"]) + 999


def _change(record: DamageStore, status: Status, period: Period) -> Change | None:
    if status["capacity_mnm"] is None:
        return None
    after = record.latest(min(period.stop_ns - 1, assessed_until_ns(status)))
    if after is None or after.data_until_ns < period.start_ns:
        return None
    before, now = record.latest(period.start_ns - 1), after.assessment
    capacity = before.assessment.capacity_mnm if before else now.as_built_capacity_mnm
    used = max(
        now.damage[key].value - (before.assessment.damage[key].value if before else 0) for key in LIVES
    )
    return Change(
        before.data_until_ns if before else None, after.data_until_ns, now.capacity_mnm - capacity, used
    )


def _inputs_hash(db: Database, farm: Farm, turbine: Turbine) -> str:
    """The loads enter by their running sums and residue, to which every window has added."""
    state = load_state(db, turbine.id)
    last = DamageStore(db, turbine.id).checkpoint(state.case_key, END_OF_TIME)
    return fingerprint(
        turbine.model_dump(mode="json"),
        farm.file.alerts.model_dump(mode="json"),
        [state.case_key, state.source_fingerprint, state.samples, state.missing, state.valid_ns],
        LoadStore(db, turbine.id).spans().pairs(),
        last and [last.bookkeeping, last.residue.hex()],
    )
