"""Bringing one turbine's MQTT messages into its spool, so that a bad spool holds up no other turbine."""

import threading
from collections.abc import Callable
from sqlite3 import Connection

from basewatch.config.farm import Farm, Turbine
from basewatch.intake.read_stream import earliest_ns, source_failure, spool_of
from basewatch.ledger.mqtt_register import MqttRegister
from basewatch.ledger.spool import SpoolWriter, note_trouble, store_message
from basewatch.service.health import Health
from basewatch.service.log import log

_AT_A_TIME = threading.Semaphore(8)
"""So many spools may be in use at once. Each takes a few file descriptors."""


class Inbox:
    """One turbine's end of a connection that it may share. Any thread may call it.

    While its spool cannot be written, its messages are held in the register. A failure of the spool or the
    broker is also noted in the spool, from which any run raises or clears the alert `source_failed`.
    """

    def __init__(
        self, farm: Farm, turbine: Turbine, register: MqttRegister, health: Health, *, keep_open: bool
    ) -> None:
        self._turbine, self._register, self._health = turbine, register, health
        self._name, self._lock = f"mqtt {turbine.id}", threading.Lock()
        self._writer = SpoolWriter(spool_of(farm, turbine), keep_open=keep_open)
        self._broker_fault: str | None = None
        self._spool_fault: str | None = None
        self._last_set_aside = ""
        self._reported = False
        health.expect(self._name)

    @property
    def is_subscribed(self) -> bool:
        return self._reported and not self._broker_fault

    @property
    def spool_has_failed(self) -> bool:
        return self._spool_fault is not None

    def receive(self, topic: str, payload: bytes) -> None:
        """Returns once the message is on disk. Raises StoreError if it is not."""
        with self._lock:
            if self._spool_fault or not self._spooled(topic, payload):
                self._register.hold(self._turbine.id, topic, payload)
                self._health.count(self._name, "held")

    def note_subscription(self, topic: str, fault: str | None) -> None:
        """Notes why the turbine is not subscribed, or with None that it is."""
        with self._lock:
            if not self._reported or fault != self._broker_fault:
                self._broker_fault = fault
                self._report()
                if not fault:
                    log("info", "subscribed", part=self._name, topic=topic)

    def retry_spool(self, stop: threading.Event) -> None:
        """Moves the held messages into the spool, if it can be written again."""
        while not stop.is_set():
            with self._lock:
                held = self._register.oldest_held(self._turbine.id)
                if held and not self._spooled(*held[1:]):
                    return
                if self._spool_fault:
                    self._spool_fault = None
                    self._report()
                if not held:
                    return
                self._register.release(held[0])

    def close(self) -> None:
        with self._lock:
            self._writer.close()

    def _spooled(self, topic: str, payload: bytes) -> bool:
        def store(db: Connection) -> None:
            fault = store_message(db, earliest_ns(self._turbine), topic, payload)
            self._health.count(self._name, "set_aside" if fault else "spooled")
            if fault and fault != self._last_set_aside:
                self._last_set_aside = fault
                log("warning", "set_aside", part=self._name, message=fault)

        if not (written := self._written(store)):
            self._report()
        return written

    def _report(self) -> None:
        self._written(lambda db: note_trouble(db, self._broker_fault or self._spool_fault))
        self._health.record(self._name, [fault for fault in (self._broker_fault, self._spool_fault) if fault])
        self._reported = True

    def _written(self, write: Callable[[Connection], None]) -> bool:
        try:
            with _AT_A_TIME, self._writer.turn() as db:
                write(db)
        except Exception as error:  # Whatever it was, the other turbines must go on.
            self._spool_fault = source_failure(error)
            return False
        return True
