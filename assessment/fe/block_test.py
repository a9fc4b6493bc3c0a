"""One model taken through constant-amplitude blocks, with its pushovers along the way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assessment.description import LONGEST_RUN
from assessment.errors import SolverError
from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.fe.equilibrium import one_thread
from assessment.fe.failure import Failure, diagnose
from assessment.fe.model import MaterialState, Model
from assessment.fe.pushover import Pushover, push, settle
from assessment.materials.fibres import UNCHECKED_BRIDGING
from counting.blocks import Block

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Amplitude:
    """A block in the model's load units. Without `cycles` it runs to failure."""

    minimum: float
    maximum: float
    cycles: float | None
    frequency: float

    @property
    def block(self) -> Block:
        row = [self.minimum, self.maximum, self.cycles or LONGEST_RUN, 1 / self.frequency]
        return Block(np.array([row]), self.minimum, self.maximum)


def push_from_rest(model: Model, state: MaterialState, sign: float = 1.0) -> Pushover:
    with one_thread():
        rest = settle(model, state)
        if not rest.near:
            raise SolverError("no equilibrium was found before the load was applied")
        return push(model, state, rest, sign)


class BlockTest:
    """`solved` holds the model's life as it stood after each FE solution, and `end` as it ended."""

    def __init__(self, new: CycleJumpIntegrator, blocks: Sequence[Amplitude], progress: Progress) -> None:
        self.model, self.blocks = new.model, blocks
        progress("Pushing the undamaged model to failure")
        self.as_built = push_from_rest(self.model, new.state)
        self.end = end = new.copy()
        self.solved: list[CycleJumpIntegrator] = []

        def note_solution() -> None:
            self.solved.append(end.copy())
            if len(self.solved) % 25 == 1:
                progress(f"{end.cycles:,.0f} cycles applied")

        for block in blocks:
            end.apply(block.block, note_solution)

    @cached_property
    def residual(self) -> Pushover | None:
        """The pushover after the blocks, in the weaker of the directions that were loaded."""
        if self.end.failure:
            return None
        if not self.blocks:
            return self.as_built
        signs = (1.0, -1.0) if any(block.minimum < 0 for block in self.blocks) else (1.0,)
        state = self.end.current_state()
        return min((push_from_rest(self.model, state, sign) for sign in signs), key=lambda p: p.capacity)

    @property
    def residual_capacity(self) -> float:
        """Never more than as built: damage adds no strength, so a higher figure is scatter."""
        return min(self.residual.capacity, self.as_built.capacity) if self.residual else 0.0

    @property
    def life(self) -> float | None:
        return max(float(round(self.end.cycles)), 1.0) if self.end.failure else None

    @property
    def first_fracture(self) -> float | None:
        """The cycles after which the first bar broke."""
        return next((past.cycles for past in self.solved if not past.state.bars["area"].all()), None)

    @property
    def failure(self) -> Failure:
        """How it failed under the blocks, or else how it would fail now."""
        if self.end.failure:
            return self.end.failure
        assert self.residual is not None
        return diagnose(self.model, self.residual.state, self.residual.last.response)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.blocks and self.blocks[-1].cycles is None and not self.end.failure:
            notes.append(f"The last block was stopped after {LONGEST_RUN:.0e} cycles without failure.")
        if self.end.cycles > 1e7:
            notes.append("The fatigue laws are extrapolated: their tests ended at a few million cycles.")
        if self.model.concrete.fibres:
            notes.append(UNCHECKED_BRIDGING)
        return tuple(notes)
