"""One turbine as a report shows it: its result, with its alerts and its change in the report's period."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from assessment.foundation.result import FATIGUE_DAMAGE, LIFE_SHARES
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database, unless_damaged
from basewatch.ledger.loads import LoadStore
from basewatch.ledger.turbines import load_state
from basewatch.results.advice import Advice, advise, urgency
from basewatch.results.alerts import AlertResult
from basewatch.results.period import Period
from basewatch.results.turbine import TurbineResult
from counting.periods import END_OF_TIME


@dataclass(frozen=True)
class Change:
    """Between the last assessments before the period and in it. `since_ns` is None for the as-built state."""

    since_ns: int | None
    until_ns: int
    capacity_mnm: float
    damage: dict[str, float]
    """The rise of each of `LIFE_SHARES`."""

    @property
    def fatigue_damage(self) -> float:
        return max(self.damage[key] for key in FATIGUE_DAMAGE)


@dataclass(frozen=True)
class TurbineSummary:
    """`page` is the name of its page's file."""

    turbine: Turbine
    page: str
    result: TurbineResult
    advice: Advice
    alerts: list[AlertResult]
    change: Change | None
    inputs_hash: str


def summaries(
    db: Database, farm: Farm, results: Sequence[TurbineResult], alerts: Sequence[AlertResult], period: Period
) -> list[TurbineSummary]:
    """Most urgent first. Damage in the ledger is named by each turbine's own page."""
    pages = page_names([turbine.id for turbine in farm.turbines])
    found = [
        TurbineSummary(
            turbine,
            page,
            result,
            advise(result),
            [one for one in alerts if one.alert.turbine == turbine.id],
            unless_damaged(db, partial(_change, result, period), []),
            unless_damaged(db, partial(_inputs_hash, farm, turbine), []),
        )
        for turbine, page, result in zip(farm.turbines, pages, results, strict=True)
    ]
    return sorted(found, key=lambda summary: urgency(summary.result))


def page_names(ids: Sequence[str]) -> list[str]:
    """Safe on any file system, even one that ignores case. An id that cannot stand as it is gains a hash."""
    uses, names = Counter(name.lower() for name in ids), []
    for name in ids:
        safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:40]
        if safe != name or uses[name.lower()] > 1:
            safe += "." + hashlib.sha256(name.encode()).hexdigest()[:12]
        names.append(f"turbine-{safe}.html")
    return names


def _change(result: TurbineResult, period: Period, db: Database) -> Change | None:
    damage = DamageStore(db, result.id)
    if result.assessed_until_ns is None:
        return None
    after = damage.latest(min(period.stop_ns - 1, result.assessed_until_ns))
    if after is None or after.data_until_ns < period.start_ns:
        return None
    before, now = damage.latest(period.start_ns - 1), after.assessment
    capacity = before.assessment.capacity_mnm if before else now.as_built_capacity_mnm
    added = {
        key: now.damage[key].value - (before.assessment.damage[key].value if before else 0)
        for key in LIFE_SHARES
    }
    return Change(
        before.data_until_ns if before else None, after.data_until_ns, now.capacity_mnm - capacity, added
    )


def _inputs_hash(farm: Farm, turbine: Turbine, db: Database) -> str:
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
