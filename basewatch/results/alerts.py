"""Listing and acknowledging a farm's alerts."""

from dataclasses import dataclass
from typing import Any

from alerts import lifecycle
from alerts.lifecycle import Alert, AlertState
from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import InputError
from basewatch.ledger.alert_log import AlertEvent, AlertLog
from basewatch.ledger.backup import refuse_if_lost
from basewatch.ledger.database import open_ledger, transaction


@dataclass(frozen=True)
class AlertResult:
    """An alert with its audit trail, oldest step first."""

    alert: Alert
    events: list[AlertEvent]

    @property
    def document(self) -> dict[str, Any]:
        """One alert of `alerts --json`."""
        alert = self.alert
        return {
            "id": alert.id,
            "turbine": alert.turbine,
            "rule": alert.rule,
            "level": alert.level.value,
            "state": alert.state.value,
            "raised_at": clock.iso(alert.raised_at),
            "message": alert.message,
            "unconfirmed": alert.unconfirmed,
            "open": alert.state.is_open,
            "events": [
                {
                    "at": clock.iso(step.at),
                    "event": step.event,
                    "level": step.level.value,
                    "detail": step.detail,
                }
                for step in self.events
            ],
        }


def alert_results(farm: Farm) -> list[AlertResult]:
    """Every alert: the open ones first, and the worst first."""
    refuse_if_lost(farm)
    with open_ledger(farm.ledger_path) as db, transaction(db, write=False):
        log = AlertLog(db)
        alerts = sorted(
            log.all(), key=lambda a: (not a.state.is_open, -a.level.rank, a.turbine, a.rule, a.raised_at)
        )
        return [AlertResult(alert, log.events(alert.id)) for alert in alerts]


def farm_alerts(farm: Farm) -> list[dict[str, Any]]:
    """Every alert with its audit trail, as `alerts --json` gives them: open ones first, worst first."""
    return [result.document for result in alert_results(farm)]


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
