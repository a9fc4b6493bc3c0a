"""Leaves out the few rows of a dated file that a faulty clock has put far from all the others."""

from collections.abc import Callable, Iterator

import numpy as np

from ingest.ordering import first_chunks
from ingest.samples import DAY_NS, Chunk, Times, joined

_MOST_STRAYS = 100
_ROWS_PER_STRAY = 20
_LONE_ROWS, _LONE_GAP_NS = 3, DAY_NS
"""So few rows are strays past a gap of a day. More need `_FAR_GAP_NS`, as an outage leaves such gaps too."""
_FAR_GAP_NS = 7 * DAY_NS


def without_strays(chunks: Iterator[Chunk], note: Callable[[str], None]) -> Iterator[Chunk]:
    """The chunks, which are in time order, without the strays at either end. Those get a note."""
    head = first_chunks(chunks, _MOST_STRAYS * _ROWS_PER_STRAY)
    if not head:
        return
    first = joined(head)
    rows = len(first.times_ns)
    most = min(_MOST_STRAYS, max(rows // _ROWS_PER_STRAY, 1 if rows > 2 else 0))
    early = _leading_strays(first.times_ns, most)
    strays, held = first.times_ns[:early], first[early:]
    for chunk in chunks:
        held = joined([held, chunk])
        if (ready := len(held.times_ns) - _MOST_STRAYS * _ROWS_PER_STRAY) > 0:
            yield held[:ready]
            held = held[ready:]
    kept = len(held.times_ns) - _leading_strays(-held.times_ns[::-1], most)
    yield held[:kept]
    if len(strays := np.append(strays, held.times_ns[kept:])):
        stamp = np.datetime64(int(strays[0]), "ns").astype("datetime64[s]")
        note(f"Rows stamped far from all the others, left out: {len(strays):,}, the first at {stamp}Z.")


def _leading_strays(times: Times, most: int) -> int:
    """How many of the first rows, up to `most`, a gap cuts off from the rest."""
    steps = np.diff(times[: _MOST_STRAYS * _ROWS_PER_STRAY])
    if not len(steps):
        return 0
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    before = np.arange(1, len(steps) + 1)
    cuts = (steps > np.where(before <= _LONE_ROWS, _LONE_GAP_NS, _FAR_GAP_NS)) & (steps // 10 > usual)
    return int(before[cuts & (before <= most)].max(initial=0))
