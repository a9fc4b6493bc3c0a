"""Cycle jumping in a solid: one state of damage, which loads from every direction add to.

Cycles add damage through the stress table until the concrete has changed enough to alter the stresses, or a
bar breaks. The materials are then degraded and the table is made anew. A fatigue crack does not soften a bar
(Isojeh 2017, eqs 7.13 to 7.16), so growing cracks need no solution.
"""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from assessment.fe.cycle_jump import ABSORB_MARGIN, split_bins
from assessment.fe.damage import CodeChecks, FatigueDamage
from assessment.fe.dtypes import Vector
from assessment.materials.description import FatigueOptions
from assessment.solid.axes import axis_weights
from assessment.solid.damage import Cycles, Wear, bar_lives, no_damage
from assessment.solid.degradation import YIELD_STEP, concrete_step_ratio, degraded, plastic_growth
from assessment.solid.limits import Capacity, Limit, Strengths
from assessment.solid.mesh import Indices
from assessment.solid.points import Demands
from assessment.solid.pushover import AsBuilt
from assessment.solid.stress_table import StressTable
from assessment.solid.structure import MaterialState
from counting.blocks import COUNT, Block

SOLVED_EVERY = 0.3
"""A damaged structure is solved at loads this share of its scale apart, and at each sector's peak."""
BREAK_TOGETHER = 0.01
"""When a bar breaks, so do those with under this share of their life left. That is on the safe side."""
TIMING = 0.002
"""The moment of a new solution is found to within this share of all cycles so far."""

Blocks = Mapping[int, Block]
"""A block for each of some axes. A positive load acts towards the sector of the axis's own number."""

_axis_weights = lru_cache(maxsize=8)(axis_weights)


class SolidIntegrator:
    """Takes one solid through blocks of load, and holds its damage. Arrays are replaced, never changed.

    With `constant_amplitude` all loads act on axis 0, so every point takes that axis's cycles. A damaged
    structure is then solved at the present block's two loads alone.
    """

    def __init__(
        self, as_built: AsBuilt, options: FatigueOptions, codes: CodeChecks, constant_amplitude: bool = False
    ) -> None:
        self.as_built, self.points, self.constant_amplitude = as_built, as_built.points, constant_amplitude
        weights = np.ones((1, self.points.fatiguing.stop)) if constant_amplitude else _axis_weights(as_built)
        self.wear = Wear(StressTable(as_built, as_built.state), weights, codes, options)
        self.damage = no_damage(self.points)
        self.solved: Vector = self.damage.concrete["life"].copy()
        """The fatigue damage of each concrete point at the last solution."""
        self.peaks: Vector = np.zeros(as_built.structure.sectors)
        """The largest load so far towards each sector."""
        self.ceilings: list[Capacity] = as_built.capacities
        """The most that each sector's capacity can still be. A bar that has broken gives no strength back."""
        self.cycles = 0.0
        self.failure: Limit | None = None
        self.failure_sector = 0

    def copy(self) -> "SolidIntegrator":
        """An integrator that goes on independently."""
        return copy.copy(self)

    @property
    def table(self) -> StressTable:
        """That of the last solution."""
        return self.wear.table

    @property
    def strengths(self) -> Strengths:
        """Those that the damage so far leaves."""
        return Strengths.of(self.points, self.table.state, self.damage)

    def capacities(self) -> list[Capacity]:
        """The residual capacity towards each sector."""
        return self._capacities(self.strengths)

    def weakest(self) -> tuple[int, Capacity]:
        """The sector with the least residual capacity, and that capacity."""
        return min(enumerate(self.capacities()), key=lambda one: one[1].load)

    def _capacities(self, strengths: Strengths) -> list[Capacity]:
        if not self.table.solved and not len(strengths.cracked) and strengths.concrete.min() == 1:
            return self.ceilings
        found = (strengths.capacity(*self.table.towards(sector)) for sector in range(len(self.peaks)))
        return [
            min(ceiling, now, key=lambda one: one.load)
            for ceiling, now in zip(self.ceilings, found, strict=True)
        ]

    def bar_damage(self, share_of_worst: float = 0.0) -> Vector:
        """Each bar's N/Nf. Bars that are under this share of the worst in their wedge are passed over."""
        initiation, lives = self.damage.bars["initiation"], 1.0 - self.table.state.intact.ravel()
        by_wedge = initiation.reshape(self.table.state.intact.shape)
        chosen = np.flatnonzero(
            (by_wedge > share_of_worst * by_wedge.max(axis=0, initial=0.0)).ravel() & (lives == 0)
        )
        lives[chosen] = bar_lives(
            self.points, self.damage, chosen, self._largest(self.peaks, self.points.bars.start + chosen)
        )
        return lives

    def breaks_a_bar(self, loads: Vector) -> bool:
        """Whether these loads, one towards each sector, would break a cracked bar."""
        return bool(self._fracture(self.damage, loads)[1].max(initial=0.0) >= 1)

    def apply(self, blocks: Blocks, on_solve: Callable[[], None] = lambda: None) -> None:
        """Apply the blocks' extreme loads, and then their cycles. Nothing happens after failure.

        `on_solve` is called after each solution. Raises SolverError if the solver cannot decide.
        """
        cycles: Cycles = {axis: block.bins for axis, block in blocks.items()}
        loads = self._extremes(blocks)
        self._carry(blocks, on_solve)
        while self.failure is None:
            damage = self.wear.after(self.damage, cycles)
            if self._step_ratio(damage, loads) < 1:
                self._accept(damage, cycles)
                return
            damage, done, cycles = self._longest_jump(damage, cycles, loads)
            self._accept(damage, done)
            if not self._breaking(self.damage, loads).any() and self._stands(loads, []):
                self.solve(self.table.state, blocks)
            self._carry(blocks, lambda: None, thorough=True)
            on_solve()

    def absorb(self, axis: int, block: Block) -> bool:
        """Apply the block only if no solution comes near to being due. Return whether it was applied."""
        loads, cycles = self._extremes({axis: block}), {axis: block.bins}
        if self.failure or not all(self._is_ordinary(*one) for one in enumerate(loads)):
            return False
        damage = self.wear.after(self.damage, cycles)
        before, after = (self._step_ratio(one, loads) for one in (self.damage, damage))
        if after + ABSORB_MARGIN * (after - before) >= 1:
            return False
        self.peaks = np.maximum(self.peaks, loads)
        self._accept(damage, cycles)
        return True

    def _extremes(self, blocks: Blocks) -> Vector:
        """The largest load of these blocks towards each sector."""
        loads = np.zeros(len(self.peaks))
        for axis, block in blocks.items():
            loads[axis + len(loads) // 2] = max(-block.minimum, 0.0)
            loads[axis] = max(block.maximum, 0.0)
        return loads

    def _is_ordinary(self, sector: int, load: float) -> bool:
        """Whether this load can neither yield a bar anew nor reach a limit, cracked bars apart."""
        if not load or not self.table.covers(sector, load):
            return not load
        return load <= self.table.elastic_up_to(sector) or (
            load <= self.peaks[sector] and self.solved.max() < 0.2
        )

    def _accept(self, damage: FatigueDamage, cycles: Cycles) -> None:
        self.damage, self.cycles = damage, self.cycles + _count(cycles)

    def _largest(self, loads: Vector, entries: Indices) -> Demands:
        """These entries' largest demands at rest and under the loads towards each sector."""
        loaded = [(0, 0.0), *((sector, load) for sector, load in enumerate(loads) if load)]
        return np.max([self.table.at(sector, load, entries) for sector, load in loaded], axis=0)

    def _fracture(self, damage: FatigueDamage, loads: Vector) -> tuple[Indices, Vector]:
        """The bars with cracks, and how near these loads bring each to breaking."""
        strengths, points = Strengths.of(self.points, self.table.state, damage), self.points
        if not len(strengths.cracked):
            return strengths.cracked, np.empty(0)
        demands = (
            self._largest(loads, part.start + strengths.cracked) for part in (points.bars, points.bar_strain)
        )
        return strengths.cracked, strengths.fracture(*demands)

    def _breaking(self, damage: FatigueDamage, loads: Vector) -> Indices:
        """For each bar, 1 if it breaks now."""
        cracked, used = self._fracture(damage, loads)
        breaking = np.zeros(len(damage.bars), int)
        if used.max(initial=0.0) >= 1:
            lives = bar_lives(
                self.points, damage, cracked, self._largest(loads, self.points.bars.start + cracked)
            )
            breaking[cracked] = (used >= 1) | (
                (lives >= 1 - BREAK_TOGETHER * self.wear.options.jump_scale) & (lives < 1)
            )
        return breaking

    def _at_fracture(self, loads: Vector) -> Strengths:
        """The strengths, with no crack deeper than these loads need to break it. A jump can overshoot."""
        strengths, points = self.strengths, self.points
        stresses = self._largest(loads, points.bars.start + strengths.cracked)
        breaks_at = np.minimum(stresses / points.yield_stresses[strengths.cracked], 1.0)
        return replace(strengths, area_left=np.maximum(strengths.area_left, breaks_at))

    def _step_ratio(self, damage: FatigueDamage, loads: Vector) -> float:
        """At 1, a new solution is due."""
        concrete = concrete_step_ratio(self.solved, damage, self.wear.options.jump_scale)
        return max(concrete, float(self._fracture(damage, loads)[1].max(initial=0.0)))

    def _longest_jump(
        self, damage: FatigueDamage, cycles: Cycles, loads: Vector
    ) -> tuple[FatigueDamage, Cycles, Cycles]:
        """The damage at which a solution is due, the cycles that do it, and the rest. All do `damage`."""
        total, short, long = _count(cycles), 0.0, 1.0
        tolerance = TIMING * self.wear.options.jump_scale
        while (long - short) * total > max(1.0, tolerance * (self.cycles + short * total)):
            middle = (short + long) / 2 if short else long / 8
            trial = self.wear.after(self.damage, _split(cycles, middle)[0])
            if self._step_ratio(trial, loads) < 1:
                short = middle
            else:
                long, damage = middle, trial
        return damage, *_split(cycles, long)

    def _carry(self, blocks: Blocks, on_solve: Callable[[], None], thorough: bool = False) -> None:
        """Take the blocks' extreme loads: bars may break or yield, and the structure may fail."""
        if self.failure:
            return
        loads, table = self._extremes(blocks), self.table
        unusual = [
            s
            for s in np.argsort(-loads).tolist()
            if loads[s] and (thorough or not self._is_ordinary(s, loads[s]))
        ]
        self.peaks = np.maximum(self.peaks, loads)
        for sector in unusual:
            if loads[sector] > self.as_built.capacities[sector].load:
                self._fail(sector, self.capacities()[sector].limit)
                return
        if self.table.solved and (
            self.constant_amplitude or not all(self.table.covers(s, loads[s]) for s in unusual)
        ):
            self.wear = replace(self.wear, table=self.table.with_loads(self._missing_loads(blocks)))

        while self._stands(loads, unusual):
            if (breaking := self._breaking(self.damage, loads)).any():
                self.ceilings, state = self._capacities(self._at_fracture(loads)), self.table.state
                self.solve(
                    replace(state, intact=state.intact * (1 - breaking.reshape(state.intact.shape))), blocks
                )
                unusual = [sector for sector in np.argsort(-loads).tolist() if loads[sector]]
            else:
                if (yielded := self._yielded(loads, unusual)) is not None:
                    self.solve(yielded, blocks)
                break
        if self.table.state is not table.state:
            on_solve()

    def _stands(self, loads: Vector, sectors: list[int]) -> bool:
        """Whether no limit is reached towards these sectors. A cracked bar's fracture is no failure yet."""
        life = self.damage.concrete["life"]
        if life.max() >= 1:
            self._fail(int(self.peaks.argmax()), self.strengths.limit(int(life.argmax())))
            return False
        strengths, first_bar = self.strengths, self.points.concrete.stop
        for sector in sectors:
            used = strengths.utilisation(self.table.at(sector, loads[sector]))
            used[first_bar + strengths.cracked] = 0.0
            if used.max() >= 1:
                # What gives way beside a wide gap does so because those bars have broken.
                gaps = first_bar + strengths.broken
                worst = gaps[used[gaps].argmax()] if used[gaps].max(initial=0.0) > 0.5 else used.argmax()
                self._fail(sector, strengths.limit(int(worst)))
                return False
        return True

    def _fail(self, sector: int, limit: Limit) -> None:
        self.failure, self.failure_sector = limit, sector

    def _yielded(self, loads: Vector, sectors: list[int]) -> MaterialState | None:
        """The state with the plastic strain that these loads add, or None if they add next to none."""
        state, yielded = self.table.state, None
        for sector in sectors:
            if loads[sector] > self.table.elastic_up_to(sector):
                growth = plastic_growth(
                    self.as_built.structure, state, self.table.displacements(sector, loads[sector])
                )
                if np.abs(growth).max(initial=0.0) > YIELD_STEP:
                    state = yielded = replace(state, plastic_strain=state.plastic_strain + growth)
        return yielded

    def _loads_to_solve(self, blocks: Blocks) -> list[list[float]]:
        if self.constant_amplitude:
            ends = blocks[0].minimum, blocks[0].maximum
            signs = {len(self.peaks) // 2: -1, 0: 1}
            return [
                sorted(signs[s] * end for end in ends if signs.get(s, 0) * end > 0)
                for s in range(len(self.peaks))
            ]
        step = SOLVED_EVERY * self.as_built.structure.scale
        return [
            [*np.arange(step, peak - step / 3, step).tolist(), peak] if peak else []
            for peak in self.peaks.tolist()
        ]

    def _missing_loads(self, blocks: Blocks) -> list[list[float]]:
        wanted = enumerate(self._loads_to_solve(blocks))
        return [
            [load for load in loads if self.constant_amplitude or not self.table.covers(s, load)]
            for s, loads in wanted
        ]

    def solve(self, state: MaterialState, blocks: Blocks) -> None:
        """Make the table of this state, with its concrete as fatigue has left it."""
        concrete = degraded(self.table, self.damage, self.peaks, self.wear.options)
        state = replace(concrete, intact=state.intact, plastic_strain=state.plastic_strain)
        self.wear = replace(self.wear, table=self.table.with_state(state, self._loads_to_solve(blocks)))
        self.solved = self.damage.concrete["life"].copy()


def _count(cycles: Cycles) -> float:
    """The number of cycles on the busiest axis."""
    return max((float(bins[:, COUNT].sum()) for bins in cycles.values()), default=0.0)


def _split(cycles: Cycles, share: float) -> tuple[Cycles, Cycles]:
    """The first share of each axis's cycles, and the rest."""
    parts = {axis: split_bins(bins, share * bins[:, COUNT].sum()) for axis, bins in cycles.items()}
    return {axis: part[0] for axis, part in parts.items()}, {axis: part[1] for axis, part in parts.items()}
