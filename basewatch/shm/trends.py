"""Checks of the model against the structure. docs/structure-checks.md describes them."""

from datetime import datetime
from typing import Any

from assessment.shm.baseline import LEARNING_DAYS, Baseline, Daily
from basewatch import clock
from basewatch.config.farm import Farm, Turbine
from basewatch.ledger.database import Database, open_ledger, transaction
from basewatch.ledger.shm import CheckResults
from basewatch.shm.indicators import cycles_hz, first_day, monitors_of
from ingest.shm_channels import CheckChannels

Trend = list[tuple[datetime, float]]


def trends(farm: Farm, turbine_id: str) -> dict[str, Trend]:
    """Each monitor's values by its name, in its unit, oldest first. A time is the start of a UTC day.

    They are daily and at the baseline's temperature. A life has one for each week.
    """
    turbine = farm.turbine(turbine_id)
    if not (checks := turbine.checks):
        return {}
    found = {}
    with open_ledger(farm.ledger_path) as db, transaction(db, write=False):
        results = CheckResults(db, turbine.id)
        for monitor in monitors_of(checks):
            days = results.first(monitor.name, 0)
            if monitor.kind == "strain_rate_life":
                values = _weekly_lives(days, checks)
            else:
                first = results.first(monitor.name, first_day(checks), LEARNING_DAYS)
                baseline = Baseline.of(first, checks.baseline_days, monitor.most_correction)
                values = [(day.day, baseline.corrected(day)) for day in days]
            found[monitor.name] = [(clock.from_ns(day * clock.DAY_NS), value) for day, value in values]
    return found


def monitor_status(db: Database, turbine: Turbine) -> list[dict[str, Any]]:
    """The monitors as the last run left them."""
    if not (checks := turbine.checks):
        return []
    stored = {entry["name"]: entry for entry in CheckResults(db, turbine.id).latest()[1]}
    return [stored.get(monitor.name, monitor.unknown) for monitor in monitors_of(checks)]


def _weekly_lives(days: list[Daily], checks: CheckChannels) -> list[tuple[int, float]]:
    from assessment.shm.strain_rate import YEAR_DAYS, rate_life  # Slow to import, for the status.

    lives = []
    for end in {day.day // 7: end for end, day in enumerate(days, 1)}.values():
        today = days[end - 1].day
        since = first_day(checks) if today >= first_day(checks) else 0
        period = [day for day in days[max(0, end - YEAR_DAYS) : end] if day.day >= since]
        if life := rate_life(period, cycles_hz(checks)):
            lives.append((today, life.years))
    return lives
