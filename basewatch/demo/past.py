"""The simulated years of a turbine, as counted windows of ten days each."""

from collections.abc import Iterable, Iterator

import numpy as np

from assessment.gravity.design import GravityDesign
from assessment.gravity.slice.capacity import as_built
from assessment.gravity.slice.model import SliceModel
from basewatch.demo.loads import RATE_HZ, WINDOW_SAMPLES, Site, moments
from counting.blocks import DIRECTIONS, Block
from counting.partial_window import partial_windows
from counting.periods import SECOND_NS
from counting.residue import Residue
from counting.spectrum import LoadSpectrum, count_batch
from counting.windows import CountedWindow, count_window, scaled_window

SPELL_NS = 15 * 3600 * SECOND_NS
STEP_NS = SECOND_NS // RATE_HZ
SPELLS = 16
"""Spells of steady weather in a period."""
WINDS = np.array([2.0, 5.0, 7.0, 9.0, 11.0, 13.0, 16.0, 20.0])
BEARINGS, ROSE = (30.0, 60.0, 0.0, 210.0), (0.5, 0.2, 0.15, 0.15)
PREVAILING = 1
"""The load direction of the first bearing."""
WEIBULL_SCALE = 9.0
REPEATS = 3
"""Ten-minute records simulated for each wind speed and bearing."""

Period = list[CountedWindow]
"""A ten-minute record for each spell of weather."""


def weather(rng: np.random.Generator, site: Site) -> Iterator[Period]:
    """Periods without end."""
    times = STEP_NS * np.arange(WINDOW_SAMPLES)
    records = {
        (speed, bearing, repeat): count_window(
            next(partial_windows(times, *moments(rng, site, wind, bearing)))
        )
        for speed, wind in enumerate(WINDS)
        for bearing in BEARINGS
        for repeat in range(REPEATS)
    }
    while True:
        speeds = np.abs(WEIBULL_SCALE * rng.weibull(2.0, (SPELLS, 1)) - WINDS).argmin(axis=1)
        spells = zip(
            speeds, rng.choice(BEARINGS, SPELLS, p=ROSE), rng.integers(REPEATS, size=SPELLS), strict=True
        )
        yield [records[spell] for spell in spells]


def duration_ns(periods: list[Period]) -> int:
    return SPELL_NS * sum(map(len, periods))


def windows(periods: list[Period], start_ns: int) -> Iterator[CountedWindow]:
    for period in periods:
        yield scaled_window(period, start_ns, start_ns := start_ns + duration_ns([period]))


def until_weakened(periods: Iterable[Period], design: GravityDesign, ratio: float) -> list[Period]:
    """The weather that it takes for the capacity to fall under this share of the as-built one.

    From there to fracture takes about a hundredth of the bars' life, so a fixed age would miss that stage.
    Only the prevailing direction is followed, and in shorter periods once its bars have deep cracks.
    """
    model, residue = SliceModel(design, as_built(design)), Residue()
    _compile_model(model)
    lived: list[Period] = []
    cracked, unloaded = False, Block(np.empty((0, 4)), 0.0, 0.0)
    for period in periods:
        for part in [period[k : k + 2] for k in range(0, SPELLS, 2)] if cracked else [period]:
            blocks = residue.add(next(windows([part], duration_ns(lived))))
            lived.append(part)
            model.apply([block if k == PREVAILING else unloaded for k, block in enumerate(blocks)])
            area_left = model.slices[PREVAILING].state.bars["area"].min()
            cracked = area_left < ratio
            if area_left < ratio**4 and model.assess().capacity_ratio < ratio:
                return lived
    return lived


def _compile_model(model: SliceModel) -> None:
    """Call the FE kernels before any counting. The process that simulates the others compiles the counter."""
    model.copy().apply([Block(np.array([[0.0, 1e6, 1.0, 1.0]]), 0.0, 1e6)] * DIRECTIONS)


def compile_replay(window: CountedWindow) -> None:
    """Call the kernels that read stored windows. Each process of the run would else compile them itself."""
    _, blocks = count_batch(Residue(), [window.to_bytes()])
    LoadSpectrum.of([blocks], 1.0).pseudo_damage(4)
