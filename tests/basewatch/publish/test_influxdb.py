"""InfluxDB as a sink, and the Grafana dashboard's queries on what it is given."""

import json
from pathlib import Path

from basewatch import capacity_history, farm_alerts, reassess_farm, run_farm
from tests.live_farm import MOMENTS, Samples, database_at, from_files, from_influx, moments, status_of
from tests.servers import smtp_server

DAY_S = 86_400
PATCHY = {"stale_data": {"watch": False}}


def exporting_farm(new_farm, influx, database):
    farm = new_farm({"T1": from_files()}, influxdb=database_at(influx.url, database), alerts=PATCHY)
    moments(DAY_S, DAY_S + 600).to_file(farm.folder / "records/1.csv")
    return farm


def test_results_wait_for_the_sink_and_discarded_ones_are_marked(new_farm, influx, database):
    farm = exporting_farm(new_farm, influx, database)
    influx.query(f"DROP DATABASE {database}")
    (problem,) = run_farm(farm).problems
    assert "database not found" in problem
    influx.query(f"CREATE DATABASE {database}")
    moments(2 * DAY_S, 2 * DAY_S + 600).to_file(farm.folder / "records/2.csv")
    assert run_farm(farm).problems == []

    status, history = status_of(farm, "T1"), influx.query("SELECT * FROM basewatch_history", database)
    latest = influx.query("SELECT * FROM basewatch_status", database)[-1]
    assert (latest["capacity_mnm"], latest["coverage"]) == (status["capacity_mnm"], status["coverage"])
    assert latest["del_m4_mnm"] == status["equivalent_loads_mnm"]["4"]
    expected = [point.damage["miner_rebar"] for point in capacity_history(farm, "T1")]
    assert [point["damage_miner_rebar"] for point in history] == expected
    (event,) = influx.query("SELECT * FROM basewatch_alerts", database)
    assert (event["alert"], event["rule"]) == (farm_alerts(farm)[0]["id"], "low_coverage")
    reassess_farm(farm)
    assert [p["current"] for p in influx.query("SELECT * FROM basewatch_history", database)] == [0, 1]


def test_history_older_than_the_retention_policy_holds_nothing_up(new_farm, influx, database, cli):
    influx.query(f"CREATE RETENTION POLICY week ON {database} DURATION 7d REPLICATION 1 DEFAULT")
    farm = exporting_farm(new_farm, influx, database)
    assert "accepts writes" in cli("check", farm.path).out
    assert run_farm(farm).problems == []
    assert len(influx.query("SELECT * FROM basewatch_alerts", database)) == 1


def test_every_query_of_the_dashboard_finds_data(new_farm, influx, database):
    run_farm(exporting_farm(new_farm, influx, database))
    dashboard = json.loads((Path(__file__).parents[3] / "deploy/grafana/dashboard.json").read_text())
    queries = [target["query"] for panel in dashboard["panels"] for target in panel["targets"]]
    queries += [v["query"] for v in dashboard["templating"]["list"] if v["type"] == "query"]
    variables = {
        "$timeFilter": "time >= '2024-01-01' AND time <= now() + 1m",
        "$__interval": "1d",
        "$farm": "Wind farm",
        "$turbine": "(T1|T2)",
    }
    assert len(queries) == 12
    for query in queries:
        for name, value in variables.items():
            query = query.replace(name, value)
        rows = influx.query(query, database)
        assert rows, query
        assert None not in rows[0].values(), query


def test_awkward_names_stay_text_in_queries_points_and_mail(new_farm, influx, database):
    turbine, tag, measurement = 'T "1", o\'ne\nBcc: x=ü\\ y', 'site "a", b\nc', 'tower "base", 1\nHz'
    columns = {"mx": 'M "x", it\'s\n$tag0', "my": "M\\y = 1; --"}
    channels = {key: MOMENTS[key] | {"column": column} for key, column in columns.items()}
    for name, scale in (turbine, 1.0), ("T", 0.5):
        samples = moments(DAY_S, DAY_S + 600, scale=scale)
        renamed = Samples(samples.times_ns, {columns[key]: values for key, values in samples.columns.items()})
        influx.write(database, renamed.lines(measurement, **{tag: name}))
    with smtp_server() as smtp:
        farm = new_farm(
            {turbine: from_influx(influx.url, database, measurement=measurement, tags={tag: turbine})},
            channels=channels,
            alerts=PATCHY,
            influxdb=database_at(influx.url, database),
            notify=[{"name": "mail", "url": smtp.url}],
        )
        assert run_farm(farm).problems == []
    assert status_of(farm, turbine)["samples"] == 600
    for name in "status", "history", "alerts":
        (point,) = influx.query(f"SELECT * FROM basewatch_{name}", database)
        assert point["turbine"] == turbine.replace("\n", "\\n")
    (mail,) = smtp.mails
    assert mail["Subject"] == '[watch] Wind farm, T "1", o\'ne Bcc: x=ü\\ y: low_coverage raised'
    assert (mail["To"], mail["Bcc"]) == ("operations@example.org", None)
