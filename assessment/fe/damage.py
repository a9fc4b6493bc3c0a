"""Cycles of load to life used at every point, through the stress table and in order."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from assessment.codes.en1992 import bar_life, concrete_log_life
from assessment.codes.en1993 import anchor_life
from assessment.fe.dtypes import BAR_DAMAGE, CONCRETE_DAMAGE, Records, Vector
from assessment.fe.model import Model
from assessment.fe.stress_table import ConcretePoints, StressTable
from assessment.materials import bars as steel
from assessment.materials.concrete_fatigue import add_cycles, life_line, log_life_on
from counting.blocks import COUNT, MAXIMUM, MINIMUM, PERIOD

MIN_STRESS_LEVEL = 0.1
"""Concrete below this share of its strength does not fatigue. The law gives even unloaded concrete a life."""
MIN_STRESS_RANGE = 1.0
"""Bar stress ranges below this, in MPa, are passed over: they are far below any that harms."""
MAX_LOG_LIFE = 30.0
"""The log of a life that no number of cycles dents."""
MIN_PERIOD_S = 0.005
LN10 = math.log(10.0)


@dataclass(frozen=True)
class CodeChecks:
    """What the code sums need: fc over fcd,fat; each bar's S-N curve; each spring's anchor area, or zero."""

    concrete_factor: float
    bar_curves: Vector
    anchor_areas: Vector
    anchor_strength: float

    @classmethod
    def none(cls, model: Model) -> "CodeChecks":
        return cls(0.0, np.zeros((len(model.bars), 4)), np.zeros(len(model.springs)), 0.0)


@dataclass(frozen=True)
class FatigueDamage:
    """Life used and code sums. Changed ones are copies."""

    concrete: Records
    bars: Records
    anchors: Vector

    @classmethod
    def new(cls, model: Model) -> "FatigueDamage":
        points = ConcretePoints.of(model).fibres.stop
        return cls(
            np.zeros(points, CONCRETE_DAMAGE),
            np.zeros(len(model.bars), BAR_DAMAGE),
            np.zeros(len(model.springs)),
        )

    def copy(self) -> "FatigueDamage":
        return FatigueDamage(self.concrete.copy(), self.bars.copy(), self.anchors.copy())

    def after(
        self, model: Model, table: StressTable, codes: CodeChecks, order_exponent: float, bins: Vector
    ) -> "FatigueDamage":
        """The wear once these cells (minimum, maximum, count, period) have been added."""
        damage = self.copy()
        positions = _table_positions(table.loads, bins)
        compression_points = len(model.elements) + len(model.springs)
        material = model.concrete.fibre_percent, order_exponent, codes.concrete_factor
        _damage_concrete(table.concrete, positions, bins, compression_points, *material, damage.concrete)
        _damage_bars(table.bars, positions, bins, model.bars, codes.bar_curves, damage.bars)
        _damage_anchors(
            table.springs, positions, bins, codes.anchor_areas, codes.anchor_strength, damage.anchors
        )
        return damage


@njit(cache=True)
def _table_positions(loads: Vector, bins: Vector) -> Vector:
    """Each cell's two loads as fractional columns of the table, and a last row that spans all the cells."""
    positions = np.empty((len(bins) + 1, 2))
    for k in range(len(bins)):
        for end, load in enumerate((bins[k, MINIMUM], bins[k, MAXIMUM])):
            left = min(max(np.searchsorted(loads, load) - 1, 0), loads.size - 2)
            positions[k, end] = left + (load - loads[left]) / (loads[left + 1] - loads[left])
    positions[-1, 0], positions[-1, 1] = positions[:-1, 0].min(), positions[:-1, 1].max()
    return positions


@njit(cache=True, inline="always")
def _interpolate(table: Vector, point: int, position: float) -> float:
    left = min(max(int(position), 0), table.shape[1] - 2)
    return table[point, left] + (position - left) * (np.float64(table[point, left + 1]) - table[point, left])


@njit(cache=True, inline="always")
def _stress_envelope(table: Vector, point: int, positions: Vector) -> tuple[float, float, int]:
    """The least and greatest stress over all the cells, and the column inside them with the least, or -1."""
    start, end = _interpolate(table, point, positions[-1, 0]), _interpolate(table, point, positions[-1, 1])
    minimum, maximum, trough_column = min(start, end), max(start, end), -1
    for column in range(
        max(int(positions[-1, 0]) + 1, 1), min(int(positions[-1, 1]) + 1, table.shape[1] - 1)
    ):
        maximum = max(maximum, table[point, column])
        if table[point, column] < minimum:
            minimum, trough_column = table[point, column], column
    return minimum, maximum, trough_column


@njit(cache=True, inline="always")
def _stress_cycles(
    table: Vector, point: int, trough_column: int, start: float, end: float
) -> tuple[float, float, float]:
    """The trough and two peaks of stress in one load cycle. The second peak is the trough if there is none.

    A point that is stressed at both ends of the load's range goes through two cycles for each one of load.
    """
    first, second = _interpolate(table, point, start), _interpolate(table, point, end)
    trough = min(first, second)
    if start < trough_column < end:
        trough = min(trough, table[point, trough_column])
    return trough, max(first, second), min(first, second)


@njit(cache=True)
def _damage_concrete(
    table: Vector,
    positions: Vector,
    bins: Vector,
    compression_points: int,
    fibre_percent: float,
    order_exponent: float,
    code_factor: float,
    damage: Records,
) -> None:
    sn_lines = [life_line(1 / max(bins[k, PERIOD], MIN_PERIOD_S), fibre_percent) for k in range(len(bins))]
    for point in range(damage.size):
        out = damage[point]
        # Tension and fibre points that are far past the end of their life have nothing more to lose.
        if point >= compression_points and out.life > 10.0:
            continue
        _, maximum, trough_column = _stress_envelope(table, point, positions)
        if maximum < MIN_STRESS_LEVEL:
            continue
        for k in range(len(bins)):
            trough, first, second = _stress_cycles(
                table, point, trough_column, positions[k, 0], positions[k, 1]
            )
            trough = max(trough, 0.0)
            for level in (first, second):
                if level < MIN_STRESS_LEVEL or level <= trough:
                    continue
                log_life = log_life_on(sn_lines[k], level, trough / level)
                if log_life < MAX_LOG_LIFE:
                    life = math.exp(LN10 * log_life)
                    fraction = add_cycles(out.life, bins[k, COUNT], life, order_exponent)
                    out.level += (level - out.level) * (fraction - out.life) / max(fraction, 1e-300)
                    out.life = fraction
                if code_factor > 0.0 and point < compression_points:
                    log_life = concrete_log_life(level * code_factor, trough / level)
                    if log_life < MAX_LOG_LIFE:
                        out.miner_sum += bins[k, COUNT] * math.exp(-LN10 * log_life)


@njit(cache=True)
def _damage_bars(
    table: Vector, positions: Vector, bins: Vector, bars: Records, curves: Vector, damage: Records
) -> None:
    for point in range(damage.size):
        minimum, maximum, trough_column = _stress_envelope(table, point, positions)
        if maximum - minimum < MIN_STRESS_RANGE:
            continue
        out, diameter = damage[point], bars[point].diameter
        for k in range(len(bins)):
            trough, first, second = _stress_cycles(
                table, point, trough_column, positions[k, 0], positions[k, 1]
            )
            for peak in (first, second):
                cycles, stress_range = bins[k, COUNT], peak - trough
                if stress_range < MIN_STRESS_RANGE:
                    continue
                if curves[point, 0] > 0.0:
                    out.miner_sum += cycles / bar_life(
                        stress_range, curves[point, 0], curves[point, 1], curves[point, 2], curves[point, 3]
                    )
                if peak <= 0.0:
                    continue
                # Compression closes the crack, so only the tensile part of the range drives it.
                tensile_range = peak - max(trough, 0.0)
                if out.depth == 0.0:
                    life = steel.initiation_life(peak, stress_range)
                    initiation_cycles = min(cycles, (1.0 - out.initiation) * life)
                    out.initiation += initiation_cycles / life
                    out.paris_integral += initiation_cycles * tensile_range**3
                    cycles -= initiation_cycles
                    if cycles > 0.0:
                        out.initiation, out.depth = 1.0, steel.initial_depth(diameter)
                if cycles > 0.0:
                    out.depth = steel.grow(out.depth, diameter, tensile_range, cycles)


@njit(cache=True)
def _damage_anchors(
    table: Vector, positions: Vector, bins: Vector, areas: Vector, strength: float, sums: Vector
) -> None:
    for point in range(sums.size):
        if areas[point] > 0.0:
            _, _, trough_column = _stress_envelope(table, point, positions)
            for k in range(len(bins)):
                trough, first, second = _stress_cycles(
                    table, point, trough_column, positions[k, 0], positions[k, 1]
                )
                for peak in (first, second):
                    sums[point] += bins[k, COUNT] / anchor_life((peak - trough) / areas[point], strength)
