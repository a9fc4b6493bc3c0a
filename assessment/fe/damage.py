"""The fatigue damage that load cycles do to every concrete point, bar and anchor.

The stress table turns each load cycle into stress cycles, which are added in their order. The laws are in
`assessment.materials` (Isojeh 2017) and `assessment.codes`. Stresses are in MPa. For concrete, S is the peak
stress over the strength and R is the minimum stress over the peak, both as magnitudes. For steel, tension is
positive. The cut-offs below are basewatch's own.
"""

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
"""Concrete cycles with S below this are skipped. The law would give even unloaded concrete a finite life."""
MIN_STRESS_RANGE = 1.0
"""Bar stress ranges below this, in MPa, are skipped: they are far below any that does harm."""
MAX_LOG_LIFE = 30.0
"""Concrete cycles with a log Nf of this or more are skipped."""
MIN_PERIOD_S = 0.005
"""Shorter cycles are given this period, so the concrete's law never sees over 200 Hz."""
LN10 = math.log(10.0)


@dataclass(frozen=True)
class CodeChecks:
    """The design strengths for the Palmgren-Miner sums of the Eurocodes. Zeros switch a sum off.

    - `concrete_factor`: fc / fcd,fat, which takes S to the stress level of EN 1992-2.
    - `bar_curves`: for each bar, the stress range and cycles at the knee of its S-N curve, and the slopes
      above and below the knee.
    - `anchor_areas`: for each spring, the stress area of its anchors in mm^2.
    - `anchor_strength`: the anchors' design stress range at 2 million cycles, in MPa.
    """

    concrete_factor: float
    bar_curves: Vector
    anchor_areas: Vector
    anchor_strength: float

    @classmethod
    def none(cls, model: Model) -> "CodeChecks":
        """Checks that leave every Miner sum at zero."""
        return cls(0.0, np.zeros((len(model.bars), 4)), np.zeros(len(model.springs)), 0.0)


@dataclass(frozen=True)
class FatigueDamage:
    """The fatigue damage and the Palmgren-Miner sums of a whole model. It is shared, so change only a `copy`.

    `concrete` has a row for each of the `ConcretePoints`, and `bars` one for each bar: `dtypes` describes
    their fields. `anchors` holds the Miner sum of each spring.
    """

    concrete: Records
    bars: Records
    anchors: Vector

    @classmethod
    def new(cls, model: Model) -> "FatigueDamage":
        """Zero damage at every point of the model."""
        points = ConcretePoints.of(model).fibres.stop
        return cls(
            np.zeros(points, CONCRETE_DAMAGE),
            np.zeros(len(model.bars), BAR_DAMAGE),
            np.zeros(len(model.springs)),
        )

    def copy(self) -> "FatigueDamage":
        """The same damage in arrays of its own, which may be changed."""
        return FatigueDamage(self.concrete.copy(), self.bars.copy(), self.anchors.copy())

    def after(
        self, model: Model, table: StressTable, codes: CodeChecks, order_exponent: float, bins: Vector
    ) -> "FatigueDamage":
        """The damage once these bins (minimum, maximum, count, period) have been added, in their order.

        - Concrete: n cycles add n / Nf, with Nf from S, R and the frequency by eq. 2.9. Compression and
          tension are separate points, so a cycle that reverses the stress counts once for each. An
          `order_exponent` other than 0 replaces this linear sum by the damage-curve rule of
          `concrete_fatigue.add_cycles`.
        - Bars: cycles first use up the life to crack initiation (eqs 6.10 to 6.12). The crack then grows by
          Paris's law (eq. 7.8), under the tensile part of the range. The stress is that at the concrete's
          crack.
        - Miner sums: n / N by EN 1992-2 for concrete in compression, by EN 1992-1-1 for bars, and by EN
          1993-1-9 for anchors. Steel counts its whole stress range.
        """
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
    """Each bin's two loads as fractional columns of the table, and a last row that spans all the bins."""
    positions = np.empty((len(bins) + 1, 2))
    for k in range(len(bins)):
        for end, load in enumerate((bins[k, MINIMUM], bins[k, MAXIMUM])):
            left = min(max(np.searchsorted(loads, load) - 1, 0), loads.size - 2)
            positions[k, end] = left + (load - loads[left]) / (loads[left + 1] - loads[left])
    positions[-1, 0], positions[-1, 1] = positions[:-1, 0].min(), positions[:-1, 1].max()
    return positions


@njit(cache=True, inline="always")
def _interpolate(table: Vector, point: int, position: float) -> float:
    """A point's stress at a fractional column. Beyond the table, the end interval is extended."""
    left = min(max(int(position), 0), table.shape[1] - 2)
    return table[point, left] + (position - left) * (np.float64(table[point, left + 1]) - table[point, left])


@njit(cache=True, inline="always")
def _stress_envelope(table: Vector, point: int, positions: Vector) -> tuple[float, float, int]:
    """A point's minimum and maximum stress over all the bins, and the column of the minimum.

    The column is -1 if the minimum lies at either end of the loads.
    """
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
    """The trough and the two peaks of a point's stress in one load cycle, from `start` to `end`.

    If the stress dips between the two loads, as it can when the load reverses, one load cycle makes two
    stress cycles. Otherwise the second peak equals the trough.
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
