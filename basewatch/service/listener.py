"""Keeping a farm's MQTT subscriptions alive, on one connection for each broker and login."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from threading import Event, Lock, Thread

from basewatch.config.connections import MqttSource
from basewatch.config.farm import Farm
from basewatch.intake.read_stream import source_failure, spool_folder
from basewatch.ledger.mqtt_register import MqttRegister, Subscription
from basewatch.service.health import Health
from basewatch.service.inbox import Inbox
from basewatch.service.log import log
from ingest.streams.mqtt import Connection, Session, Stopped, Store, TopicRouter, connected, drain
from ingest.streams.store import StoreError

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.5, 30.0
_LONGEST_WAIT_TO_DRAIN_S = 3600.0
_RETRY_SPOOLS_S = 5.0
_TURN_S = 0.0005
"""How long a busy thread keeps the interpreter. A message waits that long after each of its system calls."""
_OTHER_DESCRIPTORS = 512
"""Left for runs, reports and the endpoints."""
_DESCRIPTORS_OF_A_SPOOL = 3


@contextmanager
def listening(farm: Farm, health: Health) -> Iterator[None]:
    """Writes the messages of the farm's MQTT sources to their spools, on threads, until the block ends."""
    listener = _Listener(farm, health)
    threads = [Thread(target=work, daemon=True) for work in listener.work()]
    usual_turn_s = sys.getswitchinterval()
    try:
        if threads:
            sys.setswitchinterval(_TURN_S)
        for thread in threads:
            thread.start()
        yield
    finally:
        listener.stop.set()
        for thread in threads:
            if thread.is_alive():
                thread.join()
        listener.close()
        sys.setswitchinterval(usual_turn_s)


class _Listener:
    def __init__(self, farm: Farm, health: Health) -> None:
        self._farm, self._health, self.stop = farm, health, Event()
        self._register = MqttRegister(spool_folder(farm) / "register.sqlite")
        turbines = [turbine for turbine in farm.turbines if isinstance(turbine.source, MqttSource)]
        self._sources = {t.id: t.source for t in turbines if isinstance(t.source, MqttSource)}
        self._wanted = _by_client(
            Subscription(source.client_id_in(farm.title), source.topic, turbine)
            for turbine, source in self._sources.items()
        )
        kept_open = _spools_kept_open(len(turbines), len(self._wanted))
        self._inboxes = {
            turbine.id: Inbox(farm, turbine, self._register, health, keep_open=number < kept_open)
            for number, turbine in enumerate(turbines)
        }
        self._known: dict[str, list[Subscription]] = {}
        self._registering = Lock()

    def work(self) -> list[Callable[[], None]]:
        """What is to run side by side until `stop` is set."""
        listens: list[Callable[[], None]] = [partial(self._listen, client_id) for client_id in self._wanted]
        return [*listens, self._drain_former_sessions, self._retry_spools] if listens else []

    def close(self) -> None:
        for inbox in self._inboxes.values():
            inbox.close()

    def _registered(self) -> dict[str, list[Subscription]]:
        """Every subscription that a broker may be keeping, by client id, with those about to be made."""
        with self._registering:
            if not self._known:
                seen = {subscription.turbine for subscription in self._register.subscriptions()}
                self._register.add(
                    Subscription(source.unshared_client_id(self._farm.title, turbine), source.topic, turbine)
                    for turbine, source in self._sources.items()
                    if turbine not in seen
                )
                self._register.add(one for wanted in self._wanted.values() for one in wanted)
                self._known = _by_client(self._register.subscriptions())
            return self._known

    def _listen(self, client_id: str) -> None:
        """Reconnects after any failure. The wait between failed attempts doubles, up to a limit."""
        wanted, wait_s = self._wanted[client_id], _FIRST_WAIT_S
        while not self.stop.is_set():
            connection = None
            try:
                known = self._registered()[client_id]
                with connected(self._session(wanted[0]), self._store(known), self.stop) as connection:
                    refused = self._subscribe(connection, wanted)
                    self._drop_former_topics(connection, known, wanted)
                    while True:
                        connection.receive_for(_LONGEST_WAIT_S)
                        wait_s, refused = _FIRST_WAIT_S, self._subscribe(connection, refused)
            except Stopped:
                return
            except Exception as error:  # Whatever it was, the loads must go on being collected.
                for one in wanted:
                    self._inboxes[one.turbine].note_subscription(one.topic, source_failure(error))
            wait_s = _FIRST_WAIT_S if connection and connection.messages else wait_s
            self.stop.wait(wait_s)
            wait_s = min(2 * wait_s, _LONGEST_WAIT_S)

    def _subscribe(self, connection: Connection, wanted: list[Subscription]) -> list[Subscription]:
        """Returns those that the broker refused."""
        refusals: dict[str, str | None] = {}
        for one in wanted:
            if one.topic not in refusals:
                refusals[one.topic] = connection.subscribe(one.topic)
            self._inboxes[one.turbine].note_subscription(one.topic, refusals[one.topic])
        return [one for one in wanted if refusals[one.topic]]

    def _drop_former_topics(
        self, connection: Connection, known: list[Subscription], wanted: list[Subscription]
    ) -> None:
        """Left subscribed, they would fill the queue that the other turbines share."""
        if former := set(known) - set(wanted):
            self._await_heirs(former, connection.receive_for)
            for topic in {one.topic for one in former} - {one.topic for one in wanted}:
                connection.unsubscribe(topic)
            self._register.remove(former)

    def _drain_former_sessions(self) -> None:
        """Empties the sessions in which turbines were subscribed before, once they are in their new ones."""
        drained: set[str] = set()
        failures: dict[str, str] = {}
        wait_s = _FIRST_WAIT_S
        while not self.stop.wait(wait_s):
            for client_id, known in self._known.items():
                heirs = self._heirs(known)
                if client_id in self._wanted or client_id in drained or not heirs or not self._ready(heirs):
                    continue
                try:
                    self._drain(known, heirs[0])
                    drained.add(client_id)
                except Stopped:
                    return
                except Exception as error:
                    if (reason := source_failure(error)) != failures.get(client_id):
                        log("warning", "not_drained", part="mqtt", client_id=client_id, message=reason)
                    failures[client_id] = reason
            wait_s = min(
                2 * wait_s, _LONGEST_WAIT_TO_DRAIN_S if failures.keys() - drained else _RETRY_SPOOLS_S
            )

    def _drain(self, known: list[Subscription], heir: Subscription) -> None:
        count = drain(self._session(heir), {one.topic for one in known}, self._store(known), self.stop)
        self._register.remove(known)
        if count:
            log("info", "drained", part="mqtt", client_id=heir.client_id, messages=count)

    def _await_heirs(self, former: Iterable[Subscription], wait: Callable[[float], None]) -> None:
        """A turbine that has moved to another session keeps its place here until it is subscribed there."""
        heirs = self._heirs(former)
        while not self._ready(heirs):
            wait(_FIRST_WAIT_S)

    def _heirs(self, known: Iterable[Subscription]) -> list[Subscription]:
        """Those whose turbine still has that topic, so that their messages are still its own."""
        sources = self._sources
        return [one for one in known if one.turbine in sources and sources[one.turbine].topic == one.topic]

    def _ready(self, heirs: list[Subscription]) -> bool:
        return all(self._inboxes[one.turbine].is_subscribed for one in heirs)

    def _retry_spools(self) -> None:
        waiting: set[str] | None = None
        while waiting is None or not self.stop.wait(_RETRY_SPOOLS_S):
            waiting = {turbine for turbine, inbox in self._inboxes.items() if inbox.spool_has_failed}
            with suppress(StoreError):  # A register that cannot be used is reported by the connections.
                for turbine in waiting | (
                    self._register.turbines_with_held_messages() & self._inboxes.keys()
                ):
                    self._inboxes[turbine].retry_spool(self.stop)

    def _session(self, subscription: Subscription) -> Session:
        session = self._sources[subscription.turbine].session(self._farm.folder, self._farm.title)
        return replace(session, client_id=subscription.client_id)

    def _store(self, known: list[Subscription]) -> Store:
        router = TopicRouter((one.topic, one.turbine) for one in self._heirs(known))
        strays: set[str] = set()

        def store(topic: str, payload: bytes) -> None:
            turbines = router.owners(topic)
            for turbine in turbines:
                self._inboxes[turbine].receive(topic, payload)
            if not turbines and topic not in strays:
                strays.add(topic)
                log("warning", "dropped", part="mqtt", message=f"no turbine has the topic {topic!r} any more")

        return store


def _by_client(subscriptions: Iterable[Subscription]) -> dict[str, list[Subscription]]:
    grouped = defaultdict(list)
    for subscription in subscriptions:
        grouped[subscription.client_id].append(subscription)
    return dict(grouped)


def _spools_kept_open(spools: int, connections: int) -> int:
    """How many spools may stay open between messages, which is quicker, within the limit on open files.

    The process's soft limit is first raised as far as is needed, and as its hard limit allows.
    """
    limit = needed = _OTHER_DESCRIPTORS + connections + _DESCRIPTORS_OF_A_SPOOL * spools
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if soft != resource.RLIM_INFINITY and soft < needed:
            limit = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
            try:
                resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
            except (ValueError, OSError):
                limit = soft
    return (limit - _OTHER_DESCRIPTORS - connections) // _DESCRIPTORS_OF_A_SPOOL
