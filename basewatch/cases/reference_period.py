"""The data on which a turbine's load estimate rests.

The period grows in fixed steps as data come in, since each change to it replays the turbine's whole life.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from basewatch.config.farm import Turbine
from basewatch.ledger.database import Database
from basewatch.ledger.loads import LoadStore, StoredWindow
from basewatch.ledger.scada import ScadaStore
from counting.blocks import WINDOW_NS, WINDOWS_PER_DAY
from counting.periods import DAY_NS, END_OF_TIME
from counting.scada_bins import ScadaBins
from counting.spans import Spans
from counting.spectrum import WINDOWS_AT_ONCE

_STEP_DAYS = 1, 7, 30, 90, 365, 1095, 2190, 4380
STEPS_NS = np.array([WINDOW_NS, 6 * WINDOW_NS, 36 * WINDOW_NS, *(days * DAY_NS for days in _STEP_DAYS)])
"""The amounts of data at which the estimate is revised: 10 minutes, 1 and 6 hours, and then days."""
NEARLY = 0.98
"""A record is a little short of its nominal length."""
_MOST_SCADA_ROWS = 1095 * WINDOWS_PER_DAY
"""SCADA is counted at every run, so its part in the period ends sooner."""
_RARE = 0.01


@dataclass(frozen=True)
class Portion:
    """The first so many days of some data, which end at `until_ns`."""

    days: float = 0.0
    until_ns: int = 0

    @classmethod
    def of_scada(cls, rows: ScadaBins) -> "Portion":
        return cls(len(rows) * WINDOW_NS / DAY_NS, int(rows.start_ns[-1]) + WINDOW_NS) if len(rows) else cls()


class ReferencePeriod:
    """Its size is found at once, by counting. Its data are read only when they are asked for.

    `spans` and `valid_ns` are those of the turbine's loads, with any that are not yet stored.
    """

    def __init__(
        self, db: Database, turbine: Turbine, spans: Spans, valid_ns: int, extreme_nm: float
    ) -> None:
        self.extreme_nm = extreme_nm
        self._loads, self._scada = LoadStore(db, turbine.id), ScadaStore(db, turbine.id)
        self._spans = spans.pairs()
        self.from_valid = bool(_step_reached(valid_ns))
        # A channel that is zero throughout leaves no valid time, and the other's loads are better than none.
        self._step_ns = _step_reached(valid_ns if self.from_valid else sum(spans.lasts) - sum(spans.firsts))
        self._scada_count = self._paired_count = 0
        if turbine.scada:
            self._scada_count = _rows_reached(self._scada.count(_MOST_SCADA_ROWS))
            self._paired_count = _rows_reached(self._scada.count(_MOST_SCADA_ROWS, self._spans))

    @property
    def size(self) -> tuple[int, bool, int, int]:
        """It changes when the loads, the SCADA or their overlap reach another step."""
        return self._step_ns, self.from_valid, self._scada_count, self._paired_count

    @property
    def scada_days(self) -> float:
        return self._scada_count * WINDOW_NS / DAY_NS

    @cached_property
    def scada(self) -> ScadaBins:
        return self._scada.first(self._scada_count)

    @cached_property
    def paired_scada(self) -> ScadaBins:
        """The rows of SCADA that have loads too."""
        return self._scada.first(self._paired_count, self._spans)

    @property
    def loads(self) -> Portion:
        """The turbine's own load records."""
        return self._scanned[0]

    @property
    def until_ns(self) -> int:
        """The end of the last data in the period."""
        scada = (Portion.of_scada(rows).until_ns for rows in (self.scada, self.paired_scada))
        return max(self.loads.until_ns, *scada)

    def usable_starts(self, portion: Portion) -> NDArray[np.int64]:
        """Windows with a faulty sensor are left out if there are others, and so are rare overloads.

        The characteristic extreme comes once in 50 years, so a window beyond it must not be repeated.
        """
        windows = self._scanned[1]
        windows = windows[windows["start_ns"] < portion.until_ns]
        if windows["valid"].any():
            windows = windows[windows["valid"]]
        rare = windows["overload"].sum() <= max(_RARE * len(windows), min(2, len(windows) - 1))
        return windows["start_ns"][~windows["overload"]] if rare else windows["start_ns"]

    def pages(self, starts: NDArray[np.int64]) -> Iterator[list[StoredWindow]]:
        """The windows that start at these times, some at a time."""
        for first in range(0, len(starts), WINDOWS_AT_ONCE):
            wanted = set(starts[first : first + WINDOWS_AT_ONCE].tolist())
            page: list[StoredWindow] = []
            from_ns = min(wanted)
            while len(page) < len(wanted):
                read = self._loads.windows(from_ns, WINDOWS_AT_ONCE, max(wanted) + 1)
                page += [window for window in read if window.start_ns in wanted]
                from_ns = read[-1].end_ns
            yield page

    def window_data(self, start_ns: int) -> bytes:
        return self._loads.window_data(start_ns)

    @cached_property
    def _scanned(self) -> tuple[Portion, NDArray[np.void]]:
        """One pass over the stored windows, as far as the loads' step or the paired SCADA reaches."""
        paired_until_ns = Portion.of_scada(self.paired_scada).until_ns
        lacking_ns, until_ns, rows = NEARLY * self._step_ns, 0, []
        for window in self._loads.summaries():
            if lacking_ns > 0:
                lacking_ns -= window.valid_ns if self.from_valid else window.covered_ns
                until_ns = window.end_ns
            elif window.start_ns >= paired_until_ns:
                break
            valid = window.valid_ns >= 0.9 * window.covered_ns
            rows.append((window.start_ns, valid, window.peak_nm > self.extreme_nm))
        # Short of its step, it rests on whatever comes.
        portion = Portion(self._step_ns / DAY_NS, until_ns if lacking_ns <= 0 else END_OF_TIME)
        return portion, np.array(rows, [("start_ns", "i8"), ("valid", "?"), ("overload", "?")])


def _step_reached(data_ns: int) -> int:
    return int(STEPS_NS[data_ns >= NEARLY * STEPS_NS].max(initial=0))


def _rows_reached(count: int) -> int:
    return int(STEPS_NS[count * WINDOW_NS >= STEPS_NS].max(initial=0)) // WINDOW_NS
