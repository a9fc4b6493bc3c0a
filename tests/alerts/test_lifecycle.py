from collections import Counter
from datetime import UTC, datetime, timedelta

from alerts.facts import Condition
from alerts.levels import Level
from alerts.lifecycle import acknowledge, advance


class Book:
    """The alerts of one rule of one turbine, an hour passing at each step."""

    def __init__(self, structural):
        self.structural, self.alerts, self.now = structural, {}, datetime(2026, 1, 1, tzinfo=UTC)

    @property
    def open_alerts(self):
        return [alert for alert in self.alerts.values() if alert.state.is_open]

    def step(self, level, occurrences=1, hours=1, **options):
        self.now += timedelta(hours=hours)
        found = (
            [Condition("rule", Level(level), f"at {self.now}", self.structural, occurrences)] if level else []
        )
        counts = Counter(alert.rule for alert in self.alerts.values())
        changes = advance(
            "T1", self.open_alerts, found, counts, self.now, remind_after=timedelta(hours=24), **options
        )
        self.alerts |= {change.alert.id: change.alert for change in changes}
        return [change.event for change in changes if change.event]

    def acknowledge(self):
        (alert,) = self.open_alerts
        self.alerts[alert.id] = acknowledge(alert, "Seen.").alert


def test_a_data_alert_rises_eases_and_clears_under_one_id():
    book = Book(structural=False)
    events = [book.step(level) for level in ("ok", "watch", "watch", "warning", "watch", "ok")]
    assert events == [[], ["raised"], [], ["escalated"], ["eased"], ["cleared"]]
    assert len(book.alerts) == 1
    assert book.step("watch") == ["raised"]
    assert len(book.alerts) == 2


def test_ids_do_not_depend_on_the_clock():
    early, late = Book(structural=True), Book(structural=True)
    early.step("watch")
    late.step("watch", hours=1000)
    assert early.alerts.keys() == late.alerts.keys()


def test_a_structural_alert_outlives_its_cause_until_someone_has_seen_it():
    book = Book(structural=True)
    book.step("warning")
    assert book.step("ok") == book.step("watch") == []
    assert book.open_alerts[0].level == "warning"
    book.acknowledge()
    assert book.step("warning") == []
    assert book.step("ok") == ["cleared"]


def test_a_reassessment_supersedes_what_it_no_longer_finds():
    book = Book(structural=True)
    book.step("critical")
    assert book.step("critical", reassessed=True) == []
    assert book.step(None, reassessed=True) == []
    assert book.step("watch", reassessed=True) == ["superseded", "raised"]
    assert [alert.level for alert in book.open_alerts] == ["watch"]
    assert book.step("ok", reassessed=True) == ["superseded"]


def test_a_new_overload_or_a_worse_level_undoes_an_acknowledgement():
    book = Book(structural=True)
    book.step("warning")
    assert book.step("warning", occurrences=2) == []
    book.acknowledge()
    assert book.step("warning", occurrences=2) == []
    assert book.step("warning", occurrences=3) == ["raised"]
    book.acknowledge()
    assert book.step("critical", occurrences=3) == ["escalated"]


def test_reminders_come_daily_from_warning_up_until_acknowledged():
    book = Book(structural=True)
    book.step("watch")
    assert book.step("watch", hours=30) == []
    book.step("warning")
    assert [book.step("warning", hours=13) for _ in range(4)] == [[], ["reminded"], [], ["reminded"]]
    assert book.step(None, hours=30) == ["reminded"]
    book.acknowledge()
    assert book.step("warning", hours=100) == []
