"""The stored SHM indicators: their latest results, and their values over time."""

from datetime import datetime

from assessment.shm.baseline import LEARNING_DAYS, Baseline, Daily
from basewatch import clock
from basewatch.config.farm import Farm, Turbine
from basewatch.ledger.database import Database, open_ledger, transaction
from basewatch.ledger.shm import IndicatorStore
from basewatch.shm.indicators import IndicatorResult, cycles_hz, first_day, indicators_of
from ingest.shm_channels import ShmChannels

Trend = list[tuple[datetime, float]]


def trends(farm: Farm, turbine_id: str) -> dict[str, Trend]:
    """Each indicator's values by its name, in its unit, oldest first. A time is the start of a UTC day.

    They are daily and at the baseline's temperature. A life has one for each week.
    """
    turbine = farm.turbine(turbine_id)
    if not (channels := turbine.shm_channels):
        return {}
    found = {}
    with open_ledger(farm.ledger_path) as db, transaction(db, write=False):
        results = IndicatorStore(db, turbine.id)
        for indicator in indicators_of(channels):
            days = results.first(indicator.name, 0)
            if indicator.kind == "strain_rate_life":
                values = _weekly_lives(days, channels)
            else:
                first = results.first(indicator.name, first_day(channels), LEARNING_DAYS)
                baseline = Baseline.of(first, channels.baseline_days, indicator.most_correction)
                values = [(day.day, baseline.corrected(day)) for day in days]
            found[indicator.name] = [(clock.from_ns(day * clock.DAY_NS), value) for day, value in values]
    return found


def stored_indicators(db: Database, turbine: Turbine) -> list[IndicatorResult]:
    """The turbine's indicators as the last run left them."""
    if not (channels := turbine.shm_channels):
        return []
    stored = {entry["name"]: IndicatorResult(**entry) for entry in IndicatorStore(db, turbine.id).latest()[1]}
    return [stored.get(indicator.name) or indicator.result() for indicator in indicators_of(channels)]


def _weekly_lives(days: list[Daily], channels: ShmChannels) -> list[tuple[int, float]]:
    from assessment.shm.strain_rate import YEAR_DAYS, rate_life  # Slow to import, for the status.

    lives = []
    for end in {day.day // 7: end for end, day in enumerate(days, 1)}.values():
        today = days[end - 1].day
        since = first_day(channels) if today >= first_day(channels) else 0
        period = [day for day in days[max(0, end - YEAR_DAYS) : end] if day.day >= since]
        if life := rate_life(period, cycles_hz(channels)):
            lives.append((today, life.years))
    return lives
