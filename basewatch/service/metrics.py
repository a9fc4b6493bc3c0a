"""The service's Prometheus metrics. Those of the turbines are read from the ledger at each scrape."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from basewatch import clock
from basewatch.config.farm import Farm
from basewatch.errors import BasewatchError
from basewatch.ledger.alert_log import AlertLog
from basewatch.ledger.database import open_ledger
from basewatch.results.metrics import LEVEL_CODES, turbine_figures
from basewatch.results.read import farm_results
from basewatch.service.health import Health


class Metrics(Collector):
    def __init__(self, farm: Farm, health: Health) -> None:
        self._farm, self._health = farm, health
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)

    def text(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        yield from self._of_service()
        try:
            stored = [*self._of_turbines(), self._outbox()]
        except BasewatchError:
            stored = []
        yield GaugeMetricFamily("basewatch_ledger_readable", "1 if the ledger can be read", bool(stored))
        yield GaugeMetricFamily("basewatch_simulated", "1 if the data is simulated", self._farm.simulated)
        yield from stored

    def _of_service(self) -> Iterator[Metric]:
        up = _gauge("part_up", "1 if the part's last attempt left nothing undone", "part")
        success = _gauge("last_success_timestamp_seconds", "When it last left nothing undone", "part")
        duration = _gauge("duration_seconds", "How long the job's last attempt took", "part")
        for name, part in self._health.parts().items():
            for family, value in (
                (up, not part.faults()),
                (success, part.succeeded_at),
                (duration, part.duration_s),
            ):
                if value is not None:
                    family.add_metric([name], float(value))
        outcomes = CounterMetricFamily(
            "basewatch_outcomes", "Attempts of jobs, and MQTT messages, by outcome", labels=["of", "outcome"]
        )
        for labels, count in self._health.counts().items():
            outcomes.add_metric(labels, count)
        yield from (up, success, duration, outcomes)

    def _of_turbines(self) -> Iterator[Metric]:
        families: dict[str, GaugeMetricFamily] = {}
        for result in farm_results(self._farm):
            values = turbine_figures(result) | {"level": LEVEL_CODES[result.level]}
            if until_ns := result.data.until_ns:
                values["data_until_timestamp_seconds"] = clock.from_ns(until_ns).timestamp()
            for key, value in values.items():
                if key not in families:
                    families[key] = _gauge(f"turbine_{key}", f"{key} of the turbine's status", "turbine")
                families[key].add_metric([result.id], value)
        yield from families.values()

    def _outbox(self) -> Metric:
        waiting = _gauge("notices_waiting", "Notices that the target has not yet accepted", "target")
        with open_ledger(self._farm.ledger_path) as db:
            for target in self._farm.file.notify:
                waiting.add_metric([target.name], len(AlertLog(db).waiting(target.name)))
        return waiting


def _gauge(name: str, meaning: str, label: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"basewatch_{name}", meaning, labels=[label])
