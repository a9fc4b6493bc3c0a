"""Alerts, their audit trail, and the outbox of notices about them."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from alerts.levels import Level
from alerts.lifecycle import Alert, AlertState, Change, alert_id
from alerts.notices import Notice, Target, notice_of
from basewatch.clock import from_ns, iso
from basewatch.ledger.database import Database, put

_IS_OPEN = f"state IN ({', '.join(repr(state.value) for state in AlertState if state.is_open)})"


@dataclass(frozen=True)
class AlertEvent:
    """One step in an alert's audit trail."""

    at: datetime
    event: str
    level: Level
    detail: str


@dataclass(frozen=True)
class AlertLog:
    db: Database

    def all(self) -> list[Alert]:
        return [_alert(row) for row in self.db.execute("SELECT * FROM alerts")]

    def find(self, alert_id: str) -> Alert | None:
        row = self.db.execute("SELECT * FROM alerts WHERE id = ?", (alert_id,)).fetchone()
        return _alert(row) if row else None

    def open_alerts(self, turbine: str) -> list[Alert]:
        query = f"SELECT * FROM alerts WHERE turbine = ? AND {_IS_OPEN} ORDER BY rule"
        return [_alert(row) for row in self.db.execute(query, (turbine,))]

    def counts_by_rule(self, turbine: str, rules: Iterable[str]) -> dict[str, int]:
        """How many alerts it has had. Those that a renamed turbine took along count, as ids are unique."""
        query = "SELECT rule, count(*) FROM alerts WHERE turbine = ? GROUP BY rule"
        counts = Counter(dict(self.db.execute(query, (turbine,)).fetchall()))
        for rule in rules:
            while self.find(alert_id(turbine, rule, counts[rule])):
                counts[rule] += 1
        return counts

    def events(self, alert_id: str) -> list[AlertEvent]:
        query = "SELECT at, event, level, detail FROM alert_events WHERE alert = ? ORDER BY step"
        return [
            AlertEvent(datetime.fromisoformat(at), event, Level(level), detail)
            for at, event, level, detail in self.db.execute(query, (alert_id,))
        ]

    def record(self, changes: Iterable[Change], now: datetime, farm: str, targets: Sequence[Target]) -> None:
        """Store each change, with its line in the audit trail and a notice for each target that wants one."""
        for change in changes:
            alert = change.alert
            before = self.find(alert.id) or alert
            times = {"raised_at": iso(alert.raised_at), "announced_at": iso(alert.announced_at)}
            put(self.db, "alerts", vars(alert) | times)
            if change.event is None:
                continue
            step = len(self.events(alert.id)) + 1
            self.db.execute(
                "INSERT INTO alert_events VALUES (?, ?, ?, ?, ?, ?, ?)",
                (alert.id, step, iso(now), change.event, alert.level, change.detail, alert.message),
            )
            notice = notice_of(change, step, farm)
            self.db.executemany(
                "INSERT INTO outbox (target, notice, level, title, body) VALUES (?, ?, ?, ?, ?)",
                [
                    (target.name, notice.id, notice.level, notice.title, notice.body)
                    for target in targets
                    if target.wants(alert.level) or target.wants(before.level)
                ],
            )

    def waiting(self, target: str) -> list[Notice]:
        query = (
            "SELECT notice, level, title, body FROM outbox INDEXED BY waiting_notices "
            "WHERE target = ? AND sent_at IS NULL ORDER BY sequence"
        )
        rows = self.db.execute(query, (target,))
        return [Notice(notice, Level(level), title, body) for notice, level, title, body in rows]

    def note_attempt(self, target: str) -> None:
        query = "UPDATE outbox SET attempts = attempts + 1 WHERE target = ? AND sent_at IS NULL"
        self.db.execute(query, (target,))

    def note_sent(self, target: str, notices: Iterable[Notice], sent_at: datetime) -> None:
        self.db.executemany(
            "UPDATE outbox SET sent_at = ? WHERE target = ? AND notice = ?",
            [(iso(sent_at), target, notice.id) for notice in notices],
        )


def _alert(row: sqlite3.Row) -> Alert:
    values = dict(row)
    try:
        values |= {"level": Level(row["level"]), "state": AlertState(row["state"])}
        values |= {key: datetime.fromisoformat(row[key]) for key in ("raised_at", "announced_at")}
    except (ValueError, TypeError):  # A damaged row must hide neither itself nor any other.
        values |= {"level": Level.WARNING, "state": AlertState.RAISED}
        values |= dict.fromkeys(("raised_at", "announced_at"), from_ns(0))
    values["unconfirmed"] = bool(values.get("unconfirmed"))  # A backup may be of an older version.
    return Alert(**values)
