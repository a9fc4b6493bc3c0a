"""Requests to InfluxDB, on the two routes that versions 1, 2 and 3 share: /query and /write."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from influxdb_client.client.influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3 import Retry
from urllib3.exceptions import HTTPError, MaxRetryError, NewConnectionError, SSLError, TimeoutError

from ingest.streams.store import StoreError

_RETRY = Retry(
    total=2,
    read=False,
    other=0,
    allowed_methods=None,
    status_forcelist=(429, 503),
    backoff_factor=0.2,
    raise_on_status=False,
    respect_retry_after_header=False,
)
_LONGEST_QUOTE = 300
_DENIED = (401, 403)


class Refused(StoreError):
    """The server understood the request and answered with an error."""


@dataclass(frozen=True)
class InfluxServer:
    """One database on an InfluxDB server. With a `username`, `token` is that user's password."""

    url: str
    database: str
    retention_policy: str | None = None
    username: str | None = None
    token: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    verify_tls: bool = True
    timeout_s: float = 30

    @property
    def label(self) -> str:
        return f"InfluxDB at {self.url}"

    def query(self, statement: str) -> list[dict[str, Any]]:
        """Runs an InfluxQL statement, and returns the reply's series.

        A long series comes as several in a row. Raises StoreError unless the reply is complete.
        """
        options = {"q": statement, "epoch": "ns"}
        body = self._request("GET", "/query", options | {"chunked": "true"})
        if (
            not body.strip()
        ):  # From 3.7, no rows make no chunks. Only a whole reply tells that from a failure.
            body = self._request("GET", "/query", options)
        try:
            results = [result for part in _documents(body) for result in part.get("results", [part])]
            series = [one for result in results for one in result.get("series", [])]
        except (ValueError, TypeError, AttributeError):
            results, series = [], []
        for result in results:
            if "error" in result:
                raise Refused(f"{self.label} answered with an error: {self._quote(result['error'])}")
        if not results or any("statement_id" not in result for result in results):
            raise StoreError(f"{self.label} gave a reply that is cut short, or is not InfluxDB's. Check url")
        if results[-1].get("partial") or (series and series[-1].get("partial")):
            raise StoreError(f"{self.label} gave only part of its reply")
        return series

    def write(self, lines: Sequence[str]) -> None:
        """Returns once the server has stored these lines of line protocol, timed in ns.

        Without lines, it only tests the right to write.
        """
        try:
            self._request("POST", "/write", {"precision": "ns"}, "\n".join(lines).encode())
        except Refused as error:
            # Version 3 says this only after it has accepted the credentials.
            if lines or "write was empty" not in str(error):
                raise

    def _request(self, method: str, route: str, options: dict[str, str], body: bytes | None = None) -> bytes:
        place = {"db": self.database} | ({"rp": self.retention_policy} if self.retention_policy else {})
        try:
            with self._client() as client:
                return client.api_client.call_api(
                    route,
                    method,
                    query_params=list((place | options).items()),
                    header_params={"Accept": "application/json", "Content-Type": "text/plain; charset=utf-8"},
                    body=body,
                    _preload_content=False,
                    _return_http_data_only=True,
                    urlopen_kw={"redirect": False},
                ).data
        except ApiException as error:
            raise self._rejection(error) from None
        except (HTTPError, OSError) as error:
            raise StoreError(f"{self.label} {self._failure(error)}") from None

    def _client(self) -> InfluxDBClient:
        return InfluxDBClient(
            self.url,
            token=f"{self.username}:{self.token or ''}" if self.username else self.token or "",
            auth_basic=bool(self.username),
            timeout=round(self.timeout_s * 1000),
            verify_ssl=self.verify_tls,
            ssl_ca_cert=self.ca_file and str(self.ca_file),
            retries=_RETRY,
        )

    def _rejection(self, error: ApiException) -> StoreError:
        if not error.status:  # How the client reports a failure of TLS.
            return StoreError(f"{self.label} {self._failure(SSLError(error.reason))}")
        if error.status in _DENIED:
            return StoreError(
                f"{self.label} refused the credentials (HTTP {error.status}). Check the token or password, "
                f"and that it has rights to the database {self.database!r}"
            )
        try:
            reply = json.loads(error.body)
            said = reply.get("error") or reply["message"]
        except (ValueError, TypeError, AttributeError, KeyError):
            said = (error.body or b"").decode(errors="replace") or error.reason
        return Refused(f"{self.label} answered HTTP {error.status}: {self._quote(said)}")

    def _failure(self, error: Exception) -> str:
        cause = error.reason if isinstance(error, MaxRetryError) and error.reason else error
        if isinstance(cause, SSLError):
            return f"could not be trusted over TLS: {self._quote(cause)}. Check url and ca_file"
        if isinstance(cause, NewConnectionError):
            return f"cannot be reached: {getattr(cause.__cause__, 'strerror', None) or 'no connection'}"
        if isinstance(cause, TimeoutError):
            return f"did not answer within {self.timeout_s:g} s"
        return "broke off its reply"

    def _quote(self, said: object) -> str:
        """A server's own words, on one line and without the token, which a proxy may echo."""
        text = str(said).replace(self.token, "***") if self.token else str(said)
        return " ".join(text.split())[:_LONGEST_QUOTE]


def identifier(name: str) -> str:
    """The name of a measurement, tag or field, quoted for InfluxQL."""
    return _in_quotes(name, '"')


def literal(value: str) -> str:
    """A tag's value, quoted for InfluxQL. Versions 3.0 to 3.6 cannot bind a value to a parameter."""
    return _in_quotes(value, "'")


def _in_quotes(text: str, quote: str) -> str:
    """These three are the only escapes that every version reads."""
    return quote + text.replace("\\", "\\\\").replace(quote, "\\" + quote).replace("\n", "\\n") + quote


def as_stored(name: str) -> str:
    """A name as InfluxDB holds it: line breaks and tabs are written as a backslash and a letter."""
    return name.translate({ord("\n"): "\\n", ord("\r"): "\\r", ord("\t"): "\\t"})


def _documents(body: bytes) -> Iterator[dict[str, Any]]:
    text, decoder, at = body.decode().strip(), json.JSONDecoder(), 0
    while at < len(text):
        document, at = decoder.raw_decode(text, at)
        yield document
        while text[at : at + 1].isspace():
            at += 1
