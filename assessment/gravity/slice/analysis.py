"""One foundation under constant-amplitude blocks of moment in one direction."""

from pydantic import model_validator

from assessment.fe.block_test import Amplitude, BlockTest, Progress
from assessment.fe.cycle_jump import CycleJumpIntegrator
from assessment.gravity.design import GravityDesign
from assessment.gravity.slice import locations, section
from assessment.gravity.slice.capacity import MNM, check_it_stands
from assessment.gravity.slice.damage import code_checks, worst_damage
from assessment.gravity.slice.fe_model import slice_fe_model
from assessment.gravity.slice.notes import notes
from assessment.members.description import Cycles, check_blocks
from assessment.members.result import MemberResult


class MomentBlock(Cycles):
    """Cycles of tower moment. A negative minimum reverses the moment."""

    max_mnm: float
    min_mnm: float = 0.0

    @model_validator(mode="after")
    def _has_a_range(self) -> "MomentBlock":
        if self.min_mnm >= self.max_mnm:
            raise ValueError("min_mnm must be less than max_mnm")
        return self


class LoadedFoundation(GravityDesign):
    """A model file: a foundation's design, and the blocks that it is to go through in order."""

    blocks: tuple[MomentBlock, ...] = ()

    @model_validator(mode="after")
    def _blocks_are_in_order(self) -> "LoadedFoundation":
        check_blocks(self.blocks)
        return self


def foundation_block_test(design: LoadedFoundation, progress: Progress = lambda _: None) -> BlockTest:
    """Push one slice to failure as built, and then take it through the blocks."""
    model = slice_fe_model(design)
    check_it_stands(design, model)
    blocks = [Amplitude(MNM * b.min_mnm, MNM * b.max_mnm, b.cycles, b.frequency_hz) for b in design.blocks]
    return BlockTest(CycleJumpIntegrator(model, design.model, code_checks(design, model)), blocks, progress)


def foundation_result(design: LoadedFoundation, block_test: BlockTest) -> MemberResult:
    """The figures of a block test. Capacities are moments in MN*m, so the ones in kN are None."""
    sign = block_test.residual.sign if block_test.residual else block_test.end.failure_load
    governing = locations.governing(design, block_test.failure, 0, sign)
    figures: dict[str, float | None] = {
        "capacity_mnm": block_test.as_built.capacity / MNM,
        "residual_capacity_mnm": block_test.residual_capacity / MNM,
        "design_moment_mnm": design.loads.design_moment_mnm,
        "stability_mnm": section.overturning_moment(design) / MNM,
    }
    figures |= {f"damage_{key}": worst.value for key, worst in worst_damage([block_test.end]).items()}
    found = (
        f"Governing: {governing.location}.",
        *notes(design, block_test.as_built.capacity, block_test.failure, [block_test.end]),
    )
    failed = block_test.end.failure is not None
    return MemberResult(
        None,
        None,
        failed,
        governing.mode,
        block_test.life,
        figures,
        tuple(dict.fromkeys(found + block_test.notes)),
    )
