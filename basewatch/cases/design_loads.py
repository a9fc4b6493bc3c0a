"""Design loads, which the user gives for unmonitored time: a Markov matrix, or wind-weighted simulations."""

from pathlib import Path

from basewatch.config.load_sources import Markov, Simulations
from counting.blocks import SECTORS
from counting.design_loads import markov_blocks, weibull_shares
from counting.partial_window import partial_windows
from counting.periods import YEAR_S
from counting.rotation import rotated
from counting.spectrum import LoadSpectrum
from counting.windows import count_window
from ingest import ReadError, ReadOptions, open_loads
from ingest.markov import read_markov


def design_load_paths(folder: Path, given: Markov | Simulations) -> list[Path]:
    return [folder / file.path for file in ([given] if isinstance(given, Markov) else given.files)]


def design_spectrum(folder: Path, given: Markov | Simulations, usual_sector: int) -> LoadSpectrum:
    """Without a bearing of its own, all of it acts in the turbine's usual sector. Raises ReadError."""
    sector = usual_sector if given.bearing_deg is None else round(given.bearing_deg * SECTORS / 360)
    if isinstance(given, Markov):
        blocks = markov_blocks(*read_markov(folder / given.path, given.unit), sector, given.frequency_hz)
        return LoadSpectrum.of([blocks], given.years * YEAR_S)
    return _simulations(folder, given, sector)


def _simulations(folder: Path, given: Simulations, sector: int) -> LoadSpectrum:
    speeds, parts = [file.wind_m_s for file in given.files], []
    shares = weibull_shares(speeds, given.mean_wind_m_s, given.weibull_shape)
    for file in given.files:
        path = folder / file.path
        chunks = open_loads(path, given.channels, ReadOptions(finished=True)).chunks(0)
        pieces = [
            piece for c in chunks for piece in partial_windows(c.times_ns, c.mx, c.my) if piece.covered_ns
        ]
        if not pieces:
            raise ReadError(f"{path}: holds no loads")
        spectrum = LoadSpectrum.of_windows(rotated(count_window(piece), sector) for piece in pieces)
        seeds = speeds.count(file.wind_m_s)
        parts.append(spectrum.scaled_to_duration(YEAR_S * shares[file.wind_m_s] / seeds))
    return LoadSpectrum.of(parts, YEAR_S)
