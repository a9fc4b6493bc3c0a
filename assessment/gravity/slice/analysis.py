"""One foundation under constant-amplitude blocks of moment in one direction."""

from pydantic import model_validator

from assessment.fe.block_test import Amplitude, History, Progress
from assessment.fe.cycle_jump import Fatigue
from assessment.gravity.design import FoundationDesign
from assessment.gravity.slice import locations, section
from assessment.gravity.slice.capacity import MNM, check_it_stands
from assessment.gravity.slice.damage import code_checks, worst_damage
from assessment.gravity.slice.fe_model import foundation_model
from assessment.gravity.slice.notes import notes
from assessment.members.description import Cycles, check_blocks
from assessment.members.result import MemberResult


class MomentBlock(Cycles):
    """Cycles of tower moment. A negative least moment reverses it."""

    max_mnm: float
    min_mnm: float = 0.0

    @model_validator(mode="after")
    def _has_a_range(self) -> "MomentBlock":
        if self.min_mnm >= self.max_mnm:
            raise ValueError("min_mnm must be less than max_mnm")
        return self


class LoadedFoundation(FoundationDesign):
    blocks: tuple[MomentBlock, ...] = ()

    @model_validator(mode="after")
    def _blocks_are_in_order(self) -> "LoadedFoundation":
        check_blocks(self.blocks)
        return self


def foundation_history(design: LoadedFoundation, progress: Progress = lambda _: None) -> History:
    model = foundation_model(design)
    check_it_stands(design, model)
    blocks = [Amplitude(MNM * b.min_mnm, MNM * b.max_mnm, b.cycles, b.frequency_hz) for b in design.blocks]
    return History(Fatigue(model, design.model, code_checks(design, model)), blocks, progress)


def foundation_result(design: LoadedFoundation, history: History) -> MemberResult:
    """Its capacities are moments, so they are among the figures and the ones in kN are None."""
    sign = history.residual.sign if history.residual else history.end.failure_load
    governing = locations.governing(design, history.failure, 0, sign)
    figures: dict[str, float | None] = {
        "capacity_mnm": history.as_built.capacity / MNM,
        "residual_capacity_mnm": history.residual_capacity / MNM,
        "design_moment_mnm": design.loads.design_moment_mnm,
        "stability_mnm": section.overturning_moment(design) / MNM,
    }
    figures |= {f"damage_{key}": worst.value for key, worst in worst_damage([history.end]).items()}
    found = (
        f"Governing: {governing.location}.",
        *notes(design, history.as_built.capacity, history.failure, [history.end]),
    )
    failed = history.end.failure is not None
    return MemberResult(
        None, None, failed, governing.mode, history.life, figures, tuple(dict.fromkeys(found + history.notes))
    )
