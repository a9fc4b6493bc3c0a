"""Writing results to InfluxDB. A point can be written twice without harm, so the position moves after it."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from influxdb_client.client.write.point import Point

from basewatch import clock
from basewatch.config.connections import InfluxDatabase
from basewatch.config.farm import Farm
from basewatch.config.fingerprint import fingerprint
from basewatch.errors import BasewatchError
from basewatch.ledger.damage import DamageStore
from basewatch.ledger.database import Database, open_ledger, transaction, unless_damaged
from basewatch.ledger.exports import ExportLog, Position
from basewatch.results.metrics import LEVEL_CODES, assessment_figures, turbine_figures
from basewatch.results.read import farm_results
from ingest.streams.influx_server import InfluxServer, Refused
from ingest.streams.store import StoreError

_BATCH = 2000


def export_results(farm: Farm, sink: InfluxDatabase) -> list[str]:
    """Write today's status and all that the sink has not had. Returns a line if that could not be done."""
    try:
        server = sink.server(farm.folder)
        _write(server, list(_status_lines(farm)))
        with open_ledger(farm.ledger_path) as db:
            log = ExportLog(db, fingerprint(sink.url, sink.database, sink.retention_policy, farm.title))
            while batch := _next_batch(farm, log):
                _write(server, batch[0])
                with transaction(db):
                    log.advance(batch[1])
    except (StoreError, BasewatchError) as error:
        return [f"[influxdb]: {error}. The results are kept, and are written when it works again."]
    return []


def _write(server: InfluxServer, lines: list[str]) -> None:
    try:
        server.write(lines)
    except Refused as error:
        # The server has stored the others, and will never want these.
        if not ("partial write" in str(error) and "retention policy" in str(error)):
            raise


def _next_batch(farm: Farm, log: ExportLog) -> tuple[list[str], Position] | None:
    with transaction(log.db, write=False):
        position = log.position()
        days, events = log.days_after(position, _BATCH), log.events_after(position, _BATCH)
        lines = [_history_line(farm, log.db, turbine, day_ns) for _, turbine, day_ns in days]
    lines += [_alert_line(farm, event) for event in events]
    reached = Position(
        days[-1][0] if days else position.day, events[-1]["sequence"] if events else position.event
    )
    return (lines, reached) if lines else None


def _status_lines(farm: Farm) -> Iterator[str]:
    for result in farm_results(farm):
        fields = turbine_figures(result)
        fields |= {"level_code": LEVEL_CODES[result.level], "assessed": float(result.assessment is not None)}
        if until_ns := result.data.until_ns:
            fields["data_age_s"] = (result.read_at - clock.from_ns(until_ns)).total_seconds()
        yield _line("basewatch_status", farm, {"turbine": result.id}, fields, clock.to_ns(result.read_at))


def _history_line(farm: Farm, db: Database, turbine: str, day_ns: int) -> str:
    """Not every version can delete a point, so a discarded assessment is marked instead."""
    recorded = unless_damaged(
        db, lambda ledger: DamageStore(ledger, turbine).latest(day_ns + clock.DAY_NS - 1), []
    )
    fields = {"current": 0.0}
    if recorded and recorded.data_until_ns >= day_ns:
        result = recorded.assessment
        fields = assessment_figures(result, result.damage, recorded.equivalent_loads) | {"current": 1.0}
    return _line("basewatch_history", farm, {"turbine": turbine}, fields, day_ns)


def _alert_line(farm: Farm, event: dict[str, Any]) -> str:
    fields = {key: " ".join(event[key].split()) for key in ("alert", "event", "level", "detail", "message")}
    # Events of one rule in one second would otherwise be one point.
    time_ns = clock.to_ns(datetime.fromisoformat(event["at"])) + event["sequence"] % clock.SECOND_NS
    tags = {"turbine": event["turbine"], "rule": event["rule"]}
    return _line(
        "basewatch_alerts", farm, tags, fields | {"level_code": LEVEL_CODES[event["level"]]}, time_ns
    )


def _line(name: str, farm: Farm, tags: dict[str, str], fields: Mapping[str, Any], time_ns: int) -> str:
    point = {"measurement": name, "tags": tags | {"farm": farm.title}, "fields": fields, "time": time_ns}
    return Point.from_dict(point).to_line_protocol()
