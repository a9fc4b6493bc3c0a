import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.streams.payload import BadMessage, parse_payload

NOON, NOON_NS, WINDOW_NS = "2026-01-31T12:00:00Z", 1_769_860_800 * 10**9, 600 * 10**9


def parse(message):
    return parse_payload(json.dumps(message).encode(), NOON_NS - 10**15, NOON_NS)


@pytest.mark.parametrize(
    "times",
    [
        {"time": NOON, "rate_hz": 50},
        {"time": NOON_NS, "rate_hz": 50.0},
        {"time": ["2026-01-31T13:00:00+01:00", NOON_NS + 20_000_000]},
    ],
)
def test_each_form_of_time_gives_the_same_samples(times):
    (samples,) = parse(times | {"channels": {"mx": [1, None]}, "other": "ignored"}).values()
    assert samples.times_ns.tolist() == [NOON_NS, NOON_NS + 20_000_000]
    np.testing.assert_array_equal(samples.values, [[1], [np.nan]])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"time": "2026-01-31T12:00:00"}, "with a zone"),
        ({"time": NOON_NS // 10**6}, "nanoseconds"),
        ({"time": float(NOON_NS)}, "not a time"),
        ({"time": "2026-02-02T12:00:00Z"}, "ahead"),
        ({"time": [NOON, NOON]}, "2 times for 1 values"),
        ({"channels": {"mx": [1, 2]}}, "rate_hz"),
        ({"channels": {"mx": [1, 2], "my": [1]}}, "same number"),
        ({"channels": {"mx": "1,5"}}, "not a number"),
        ({"channels": {"mx": True}}, "not a number"),
        ({"channels": {"mx": 10**400}}, "too large"),
    ],
)
def test_a_bad_message_says_what_is_wrong(changes, reason):
    with pytest.raises(BadMessage, match=reason):
        parse({"time": NOON, "channels": {"mx": 1}} | changes)


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | st.just(NOON),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=5,
)


@given(time=ANY_JSON | st.just(NOON), rate_hz=ANY_JSON, values=ANY_JSON)
def test_any_message_is_taken_or_set_aside(time, rate_hz, values):
    """Any other exception would bring the same message back for ever."""
    try:
        (samples,) = parse({"time": time, "rate_hz": rate_hz, "channels": {"\ud800": values}}).values()
    except BadMessage as fault:
        assert str(fault).encode()
    else:
        assert samples.values.shape == (len(samples.times_ns), 1)
