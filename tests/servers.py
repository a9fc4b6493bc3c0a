"""Real servers on loopback, for tests and benchmarks. Each is stopped by its process id."""

import base64
import json
import logging
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
import trustme
import urllib3
from aiosmtpd.controller import Controller
from paho.mqtt import publish

ROOT = Path(__file__).resolve().parents[1]
USER, PASSWORD = "reader", "s3cret-Pa55"

logging.getLogger("paho").addHandler(logging.NullHandler())  # Its publisher logs each clean disconnection.


def find_program(name):
    return shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))


def require(program, package):
    if not find_program(program):
        give_up = pytest.fail if os.environ.get("BASEWATCH_REQUIRE_SERVERS") else pytest.skip
        give_up(f"{program} is not installed (Debian package {package})")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=90):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.05)
    return value


def certificates(folder):
    """A private authority, and its certificate for 127.0.0.1 with the key."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
    return folder / "ca.pem", folder / "server.pem"


class _Process:
    environment = directory = None

    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.port = folder, free_port()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                self.command(), stdout=log, stderr=log, env=self.environment, cwd=self.directory
            )
        wait_for(self._listening)

    def stop(self):
        self.process.terminate()
        self.process.wait()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _listening(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True
        return False


class Influxd(_Process):
    """InfluxDB 1.x, with authentication. `settings` is added to its configuration."""

    def __init__(self, folder, settings="", certificate=None):
        super().__init__(folder)
        self.settings, self.certificate = settings, certificate
        self.url = f"http{'s' if certificate else ''}://127.0.0.1:{self.port}"
        self._http = urllib3.PoolManager(ca_certs=certificate and certificate.with_name("ca.pem"))

    def command(self):
        tls = f"https-enabled = true\nhttps-certificate = '{self.certificate}'" if self.certificate else ""
        (self.folder / "conf").write_text(
            f"reporting-enabled = false\nbind-address = '127.0.0.1:{free_port()}'\n"
            f"[meta]\ndir = '{self.folder}/meta'\n"
            f"[data]\ndir = '{self.folder}/data'\nwal-dir = '{self.folder}/wal'\nquery-log-enabled = false\n"
            "[monitor]\nstore-enabled = false\n"
            f"[http]\nbind-address = '127.0.0.1:{self.port}'\nauth-enabled = true\nlog-enabled = false\n"
            f"{tls}\n{self.settings}"
        )
        return [find_program("influxd"), "run", "-config", self.folder / "conf"]

    def __enter__(self):
        self.start()
        self.query(f"CREATE USER {USER} WITH PASSWORD '{PASSWORD}' WITH ALL PRIVILEGES")
        return self

    def query(self, statement, database=""):
        """The rows, each with its tags."""
        reply = self._post("/query", {"q": statement, "db": database, "epoch": "ns"})
        (result,) = reply.json()["results"]
        assert "error" not in result, result
        return [
            dict(zip(series["columns"], row, strict=True)) | series.get("tags", {})
            for series in result.get("series", [])
            for row in series.get("values", [])
        ]

    def write(self, database, lines):
        self._post("/write", {"db": database}, "\n".join(lines).encode())

    def _post(self, route, fields, body=None):
        headers = {"Authorization": "Basic " + base64.b64encode(f"{USER}:{PASSWORD}".encode()).decode()}
        reply = self._http.request_encode_url("POST", self.url + route, fields, headers, body=body)
        assert reply.status < 300, reply.data
        return reply


class Mosquitto(_Process):
    """A broker that keeps sessions across a clean restart. A certificate also makes it want a password."""

    def __init__(self, folder, certificate=None, settings=""):
        super().__init__(folder)
        self.certificate, self.settings = certificate, settings
        self.url = f"mqtt{'s' if certificate else ''}://127.0.0.1:{self.port}"

    def command(self):
        lines = [f"listener {self.port} 127.0.0.1", f"allow_anonymous {str(not self.certificate).lower()}"]
        lines += ["persistence true", f"persistence_location {self.folder}/", "user root", self.settings]
        if self.certificate:
            users = self.folder / "users"
            subprocess.run([find_program("mosquitto_passwd"), "-c", "-b", users, USER, PASSWORD], check=True)
            lines += [f"certfile {self.certificate}", f"keyfile {self.certificate}", f"password_file {users}"]
        (self.folder / "conf").write_text("\n".join(lines) + "\n")
        return [find_program("mosquitto"), "-c", self.folder / "conf"]

    def publish(self, topic, payloads):
        """Returns once the broker has acknowledged them all."""
        self.publish_each([(topic, payload) for payload in payloads])

    def publish_each(self, messages):
        publish.multiple([(*message, 1, False) for message in messages], "127.0.0.1", self.port)

    def clients(self):
        """The id of each connection so far, but for those of publishers."""
        found = re.findall(r"New client connected from \S+ as (\S+)", (self.folder / "log").read_text())
        return [name for name in found if not name.startswith("auto-")]


class _Dask(_Process):
    """It has a working directory of its own. `tls` is what `certificates` gives."""

    def __init__(self, folder, tls=None, **variables):
        super().__init__(folder)
        self.tls, self.directory, self.protocol = tls, folder, "tls" if tls else "tcp"
        self.address = f"{self.protocol}://127.0.0.1:{self.port}"
        self.environment = os.environ | {"no_proxy": "127.0.0.1", "PYTHONPATH": str(ROOT)} | variables

    def dask(self, *arguments):
        tls = ["--tls-ca-file", self.tls[0], "--tls-cert", self.tls[1]] if self.tls else []
        # Even without a dashboard there is an HTTP server, which would listen on every interface.
        place = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return [sys.executable, "-m", "dask", *arguments, *place, "--protocol", self.protocol, *tls]


class DaskScheduler(_Dask):
    def command(self):
        return self.dask("scheduler", "--port", str(self.port))


class DaskWorker(_Dask):
    """One process that nothing restarts. It loads tests/worker_hooks.py, which `variables` control."""

    def __init__(self, folder, scheduler, threads=1, **variables):
        super().__init__(folder, scheduler.tls, **variables)
        self.scheduler, self.threads = scheduler, threads

    def command(self):
        return self.dask(
            *("worker", self.scheduler.address, "--worker-port", str(self.port), "--no-nanny"),
            *("--nthreads", str(self.threads), "--local-directory", self.folder),
            *("--preload", "tests.worker_hooks"),
        )

    def start(self):
        (self.folder / "log").write_text("")
        super().start()
        wait_for(lambda: "Registered to" in (self.folder / "log").read_text())


@contextmanager
def smtp_server(**options):
    """Gives a controller whose `mails` lists what has arrived."""

    class Mailbox:
        async def handle_DATA(self, _server, _session, envelope):
            controller.mails.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    controller = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), **options)
    controller.mails = []
    controller.url = f"mailto://127.0.0.1:{controller.port}?from=farm@example.org&to=operations@example.org"
    controller.start()
    try:
        yield controller
    finally:
        controller.stop()


class _Quiet(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass


class _Hook(_Quiet):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        refused = self.path in self.server.down
        with suppress(ValueError):  # A sender that is killed leaves half a request.
            if not refused:
                self.server.received.setdefault(self.path, []).append(json.loads(body))
            self.send_response(503 if refused else 200)
            self.end_headers()


class _Relay(_Quiet):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        options = dict(parse_qsl(urlsplit(self.path).query))
        self.server.statements.append(options["q"])
        status, pieces = self.server.answer(options, partial(self._ask_upstream, "GET", "/query", None))
        self._reply(status, self.server.tamper(options["q"], iter(pieces)))

    def do_POST(self):
        options = dict(parse_qsl(urlsplit(self.path).query))
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        self._reply(*self.server.answer(options, partial(self._ask_upstream, "POST", "/write", body), body))

    def _ask_upstream(self, method, route, body, options):
        reply = urllib3.request(
            method,
            f"{self.server.upstream}{route}?{urlencode(options)}",
            headers={"Authorization": self.headers["Authorization"]},
            body=body,
            preload_content=False,
        )
        return reply.status, reply.stream(4096)

    def _reply(self, status, pieces):
        self.close_connection = True
        self.send_response(status)
        self.send_header("Transfer-Encoding", "chunked")
        self.end_headers()
        with suppress(urllib3.exceptions.ProtocolError, ConnectionError):
            for piece in filter(None, pieces):
                self.wfile.write(b"%x\r\n%s\r\n" % (len(piece), piece))
            self.wfile.write(b"0\r\n\r\n")


@contextmanager
def _http_server(handler):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def webhook_server():
    """`received` lists the notices by path, and paths in `down` answer 503."""
    with _http_server(_Hook) as server:
        server.received, server.down, server.url = {}, set(), f"json://127.0.0.1:{server.server_port}"
        yield server


@contextmanager
def query_relay(upstream):
    """Passes requests on to InfluxDB. `tamper(statement, pieces)` stands between a reply and the client.

    `answer(options, ask, written)` gives a reply's status and pieces. `ask(options)` asks InfluxDB.
    """
    with _http_server(_Relay) as server:
        server.upstream, server.url = upstream, f"http://127.0.0.1:{server.server_port}"
        server.statements, server.tamper = [], lambda _statement, pieces: pieces
        server.answer = lambda options, ask, _written=None: ask(options)
        yield server
