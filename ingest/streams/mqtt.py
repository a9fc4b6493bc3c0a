"""A connection to an MQTT broker, which acknowledges a message only once it is on disk."""

import re
import secrets
import selectors
import ssl
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.matcher import MQTTMatcher
from paho.mqtt.reasoncodes import ReasonCode

from ingest.streams.store import StoreError

Store = Callable[[str, bytes], None]
"""Is given a message's topic and payload, and returns once they are on disk."""

_AT_LEAST_ONCE = 1
_KEEPALIVE_S = 30
_ANSWER_WITHIN_S = 10
_POLL_S = 0.25
_QUIET_S = 1.0
# Where there is poll(), it is needed: select(), which paho's own loop uses, refuses descriptors from 1024 on.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


@dataclass(frozen=True)
class Session:
    """A client of a broker. While it is away, the broker keeps its topics and messages under `client_id`."""

    url: str
    client_id: str
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    verify_tls: bool = True

    @property
    def label(self) -> str:
        return f"the MQTT broker at {self.url}"


class TopicRouter:
    """Finds everyone whose topic filter matches a message. Filters may overlap."""

    def __init__(self, filters: Iterable[tuple[str, str]]) -> None:
        """`filters` are pairs of a filter and the name of its owner."""
        owners: dict[str, list[str]] = {}
        for topic, owner in filters:
            # A shared subscription's prefix is not part of its messages' topics.
            owners.setdefault(re.sub(r"^\$(share/[^/]+|queue)/", "", topic), []).append(owner)
        self._matcher = MQTTMatcher()
        for topic, names in owners.items():
            self._matcher[topic] = names

    def owners(self, topic: str) -> set[str]:
        return {owner for owners in self._matcher.iter_match(topic) for owner in owners}


class Connection:
    """What `connected` gives. Any method raises StoreError once the connection is lost.

    Network traffic is handled on the caller's thread. On the client's own, an exception in a callback would
    end the thread while the client still looked connected.
    """

    def __init__(self, session: Session, client: Client, store: Store, stop: Event) -> None:
        self._session, self._client, self._store, self._stop = session, client, store, stop
        self._answers: dict[int, list[ReasonCode]] = {}
        self._heard_s, self._acknowledged_s = time.monotonic(), float("-inf")
        self.resumed: bool | None = None
        """Whether the broker had kept this session. None until it has answered."""
        self.messages = 0
        client.on_connect, client.on_message = self._on_connect, self._on_message
        client.on_subscribe = client.on_unsubscribe = self._on_answer

    def subscribe(self, topic: str) -> str | None:
        """Returns why the broker does not grant the topic, or None if it does."""
        granted = self._answer_to(self._client.subscribe(topic, _AT_LEAST_ONCE)[1])
        if granted and granted[0].value == _AT_LEAST_ONCE:
            return None
        return f"{self._session.label} does not grant QoS 1 on {topic!r}"

    def unsubscribe(self, topic: str) -> None:
        self._answer_to(self._client.unsubscribe(topic)[1])

    def receive_until_quiet(self) -> None:
        self.wait_for(lambda: time.monotonic() - self._heard_s > _QUIET_S)

    def receive_for(self, seconds: float) -> None:
        end_s = time.monotonic() + seconds
        while time.monotonic() < end_s:
            self._poll()

    def wait_for(self, answered: Callable[[], bool]) -> None:
        """Receives until the broker has answered. An answer may stand behind many messages."""
        self._heard_s = time.monotonic()
        while not answered():
            if time.monotonic() - self._heard_s > _ANSWER_WITHIN_S:
                raise StoreError(f"{self._session.label} did not answer within {_ANSWER_WITHIN_S} s")
            self._poll()

    def _answer_to(self, request: int | None) -> list[ReasonCode]:
        self.wait_for(lambda: request in self._answers)
        return self._answers.pop(request or 0)

    def _poll(self) -> None:
        if self._stop.is_set():
            raise Stopped
        client, connection = self._client, self._client.socket()
        if connection and not (isinstance(connection, ssl.SSLSocket) and connection.pending()):
            with _Selector() as selector:
                writing = selectors.EVENT_WRITE if client.want_write() else 0
                selector.register(connection, selectors.EVENT_READ | writing)
                selector.select(_POLL_S)
        # In a backlog the answer to a ping waits behind the messages. Both sides hear each other anyway.
        in_a_backlog = time.monotonic() - self._acknowledged_s < _ANSWER_WITHIN_S
        if client.loop_read() or client.loop_write() or (not in_a_backlog and client.loop_misc()):
            raise StoreError(f"the connection to {self._session.label} was lost")

    def _on_connect(self, _client: Client, _data: Any, flags: Any, reason: ReasonCode, _extra: Any) -> None:
        if reason.is_failure:
            raise StoreError(
                f"{self._session.label} refused the connection: {reason}. Check username and the password, "
                "and set client_id if the broker admits only certain ones"
            )
        self.resumed = flags.session_present

    def _on_answer(self, _client: Client, _data: Any, request: int, reasons: Any, _extra: Any) -> None:
        self._answers[request] = reasons

    def _on_message(self, client: Client, _data: Any, message: MQTTMessage) -> None:
        self._store(message.topic, bytes(message.payload))
        client.ack(message.mid, message.qos)
        self.messages += 1
        self._heard_s = time.monotonic()
        if message.qos:
            self._acknowledged_s = self._heard_s


class Stopped(Exception):
    """The event that was given to `connected` has been set."""


@contextmanager
def connected(session: Session, store: Store, stop: Event, *, keep: bool = True) -> Iterator[Connection]:
    """Connects, or raises StoreError. What was not acknowledged comes again on the next connection.

    Without `keep`, the broker forgets the session, and all that waited in it.
    """
    client = Client(CallbackAPIVersion.VERSION2, session.client_id, clean_session=not keep, manual_ack=True)
    connection = Connection(session, client, store, stop)
    _connect(session, client)
    try:
        connection.wait_for(lambda: connection.resumed is not None)
        yield connection
    finally:
        client.disconnect()
        if socket := client.socket():
            socket.close()


def probe(session: Session, topic: str) -> None:
    """Tests that the topic is granted. A temporary client name leaves the waiting messages alone."""
    visitor = replace(session, client_id=f"basewatch{secrets.token_hex(7)}")
    with connected(visitor, lambda *_: None, Event(), keep=False) as connection:
        if refusal := connection.subscribe(topic):
            raise StoreError(refusal)


def drain(session: Session, topics: Collection[str], store: Store, stop: Event) -> int:
    """Stores all that the broker kept for a session, removes the session, and returns the number of messages.

    MQTT does not say when a queue is empty. So the session goes only after a visit that brought nothing.
    """
    total = 0
    while True:
        with connected(session, store, stop) as connection:
            if connection.resumed:
                for topic in topics:
                    connection.unsubscribe(topic)
                connection.receive_until_quiet()
        if not connection.messages:
            with connected(session, store, stop, keep=False):
                return total
        total += connection.messages


def _connect(session: Session, client: Client) -> None:
    address = urlsplit(session.url)
    secure = address.scheme == "mqtts"
    if session.username:
        client.username_pw_set(session.username, session.password)
    try:
        if secure:
            context = ssl.create_default_context(cafile=session.ca_file)
            if not session.verify_tls:
                context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            client.tls_set_context(context)
        client.connect(address.hostname or "", address.port or (8883 if secure else 1883), _KEEPALIVE_S)
    except ssl.SSLError as error:
        raise StoreError(
            f"{session.label} could not be trusted over TLS: {error}. Check url and ca_file"
        ) from None
    except OSError as error:
        raise StoreError(f"{session.label} cannot be reached: {error.strerror or error}") from None
