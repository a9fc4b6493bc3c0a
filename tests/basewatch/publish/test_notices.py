import logging

import pytest

from alerts.facts import Condition
from alerts.levels import Level
from alerts.lifecycle import advance
from basewatch import clock
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.database import open_ledger, transaction
from basewatch.publish.notices import deliver_notices

TARGETS = """
[[notify]]
name = "all"
url = "{url}/all"
[[notify]]
name = "on call"
url_env = "ON_CALL_URL"
min_level = "critical"
"""


@pytest.fixture
def site(new_site, webhook, monkeypatch):
    monkeypatch.setenv("ON_CALL_URL", f"{webhook.url}/s3cret")
    return new_site(extra=TARGETS.format(url=webhook.url))


def run(farm, turbine="T1", **levels):
    """Raise these rules at these levels, and send what is waiting."""
    found = [
        Condition(rule, Level(level), f"{turbine}: why", structural=False) for rule, level in levels.items()
    ]
    with open_ledger(farm.ledger_path, create=True) as db:
        log, now = AlertLog(db), clock.now()
        with transaction(db):
            changes = advance(turbine, log.open_alerts(turbine), found, log.counts_by_rule(turbine, ()), now)
            log.record(changes, now, farm.title, farm.file.notify)
    return deliver_notices(farm)


def titles(webhook, path):
    return [notice["title"] for notice in webhook.received.get(path, [])]


def test_notices_are_routed_by_level_and_sent_once(site, webhook):
    assert run(site.farm, a="watch", b="critical") == run(site.farm, a="watch", b="critical") == []
    run(site.farm, b="watch")
    assert len(titles(webhook, "/all")) == 3
    assert titles(webhook, "/s3cret") == [
        "[critical] Wind farm, T1: b raised",
        "[watch] Wind farm, T1: b eased",
    ]


def test_a_target_that_is_down_catches_up_alone_and_its_secret_shows_nowhere(site, webhook, caplog, cli):
    caplog.set_level(logging.DEBUG)
    webhook.down.add("/s3cret")
    (problem,) = run(site.farm, a="critical")
    assert "notify on call" in problem
    webhook.down.clear()
    assert run(site.farm) == []
    assert webhook.received["/all"] == webhook.received["/s3cret"]
    (alert,) = cli("alerts", site.folder, "--json").json["alerts"]
    assert [f"notice {alert['id']}.1" in notice["message"] for notice in webhook.received["/all"]] == [True]
    assert "s3cret" not in problem + caplog.text
    assert b"s3cret" not in site.farm.ledger_path.read_bytes()


@pytest.mark.parametrize(
    ("url", "cause"), [("", "ON_CALL_URL is not set"), ("s3cret", "not one that Apprise")]
)
def test_a_target_without_a_usable_url_keeps_its_notices(site, monkeypatch, url, cause):
    monkeypatch.setenv("ON_CALL_URL", url)
    (problem,) = run(site.farm, a="critical")
    assert cause in problem
    assert "s3cret" not in problem
    assert run(site.farm) == [problem]


def test_many_notices_go_as_one_summary_worst_first(site, webhook):
    run(site.farm, **{f"rule{n}": "watch" for n in range(80)}, last="critical")
    (summary,) = webhook.received["/all"]
    assert summary["title"] == "[critical] Wind farm: 81 alert notices"
    assert summary["message"].startswith("[critical] Wind farm, T1: last raised")
    assert "31 more" in summary["message"]


def test_a_title_stays_on_one_line(site, webhook):
    run(site.farm, turbine="T1\r\nsecond line", a="watch")
    assert titles(webhook, "/all") == ["[watch] Wind farm, T1 second line: a raised"]


def test_an_acknowledgement_enters_the_audit_trail(site, webhook, cli):
    run(site.farm, a="warning")
    (alert,) = cli("alerts", site.folder, "--json").json["alerts"]
    assert cli("alerts", site.folder, "--ack", "nonsense").status == 2
    done = cli("alerts", site.folder, "--ack", alert["id"], "--by", "night shift", "--note", "[red]", "--all")
    assert "Acknowledged by night shift. [red]" in done.out
    run(site.farm, a="ok")
    (alert,) = cli("alerts", site.folder, "--json").json["alerts"]
    assert [event["event"] for event in alert["events"]] == ["raised", "acknowledged", "cleared"]
    assert len(titles(webhook, "/all")) == 3
    assert "no open alerts" in cli("alerts", site.folder).out
    assert cli("alerts", site.folder, "--ack", alert["id"]).status == 2
