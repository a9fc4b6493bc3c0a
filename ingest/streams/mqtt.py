"""An MQTT subscription that acknowledges a message only once it is in the spool."""

import secrets
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from ingest.streams.store import StoreError

_AT_LEAST_ONCE = 1
_KEEPALIVE_S = 30
_ANSWER_WITHIN_S = 10
_POLL_S = 0.25


@dataclass(frozen=True)
class Subscription:
    """A topic on a broker. While the client is away, the broker keeps its messages under `client_id`."""

    url: str
    topic: str
    client_id: str
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    verify_tls: bool = True

    @property
    def label(self) -> str:
        return f"the MQTT broker at {self.url}"


def probe(subscription: Subscription) -> None:
    """Tests that the subscription is granted. A temporary client name leaves the waiting messages alone."""
    name = f"basewatch{secrets.token_hex(7)}"
    with _subscribed(subscription, Client(CallbackAPIVersion.VERSION2, name, clean_session=True), Event()):
        pass


def listen(
    subscription: Subscription,
    store: Callable[[str, bytes], str | None],
    stop: Event,
    *,
    on_subscribed: Callable[[], None],
    on_message: Callable[[str | None], None],
) -> None:
    """Receive messages until `stop` is set, or raise StoreError. What was not acknowledged comes again.

    `store` is given each topic and payload, and returns once it is on disk. It returns why the message was
    set aside, or None for a valid one. `on_message` is given the same, once the message is acknowledged.
    """
    client = Client(CallbackAPIVersion.VERSION2, subscription.client_id, clean_session=False, manual_ack=True)

    def receive(_client: Client, _data: Any, message: MQTTMessage) -> None:
        fault = store(message.topic, bytes(message.payload))
        client.ack(message.mid, message.qos)
        on_message(fault)

    client.on_message = receive
    with _subscribed(subscription, client, stop):
        on_subscribed()
        while not stop.is_set():
            _poll(subscription, client)


@contextmanager
def _subscribed(subscription: Subscription, client: Client, stop: Event) -> Iterator[None]:
    granted: list[ReasonCode] = []

    def connected(_client: Client, _data: Any, _flags: Any, reason: ReasonCode, _properties: Any) -> None:
        if reason.is_failure:
            raise StoreError(
                f"{subscription.label} refused the connection: {reason}. Check username and the password"
            )
        client.subscribe(subscription.topic, _AT_LEAST_ONCE)

    client.on_connect = connected
    client.on_subscribe = lambda _client, _data, _id, reasons, _properties: granted.extend(reasons)
    _connect(subscription, client)
    try:
        deadline = time.monotonic() + _ANSWER_WITHIN_S
        while not (granted or stop.is_set()):
            if time.monotonic() > deadline:
                raise StoreError(f"{subscription.label} did not answer within {_ANSWER_WITHIN_S} s")
            _poll(subscription, client)
        if granted and granted[0].value != _AT_LEAST_ONCE:
            raise StoreError(f"{subscription.label} does not grant QoS 1 on {subscription.topic!r}")
        yield
    finally:
        client.disconnect()
        if connection := client.socket():
            connection.close()


def _connect(subscription: Subscription, client: Client) -> None:
    address = urlsplit(subscription.url)
    secure = address.scheme == "mqtts"
    if subscription.username:
        client.username_pw_set(subscription.username, subscription.password)
    try:
        if secure:
            context = ssl.create_default_context(cafile=subscription.ca_file)
            if not subscription.verify_tls:
                context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            client.tls_set_context(context)
        client.connect(address.hostname or "", address.port or (8883 if secure else 1883), _KEEPALIVE_S)
    except ssl.SSLError as error:
        raise StoreError(
            f"{subscription.label} could not be trusted over TLS: {error}. Check url and ca_file"
        ) from None
    except OSError as error:
        raise StoreError(f"{subscription.label} cannot be reached: {error.strerror or error}") from None


def _poll(subscription: Subscription, client: Client) -> None:
    """Handles network traffic on the caller's thread.

    On the client's own thread, an exception in a callback would end the thread while the client still looked
    connected.
    """
    if client.loop(_POLL_S) != MQTTErrorCode.MQTT_ERR_SUCCESS:
        raise StoreError(f"the connection to {subscription.label} was lost")
