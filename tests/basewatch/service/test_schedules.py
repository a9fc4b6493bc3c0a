"""Intake and assessment on schedules of their own, and what is sent meanwhile."""

from threading import Event

import pytest

from basewatch import run_farm
from basewatch.pipeline.run import advance_farm
from basewatch.service import health as health_module
from basewatch.service.health import Health
from basewatch.service.jobs import RUN, Jobs
from tests.live_farm import MOMENTS, from_files, moments, results, status_of


def advance(farm, *, assess):
    return advance_farm(farm, workers=1, progress=lambda _: None, assess=assess)


def test_ordinary_loads_wait_for_the_assessment_but_a_new_peak_does_not(new_farm):
    farm, steady = new_farm({"T1": from_files()}), new_farm({"T1": from_files("../farm/records")}, "steady")

    def take_in(first_s, end_s, scale):
        moments(first_s, end_s, scale=scale).to_file(farm.folder / f"records/{first_s}.csv")
        advance(farm, assess=False)
        return status_of(farm, "T1")

    first, waiting = take_in(0, 900, 1.0), take_in(900, 1500, 0.99)
    assert (waiting["samples"], waiting["level"]) == (1500, first["level"])
    assert (waiting["assessed_until"], waiting["damage"]) == (first["data_until"], first["damage"])
    assert "wait for the next assessment" in waiting["notes"][0]
    peaked = take_in(1500, 2100, 1.2)
    assert peaked["assessed_until"] == peaked["data_until"]
    take_in(2100, 2700, 1.1)
    advance(farm, assess=True)
    run_farm(steady)
    assert results(farm, "T1") == results(steady, "T1")


def test_a_mistake_in_one_source_stops_no_other_turbine(new_farm):
    farm = new_farm({"T1": from_files("1"), "T2": from_files("2")}, channels=MOMENTS)
    wrong = moments(0, 600)
    wrong.columns["other"] = wrong.columns.pop("my")
    wrong.to_file(farm.folder / "1/a.csv")
    moments(0, 600).to_file(farm.folder / "2/a.csv")
    (problem,) = advance(farm, assess=True).problems
    assert "no channel 'my'" in problem
    assert "source_failed" in status_of(farm, "T1")["open_alerts"]
    assert status_of(farm, "T2")["samples"] == 600


@pytest.mark.long
def test_a_backlog_sends_one_summary_however_often_delivery_is_scheduled(new_farm, webhook):
    sources = {f"T{n}": from_files() for n in range(7)}
    farm = new_farm(sources, alerts={}, notify=[{"name": "hook", "url": webhook.url}])
    moments(0, 600).to_file(farm.folder / "records/1.csv")

    class DeliveringAtEveryStep(Health):
        def alive(self, _name):
            jobs["notify"].work()

    jobs = {job.name: job for job in Jobs(farm, 1, DeliveringAtEveryStep(), Event()).all()}
    for name in "assess", "notify":
        assert jobs[name].work() == []
    assert [notice["title"] for notice in webhook.received["/"]] == ["[watch] Wind farm: 7 alert notices"]


def test_a_job_that_hangs_is_unhealthy(monkeypatch):
    health = Health()
    health.expect(RUN, 600)
    health.record(RUN, [])
    assert health.report()["status"] == "ok"
    later = health_module.time.monotonic() + 3600
    monkeypatch.setattr(health_module.time, "monotonic", lambda: later)
    assert "no sign of life" in health.report()["problems"][RUN][0]
