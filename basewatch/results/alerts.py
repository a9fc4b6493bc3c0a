"""Listing and acknowledging a farm's alerts."""

from typing import Any

from alerts import lifecycle
from alerts.lifecycle import AlertState
from alerts.rules import is_unconfirmed
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import InputError
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.database import open_ledger, transaction


def farm_alerts(farm: Farm) -> list[dict[str, Any]]:
    """Every alert with its audit trail, as `alerts --json` gives them: open ones first, worst first."""
    with open_ledger(farm.ledger_path) as db, transaction(db, write=False):
        log = AlertLog(db)
        alerts = sorted(
            log.all(), key=lambda a: (not a.state.is_open, -a.level.rank, a.turbine, a.rule, a.raised_at)
        )
        return [
            {
                "id": alert.id,
                "turbine": alert.turbine,
                "rule": alert.rule,
                "level": alert.level.value,
                "state": alert.state.value,
                "raised_at": clock.iso(alert.raised_at),
                "message": alert.message,
                "unconfirmed": is_unconfirmed(alert.turbine, alert.message),
                "open": alert.state.is_open,
                "events": log.events(alert.id),
            }
            for alert in alerts
        ]


def acknowledge_alert(farm: Farm, alert_id: str, by: str, note: str = "") -> None:
    """Record that someone has seen an alert. Its reminders stop; the turbine's level stays."""
    with open_ledger(farm.ledger_path) as db, transaction(db):
        log = AlertLog(db)
        alert = log.find(alert_id.strip().lower())
        if alert is None:
            raise InputError(f"No alert has the id {alert_id!r}. `basewatch alerts` lists them.")
        if not alert.state.is_open:
            raise InputError(
                f"Alert {alert.id} is already {alert.state}, so there is nothing to acknowledge."
            )
        if alert.state is not AlertState.ACKNOWLEDGED or note:
            change = lifecycle.acknowledge(alert, f"Acknowledged by {by}. {note}".strip())
            log.record([change], clock.now(), farm.title, farm.file.notify)
