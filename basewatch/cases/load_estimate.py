"""The loads that stand for time without a record. They are revised at fixed amounts of data."""

import hashlib
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import takewhile
from typing import Any

import numpy as np

from assessment.lifetime.case import LoadEstimate
from basewatch.cases.design_loads import design_load_paths, design_spectrum
from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.config.load_sources import Markov
from basewatch.ledger.database import Database
from basewatch.ledger.load_estimates import LoadEstimateStore
from basewatch.ledger.loads import LoadStore, StoredWindow
from basewatch.ledger.scada import ScadaStore
from basewatch.workers.local import Job
from counting.blocks import DIRECTIONS, WINDOW_NS, WINDOWS_PER_DAY
from counting.capture_matrix import Adjust, CaptureMatrix, pseudo_damage, representatives
from counting.periods import DAY_NS, END_OF_TIME
from counting.residue import Residue
from counting.rotation import dominant_sector
from counting.scada_bins import UNKNOWN, ScadaBins
from counting.spans import Spans
from counting.spectrum import WINDOWS_AT_ONCE, LoadSpectrum, add_page
from counting.windows import CountedWindow
from ingest import ReadError

_STEP_DAYS = 1, 7, 30, 90, 365, 1095, 2190, 4380
STEPS_NS = np.array([WINDOW_NS, 6 * WINDOW_NS, 36 * WINDOW_NS, *(days * DAY_NS for days in _STEP_DAYS)])
"""The amounts of data at which the estimate is revised: 10 minutes, 1 and 6 hours, and then days."""
_MOST_ROWS = 1095 * WINDOWS_PER_DAY
"""SCADA is counted at every run, so its part in the basis ends sooner."""
_NEARLY = 0.98
"""A record is a little short of its nominal length."""
_BELIEVABLE_PEAKS = (0.05, 3.0)
"""The largest of given loads, over the design's extreme moment."""
_RARE = 0.01
_TRUSTED_DAYS = 30
"""From so many days on, the forecast takes the turbine's own loads over given ones."""


@dataclass(frozen=True)
class Portion:
    """The first so many days of some data, which end at `until_ns`."""

    days: float = 0.0
    until_ns: int = 0

    @classmethod
    def of_rows(cls, rows: ScadaBins) -> "Portion":
        return cls(len(rows) * WINDOW_NS / DAY_NS, int(rows.start_ns[-1]) + WINDOW_NS) if len(rows) else cls()


class LoadEstimator:
    """Works out what a turbine's basis rests on, which is quick, and then the basis, which may not be.

    `spans` and `valid_ns` are those of its loads, with any that are not yet stored.
    """

    def __init__(
        self, db: Database, farm: Farm, turbine: Turbine, spans: Spans, valid_ns: int, extreme_nm: float
    ) -> None:
        self._farm, self._turbine, self._extreme_nm = farm, turbine, extreme_nm
        self._loads, self._step_ns = LoadStore(db, turbine.id), _step_reached(valid_ns)
        self._from_valid = bool(self._step_ns)
        # A channel that is zero throughout leaves no sound time, and the other's loads are better than none.
        self._step_ns = self._step_ns or _step_reached(sum(spans.lasts) - sum(spans.firsts))
        self._scada, self._spans = ScadaStore(db, turbine.id), spans.pairs()
        self._row_count = self._paired_count = 0
        if turbine.scada:
            self._row_count = _rows_reached(self._scada.count(_MOST_ROWS))
            self._paired_count = _rows_reached(self._scada.count(_MOST_ROWS, self._spans))
        self._reference_turbine = turbine.reference_turbine
        self._lent = (
            LoadEstimateStore(db, self._reference_turbine).load() if self._reference_turbine else None
        )

    @cached_property
    def _rows(self) -> ScadaBins:
        return self._scada.first(self._row_count)

    @cached_property
    def _paired(self) -> ScadaBins:
        """The rows that have loads too."""
        return self._scada.first(self._paired_count, self._spans)

    @cached_property
    def _own(self) -> Portion:
        left_ns, until_ns = _NEARLY * self._step_ns, 0
        for window in self._loads.summaries() if left_ns else ():
            left_ns, until_ns = (
                left_ns - (window.valid_ns if self._from_valid else window.covered_ns),
                window.end_ns,
            )
            if left_ns <= 0:
                break
        # Short of its step, it rests on whatever comes.
        return Portion(self._step_ns / DAY_NS, until_ns if left_ns <= 0 else END_OF_TIME)

    @property
    def plan(self) -> str:
        """Stands for all that the basis rests on, but for the content of the ledger."""
        portions = self._step_ns, self._from_valid, self._row_count, self._paired_count
        lent = self._reference_turbine, self._lent and self._lent.key
        return f"{_design_loads_stamp(self._farm, self._turbine)}:{fingerprint(portions, lent, self._extreme_nm)}"

    def build(self) -> Generator[Job, Any, LoadEstimate]:
        """The loads must all be stored by now. The heavy work is yielded as jobs."""
        capture_matrix, lent_days = yield from self._find_capture_matrix()
        own, days = yield from self._own_loads(capture_matrix, lent_days)
        fill, source = (
            own,
            f"the loads of {self._reference_turbine}" if self._reference_turbine else "its own loads",
        )
        source += ", by wind speed and state" if capture_matrix else ""
        packed = capture_matrix.to_bytes() if capture_matrix else None
        if given := self._turbine.unmonitored:
            fill = design_spectrum(self._farm.folder, given, _usual_sector(own))
            self._check_size(fill)
            named = "the Markov matrix" if isinstance(given, Markov) else "the wind-weighted simulations"
            source = f"{source}, and else {named}" if self._reference_turbine else named
        trusted = own is not None and (given is None or days >= _TRUSTED_DAYS)
        future = own if trusted else fill
        parts = [spectrum.to_bytes() if spectrum else None for spectrum in (fill, future)]
        content = [*parts, packed, source.encode(), bytes([self._from_valid])]
        return LoadEstimate(
            plan=self.plan,
            key=hashlib.sha256(b"".join(filter(None, content))).hexdigest()[:32],
            until_ns=max(
                part.until_ns for part in (self._own, *map(Portion.of_rows, (self._rows, self._paired)))
            ),
            source=source,
            days=days if trusted else None,
            capture_matrix_days=lent_days,
            uses_capture_matrix=bool(capture_matrix) and (given is None or bool(self._reference_turbine)),
            from_valid=self._from_valid,
            fill=parts[0],
            future=parts[1],
            capture_matrix=packed,
        )

    def _check_size(self, given: LoadSpectrum) -> None:
        peak_nm = max(max(-block.minimum, block.maximum) for block in given.blocks)
        if not _BELIEVABLE_PEAKS[0] <= peak_nm / self._extreme_nm <= _BELIEVABLE_PEAKS[1]:
            raise ReadError(
                f"the loads in [turbines.unmonitored] reach {peak_nm / 1e6:.3g} MN*m, against the design's "
                f"extreme of {self._extreme_nm / 1e6:.4g}: check their unit"
            )

    def _own_loads(
        self, capture_matrix: CaptureMatrix | None, capture_matrix_days: float
    ) -> Generator[Job, Any, tuple[LoadSpectrum | None, float]]:
        """The turbine's loads over the longest time that is known, and the days of data that they rest on."""
        if capture_matrix and self._scada_days > self._own.days:
            # A day in each class of wind is worth some four days of whatever weather came.
            return (yield partial(capture_matrix.extrapolate, self._rows)), min(
                self._scada_days, 4 * capture_matrix_days
            )
        residue, parts, seconds = Residue(), [], 0.0
        for page in self._pages(self._usable(self._own)):
            residue, blocks = yield partial(add_page, residue, [window.data for window in page])
            parts.append(blocks)
            seconds = sum((window.covered_ns / 1e9 for window in page), seconds)
        return (
            (LoadSpectrum.of([*parts, residue.open_blocks()], seconds), self._own.days)
            if parts
            else (None, 0.0)
        )

    def adjusted_loads(self, capture_matrix: CaptureMatrix | None, adjust: Adjust) -> LoadSpectrum | None:
        """Its own loads, with a change to each window."""
        if capture_matrix and self._scada_days > self._own.days:
            return capture_matrix.extrapolate(self._rows, adjust)
        usable = self._usable(self._own)
        windows = (
            adjust(CountedWindow.from_bytes(window.data)) for page in self._pages(usable) for window in page
        )
        return LoadSpectrum.of_windows(windows) if usable else None

    @property
    def _scada_days(self) -> float:
        return self._row_count * WINDOW_NS / DAY_NS

    def _find_capture_matrix(self) -> Generator[Job, Any, tuple[CaptureMatrix | None, float]]:
        if self._reference_turbine:
            lent = self._lent
            return (
                (CaptureMatrix.from_bytes(lent.capture_matrix), lent.capture_matrix_days)
                if lent and lent.capture_matrix
                else (None, 0.0)
            )
        rows, portion = self._paired, Portion.of_rows(self._paired)
        if (rows.sector != UNKNOWN).any():
            rows = rows[rows.sector != UNKNOWN]
        pseudo_damages: dict[int, float] = {}
        for page in self._pages(np.intersect1d(self._usable(portion), rows.start_ns).tolist()):
            pseudo_damages |= yield partial(_pseudo_damages, list(filter(_may_be_lent, page)))
        if not pseudo_damages:
            return None, 0.0
        rows = rows[np.isin(rows.start_ns, list(pseudo_damages))]
        chosen, weights = representatives(rows, np.array(list(pseudo_damages.values())))
        rows = rows[chosen]
        windows = [self._loads.windows(start, 1)[0].data for start in rows.start_ns.tolist()]
        if (rows.sector == UNKNOWN).all():
            rows.sector[:] = [dominant_sector(CountedWindow.from_bytes(data)) for data in windows]
        return CaptureMatrix(windows, rows, weights), min(
            portion.days, len(pseudo_damages) / WINDOWS_PER_DAY / _NEARLY
        )

    def _usable(self, portion: Portion) -> list[int]:
        """Windows with a faulty sensor are left out if there are others, and so are rare overloads.

        The characteristic extreme comes once in 50 years, so a window beyond it must not be repeated.
        """
        windows = takewhile(lambda window: window.start_ns < portion.until_ns, self._loads.summaries())
        found = [
            (w.start_ns, w.valid_ns >= 0.9 * w.covered_ns, w.peak_nm > self._extreme_nm) for w in windows
        ]
        found = [row for row in found if row[1]] or found
        rare = sum(over for *_, over in found) <= max(_RARE * len(found), min(2, len(found) - 1))
        return [start for start, _, over in found if not (rare and over)]

    def _pages(self, starts: list[int]) -> Iterator[list[StoredWindow]]:
        """The windows that start at these times, some at a time."""
        for first in range(0, len(starts), WINDOWS_AT_ONCE):
            wanted = set(starts[first : first + WINDOWS_AT_ONCE])
            page: list[StoredWindow] = []
            from_ns = starts[first]
            while len(page) < len(wanted):
                read = self._loads.windows(from_ns, WINDOWS_AT_ONCE, max(wanted) + 1)
                page += [window for window in read if window.start_ns in wanted]
                from_ns = read[-1].end_ns
            yield page


def unusable_design_loads(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    """They are read only if they are new, or have changed."""
    if turbine.unmonitored:
        stored = LoadEstimateStore(db, turbine.id).load()
        try:
            if not (stored and stored.plan.startswith(_design_loads_stamp(farm, turbine))):
                design_spectrum(farm.folder, turbine.unmonitored, 0)
        except ReadError as error:
            yield f"{farm.key(turbine, 'unmonitored')}: {error}"


def _design_loads_stamp(farm: Farm, turbine: Turbine) -> str:
    given, stamps = turbine.unmonitored, []
    for path in design_load_paths(farm.folder, given) if given else ():
        with suppress(OSError):
            stamps.append((path.stat().st_size, path.stat().st_mtime_ns))
    return fingerprint(given and given.model_dump(mode="json"), stamps)


def _step_reached(data_ns: int) -> int:
    return int(STEPS_NS[data_ns >= _NEARLY * STEPS_NS].max(initial=0))


def _rows_reached(count: int) -> int:
    return int(STEPS_NS[count * WINDOW_NS >= STEPS_NS].max(initial=0)) // WINDOW_NS


def _pseudo_damages(windows: list[StoredWindow]) -> dict[int, float]:
    return {window.start_ns: pseudo_damage(CountedWindow.from_bytes(window.data)) for window in windows}


def _may_be_lent(window: StoredWindow) -> bool:
    return window.end_ns - window.start_ns == WINDOW_NS and window.valid_ns >= 0.95 * WINDOW_NS


def _usual_sector(own: LoadSpectrum | None) -> int:
    if own is None:
        return 0
    direction = int(np.argmax(own.pseudo_damage(4)))
    return direction + DIRECTIONS * (own.blocks[direction].minimum + own.blocks[direction].maximum < 0)
