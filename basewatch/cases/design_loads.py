"""Design loads, which the user gives for unmonitored time: a Markov matrix, or wind-weighted simulations."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from basewatch.config.farm import Farm, Turbine
from basewatch.config.fingerprint import fingerprint
from basewatch.config.load_sources import Markov, Simulations
from basewatch.ledger.database import Database
from basewatch.ledger.load_estimates import LoadEstimateStore
from counting.blocks import SECTORS
from counting.design_loads import markov_blocks, weibull_shares
from counting.partial_window import partial_windows
from counting.periods import YEAR_S
from counting.rotation import rotated
from counting.spectrum import LoadSpectrum
from counting.windows import count_window
from ingest import ReadError, ReadOptions, open_loads
from ingest.markov import read_markov

_BELIEVABLE_PEAKS = (0.05, 3.0)
"""The bounds of the largest design load, over the design's extreme moment."""


def _paths(folder: Path, loads: Markov | Simulations) -> list[Path]:
    return [folder / file.path for file in ([loads] if isinstance(loads, Markov) else loads.files)]


def design_spectrum(folder: Path, loads: Markov | Simulations, usual_sector: int) -> LoadSpectrum:
    """Without a bearing of its own, all of it acts in the turbine's usual sector. Raises ReadError."""
    sector = usual_sector if loads.bearing_deg is None else round(loads.bearing_deg * SECTORS / 360)
    if isinstance(loads, Markov):
        blocks = markov_blocks(*read_markov(folder / loads.path, loads.unit), sector, loads.frequency_hz)
        return LoadSpectrum.of([blocks], loads.years * YEAR_S)
    return _simulations(folder, loads, sector)


def _simulations(folder: Path, loads: Simulations, sector: int) -> LoadSpectrum:
    speeds, parts = [file.wind_m_s for file in loads.files], []
    shares = weibull_shares(speeds, loads.mean_wind_m_s, loads.weibull_shape)
    for file in loads.files:
        path = folder / file.path
        chunks = open_loads(path, loads.channels, ReadOptions(finished=True)).chunks(0)
        windows = [
            window for c in chunks for window in partial_windows(c.times_ns, c.mx, c.my) if window.covered_ns
        ]
        if not windows:
            raise ReadError(f"{path}: holds no loads")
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


def design_loads_stamp(farm: Farm, turbine: Turbine) -> str:
    """A fingerprint of the turbine's [turbines.unmonitored] table, and of its files' sizes and ages."""
    loads, stamps = turbine.unmonitored, []
    for path in _paths(farm.folder, loads) if loads else ():
        with suppress(OSError):
            stamps.append((path.stat().st_size, path.stat().st_mtime_ns))
    return fingerprint(loads and loads.model_dump(mode="json"), stamps)


def unusable_design_loads(db: Database, farm: Farm, turbine: Turbine) -> Iterator[str]:
    """Why the turbine's design loads cannot be used. They are read only if they are new, or have changed."""
    if turbine.unmonitored:
        stored = LoadEstimateStore(db, turbine.id).load()
        try:
            if not (stored and stored.plan.startswith(design_loads_stamp(farm, turbine))):
                design_spectrum(farm.folder, turbine.unmonitored, 0)
        except ReadError as error:
            yield f"{farm.key(turbine, 'unmonitored')}: {error}"
