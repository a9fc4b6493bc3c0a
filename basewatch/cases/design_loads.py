"""Design loads, which the user gives for unmonitored time: a Markov matrix, or wind-weighted simulations."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.config.load_sources import Markov, Simulations
from basewatch.config.north import x_is_north
from basewatch.ledger.database import Database
from basewatch.ledger.load_estimates import LoadEstimateStore
from counting.blocks import SECTORS
from counting.design_loads import markov_blocks, weibull_shares
from counting.partial_window import partial_windows
from counting.periods import SECOND_NS, YEAR_S
from counting.rotation import rotated
from counting.spectrum import LoadSpectrum
from counting.transients import dominant_transient
from counting.windows import count_window
from ingest import Chunk, ReadError, open_loads
from ingest.markov import read_markov
from ingest.samples import joined

_BELIEVABLE_PEAKS = (0.05, 3.0)
"""The bounds of the largest design load, over the design's extreme moment."""


def _paths(folder: Path, loads: Markov | Simulations) -> list[Path]:
    return [folder / file.path for file in ([loads] if isinstance(loads, Markov) else loads.files)]


def design_spectrum(folder: Path, loads: Markov | Simulations, usual_sector: int) -> LoadSpectrum:
    """Without a bearing of its own, all of it acts in the turbine's usual sector. Raises ReadError."""
    sector = usual_sector if loads.towards_deg is None else round(loads.towards_deg * SECTORS / 360)
    if isinstance(loads, Markov):
        rows = read_markov(folder / loads.path, loads.unit, loads)
        blocks = markov_blocks(rows.ranges, rows.means, rows.counts, rows.scale, sector, loads.frequency_hz)
        return LoadSpectrum.of([blocks], loads.years * YEAR_S)
    return _simulations(folder, loads, sector)


def _read_simulation(path: Path, loads: Simulations) -> tuple[Chunk, list[str]]:
    """Mx and My without the first `skip_s` seconds, and the reader's notes."""
    record = open_loads(path, loads.channels, loads.model_copy(update={"finished": True}))
    chunks = [Chunk(chunk.times_ns, np.column_stack([chunk.mx, chunk.my])) for chunk in record.chunks(0)]
    if not chunks:
        raise ReadError("holds no rows of loads", path)
    whole = joined(chunks)
    kept = whole[whole.times_ns >= round(loads.skip_s * SECOND_NS)]
    if loads.skip_s and len(kept.times_ns) < 2:
        lasts_s = whole.times_ns[-1] / SECOND_NS
        raise ReadError(f"lasts {lasts_s:g} s, so skip_s = {loads.skip_s:g} leaves nothing of it", path)
    return kept, record.notes


def _simulations(folder: Path, loads: Simulations, sector: int) -> LoadSpectrum:
    speeds, parts = [file.wind_m_s for file in loads.files], []
    shares = weibull_shares(speeds, loads.mean_wind_m_s, loads.weibull_shape)
    for file in loads.files:
        path = folder / file.path
        moments, _ = _read_simulation(path, loads)
        mx, my = np.ascontiguousarray(moments.values.T)
        windows = [window for window in partial_windows(moments.times_ns, mx, my) if window.covered_ns]
        if not windows:
            raise ReadError("has no two rows in succession with valid values of both moments", path)
        spectrum = LoadSpectrum.of_windows(rotated(count_window(window), sector) for window in windows)
        seeds = speeds.count(file.wind_m_s)
        parts.append(spectrum.scaled_to_duration(YEAR_S * shares[file.wind_m_s] / seeds))
    return LoadSpectrum.of(parts, YEAR_S)


def check_size(spectrum: LoadSpectrum, extreme_nm: float) -> None:
    """Raises ReadError for design loads so far from the extreme moment that their unit must be wrong."""
    peak_nm = max(max(-block.minimum, block.maximum) for block in spectrum.blocks)
    if not _BELIEVABLE_PEAKS[0] <= peak_nm / extreme_nm <= _BELIEVABLE_PEAKS[1]:
        raise ReadError(
            f"the loads in [turbines.unmonitored] reach {peak_nm / 1e6:.3g} MN*m, against the design's "
            f"extreme of {extreme_nm / 1e6:.4g}: check their unit"
        )


def _file_stamps(folder: Path, loads: Markov | Simulations) -> tuple[tuple[int, int], ...]:
    stamps = []
    for path in _paths(folder, loads):
        with suppress(OSError):
            stamps.append((path.stat().st_size, path.stat().st_mtime_ns))
    return tuple(stamps)


def design_loads_stamp(farm: Farm, turbine: Turbine) -> str:
    """A fingerprint of the turbine's [turbines.unmonitored] table, and of its files' sizes and ages."""
    if not (loads := turbine.unmonitored):
        return fingerprint(None, [])
    stamps = _file_stamps(farm.folder, loads)
    if isinstance(loads, Markov) and not _counts_stand_as_written(farm.folder, loads, stamps):
        # An older ledger's estimate may rest on these counts, taken at face value. It must not be kept.
        return fingerprint(loads.settings(), stamps, "counts")
    return fingerprint(loads.settings(), stamps)


@lru_cache(maxsize=64)
def _counts_stand_as_written(folder: Path, loads: Markov, _stamps: object) -> bool:
    try:
        return read_markov(folder / loads.path, loads.unit, loads).multiple == 1
    except ReadError:
        return False


def unusable_design_loads(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    """Why the turbine's design loads cannot be used. They are read only if they are new, or have changed."""
    if not turbine.unmonitored:
        return
    if turbine.unmonitored.wind_from is not None and not x_is_north(turbine, farm):
        yield (
            f"{farm.key(turbine, 'unmonitored.wind_from')}: a compass direction needs north, and the load "
            "channels do not say where that is. Give bearing_deg instead: the side to which the tower leans, "
            "anticlockwise from x."
        )
    stored = LoadEstimateStore(db, turbine.id).load()
    try:
        if not (stored and stored.plan.startswith(design_loads_stamp(farm, turbine))):
            design_spectrum(farm.folder, turbine.unmonitored, 0)
    except ReadError as error:
        yield f"{farm.key(turbine, 'unmonitored')}: {error}"


def design_load_notes(farm: Farm, turbine: Turbine) -> tuple[str, ...]:
    """What the user should know of how the design loads were read, and a warning of each transient."""
    loads = turbine.unmonitored
    return _notes(farm.folder, loads, _file_stamps(farm.folder, loads)) if loads else ()


@lru_cache(maxsize=64)  # The turbines of a farm share their design loads.
def _notes(folder: Path, loads: Markov | Simulations, _stamps: object) -> tuple[str, ...]:
    try:
        if isinstance(loads, Markov):
            notes = read_markov(folder / loads.path, loads.unit, loads).notes
            return tuple(f"{loads.path}: {note}" for note in notes)
        names = dict.fromkeys(file.path for file in loads.files)
        return tuple(f"{name}: {note}" for name in names for note in _simulation_notes(folder / name, loads))
    except ReadError:  # `unusable_design_loads` reports it.
        return ()


def _simulation_notes(path: Path, loads: Simulations) -> Iterator[str]:
    moments, notes = _read_simulation(path, loads)
    if transient := dominant_transient(moments.times_ns / SECOND_NS, moments.values):
        start_s, end_s = (round(loads.skip_s + time_s) for time_s in transient[:2])
        factor = "over a million" if transient.factor > 1e6 else f"{transient.factor:,.0f}"
        remedy = "Leave this file out, unless it happens that often"
        if not transient.start_s:
            remedy = f"If it is the start-up, set skip_s = {end_s} or more in [turbines.unmonitored]"
        yield (
            f"WARNING: a transient from {start_s} to {end_s} s into the run makes its fatigue damage "
            f"{factor} times as large, and is repeated for all the unmonitored time. {remedy}."
        )
    yield from notes
