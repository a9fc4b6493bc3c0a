"""InfluxDB as a source, against a real influxd."""

import time

import numpy as np
import pytest

from basewatch import farm_alerts, run_farm
from basewatch.ledger.database import open_ledger
from tests.live_farm import MOMENTS, from_files, from_influx, moments, results, status_of, write_farm
from tests.servers import PASSWORD, Influxd, certificates, query_relay
from tests.toy_farm import with_swell

DAY_S = 86_400


def position(farm):
    with open_ledger(farm.ledger_path) as db:
        return [tuple(row) for row in db.execute("SELECT * FROM tallies")], status_of(farm, "T1")["samples"]


def source_alerts(farm):
    return [alert["state"] for alert in farm_alerts(farm) if alert["rule"] == "source_failed"]


def test_late_points_of_any_age_give_the_result_of_one_file(new_farm, influx, database):
    farm = new_farm({"T1": from_influx(influx.url, database), "file": from_files()})
    (farm.folder / "records").mkdir()
    old, recent = moments(0, 1300), moments(3 * DAY_S, 3 * DAY_S + 700)
    late = np.arange(1300) % 50 == 7
    late[500:640] = True
    for samples in old[~late], recent[:300], recent[400:], recent[300:400], old[late]:
        influx.write(database, samples.lines())
        assert run_farm(farm).problems == []
    old.to_file(farm.folder / "records/old.csv")
    recent.to_file(farm.folder / "records/recent.csv")
    run_farm(farm)
    assert status_of(farm, "T1")["samples"] == 2000
    assert results(farm, "T1") == results(farm, "file")


@pytest.mark.parametrize("overload_first", [True, False])
@pytest.mark.parametrize("first_s", [1200, 1000])
def test_an_overload_is_raised_whether_it_overwrites_or_is_overwritten(
    toy, influx, database, first_s, overload_first
):
    farm = write_farm(toy.folder, {"T1": from_influx(influx.url, database)})
    versions = [moments(0, 1200), with_swell(moments(0, 1200), 800)][:: -1 if overload_first else 1]
    for samples in versions[0][:first_s], versions[1]:
        influx.write(database, samples.lines())
        assert run_farm(farm).problems == []
    alerts = toy.alerts()
    assert (alerts["peak_load"]["level"], alerts["peak_load"]["unconfirmed"]) == ("critical", True)
    assert "before it was overwritten is NOT" in alerts["disputed_records"]["message"]


def test_only_new_windows_are_read_and_only_once_they_have_settled(new_farm, influx, database, relay):
    farm = new_farm({"T1": from_influx(relay.url, database, settle_s=600)})
    influx.write(database, moments(0, 3000).lines() + moments(-60, 0, origin_ns=time.time_ns()).lines())
    run_farm(farm)
    assert status_of(farm, "T1")["samples"] == 3000
    relay.statements.clear()
    run_farm(farm)
    assert [query for query in relay.statements if is_read(query)] == []


def is_read(statement):
    return statement.startswith('SELECT "') and "LIMIT" not in statement


def half(chunks):
    whole = b"".join(chunks)
    yield whole[: len(whole) // 2]


def first_chunk(chunks):
    yield b"".join(chunks).splitlines()[0]


def nothing_found(_chunks):
    yield b'{"results":[{"statement_id":0}]}'


@pytest.mark.parametrize(
    ("spoil", "message"),
    [(half, "cut short"), (first_chunk, "only part of its reply"), (nothing_found, "but gave only 0")],
)
def test_a_spoilt_reply_moves_nothing(new_farm, influx, database, relay, spoil, message):
    farm = new_farm({"T1": from_influx(relay.url, database)})
    influx.write(database, moments(0, 600, rate_hz=20).lines())
    relay.tamper = lambda statement, chunks: spoil(chunks) if is_read(statement) else chunks
    (problem,) = run_farm(farm).problems
    assert message in problem
    assert position(farm) == ([], 0)


def test_influxd_killed_in_mid_reply(new_farm, influxd_installed, tmp_path):
    def die(statement, chunks):
        yield next(chunks)
        if is_read(statement):
            influx.kill()
        yield from chunks

    with Influxd(tmp_path / "influxd") as influx, query_relay(influx.url) as relay:
        influx.query("CREATE DATABASE farm")
        farm = new_farm({"T1": from_influx(relay.url, "farm")})
        influx.write("farm", moments(0, 60, rate_hz=50).lines())
        run_farm(farm)
        before = position(farm)
        influx.write("farm", moments(60, 1800, rate_hz=50).lines())
        passing, relay.tamper = relay.tamper, die
        (problem,) = run_farm(farm).problems
        assert "broke off its reply" in problem
        assert (position(farm), source_alerts(farm)) == (before, ["raised"])
        relay.tamper = passing
        influx.start()
        assert run_farm(farm).problems == []
    assert (status_of(farm, "T1")["samples"], source_alerts(farm)) == (90_000, ["cleared"])


def test_an_error_inside_a_200(new_farm, influxd_installed, tmp_path):
    with Influxd(tmp_path / "influxd", "[coordinator]\nmax-select-series = 1") as influx:
        influx.query("CREATE DATABASE farm")
        farm = new_farm({"T1": from_influx(influx.url, "farm")})
        influx.write("farm", moments(0, 300).lines(logger="a") + moments(300, 600).lines(logger="b"))
        (problem,) = run_farm(farm).problems
        assert "answered with an error: max-select-series limit exceeded" in problem
        assert position(farm) == ([], 0)
        influx.kill()
        assert "cannot be reached" in run_farm(farm).problems[0]
        influx.settings = ""
        influx.start()
        result = run_farm(farm)
    assert (result.problems, status_of(farm, "T1")["samples"]) == ([], 600)
    assert "differ in the tag 'logger'" in result.notes[0]


def test_wrong_credentials_show_nowhere_and_a_new_file_cures_them(new_farm, influx, database, cli):
    farm = new_farm({"T1": from_influx(influx.url, database)})
    influx.write(database, moments(0, 600).lines())
    (farm.folder / "password").write_text("n0t-the-0ne")
    refused, checked = cli("run", farm.path), cli("check", farm.path)
    assert (refused.status, checked.status, position(farm)) == (1, 1, ([], 0))
    assert "refused the credentials" in refused.err
    assert "refused the credentials" in checked.err
    (farm.folder / "password").write_text(PASSWORD, encoding="utf-16")
    assert "600 samples" in cli("check", farm.path).out
    assert (cli("run", farm.path).status, status_of(farm, "T1")["samples"]) == (0, 600)
    shown = refused.out + refused.err + checked.err + farm.ledger_path.read_bytes().decode("latin-1")
    assert "n0t-the-0ne" not in shown
    assert PASSWORD not in shown


def test_misspelt_names_are_named(new_farm, influx, database, cli):
    def run(command="run", channels=MOMENTS, **keys):
        farm = new_farm({"T1": from_influx(influx.url, database) | keys}, channels=channels)
        return cli(command, farm.path), position(farm)[1]

    influx.write(database, moments(0, 600).lines(turbine="T1"))
    for command in "run", "check":
        done, samples = run(command, MOMENTS | {"my": {"column": "myy", "unit": "kN*m"}})
        assert (done.status, samples) == (2, 0)
        assert "no channel 'myy'. Did you mean 'my'" in done.err
    assert "database not found: nowhere" in run(database="nowhere")[0].err
    assert "NO SAMPLE has come from the measurement 'laods'" in run(measurement="laods")[0].err
    assert "turbine = 'T2' has no points" in run("check", tags={"turbine": "T2"})[0].err
    assert run()[1] == 600


def test_two_turbines_are_not_read_as_one(new_farm, influx, database):
    farm = new_farm({"T1": from_influx(influx.url, database)})
    influx.write(database, moments(0, 600).lines(turbine="1") + moments(0, 600, scale=0.5).lines(turbine="2"))
    assert "Set tags so that they match one turbine only" in run_farm(farm).problems[0]


def test_expired_points_take_nothing_from_the_ledger(new_farm, influx, database, cli):
    farm = new_farm({"T1": from_influx(influx.url, database)})
    samples = moments(0, 1000)
    influx.write(database, samples.lines())
    run_farm(farm)
    before = results(farm, "T1")
    influx.query(f"DELETE FROM loads WHERE time < {samples.times_ns[700]}", database)
    influx.write(database, moments(1000, 1200).lines())
    assert "no longer holds all of the window from 2024-01-01 00:10" in run_farm(farm).notes[0]
    assert results(farm, "T1") == before
    refused = cli("run", farm.path, "--reread", "T1")
    assert (refused.status, "--allow-loss" in refused.err) == (2, True)
    assert cli("run", farm.path, "--reread", "T1", "--allow-loss").status == 0
    assert status_of(farm, "T1")["samples"] == 500


def test_a_turbine_moves_from_files_to_influxdb_and_keeps_its_history(new_farm, influx, database):
    farm = new_farm({"T1": from_files()})
    moments(0, 1200).to_file(farm.folder / "records/1.csv")
    run_farm(farm)
    history = results(farm, "T1")["windows"]
    influx.write(database, moments(600, 1800, scale=0.5).lines())
    farm = new_farm({"T1": from_influx(influx.url, database)})
    assert run_farm(farm).problems == []
    assert (results(farm, "T1")["windows"][:2], status_of(farm, "T1")["samples"]) == (history, 1800)


def test_tls_is_verified(new_farm, influxd_installed, tmp_path):
    authority, certificate = certificates(tmp_path)
    with Influxd(tmp_path / "influxd", certificate=certificate) as influx:
        influx.query("CREATE DATABASE farm")
        sources = {"default": {}, "trusted": {"ca_file": str(authority)}}
        farm = new_farm({id: from_influx(influx.url, "farm", **keys) for id, keys in sources.items()})
        (problem,) = run_farm(farm).problems
    assert problem.startswith("default: ")
    assert "CERTIFICATE_VERIFY_FAILED" in problem
