from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from basewatch.intake.partial_windows import stored
from basewatch.intake.windows import Intake, UnusableRecord, settle
from counting.blocks import WINDOW_NS
from counting.partial_window import partial_windows
from counting.periods import SECOND_NS
from counting.spans import Spans
from counting.windows import count_window
from ingest import LoadChunk

pytestmark = pytest.mark.usefixtures("solve_each_design_once")

ROWS = 4000
TIMES = 1_700_000_100 * SECOND_NS + np.arange(ROWS) * SECOND_NS
TIMES[2500:] += 1500 * SECOND_NS
MX, MY = np.random.default_rng(1).normal(0, 1e7, (2, ROWS))
MY[700:1400] = np.nan
WHOLE = {window.start_ns: stored(count_window(window)) for window in partial_windows(TIMES, MX, MY)}


def chunks(first, end, size=450):
    for start in range(first, end, size):
        rows = slice(start, min(start + size, end))
        yield LoadChunk(TIMES[rows], MX[rows], MY[rows])


class FakeLedger:
    """What the ledger would hold after each run."""

    def __init__(self):
        self.spans, self.windows, self.window_parts = Spans(), {}, {}

    def run(self, *streams):
        intake = Intake(self.spans)
        receipts = [intake.take(stream, str(n)) for n, stream in enumerate(streams)]
        update = settle(
            intake.counted, list(self.window_parts), lambda start: self.window_parts.get(start, [])
        )
        self.spans = update.spans
        self.windows |= update.windows
        self.window_parts = {
            start: data for start, data in (self.window_parts | update.window_parts).items() if data
        }
        return receipts


# One sample between two files may be taken for their join, as the next test shows.
CUTS = st.sets(st.integers(1, 699) | st.integers(1401, ROWS - 1), max_size=8).filter(
    lambda cuts: not any(cut + 1 in cuts for cut in cuts)
)


@settings(max_examples=60)
@given(CUTS, st.integers(1, 4), st.data())
def test_any_split_into_files_in_any_order_over_any_runs_gives_the_same_windows(cuts, per_run, data):
    files = data.draw(st.permutations(list(pairwise([0, *sorted(cuts), ROWS]))))
    ledger = FakeLedger()
    for n in range(0, len(files), per_run):
        ledger.run(*(chunks(*file) for file in files[n : n + per_run]))
    assert ledger.windows == WHOLE


@pytest.mark.parametrize(("late_rows", "skipped"), [(1, 1), (2, 0)])
def test_a_late_file_is_reported_as_skipped_if_its_neighbours_lie_within_two_seconds(late_rows, skipped):
    ledger = FakeLedger()
    ledger.run(chunks(0, 300), chunks(300 + late_rows, ROWS))
    (receipt,) = ledger.run(chunks(300, 300 + late_rows))
    assert (receipt.skipped, ledger.windows == WHOLE) == (skipped, not skipped)


def test_overlaps_are_skipped_and_counted():
    ledger = FakeLedger()
    ledger.run(chunks(0, 300))
    receipts = ledger.run(chunks(2000, 3000), chunks(0, 2100), chunks(2900, ROWS), chunks(10, 20))
    assert [receipt.skipped for receipt in receipts] == [0, 400, 100, 10]
    assert ledger.windows == WHOLE


def test_only_the_windows_at_the_ends_of_spans_keep_their_parts():
    ledger = FakeLedger()
    for first in (0, 3000, 1000, 2000):
        ledger.run(chunks(first, first + 1000))
    ends = TIMES[[0, 2499, 2500, -1]]
    assert ledger.spans.pairs() == [tuple(ends[:2]), tuple(ends[2:])]
    assert sorted(ledger.window_parts) == (ends - ends % WINDOW_NS).tolist()


def test_a_stream_that_fails_leaves_nothing_behind():
    intake = Intake(Spans())
    with pytest.raises(UnusableRecord, match="backwards"):
        intake.take([*chunks(0, 2000), *chunks(5, 10)], "a")
    with pytest.raises(UnusableRecord, match="no valid sample"):
        intake.take(chunks(700, 1400), "a")
    assert (intake.counted.windows, intake.counted.window_parts, intake.counted.spans.pairs()) == ({}, {}, [])
