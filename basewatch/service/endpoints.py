"""/healthz and /metrics over HTTP. Both only read."""

import json
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from basewatch.errors import InputError
from basewatch.service.health import Health
from basewatch.service.metrics import Metrics


class _Server(ThreadingHTTPServer):
    def __init__(self, host: str, port: int, health: Health, metrics: Metrics) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.health, self.metrics = health, metrics
        super().__init__((host, port), _Handler)

    def handle_error(self, *_: Any) -> None:
        """A client that hangs up is no news, and a traceback would break the log's form."""


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def do_GET(self) -> None:
        route = self.path.partition("?")[0]
        if route == "/healthz":
            report = self.server.health.report()
            status = HTTPStatus.SERVICE_UNAVAILABLE if report["problems"] else HTTPStatus.OK
            self._answer(status, "application/json", json.dumps(report).encode() + b"\n")
        elif route == "/metrics":
            self._answer(
                HTTPStatus.OK, "text/plain; version=0.0.4; charset=utf-8", self.server.metrics.text()
            )
        else:
            self._answer(HTTPStatus.NOT_FOUND, "text/plain", b"There are /healthz and /metrics.\n")

    do_HEAD = do_GET

    def _answer(self, status: HTTPStatus, content_type: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        """Scrapes would drown the log."""


@contextmanager
def endpoints(host: str, port: int, health: Health, metrics: Metrics) -> Iterator[int]:
    """Serves both routes while the context is open. Yields the port, which the system chooses if it is 0."""
    try:
        server = _Server(host, port, health, metrics)
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"cannot listen on {host}:{port}: {getattr(error, 'strerror', error)}. "
            "Set listen in [service], or use --listen."
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
