"""The JSON payload of an MQTT message. docs/reference/mqtt.md defines it."""

import json
from datetime import datetime
from typing import Any

import numpy as np

from ingest.errors import ReadError, quoted, storable
from ingest.samples import DAY_NS, SECOND_NS, Chunk, Floats, Times, epoch_ns, time_text

MAX_PAYLOAD_BYTES = 8 << 20
MAX_CHANNELS = 200

_TIME_FORMS = "a time is text with a zone, as in 2026-01-31T12:00:00Z, or whole nanoseconds since 1970"


class BadMessage(ReadError):
    """A payload that does not follow the definition. Sending it again cannot help."""


def parse_payload(payload: bytes, earliest_ns: int, now_ns: int) -> dict[str, Chunk]:
    """Each channel's samples, NaN where missing. They must lie from `earliest_ns` to a day after now."""
    message = _document(payload)
    channels = message.get("channels")
    if not isinstance(channels, dict) or not 0 < len(channels) <= MAX_CHANNELS:
        raise BadMessage(f"channels must be an object with 1 to {MAX_CHANNELS} names")
    columns = {storable(name): _values(name, values) for name, values in channels.items()}
    lengths = {len(values) for values in columns.values()}
    if len(lengths) > 1 or 0 in lengths:
        raise BadMessage("the channels must have the same number of values, and at least one")
    times = _times(message, lengths.pop(), earliest_ns, now_ns + DAY_NS)
    return {name: Chunk(times, values[:, None]) for name, values in columns.items()}


def _document(payload: bytes) -> dict[str, Any]:
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise BadMessage(f"it has {len(payload):,} bytes; the limit is {MAX_PAYLOAD_BYTES:,}")
    try:
        message = json.loads(payload)
    except (ValueError, RecursionError) as error:
        raise BadMessage(f"it is not JSON: {error}") from None
    if not isinstance(message, dict) or "time" not in message:
        raise BadMessage("it must be a JSON object with time and channels")
    return message


def _values(name: str, values: Any) -> Floats:
    listed = values if isinstance(values, list) else [values]
    for value in listed:
        if value is not None and type(value) not in (int, float):
            raise BadMessage(f"the channel {quoted(name)} holds {quoted(value)}, not a number or null")
    try:
        return np.array(listed, np.float64)
    except OverflowError:
        raise BadMessage(f"the channel {quoted(name)} holds a number that is too large") from None


def _times(message: dict[str, Any], count: int, earliest_ns: int, latest_ns: int) -> Times:
    given, rate = message["time"], message.get("rate_hz", 0)
    if isinstance(given, list):
        times = [_time_ns(time) for time in given]
        if len(times) != count:
            raise BadMessage(f"it has {len(times)} times for {count} values")
    elif count == 1:
        times = [_time_ns(given)]
    elif type(rate) in (int, float) and 1e-6 <= rate <= 1e7:
        first_ns = _time_ns(given)
        times = [first_ns + round(n * SECOND_NS / rate) for n in range(count)]
    else:
        raise BadMessage("several values need a list of times, or one time and a positive rate_hz")
    if min(times) < earliest_ns:
        raise BadMessage(f"it has a time before {time_text(earliest_ns)}; {_TIME_FORMS}")
    if max(times) > latest_ns:
        raise BadMessage("it has a time over a day ahead of this machine's clock")
    return np.array(times, np.int64)


def _time_ns(time: Any) -> int:
    if type(time) is int:
        return time
    try:
        return epoch_ns(datetime.fromisoformat(time))
    except (TypeError, ValueError):
        raise BadMessage(f"{quoted(time)} is not a time; {_TIME_FORMS}") from None
