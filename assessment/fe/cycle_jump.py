"""Cycle jumping: following fatigue over millions of cycles with few FE solutions.

An FE solution gives a table from load to stress. Cycles add fatigue damage through that table until the
damage has changed enough to alter the stresses. The materials are then degraded, and the model is solved
again. The rules for the length of a jump are basewatch's own: see `degradation.damage_step_ratio`.
"""

import copy
import math
from collections.abc import Callable

import numpy as np

from assessment.errors import SolverError
from assessment.fe.damage import CodeChecks, FatigueDamage
from assessment.fe.degradation import damage_step_ratio, degraded, fracturing_bars
from assessment.fe.dtypes import Vector
from assessment.fe.equilibrium import Solution, one_thread, solve_equilibrium
from assessment.fe.failure import Failure, diagnose
from assessment.fe.loading_path import (
    COLLAPSE_STRAIN,
    Carried,
    has_open_fracture,
    is_trustworthy,
    push_to,
    step_to,
)
from assessment.fe.model import MaterialState, Model
from assessment.fe.stress_table import StressTable, tabulate
from assessment.materials.concrete_fatigue import ORDER_EXPONENT
from assessment.materials.description import FatigueOptions
from counting.blocks import COUNT, Block

OVERSHOOT = 0.05
"""The share by which a jump may exceed the change in damage that is allowed between FE solutions."""
SHARE_TOLERANCE = 1e-3
"""How closely `jump` finds the share of a block after which an FE solution is due."""
ABSORB_MARGIN = 0.25
"""`absorb` takes a block only if no FE solution would be due even with this share more of its damage."""


class CycleJumpIntegrator:
    """Takes one model through blocks of load, in the model's load units, and holds its fatigue damage.

    New peak loads are rounded up to a multiple of `load_increment`, so that a slowly rising record needs few
    solutions. `damage` is always up to date, while `state` and `table` are those of the last FE solution.
    `cycles` counts the cycles applied. `failure` is None until the model fails, under `failure_load`.
    """

    def __init__(
        self, model: Model, options: FatigueOptions, codes: CodeChecks, load_increment: float = 0.0
    ) -> None:
        self.model, self.options, self.codes, self.load_increment = model, options, codes, load_increment
        self.state = MaterialState.new(model)
        self.damage = FatigueDamage.new(model)
        self.table: StressTable | None = None
        self.solved: Vector = self.damage.concrete["life"].copy()
        """The fatigue damage of each concrete point at the last FE solution."""
        self.load_range: Vector = np.zeros(2)
        """The minimum and maximum loads that the table covers."""
        self.displacements: Vector = np.zeros((3, model.size))
        """The displacements at those two loads, and at rest."""
        self.cycles = 0.0
        self.failure: Failure | None = None
        self.failure_load = 0.0

    def copy(self) -> "CycleJumpIntegrator":
        """An integrator that goes on independently. It is cheap: arrays are replaced and never changed."""
        return copy.copy(self)

    def apply(self, block: Block, on_solve: Callable[[], None] = lambda: None) -> None:
        """Apply the block's extreme loads, and then its cycles in order. Nothing happens after failure.

        `on_solve` is called after each FE solution. The model fails if it cannot carry an extreme load, or if
        the gap at a broken bar exceeds `MAX_FRACTURE_GAP`. Raises SolverError if the solver cannot decide.
        """
        extremes = _extremes(block)
        if self.failure is None and not self._table_covers(block):
            self._solve(extremes)
            on_solve()
        bins = block.bins
        while self.failure is None and self.table is not None:
            peaks = self._bar_peaks(block.minimum, block.maximum)
            damage, step_ratio = self._trial_damage(bins, peaks)
            if step_ratio < 1:
                self._accept(damage, bins)
                return
            done, bins = split_bins(bins, self._longest_jump(bins, peaks, step_ratio))
            self._accept(self._trial_damage(done, peaks)[0], done)
            self._solve(extremes)
            on_solve()

    def jump(self, block: Block) -> float:
        """Apply the same share of every bin, up to and with the next FE solution, and return that share.

        It is for a block that stands for a long time, in which large and small cycles come mixed. The share
        is 1 if no solution falls due, and 0 if the model has failed before the first cycle.
        """
        if self.failure is None and not self._table_covers(block):
            self._solve(_extremes(block))
        if self.failure is not None:
            return 0.0
        if self.table is None:
            return 1.0
        peaks, cycles = self._bar_peaks(block.minimum, block.maximum), block.bins[:, COUNT].sum()
        damage, step_ratio = self._trial_damage(block.bins, peaks)
        short, long = 0.0, 1.0
        while step_ratio >= 1 and long - short > SHARE_TOLERANCE and long * cycles > 1:
            middle = (short + long) / 2
            trial, ratio = self._trial_damage(block.bins * [1, 1, middle, 1], peaks)
            if ratio < 1:
                short = middle
            else:
                long, damage = middle, trial
        self._accept(damage, block.bins * [1, 1, long, 1])
        if step_ratio >= 1:
            self._solve(_extremes(block))
        return long

    def absorb(self, block: Block) -> bool:
        """Apply the block only if no FE solution comes near to being due. Return whether it was applied."""
        if self.failure is not None or self.table is None or not self._table_covers(block):
            return False
        peaks = self._bar_peaks(block.minimum, block.maximum)
        damage, step_ratio = self._trial_damage(block.bins, peaks)
        _, ratio_before = self._trial_damage(block.bins[:0], peaks)
        if clear := step_ratio + ABSORB_MARGIN * (step_ratio - ratio_before) < 1:
            self._accept(damage, block.bins)
        return clear

    def _table_covers(self, block: Block) -> bool:
        minimum, maximum = _extremes(block)
        return bool(self.load_range[0] <= minimum and maximum <= self.load_range[1])

    def _accept(self, damage: FatigueDamage, bins: Vector) -> None:
        self.damage, self.cycles = damage, self.cycles + bins[:, COUNT].sum()

    def _bar_peaks(self, minimum: float, maximum: float) -> Vector:
        assert self.table is not None
        return np.maximum(self.table.bar_stresses(minimum), self.table.bar_stresses(maximum))

    def _trial_damage(self, bins: Vector, peaks: Vector) -> tuple[FatigueDamage, float]:
        """The damage that these bins would leave, and its `damage_step_ratio`. Nothing is changed."""
        damage = self.damage
        if len(bins) and self.table is not None:
            order_exponent = ORDER_EXPONENT if self.options.damage_curve else 0.0
            damage = damage.after(self.model, self.table, self.codes, order_exponent, bins)
        return damage, damage_step_ratio(
            self.model, self.state, self.solved, damage, peaks, self.options.jump_scale
        )

    def _longest_jump(self, bins: Vector, peaks: Vector, step_ratio: float) -> float:
        """The number of cycles after which a new solution is due. It is at least one, if there is one."""
        short, long = 0.0, bins[:, COUNT].sum()
        while step_ratio > 1 + OVERSHOOT * self.options.jump_scale and long - short > max(1.0, 1e-3 * long):
            middle = max((short + long) / 2 if short else long / 8, 1.0)
            ratio_at_middle = self._trial_damage(split_bins(bins, middle)[0], peaks)[1]
            if ratio_at_middle < 1:
                short = middle
            else:
                long, step_ratio = middle, ratio_at_middle
        return long

    def current_state(self) -> MaterialState:
        """The material state with all fatigue damage so far, including that since the last FE solution."""
        if self.table is None:
            return self.state
        return degraded(self.model, self.state, self.damage, self.table, self.options)

    def _solve(self, extremes: tuple[float, float]) -> None:
        """Degrade the materials and make a new table. Repeat for as long as that breaks more bars."""
        with one_thread():
            self.state, self.solved = self.current_state(), self.damage.concrete["life"].copy()
            while self.failure is None:
                if self.table is not None:
                    # A table that stops short of the extremes would understate the stress there.
                    self._break_bars(np.clip(extremes, *self.load_range))
                self._tabulate(extremes)
                if self.failure is None and not self._break_bars(np.array(extremes)):
                    return

    def _break_bars(self, extremes: Vector) -> bool:
        broken = fracturing_bars(self.model, self.state, self.damage, self._bar_peaks(*extremes))
        self.state = self.state.copy()
        self.state.bars["area"][broken] = 0.0
        return bool(broken.any())

    def _tabulate(self, extremes: tuple[float, float]) -> None:
        """Solve at rest and at both extreme loads, and make the table from them or record the failure."""
        model = self.model
        energy = 0.1 * np.abs(self.load_range * (self.displacements[:2] @ model.loading.unit)).max()
        rest = solve_equilibrium(
            model, self.state, self.displacements[2], model.loading.constant, min_energy=energy
        )
        if not rest.converged or (model.loading.constant.any() and not is_trustworthy(self.state, rest)):
            rest = self._retry_rest(rest, energy)
        if self.failure is not None:
            return
        load_range, displacements, peaks = self.load_range.copy(), self.displacements.copy(), []
        for side, load in enumerate(extremes):
            carried = self._carry(rest, side, load)
            if isinstance(carried, Carried) and has_open_fracture(model, carried):
                carried = diagnose(model, self.state, carried.solution.response)
            if isinstance(carried, Failure):
                self.failure, self.failure_load = carried, load
                return
            load_range[side] = 0.0
            if carried is not None:
                self.state, load_range[side], displacements[side] = (
                    carried.state,
                    carried.solution.load,
                    carried.solution.u,
                )
                peaks.append(carried.solution)
        displacements[2] = rest.u
        self.load_range, self.displacements = load_range, displacements
        if peaks:
            self.table = tabulate(model, self.state, rest, peaks)

    def _retry_rest(self, rest: Solution, energy: float) -> Solution:
        """Iterate longer under the constant loads. Only a strain that runs away counts as failure."""
        rest = solve_equilibrium(
            self.model, self.state, rest.u, self.model.loading.constant, iterations=1000, min_energy=energy
        )
        if rest.response.elements["major_strain"].max() > COLLAPSE_STRAIN:
            self.failure = diagnose(self.model, self.state, rest.response)
        elif not rest.nearly_converged:
            raise SolverError("no equilibrium was found under the constant loads")
        return rest

    def _carry(self, rest: Solution, side: int, load: float) -> Carried | Failure | None:
        """Reach the negative (`side` 0) or positive (1) extreme load. None means that it is zero.

        The table's previous load and the rounded-up load are tried first, where they are larger. They are
        kept only if they cause no new yield or crushing.
        """
        previous_load = self.load_range[side]
        rounded = (
            math.copysign(math.ceil(abs(load) / self.load_increment) * self.load_increment, load)
            if self.load_increment
            else load
        )
        larger_loads = {target for target in (previous_load, rounded) if abs(target) > abs(load)}
        for target in [*sorted(larger_loads, key=abs, reverse=True), load]:
            if target == 0.0:
                return None
            share = min(target / previous_load, 1.0) if previous_load else 0.0
            start = rest.u + share * (self.displacements[side] - self.displacements[2])
            carried = step_to(self.model, self.state, start, share * previous_load, target)
            if carried is not None and (target == load or not carried.yielded_or_crushed):
                return carried
        return push_to(self.model, self.state, rest, load)


def _extremes(block: Block) -> tuple[float, float]:
    """The block's minimum and maximum loads, widened to include zero."""
    return min(block.minimum, 0.0), max(block.maximum, 0.0)


def split_bins(bins: Vector, cycles: float) -> tuple[Vector, Vector]:
    """The bins that hold the first so many cycles, and those that hold the rest."""
    before = np.cumsum(bins[:, COUNT]) - bins[:, COUNT]
    first, second = bins.copy(), bins.copy()
    first[:, COUNT] = np.clip(cycles - before, 0.0, bins[:, COUNT])
    second[:, COUNT] -= first[:, COUNT]
    return first[first[:, COUNT] > 0], second[second[:, COUNT] > 1e-6]
