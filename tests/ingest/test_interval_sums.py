import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ingest.interval_sums import IntervalSums


@given(st.lists(st.tuples(st.integers(-(2**53), 2**53), st.integers(0, 10**9)), min_size=1, max_size=50))
def test_sums_come_back_from_their_bytes(intervals):
    back = IntervalSums.from_bytes(IntervalSums(*np.array(intervals).T).to_bytes())
    assert list(zip(back.totals.tolist(), back.counts.tolist(), strict=True)) == intervals
