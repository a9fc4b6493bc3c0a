"""Keeping one turbine's MQTT subscription alive."""

from contextlib import suppress
from functools import partial
from threading import Event

from basewatch.config.connections import MqttSource
from basewatch.config.farm import Farm, Turbine
from basewatch.errors import described
from basewatch.intake.read_stream import earliest_ns, spool_of
from basewatch.ledger.spool import store_message
from basewatch.service.health import Health
from basewatch.service.log import log
from ingest.streams.mqtt import listen
from ingest.streams.store import StoreError

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.5, 30.0


class Listener:
    """Writes one turbine's MQTT messages to its spool, and reconnects after any failure.

    A failure is also noted in the spool, from which any run raises or clears the alert `source_failed`.
    """

    def __init__(self, farm: Farm, turbine: Turbine, source: MqttSource, health: Health) -> None:
        self._farm, self._turbine, self._source, self._health = farm, turbine, source, health
        self._name, self._spool = f"mqtt {turbine.id}", spool_of(farm, turbine)
        self._wait_s, self._last_fault = _FIRST_WAIT_S, ""
        health.expect(self._name)

    def run(self, stop: Event) -> None:
        """Listens until `stop` is set. The wait between failed attempts doubles, up to a limit."""
        while not stop.is_set():
            try:
                subscription = self._source.subscription(
                    self._farm.folder, self._farm.title, self._turbine.id
                )
                with self._spool.opened(create=True) as db:
                    store = partial(store_message, db, earliest_ns(self._turbine))
                    listen(
                        subscription, store, stop, on_subscribed=self._subscribed, on_message=self._received
                    )
            except Exception as error:  # Whatever it was, the loads must go on being collected.
                reason = str(error) if isinstance(error, StoreError) else described(error)
                self._health.record(self._name, [reason])
                with suppress(StoreError):
                    self._spool.note_trouble(reason)
                stop.wait(self._wait_s)
                self._wait_s = min(2 * self._wait_s, _LONGEST_WAIT_S)

    def _subscribed(self) -> None:
        self._spool.note_trouble(None)
        self._health.record(self._name, [])
        log("info", "subscribed", part=self._name, topic=self._source.topic)

    def _received(self, fault: str | None) -> None:
        self._wait_s = _FIRST_WAIT_S
        self._health.count(self._name, "set_aside" if fault else "spooled")
        if fault and fault != self._last_fault:
            self._last_fault = fault
            log("warning", "set_aside", part=self._name, message=fault)
